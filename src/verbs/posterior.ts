// The posterior of the parameters, and the evidence.

import { keyed, type Result, run } from '../call/run.ts';
import { compile } from '../compiler/emit/javascript.ts';
import type { Expr } from '../compiler/graph.ts';
import { InputError, wholeNumber } from '../errors.ts';
import { readDerived } from '../estimate/derived.ts';
import { stateCoefficients, withCoefficientsMoved } from '../estimate/posterior/coefficients.ts';
import { priorsIn, resampled } from '../estimate/posterior/draws.ts';
import { evidenceOf } from '../estimate/posterior/evidence.ts';
import { type Posterior, type PosteriorSettings, posteriorOf, USUAL_ESS } from '../estimate/posterior/posterior.ts';
import { momentsOf, quantileOf } from '../estimate/posterior/weights.ts';
import { columnOf, rowOf } from '../math/dense.ts';
import { tabulate } from '../math/vector.ts';
import type { Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import { levelOf } from '../options.ts';
import type { Context } from '../runtime/context.ts';

export interface PosteriorOptions extends PosteriorSettings {
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
  /** Return so many draws of equal weight. Unless `ess` is given, it is at least this. */
  readonly samples?: number;
  /** Return 4,000 such draws, or `samples` of them, under `kept`. The command's files are made from those. */
  readonly keep?: boolean;
  /** Expressions in the parameters and the coefficients, by name, to be reported beside them. */
  readonly derive?: Readonly<Record<string, string>>;
}

/** `mcse` is the Monte Carlo error of `mean`, and `ess` is (sd / mcse)². */
export type PosteriorSummary = Readonly<Record<'mean' | 'sd' | 'median' | 'lower' | 'upper' | 'mcse' | 'ess', number>>;

type Samples = Record<string, number[]>;

export interface PosteriorResult extends Result {
  /** For each parameter that is not fixed, each coefficient, and each expression of `derive`. */
  readonly posterior: Record<string, PosteriorSummary>;
  /** Every prior that was used, as the option takes them. A coefficient that is held in the state is `flat`. */
  readonly prior: Record<string, string>;
  /** The log marginal likelihood, with a flat prior of density 1 on each diffuse state. */
  readonly evidence: { readonly log: number; readonly mcse: number };
  /** The values that were held. */
  readonly fixed: Params;
  /** The weighted draws behind the summaries, and the shape of their weights' tail. */
  readonly draws: number;
  readonly paretoK: number;
  readonly samples?: Samples;
  readonly kept?: Samples;
}

const MOST_SAMPLES = 2_000_000;

/** One draw's share of a variance that earns a warning. */
const DOMINANT = 0.2;

function summaryOf(values: Float64Array, weights: Float64Array, level: number): PosteriorSummary {
  const { mean, sd, mcse, ess } = momentsOf(values, weights);
  const [median, lower, upper] = [0.5, (1 - level) / 2, (1 + level) / 2].map((p) => quantileOf(values, weights, p));
  return { mean, sd, median, lower, upper, mcse, ess };
}

/** An expression in the parameters, as a function of them. */
type Derived = readonly [name: string, at: (theta: Float64Array) => number];

function derivedIn(model: Model, sources: PosteriorOptions['derive'] = {}): Derived[] {
  const { structure } = withCoefficientsMoved(model, stateCoefficients(model.structure));
  const names = structure.parameters.map(({ name }) => name);
  return readDerived(structure, sources).map(([name, expr]: [string, Expr]) => {
    if (names.includes(name)) throw new InputError(`derive.${name}: a parameter has that name. Choose another.`);
    const evaluate = compile([expr], [names]);
    const out = new Float64Array(1);
    return [name, (theta) => evaluate(out, theta)[0]];
  });
}

/** The names of the parameters that are not fixed, in the model's order. */
const freeIn = ({ space }: Posterior): string[] =>
  space.structure.parameters.map(({ name }) => name).filter((name) => !Object.hasOwn(space.fixed, name));

/** Whether one draw makes up much of the variance, as some do where there is no variance. */
function isDominated(values: Float64Array, weights: Float64Array, { mean, sd }: PosteriorSummary): boolean {
  for (let n = 0; n < values.length; n++) if (weights[n] * (values[n] - mean) ** 2 > DOMINANT * sd ** 2) return true;
  return false;
}

function summariesOf(
  found: Posterior,
  derived: readonly Derived[],
  level: number,
  context: Context,
): PosteriorResult['posterior'] {
  const { space } = found;
  const { points, values, weights } = found.sample;
  const own = freeIn(found).map((name) => ({
    name,
    drawn: values[space.priors.findIndex((one) => one.name === name)],
  }));
  // A draw of no weight worth the name may be so wild that an expression overflows at it.
  const others = derived.map(([name, at]) => ({
    name,
    drawn: tabulate(points.rows, (n) => (weights[n] > 1e-30 ? at(space.coordinates.natural(rowOf(points, n))) : 0)),
  }));
  const summaries = [...own, ...others].flatMap(({ name, drawn }) => {
    const summary = summaryOf(drawn, weights, level);
    if (!Number.isFinite(summary.sd)) {
      context.warn(
        `"${name}" has no finite value in part of the posterior, so it is left out. Correct its expression.`,
      );
      return [];
    }
    if (isDominated(drawn, weights, summary)) {
      context.warn(
        `The posterior of "${name}" has so long a tail that its mean and sd rest on a few draws, and may not exist. Rely on its quantiles.`,
      );
    }
    return [[name, summary]];
  });
  return Object.fromEntries(summaries);
}

function samplesOf(found: Posterior, derived: readonly Derived[], count: number, seed: number): Samples {
  const thetas = resampled(found, count, seed);
  const all = found.space.structure.parameters.map(({ name }) => name);
  const names = freeIn(found);
  return {
    ...keyed(names, (k) => [...columnOf(thetas, all.indexOf(names[k]))]),
    ...Object.fromEntries(derived.map(([name, at]) => [name, [...tabulate(count, (i) => at(rowOf(thetas, i)))]])),
  };
}

export function posterior(model: Model, options: PosteriorOptions = {}): Promise<PosteriorResult> {
  return run(model, options, async (context) => {
    const level = levelOf(options);
    const count = wholeNumber('The number of samples', options.samples ?? USUAL_ESS, 1, MOST_SAMPLES);
    const derived = derivedIn(model, options.derive);
    const found = await posteriorOf(
      model,
      { ...options, ess: options.ess ?? Math.max(count, USUAL_ESS) },
      context,
      true,
    );
    const summaries = summariesOf(found, derived, level, context);
    for (const { name, coefficient } of model.structure.states) {
      if (!coefficient || found.coefficients.includes(name)) continue;
      context.warn(
        `The state "${name}" is integrated out, since it is not a diffuse constant that moves no other. Draw it with simulate.`,
      );
    }
    const reported = derived.filter(([name]) => Object.hasOwn(summaries, name));
    const samples =
      options.samples !== undefined || options.keep ? samplesOf(found, reported, count, context.seed) : undefined;
    return {
      posterior: summaries,
      prior: priorsIn(found),
      evidence: await evidenceOf(found, context.seed),
      fixed: { ...found.space.fixed },
      draws: found.sample.weights.length,
      paretoK: found.sample.paretoK,
      ...(options.samples !== undefined && { samples }),
      ...(options.keep && { kept: samples }),
    };
  });
}
