// The gap between the log-likelihood and its bound, as a quadratic fitted to simulations around a point.
//
// The gap is small and smooth. It is measured one standard error away along each principal axis, always with the same
// random numbers, so its differences are far more precise than any one simulated value.

import { InfeasibleError } from '../errors.ts';
import { GROUPS, WeightAccumulator } from '../inference/importance/accumulator.ts';
import { type Approximation, widened } from '../inference/importance/approximation.ts';
import { pairsOf } from '../inference/importance/pairs.ts';
import {
  chooseDevice,
  drawInto,
  FEWEST,
  plainPairsFor,
  runOf,
  type Sampler,
  withControls,
} from '../inference/importance/sampler.ts';
import {
  apply,
  cholesky,
  columnOf,
  type Dense,
  dense,
  invertLower,
  scaled,
  submatrix,
  transpose,
  zeros,
} from '../math/dense.ts';
import type { Objective } from '../math/optimise.ts';
import { addScaled, dot, maxAbs, range, tabulate } from '../math/vector.ts';
import { inOrder } from '../runtime/ahead.ts';
import type { Context } from '../runtime/context.ts';
import type { Coordinates } from './coordinates.ts';

/** With more axes than this, the gap's cross-derivatives are left out: they cost a simulation for each pair of axes. */
const MOST_CROSSED = 6;

/** Draws with no more error than this need no controls, whose exact means can cost more than the draws. */
const FINE = 0.002;

/** In the axes' units x: height + slopes'x + ½ x' bend x. */
export interface Gap {
  readonly centre: Float64Array;
  readonly height: number;
  /** Takes a change in the coordinates to x. */
  readonly toAxes: Dense;
  readonly steps: Dense;
  readonly slopes: Float64Array;
  readonly bend: Dense;
  /** The slopes from each independent group of draws. */
  readonly groupSlopes: readonly Float64Array[];
}

export interface Survey {
  readonly coordinates: Coordinates;
  readonly centre: Float64Array;
  /** Minus the bound's Hessian there. */
  readonly information: Dense;
  /** The coordinates to move along. */
  readonly axes: readonly number[];
  /** Those of them that are on an edge, about which the likelihood is even. */
  readonly edges: readonly number[];
  readonly sampler: Sampler;
  readonly pairs: number;
  /** How far from the centre the gap is measured, in standard errors. */
  readonly width: number;
  /** Whether the gap is that above each point's own best Gaussian, which a batch of models finds for itself. */
  readonly isAboveElbo: boolean;
  approximationAt(u: Float64Array): Approximation;
}

/** The steps of one standard error along each axis, as columns; none longer than 1 in any coordinate, or a quarter of an sd. */
function stepsOf({ coordinates, centre, information, axes }: Survey): { steps: Dense; toAxes: Dense } {
  const own = submatrix(information, axes);
  const size = axes.length;
  // Where the bound is flat or bends upward, each coordinate is its own axis.
  const L =
    cholesky(own) ?? dense(size, size, (i, j) => (i === j ? Math.sqrt(Math.max(own.data[i * size + i], 1e-6)) : 0));
  const long = transpose(invertLower(L));
  const longest = axes.map((i) => (coordinates.axes[i].constraint.edge ? Math.max(Math.abs(centre[i]) / 4, 1) : 1));
  const shrink = axes.map((_, j) => Math.max(maxAbs(columnOf(long, j).map((step, i) => step / longest[i])), 1));
  return {
    steps: dense(centre.length, size, (i, j) =>
      axes.includes(i) ? long.data[axes.indexOf(i) * size + j] / shrink[j] : 0,
    ),
    toAxes: dense(size, centre.length, (j, i) =>
      axes.includes(i) ? L.data[axes.indexOf(i) * size + j] * shrink[j] : 0,
    ),
  };
}

type Move = readonly [axis: number, side: number];

/**
 * The gaps from one batch of models, where that saves time. It spares the CPU a plan for each point, but takes longer to
 * compile, and has no controls: so it pays on a hardware GPU, where draws are all but free.
 */
async function inOneBatch(
  survey: Survey,
  points: readonly Float64Array[],
  context: Context,
): Promise<Float64Array[] | undefined> {
  const { coordinates, sampler, pairs, isAboveElbo } = survey;
  if (!isAboveElbo || sampler.heavyStart || (await context.adapter(0))?.software !== false) return undefined;
  const { gapsInBatch } = await import('./batch/gaps.ts');
  return gapsInBatch(sampler.approximation, coordinates, points, pairs, context);
}

