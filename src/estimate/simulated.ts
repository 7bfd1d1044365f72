// Simulated maximum likelihood. The search runs on the variational bound, and simulation only corrects its last step.

import { ComputationError, InputError, quoted } from '../errors.ts';
import type { Approximation } from '../inference/importance/approximation.ts';
import { likelihoodOf, type Weighed, weighModel } from '../inference/importance/likelihood.ts';
import { checkSampling, type SamplingOptions } from '../inference/importance/options.ts';
import { isMarginal } from '../inference/importance/pairs.ts';
import { approximationFor, pairsFor, samplerFor } from '../inference/importance/sampler.ts';
import { targetOf } from '../inference/importance/target.ts';
import { marginaliserOf, suitsLattice } from '../inference/importance/volatility.ts';
import { apply, type Dense, gram, identity, invertPositive, plus, sandwich, times, transpose } from '../math/dense.ts';
import { curvature, driveWithPauses, type Objective } from '../math/optimise.ts';
import { sparse } from '../math/sparse.ts';
import { maxAbs, present, range, tabulate, variance } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import { byName, type Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { Coordinates } from './coordinates.ts';
import { freeIn } from './degenerate.ts';
import { Elbo } from './elbo.ts';
import { type Gap, measureGap, reach, withGap } from './gap.ts';
import { diffuseStates, highest } from './gaussian.ts';
import {
  ascend,
  type Estimate,
  estimateFrom,
  inverseWithin,
  type Optimum,
  offEdges,
  ranked,
  type Simulated,
  startsOf,
} from './maximise.ts';
import { heldCoefficients, type Problem, problemOf, restored } from './problem.ts';
import { type Verified, verified } from './verify.ts';

/** The bound's gradient is good to about three digits, which limits how closely its peak can be found. */
const BFGS = { tolerance: 2e-5, maxIterations: 150 };
const CURVATURE_STEP = 0.01;
const FINENESS = { bfgs: BFGS, step: CURVATURE_STEP, resolution: 1e-3 };

/** The Monte Carlo error of each simulated value in the survey of the gap, unless a smaller one is asked for. */
const SURVEY_MCSE = 0.02;

/** A smooth survey: the most spread that it can do with, its width in standard errors, and its pairs far from the peak. */
const SMOOTH = { spread: 3.5, width: 0.25, pairs: 512 };

/** The most surveys. */
const ROUNDS = 14;

/** Pairs for the coefficients' posterior moments, which are then good to a hundredth of their standard errors. */
const COEFFICIENT_PAIRS = 8192;

/**
 * A count of zero bounds its signal only from above, so it does nothing to bound a variance. Each other value takes a
 * factor of 1 / sd from the likelihood as the sds grow, and each diffuse state gives one back.
 */
export function checkCounts(model: Model, coordinates: Coordinates): void {
  const { structure, y, title } = model;
  const isOpen = structure.densities.map(({ law }) => /poisson|negbin/.test(law?.kind ?? ''));
  const telling = present(y.data.filter((value, e) => value !== 0 || !isOpen[e % y.cols])).length;
  const free = freeIn(structure.Q, structure, coordinates);
  // With no such value at all the posterior is improper, which the sampler says.
  if (free.length === 0 || telling === 0 || telling > diffuseStates(model)) return;
  throw new InputError(
    `"${title}" has ${telling} count(s) above zero and ${diffuseStates(model)} diffuse state(s), so its likelihood does not fall away however large the shocks, and gives no estimate. Fix ${quoted(free)} (0 is a fixed term), or drop a term.`,
  );
}

/** The bound's highest peak. A search that runs off to infinity, as returns of zero invite, has found none. */
async function peakOf(bound: Elbo, context: Context, given: Params): Promise<Verified> {
  const { coordinates } = bound;
  const starts = startsOf(coordinates, given);
  const spare = startsOf(coordinates).filter((u) => !starts.some((tried) => tried.every((x, j) => x === u[j])));
  const optima: Optimum[] = [];
  let discarded = false;
  for (const start of [...starts, ...spare]) {
    if (optima.length >= starts.length && optima.some(({ converged }) => converged)) break;
    context.progress('optimising', optima.length, starts.length + 1);
    bound.reset();
    const optimum = await driveWithPauses(ascend(coordinates, start, BFGS), bound.objective, context.pause);
    discarded ||= bound.ranOff && !optimum?.converged;
    optima.push(
      optimum ?? { x: start, value: -Infinity, gradient: start, converged: false, iterations: 0, boundary: [] },
    );
  }
  const peaks = optima.filter(({ converged }) => converged);
  if (peaks.length === 0 && discarded) {
    throw new ComputationError(
      'The likelihood rises without bound as the volatility grows, and has no interior peak. Many returns of exactly zero do that: leave the cells of days with no trade empty.',
    );
  }
  if (discarded) {
    context.warn(
      'One search ran off where the likelihood has no bound, and was discarded. The estimate is the interior peak.',
    );
  }
  bound.reset();
  // With no value at any start, the model at the first says what is wrong.
  if (optima.every(({ value }) => value === -Infinity)) bound.at(coordinates.natural(starts[0]));
  const surface = { coordinates, objective: bound.objective, probe: bound.probe, pause: context.pause, ...FINENESS };
  return verified(surface, highest(ranked(peaks.length > 0 ? peaks : optima), context));
}

interface Corrected {
  readonly optimum: Optimum;
  readonly information: Dense;
  readonly gap?: Gap;
}

/** No rate or odds change by a factor of e to this power in a usual step. */
const WILDEST_SD = 15;

/** Throws if a step has taken an sd of counts further up, to where it means nothing. */
function checkRising({ model: { structure, title }, coordinates }: Elbo, from: Optimum, to: Optimum): void {
  const [before, after] = [from, to].map(({ x }) => coordinates.natural(x));
  const i = structure.parameters.findIndex(
    ({ range, scale }, j) => range.squared && after[j] > Math.max(1.2 * before[j], WILDEST_SD, 50 * scale),
  );
  if (i < 0 || structure.densities.some(({ support }) => support !== 'count')) return;
  const { name } = structure.parameters[i];
  throw new ComputationError(
    `The likelihood of "${title}" has no peak in sight: it still rises at ${name} = ${after[i].toPrecision(2)}. Long runs of zeros, or of one outcome, do that. Fix "${name}" at a value that suits the subject.`,
  );
}

/**
 * Moves from the bound's peak to the likelihood's. One survey of the gap is usually enough. Where it shows the bound to
 * be a poor guide, further rounds survey the likelihood itself, each where the last one ended.
 */
async function corrected(bound: Elbo, first: Verified, context: Context, options: SamplingOptions): Promise<Corrected> {
  const { model, coordinates } = bound;
  // Zero wherever the model exists, so that the gap above it is the likelihood itself.
  const flat = coordinates.objective((theta) => bind(model, theta) && { value: 0, gradient: theta.map(() => 0) });
  const informationAt = (optimum: Optimum, objective: Objective): Promise<Dense> =>
    driveWithPauses(curvature(optimum, CURVATURE_STEP), objective, context.pause);
  // The survey may move along a coordinate that is on an edge, so it needs the curvature in that one too.
  const curvatureAtFirst = first.boundary.length > 0 ? await informationAt(first, bound.objective) : first.information;
  let found: Corrected = { optimum: first, information: curvatureAtFirst };
  // A moving mean leaves the bound far below the likelihood, and has a better sampler than the bound's Gaussian.
  const marginalise = await marginaliserOf(model.structure, options);
  let isFar = true;
  for (let round = 0, guided = first.converged && !marginalise; round < ROUNDS; round++, guided = false) {
    const { optimum, information } = found;
    const approximationAt = (u: Float64Array): Approximation => {
      const marginal = marginalise?.(targetOf(model, coordinates.natural(u)));
      if (marginal) return { ...marginal, bound: 0 };
      const best = bound.at(coordinates.natural(u), 1e-6);
      const own = options.proposal === 'laplace' ? approximationFor(best.target, options) : best;
      return { ...own, bound: guided ? best.bound : 0 };
    };
    const sampler = samplerFor(approximationAt(optimum.x), options);
    const edges = optimum.boundary.filter((j) => sampler.heavyStart && coordinates.axes[j].constraint.edge);
    const axes = range(coordinates.size).filter((j) => !optimum.boundary.includes(j) || edges.includes(j));
    if (axes.length === 0) return found;
    const enough = options.draws
      ? options.draws / 2
      : pairsFor(sampler, Math.min(2 * (options.mcse ?? 1), SURVEY_MCSE));
    // With no resampling, the same random numbers give a smooth likelihood, whose differences can be narrow.
    const isSmooth =
      isMarginal(sampler.approximation) && sampler.spread < SMOOTH.spread && options.resample === undefined;
    const pairs = isSmooth && isFar ? Math.min(SMOOTH.pairs, enough) : enough;
    const design = isSmooth
      ? { sampler: { ...sampler, every: undefined }, width: SMOOTH.width }
      : { sampler, width: 1 };
    const survey = { coordinates, centre: optimum.x, information, axes, edges, pairs, approximationAt, ...design };
    const isAboveElbo = guided && options.proposal !== 'laplace' && options.resample === undefined;
    const gap = await measureGap({ ...survey, isAboveElbo }, context);
    const objective = withGap(guided ? bound.objective : flat, gap);
    const steering = guided
      ? { ...BFGS, inverseHessian: invertPositive(information) }
      : { inverseHessian: plus(gram(gap.steps), identity(coordinates.size), 1e-9) };
    const search = ascend(coordinates, offEdges(coordinates, optimum.x), steering);
    const next = (await driveWithPauses(search, objective, context.pause)) ?? optimum;
    const moved = reach(gap, next.x);
    const bend = sandwich(transpose(gap.toAxes), gap.bend);
    // After a step of a tenth of a standard error, the bound's curvature is as it was.
    const bent = guided && moved < 0.1 ? plus(information, bend, -1) : await informationAt(next, objective);
    const isPoor = maxAbs(gap.bend.data) > 0.5 || (sampler.heavyStart && gap.height > 0.2);
    const isNear = isSmooth ? pairs === enough && moved < SMOOTH.width : moved < 0.5;
    const converged = next.converged && (guided ? moved < 1.5 && !isPoor : isNear);
    isFar &&= moved > 0.7;
    found = { optimum: { ...next, converged, idle: first.idle }, information: bent, gap };
    if (converged) break;
    checkRising(bound, optimum, next);
  }
  return found;
}

/** The spread that the draws give the estimates, from that of the gap's slopes among the groups of draws. */
function monteCarloErrors(
  { coordinates, toParameters }: Problem,
  { optimum, information, gap }: Corrected,
): Float64Array {
  const inverse = inverseWithin(information, optimum.boundary);
  const size = coordinates.expressions.length;
  if (!gap || !inverse) return new Float64Array(size);
  const jacobian = coordinates.jacobian(optimum.x);
  const response = times(
    times(toParameters ? times(toParameters, jacobian) : jacobian, inverse),
    transpose(gap.toAxes),
  );
  const shifts = gap.groupSlopes.map((slopes) => apply(response, slopes));
  return tabulate(size, (i) => Math.sqrt(variance(shifts.map((shift) => shift[i])) / shifts.length));
}

/** A constant state is the same at all times, so the last time, which resampling has thinned least, stands for all. */
async function coefficientsOf(
  { y }: Model,
  { names, weights, offsets }: ReturnType<typeof heldCoefficients>,
  weighed: Weighed,
  context: Context,
): Promise<Simulated['coefficients']> {
  const { posteriorOf } = await import('../inference/importance/posterior.ts');
  const { combinationsOf } = await import('../inference/importance/quantities.ts');
  const combinations = combinationsOf(weights, sparse(names.length, 1, []));
  const marginals = await posteriorOf(weighed, combinations, [], context, y.rows - 1);
  return Object.fromEntries(
    marginals.map(({ mean, sd, errors }, k) => [
      names[k],
      {
        estimate: offsets[k] + mean[mean.length - 1],
        se: sd[sd.length - 1],
        ...(errors && Number.isFinite(errors.mean.at(-1)) && { mcse: errors.mean.at(-1), seMcse: errors.sd.at(-1) }),
      },
    ]),
  );
}

/** An estimate of a problem's parameters, with the Monte Carlo errors of the parameters as written. */
type WithErrors = Estimate & { readonly paramsMcse: Float64Array };

async function solveSimulated(problem: Problem, context: Context, options: SamplingOptions): Promise<WithErrors> {
  const { model, coordinates, params } = problem;
  checkSampling(options);
  checkCounts(model, coordinates);
  const bound = new Elbo(model, coordinates);
  const first = await peakOf(bound, context, params);
  const exact =
    suitsLattice(model.structure, options) &&
    (await (await import('./quadrature.ts')).peakOnLattice(model, coordinates, first, context));
  const found = exact
    ? { optimum: exact, information: exact.information }
    : await corrected(bound, first, context, options);
  return {
    ...estimateFrom(coordinates, found.optimum, found.information),
    paramsMcse: monteCarloErrors(problem, found),
  };
}

/** The estimate alone, with no last simulation of its likelihood. */
export async function maximiseSimulated(
  model: Model,
  { fixed }: Coordinates,
  context: Context,
  options: SamplingOptions & { readonly params?: Params },
): Promise<WithErrors> {
  const problem = await problemOf(model, fixed, options.params);
  return restored(problem, await solveSimulated(problem, context, options));
}

export async function fitSimulated(problem: Problem, context: Context, options: SamplingOptions): Promise<Estimate> {
  const { model } = problem;
  const { paramsMcse, ...estimate } = await solveSimulated(problem, context, options);
  const held = heldCoefficients(problem, estimate.theta);
  const weighed =
    held.names.length > 0 && (await weighModel(model, estimate.theta, context, options, COEFFICIENT_PAIRS));
  const likelihood = weighed ? weighed.likelihood : await likelihoodOf(model, estimate.theta, context, options);
  const coefficients = weighed ? await coefficientsOf(model, held, weighed, context) : {};
  const simulated = { ...likelihood, coefficients, paramsMcse: byName(model.structure, paramsMcse) };
  return { ...estimate, loglik: simulated.loglik, simulated };
}
