// The posterior of a model's parameters, with its states integrated out: a weighted sample, and equal-weight draws.

import { ComputationError, InputError, wholeNumber } from '../../errors.ts';
import { inferenceFor } from '../../inference/choose.ts';
import { HEAVY_TAIL } from '../../inference/importance/pareto.ts';
import type { Likelihoods } from '../../inference/inference.ts';
import { dense, diagonalOf, gram } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { tabulate } from '../../math/vector.ts';
import { checkValues, type Params } from '../../model/parameters.ts';
import { inferenceKind, isGaussian, type Model } from '../../model/structure.ts';
import { Context, type Progress } from '../../runtime/context.ts';
import { checkDegenerate } from '../degenerate.ts';
import { heldIn, type ModelRunOptions } from '../estimate.ts';
import { checkVarying } from '../gaussian.ts';
import { stateCoefficients, withCoefficientsMoved } from './coefficients.ts';
import type { Component } from './mixture.ts';
import { guideOf, type Mode, modesOf, startsIn } from './modes.ts';
import { checkPriors, FLAT, type Priors, priorsOf } from './priors.ts';
import { degreesFor, type Proposal, proposalOf } from './proposal.ts';
import { importanceSample, type Sample, type Target } from './sampler.ts';
import { warnOfPriors } from './sensitivity.ts';
import { Space } from './space.ts';
import { kish, momentsOf } from './weights.ts';

export interface PosteriorSettings extends ModelRunOptions {
  /** Distributions by name, such as `{ 'level.sd': 'halfnormal(100)' }`. The name `level.sd^2` is that of the variance. */
  readonly prior?: Priors;
  /** Draw until every parameter's mean is worth this many independent draws. The default is 4,000. */
  readonly ess?: number;
}

export interface Posterior {
  /** Its parameters are the model's own, and then the `coefficients`. */
  readonly space: Space;
  readonly coefficients: readonly string[];
  readonly sample: Sample;
}

export const USUAL_ESS = 4000;

/** With fewer effective draws than this there is no summary. */
const FEWEST = 50;

/** The likelihoods are planned again once a round finds a point whose log-density is this much above their centre's. */
const REPLAN = 5;

const ROUGH = { particles: 128 } as const;

/** Each mode starts with at least this share of the draws, since its Laplace approximation may miss most of its mass. */
const LEAST_WEIGHT = 0.05;

const PURPOSE = 0x6d6f6465;

/** The prior in the coordinates, roughly. It is no wider than `widths` in those of the whole line. */
export function priorComponent(space: Space, centre: Float64Array, widths?: Float64Array): Component {
  const quantiles = (p: number): Float64Array =>
    tabulate(space.size, (j) => (widths && j >= space.shaped ? undefined : space.quantile(j, p)) ?? Number.NaN);
  const lower = quantiles(0.16);
  const upper = quantiles(0.84);
  const widthOf = (j: number): number => (upper[j] - lower[j]) / 2 || widths?.[j] || 0.5;
  return {
    weight: 1,
    df: degreesFor(space.size),
    centre: lower.map((low, j) => (Number.isNaN(low) ? centre[j] : (low + upper[j]) / 2)),
    root: dense(space.size, space.size, (i, j) => (i === j ? widthOf(j) : 0)),
  };
}

function firstProposal(space: Space, modes: readonly Mode[]): Proposal {
  const [best] = modes;
  const main = modes.map(({ point, root, logMass }) => ({
    weight: Math.max(Math.exp(logMass - best.logMass), LEAST_WEIGHT),
    df: degreesFor(space.size),
    centre: point,
    root,
  }));
  const widths = diagonalOf(gram(best.root)).map((variance) => 3 * Math.sqrt(variance));
  return proposalOf(main, priorComponent(space, best.point, widths));
}

/**
 * The posterior as the sampler asks for it. Its likelihoods are planned at `point`, whose log-density is `value`. A point
 * with no value is only a start, where a precise likelihood could cost without limit. Rough ones then serve until the
 * rounds stop climbing.
 */
async function targetOf(
  model: Model,
  space: Space,
  { point, value }: Pick<Mode, 'point'> & Partial<Mode>,
  ess: number,
  outer: Context,
): Promise<Target> {
  const inference = await inferenceFor(model);
  let onShare = (_: number): void => undefined;
  const onProgress = ({ done, total }: Progress): void => onShare(done / total);
  const { queue, warnings } = outer;
  const context = Object.assign(new Context({ ...outer.options, onProgress }), { queue, warnings });
  let isRough = value === undefined;
  const planAt = (theta: Float64Array): Promise<Likelihoods> =>
    inference.likelihoods({ model, theta, options: isRough ? ROUGH : {}, context }, 2 * ess + 2000);
  let likelihoods = await planAt(space.coordinates.natural(point));
  let highest = value ?? -Infinity;
  return {
    space,
    seed: context.seed,
    async likelihoods(thetas, first, { stage, from, to }) {
      let reached = 0;
      onShare = (share) => {
        reached = Math.max(reached, share);
        outer.progress(stage, Math.floor(1000 * (from + reached * (to - from))), 1000);
      };
      const values = await likelihoods(thetas, first);
      onShare(1);
      if (context.device.backend !== 'cpu' || outer.device.backend === 'cpu') outer.device = context.device;
      await outer.pause();
      return values;
    },
    async moveTo(theta, reached) {
      const hasClimbed = reached > highest + REPLAN;
      if (hasClimbed) highest = reached;
      if (isRough ? hasClimbed : !hasClimbed) return;
      isRough = false;
      likelihoods = await planAt(theta);
    },
  };
}