export async function measureGap(survey: Survey, context: Context): Promise<Gap> {
  const { centre, sampler, axes, edges, width } = survey;
  const { steps, toAxes } = stepsOf(survey);
  const plain = runOf(sampler, survey.pairs);
  const run = plainPairsFor(sampler, FINE) < plain.count ? plain : withControls(sampler, plain, FEWEST.controlled);
  const size = axes.length;
  const inside = range(size).filter((j) => size <= MOST_CROSSED && !edges.includes(axes[j]));
  const crossed = inside.flatMap((i, before) => inside.slice(0, before).map((j) => [i, j]));
  const points: Move[][] = [
    [],
    ...range(size).flatMap((axis) => [1, -1].map((side): Move[] => [[axis, side]])),
    ...crossed.map((pair) => pair.map((axis): Move => [axis, 1])),
  ];
  const pointAfter = (moves: readonly Move[]): Float64Array =>
    moves.reduce((u, [axis, side]) => addScaled(u, side * width, columnOf(steps, axis)), centre);
  /** The gap, then each group's, at this sum of steps; undefined where the model does not exist. */
  async function gapAt(moves: readonly Move[]): Promise<Float64Array | undefined> {
    try {
      const approximation = survey.approximationAt(pointAfter(moves));
      const accumulator = new WeightAccumulator(pairsOf(run.heavyStart ? widened(approximation) : approximation, run));
      // The work to come is the rest of the survey, and the fit's last likelihood.
      await chooseDevice(context, accumulator.source, run.count, (size + 2) ** 2);
      await drawInto(accumulator, run.count, context, { inAll: points.length * run.count });
      const { loglik, groups } = accumulator.result();
      return Float64Array.of(loglik, ...groups).map((value) => value - approximation.bound);
    } catch (error) {
      if (error instanceof InfeasibleError) return undefined;
      throw error;
    }
  }

  context.progress('surveying the likelihood', 0, points.length);
  // The centre comes first, as it settles the device.
  const first = await gapAt(points[0]);
  const gaps = (await inOneBatch(survey, points.map(pointAfter), context)) ?? [first];
  for await (const gap of inOrder(gaps.length, points.length, context.ahead, (i) => gapAt(points[i])))
    context.progress('surveying the likelihood', gaps.push(gap), points.length);

  const middle = gaps[0] as Float64Array;
  const differences: Float64Array[] = [];
  const bend = zeros(size);
  for (const axis of range(size)) {
    const above = gaps[2 * axis + 1];
    const below = gaps[2 * axis + 2];
    differences.push(addScaled(above ?? middle, -1, below ?? middle).map((value) => value / (above && below ? 2 : 1)));
    if (above && below) bend.data[axis * (size + 1)] = above[0] - 2 * middle[0] + below[0];
  }
  const slopesOf = (k: number): Float64Array => tabulate(size, (axis) => differences[axis][k]);
  const alone = slopesOf(0).map((slope, axis) => slope + bend.data[axis * (size + 1)] / 2);
  for (const [k, [i, j]] of crossed.entries()) {
    const corner = gaps[2 * size + 1 + k];
    if (corner) bend.data[i * size + j] = bend.data[j * size + i] = corner[0] - middle[0] - alone[i] - alone[j];
  }
  const [slopes, ...groupSlopes] = range(GROUPS + 1).map((k) => slopesOf(k).map((slope) => slope / width));
  return { centre, height: middle[0], steps, toAxes, slopes, bend: scaled(bend, width ** -2), groupSlopes };
}

/** How far a point is from where the gap was measured, in standard errors. */
export const reach = ({ centre, toAxes }: Gap, u: Float64Array): number =>
  maxAbs(apply(toAxes, addScaled(u, -1, centre)));

/** The bound plus the gap: the log-likelihood, but for a constant. Far from its centre the gap is not trusted. */
export function withGap(bound: Objective, gap: Gap): Objective {
  return (u) => {
    const found = reach(gap, u) < 2 ? bound(u) : undefined;
    if (!found) return undefined;
    const x = apply(gap.toAxes, addScaled(u, -1, gap.centre));
    const turned = apply(gap.bend, x);
    return {
      value: found.value + dot(x, addScaled(gap.slopes, 0.5, turned)),
      gradient: addScaled(found.gradient, 1, apply(transpose(gap.toAxes), addScaled(gap.slopes, 1, turned))),
    };
  };
}
