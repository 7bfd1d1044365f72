// Simulated maximum likelihood. The search runs on the variational bound, and simulation only corrects its last step.

import type { Context } from '../engine/context.ts';
import { ComputationError } from '../errors.ts';
import { apply, type Dense, invertPositive, plus, sandwich, times, transpose, zeros } from '../math/dense.ts';
import { curvature, driveWithPauses, type Objective } from '../math/optimise.ts';
import { selection, sparse } from '../math/sparse.ts';
import { range, tabulate, variance } from '../math/vector.ts';
import { byName, type Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Approximation } from '../sampling/approximation.ts';
import { type Weighed, weighModel } from '../sampling/likelihood.ts';
import { checkSampling, type SamplingOptions } from '../sampling/options.ts';
import { posteriorOf } from '../sampling/posterior.ts';
import { combinationsOf } from '../sampling/quantities.ts';
import { approximationFor, pairsFor, samplerFor } from '../sampling/sampler.ts';
import { Bound } from './bound.ts';
import type { Coordinates } from './coordinates.ts';
import { type Gap, measureGap, reach, withGap } from './gap.ts';
import { highest } from './gaussian.ts';
import {
  ascend,
  type Estimate,
  estimateFrom,
  inverseWithin,
  offEdges,
  ranked,
  type Simulated,
  type Summit,
  startsOf,
} from './maximise.ts';

/** The bound's gradient is good to about three digits, which limits how closely its peak can be found. */
const CLIMB = { tolerance: 2e-5, maxIterations: 150 };
const CURVATURE_STEP = 0.01;

/** The Monte Carlo error of each simulated value in the survey of the gap, unless a smaller one is asked for. */
const SURVEY_MCSE = 0.02;

/** Pairs for the coefficients' posterior moments, which are then good to a hundredth of their standard errors. */
const COEFFICIENT_PAIRS = 8192;

/** The bound's highest peak. A search that runs off to infinity, as returns of zero invite, has found none. */
async function peakOf(bound: Bound, coordinates: Coordinates, context: Context, given: Params = {}): Promise<Summit> {
  const starts = startsOf(coordinates, given);
  const spare = Object.keys(given).length > 0 ? startsOf(coordinates) : [];
  const summits: Summit[] = [];
  let discarded = false;
  for (const start of [...starts, ...spare]) {
    if (summits.length >= starts.length && summits.some(({ converged }) => converged)) break;
    context.progress('climbing', summits.length, starts.length + 1);
    bound.reset();
    const summit = await driveWithPauses(ascend(coordinates, start, CLIMB), bound.objective, context.pause);
    discarded ||= bound.ranOff && !summit?.converged;
    summits.push(
      summit ?? { x: start, value: -Infinity, gradient: start, converged: false, iterations: 0, boundary: [] },
    );
  }
  const peaks = summits.filter(({ converged }) => converged);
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
  if (summits.every(({ value }) => value === -Infinity)) bound.at(coordinates.natural(starts[0]));
  return highest(ranked(peaks.length > 0 ? peaks : summits), context);
}

interface Corrected {
  readonly summit: Summit;
  readonly information: Dense;
  readonly gap?: Gap;
}

