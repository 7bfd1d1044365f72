// Candidates for one series, fitted to the same rows and judged by the same criterion. Those of many series are fitted
// together.

import { isNoValue } from '../../errors.ts';
import { sum } from '../../math/vector.ts';
import { model as modelOf } from '../../model/model.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { correctedAic, firstRows, observedRows, restrictedTo } from '../compare/criterion.ts';
import { fitBatch, modelFor, trimmed } from './batch.ts';
import { likelihoodAt, quickFit } from './quick.ts';
import type { Seasonal } from './seasons.ts';
import { inStepWith, type Subject, valuesIn } from './subject.ts';

export interface Candidate {
  /** Without the further terms of the formula. */
  readonly terms: string;
  readonly log: boolean;
  readonly family?: string;
}

export interface Fitted extends Candidate {
  readonly formula: string;
  readonly theta: Float64Array;
  readonly criterion: number;
}

export const sumOfTerms = (...terms: readonly string[]): string => terms.filter(Boolean).join(' + ');

export const formulaOf = ({ left, others }: Subject, { terms, log }: Candidate): string =>
  `${log ? `log(${left.text})` : left.text} ~ ${sumOfTerms(terms, ...others)}`;

/** Whether its models read nothing but the series, so that those of all such series can share their filters. */
export const isBatched = ({ gaussian, others }: Subject): boolean => gaussian && others.length === 0;

const keyOf = ({ terms, log, family }: Candidate): string => `${log} ${family} ${terms}`;

export class Contest {
  /** The first reason why a candidate had no fit. */
  failure?: Error;
  /** The series' model on the times of these seasonals. */
  readonly basis: Model;
  private readonly y: Float64Array;
  private readonly fits = new Map<string, Fitted | undefined>();
  private readonly given: ReadonlySet<number>;
  private readonly scored: readonly number[];

  /** `widest` has the diffuse states of every candidate. */
  constructor(
    readonly subject: Subject,
    readonly seasonals: readonly Seasonal[],
    widest: string,
  ) {
    const periods = seasonals.map(({ period }) => period);
    this.basis = inStepWith(subject.basis, periods);
    const y = valuesIn(this.basis, subject.span);
    this.y = isBatched(subject) ? trimmed(y) : y;
    const terms = sumOfTerms(widest, ...seasonals.map(({ term }) => term));
    const model = this.modelOf({ terms, log: false, family: subject.families[0] });
    this.given = new Set(firstRows(model));
    this.scored = observedRows(model).filter((t) => !this.given.has(t));
  }

  seriesOf({ log }: Candidate): Float64Array {
    return log ? this.y.map(Math.log) : this.y;
  }

  private modelOf(candidate: Candidate): Model {
    const y = this.seriesOf(candidate);
    if (isBatched(this.subject)) return modelFor(candidate.terms, y);
    const written = this.subject.build(formulaOf(this.subject, candidate), candidate.family);
    const model = written.y.rows === y.length ? written : written.rebuild({ steps: 0 }, this.basis.seasons);
    return { ...model, y: { ...model.y, data: y } };
  }

  /** The model with starts in the units of its data, which a shared one lacks. */
  private ownModel(model: Model, { terms }: Candidate): Model {
    return isBatched(this.subject) ? modelOf(`y ~ ${terms}`, { y: model.y.data }) : model;
  }

  has(candidate: Candidate): boolean {
    return this.fits.has(keyOf(candidate));
  }

  /** Those of the candidates that have a fit. */
  fitted(candidates: readonly Candidate[]): Fitted[] {
    return candidates.flatMap((candidate) => this.fits.get(keyOf(candidate)) ?? []);
  }

  /** Judges a candidate at the estimates given, or else fits it first. One that these data cannot bear is left out. */
  async enter(candidate: Candidate, given: Float64Array | undefined, context: Context): Promise<void> {
    const { subject, scored } = this;
    this.fits.set(keyOf(candidate), undefined);
    try {
      const model = this.modelOf(candidate);
      const theta = given ?? (await quickFit(this.ownModel(model, candidate), context));
      if (!theta) return;
      const loglik = await likelihoodAt(model, theta);
      const start = restrictedTo(model, this.given);
      const jacobian = candidate.log ? -sum(scored.map((t) => model.y.data[t])) : 0;
      const criterion = correctedAic(
        loglik(model) - (start ? loglik(start) : 0) + jacobian,
        theta.length,
        scored.length,
      );
      if (Number.isFinite(criterion))
        this.fits.set(keyOf(candidate), { ...candidate, formula: formulaOf(subject, candidate), theta, criterion });
    } catch (error) {
      if (!isNoValue(error)) throw error;
      this.failure ??= error as Error;
    }
  }
}

export type Entry = readonly [Contest, Candidate];

/** Fits and judges the entries that are new. */
export async function enterAll(entries: readonly Entry[], context: Context): Promise<void> {
  const byTerms = new Map<string, Entry[]>();
  for (const entry of entries) {
    const [contest, candidate] = entry;
    if (!contest.has(candidate) && !byTerms.get(candidate.terms)?.push(entry)) byTerms.set(candidate.terms, [entry]);
  }
  for (const [terms, alike] of byTerms) {
    const batched = alike.filter(([{ subject }]) => isBatched(subject));
    const series = batched.map(([contest, candidate]) => contest.seriesOf(candidate));
    const found = await fitBatch(terms, series, context);
    const estimates = new Map(batched.map((entry, i) => [entry, found[i]]));
    for (const [i, entry] of alike.entries()) {
      await entry[0].enter(entry[1], estimates.get(entry), context);
      await context.pause();
      context.progress(`fits of ${terms}`, i + 1, alike.length);
    }
  }
}