async function sampleOf(model: Model, space: Space, params: Params, ess: number, context: Context): Promise<Sample> {
  const starts = await startsIn(model, space, params);
  if (isGaussian(model) && starts.length > 0) checkDegenerate(model, space.coordinates, starts[0]);
  if (inferenceKind(model) === 'importance') checkVarying(model);
  const guide = await guideOf(model, space);
  const stream = new Stream(context.seed, 0, PURPOSE);
  const modes = guide ? await modesOf(model, space, guide, starts, stream, context.pause) : [];
  const [point] = modes.length > 0 ? [modes[0].point] : starts;
  if (!point) throw new InputError('The starting values lie where the prior has no mass. Give others with params.');
  if (modes.length > 0) {
    return importanceSample(await targetOf(model, space, modes[0], ess, context), firstProposal(space, modes), ess);
  }
  const wide = priorComponent(space, point);
  const near = { ...wide, centre: point, root: dense(space.size, space.size, (i, j) => (i === j ? 0.3 : 0)) };
  const target = await targetOf(model, space, { point }, ess, context);
  return importanceSample(target, proposalOf([wide, near]), ess);
}

function judge(space: Space, { values, weights, ess, paretoK }: Sample, wanted: number, context: Context): void {
  const draws = weights.length.toLocaleString('en');
  const wayOut = 'Give narrower priors, or fix a parameter that the data say little of';
  if (kish(weights) < FEWEST) {
    throw new ComputationError(
      `The posterior rests on about ${Math.round(kish(weights))} of ${draws} draws, which is too few for any summary. ${wayOut}.`,
    );
  }
  const collapsed = space.priors.find((_, j) => momentsOf(values[j], weights).sd === 0);
  if (collapsed) {
    throw new ComputationError(
      `The posterior of "${collapsed.name}" is one point, so the likelihood may have no bound there. Fix it, or give it a prior that vanishes there.`,
    );
  }
  if (ess < wanted) {
    context.warn(
      `After ${draws} draws the least effective sample size is ${Math.round(ess)}, short of ${wanted}, and the errors are themselves rough. ${wayOut}.`,
    );
  }
  if (paretoK > HEAVY_TAIL) {
    context.warn(
      `The posterior's weights have a heavy tail (Pareto k is ${paretoK.toFixed(2)}), so part of it may be missed and the errors may be too small. Raise ess, and compare seeds.`,
    );
  }
}

/**
 * A coefficient that is held in the state is sampled with the parameters if it is given a prior or fixed, and with
 * `everyCoefficient` always. The others are integrated out with the states.
 */
export async function posteriorOf(
  given: Model,
  settings: PosteriorSettings,
  context: Context,
  everyCoefficient = false,
): Promise<Posterior> {
  const { params = {} } = settings;
  const ess = wholeNumber('The effective sample size, ess,', settings.ess ?? USUAL_ESS, 100, 2_000_000);
  const fixed = { ...given.posterior?.fixed, ...heldIn(given, settings) };
  const held = stateCoefficients(given.structure);
  const whole = withCoefficientsMoved(given, held);
  const names = whole.structure.parameters.map(({ name }) => name);
  checkValues(whole.structure, fixed);
  checkPriors(settings.prior ?? {}, names, fixed);
  const priors = priorsOf(whole, { ...given.posterior?.prior, ...settings.prior }, fixed, held);
  const isFlat = (name: string): boolean => priors.some((one) => one.name === name && one.text === FLAT);
  const coefficients = held.filter((name) => everyCoefficient || !isFlat(name));
  const model = coefficients.length < held.length ? withCoefficientsMoved(given, coefficients) : whole;
  const space = new Space(model.structure, priors, fixed);
  if (space.size === 0) {
    throw new InputError(`"${given.title}" has no free parameter, so there is no posterior. Fix fewer, or use loglik.`);
  }
  if (coefficients.some(isFlat)) await checkProper(given, held.filter(isFlat), held, fixed, context);
  const sample = await sampleOf(model, space, params, ess, context);
  judge(space, sample, ess, context);
  warnOfPriors(space, sample, context);
  return { space, coefficients, sample };
}

/** Throws the model's own error if the data leave a coefficient with a flat prior undetermined. */
async function checkProper(
  given: Model,
  flat: readonly string[],
  held: readonly string[],
  fixed: Params,
  context: Context,
): Promise<void> {
  const model = withCoefficientsMoved(
    given,
    held.filter((name) => !flat.includes(name)),
  );
  const theta = Float64Array.from(model.structure.parameters, ({ name, start }) => fixed[name] ?? start);
  const inference = await inferenceFor(model, 'laplace');
  await inference.likelihood({ model, theta, options: {}, context: context.child(context.seed) });
}