/** Moves from the bound's peak to the likelihood's. Each round measures the gap where the last one ended. */
async function corrected(
  bound: Bound,
  coordinates: Coordinates,
  first: Summit,
  context: Context,
  options: SamplingOptions,
): Promise<Corrected> {
  const informationAt = (summit: Summit, objective: Objective): Promise<Dense> =>
    driveWithPauses(curvature(summit, CURVATURE_STEP), objective, context.pause);
  const approximationAt = (u: Float64Array): Approximation => {
    const found = bound.at(coordinates.natural(u), 1e-6);
    return options.proposal === 'laplace' ? { ...approximationFor(found.target, options), bound: found.bound } : found;
  };
  let found: Corrected = {
    summit: first,
    information: coordinates.size > 0 ? await informationAt(first, bound.objective) : zeros(0),
  };
  for (let round = 0; found.summit.converged; round++) {
    const { summit, information } = found;
    const axes = range(coordinates.size).filter((j) => !summit.boundary.includes(j));
    if (axes.length === 0) return found;
    const sampler = samplerFor(approximationAt(summit.x), options);
    const pairs = options.draws ? options.draws / 2 : pairsFor(sampler, Math.min(2 * (options.mcse ?? 1), SURVEY_MCSE));
    const gap = await measureGap({ centre: summit.x, information, axes, sampler, pairs, approximationAt }, context);
    const objective = withGap(bound.objective, gap);
    const climb = ascend(coordinates, offEdges(coordinates, summit.x), {
      ...CLIMB,
      inverseHessian: invertPositive(information),
    });
    const next = (await driveWithPauses(climb, objective, context.pause)) ?? summit;
    const moved = reach(gap, next.x);
    // After a step of a tenth of a standard error, the bound's curvature is as it was.
    const bent =
      moved < 0.1 && round === 0
        ? plus(information, sandwich(transpose(gap.toAxes), gap.bend), -1)
        : await informationAt(next, objective);
    found = { summit: { ...next, converged: moved < 1.5 ? next.converged : round < 5 }, information: bent, gap };
    if (moved < 1.5) break;
  }
  return found;
}

/** The spread that the draws give the estimates, from that of the gap's slopes among the groups of draws. */
function monteCarloErrors(coordinates: Coordinates, { summit, information, gap }: Corrected): Float64Array {
  const inverse = inverseWithin(information, summit.boundary);
  const size = coordinates.expressions.length;
  if (!gap || !inverse) return new Float64Array(size);
  const response = times(times(coordinates.jacobian(summit.x), inverse), transpose(gap.toAxes));
  const shifts = gap.groupSlopes.map((slopes) => apply(response, slopes));
  return tabulate(size, (i) => Math.sqrt(variance(shifts.map((shift) => shift[i])) / shifts.length));
}

/** A constant state is the same at all times, so the last time, which resampling has thinned least, stands for all. */
async function coefficientsOf(
  { structure: { states }, y }: Model,
  held: readonly number[],
  weighed: Weighed,
  context: Context,
): Promise<Simulated['coefficients']> {
  if (held.length === 0) return {};
  const marginals = await posteriorOf(
    weighed,
    combinationsOf(selection(held, states.length), sparse(held.length, 1, [])),
    [],
    context,
    y.rows - 1,
  );
  return Object.fromEntries(
    marginals.map(({ mean, sd }, k) => [
      states[held[k]].name,
      { estimate: mean[mean.length - 1], se: sd[sd.length - 1] },
    ]),
  );
}

/** The estimate alone, with no last simulation of its likelihood. */
export async function maximiseSimulated(
  model: Model,
  coordinates: Coordinates,
  context: Context,
  options: SamplingOptions & { readonly params?: Params },
): Promise<Estimate & { readonly paramsMcse: Float64Array }> {
  checkSampling(options);
  const bound = new Bound(model, coordinates);
  const first = await peakOf(bound, coordinates, context, options.params);
  const found = await corrected(bound, coordinates, first, context, options);
  return {
    ...estimateFrom(coordinates, found.summit, found.information),
    paramsMcse: monteCarloErrors(coordinates, found),
  };
}

export async function fitSimulated(
  model: Model,
  coordinates: Coordinates,
  context: Context,
  options: SamplingOptions & { readonly params?: Params },
): Promise<Estimate> {
  const { paramsMcse, ...estimate } = await maximiseSimulated(model, coordinates, context, options);
  const { states } = model.structure;
  const held = range(states.length).filter((i) => states[i].coefficient);
  const weighed = await weighModel(model, estimate.theta, context, options, held.length > 0 ? COEFFICIENT_PAIRS : 0);
  const coefficients = await coefficientsOf(model, held, weighed, context);
  const simulated = { ...weighed.likelihood, coefficients, paramsMcse: byName(model.structure, paramsMcse) };
  return { ...estimate, loglik: simulated.loglik, simulated };
}
