// The shape of each free coordinate, and the place from which replicates start.

import { type Edge, startingState } from '../../../kernels/refit/bfgs.ts';
import { derivatives } from '../../compiler/derivative.ts';
import { type Dense, dense, diagonalOf } from '../../math/dense.ts';
import { mapEigenvalues } from '../../math/jacobi.ts';
import { curvature, drive, type Objective } from '../../math/optimise.ts';
import { addScaled, maxAbs, range } from '../../math/vector.ts';
import { byName } from '../../model/parameters.ts';
import type { Coordinates } from '../coordinates.ts';

export interface Axis {
  readonly edge: Edge;
  /** Whether the parameters are linear in it. If so, it has no natural size. */
  readonly linear: boolean;
  /** Beyond these it is within a thousandth of an open end of its range. */
  readonly limits: readonly [number, number];
}

export function axesOf(coordinates: Coordinates): Axis[] {
  const origin = new Float64Array(coordinates.size).fill(0.1);
  return coordinates.axes.map(({ constraint: { edge } }, j) => {
    const apart = (a: number, b: number): number =>
      maxAbs(addScaled(coordinates.natural(origin.with(j, a)), -1, coordinates.natural(origin.with(j, b))));
    const limit = (side: number): number =>
      side * ((!edge && range(9).find((u) => apart(side * u, side * 20) < 1e-3 * apart(0, side * 20))) || Infinity);
    const ends = [edge?.(-1), edge?.(1)];
    return {
      edge: ends.every((end) => end === 0) ? 'zero' : ends[1] === Math.PI / 2 ? 'sine' : undefined,
      linear: derivatives(coordinates.expressions, coordinates.variables[j]).every(({ op }) => op === 'constant'),
      limits: [limit(-1), limit(1)],
    };
  });
}

export function hasPoint({ axes, structure }: Coordinates, theta: Float64Array): boolean {
  const values = byName(structure, theta);
  return axes.every(({ constraint: { names, free } }) => free(names.map((name) => values[name])));
}

/** The point of these parameters. Values on an edge that has no point are moved inside by a hair. */
export function pointOf(coordinates: Coordinates, theta: Float64Array): Float64Array {
  const inward = (value: number, i: number): number =>
    value + 1e-9 * (coordinates.structure.parameters[i].start - value);
  return coordinates.free(hasPoint(coordinates, theta) ? theta : theta.map(inward));
}

/**
 * The estimate, moved away from every end of a range. On an edge the slope is zero whatever the data say, so no search
 * would leave it. The start is at least half as far from the edge as the likelihood needs to fall by a half.
 */
function inside(
  coordinates: Coordinates,
  axes: readonly Axis[],
  estimate: Float64Array,
  objective: Objective,
): Float64Array {
  const peak = objective(estimate)?.value ?? -Infinity;
  return estimate.map((u, j) => {
    const edge = coordinates.axes[j].constraint.edge?.(u);
    const [lower, upper] = axes[j].limits;
    if (edge === undefined) return u < lower ? lower / 2 : u > upper ? upper / 2 : u;
    const side = Math.sign(u - edge) || -Math.sign(edge) || 1;
    const isHigh = (offset: number): boolean =>
      (objective(estimate.with(j, edge + side * offset))?.value ?? -Infinity) > peak - 0.5;
    if (!isHigh(2 ** -16)) return edge + side * Math.max(Math.abs(u - edge), 2 ** -17);
    // Bisection, for the largest power of √2 at which the likelihood is still high.
    let power = -16;
    for (let step = 8; step >= 0.5; step /= 2) if (isHigh(2 ** (power + step))) power += step;
    return edge + side * Math.max(Math.abs(u - edge), 2 ** (power - 0.5));
  });
}

/** The inverse of a curvature that is made positive: signs are dropped, and no bounded coordinate is left flat. */
function positiveInverse(information: Dense, ridge: Float64Array): Dense {
  const k = ridge.length;
  if (k === 0) return information;
  const scale = diagonalOf(information).map((value, j) => 1 / Math.sqrt(Math.abs(value) + ridge[j] || 1));
  const scaled = dense(k, k, (i, j) => {
    const value = information.data[i * k + j];
    return (i === j ? Math.abs(value) + ridge[j] : value) * scale[i] * scale[j];
  });
  const inverse = mapEigenvalues(scaled, (value) => 1 / Math.max(Math.abs(value), 1e-4));
  return dense(k, k, (i, j) => scale[i] * scale[j] * inverse.data[i * k + j]);
}

/** The first state of a search, for series that are like the one of `objective`, whose peak is at or near `estimate`. */
export function startNear(
  coordinates: Coordinates,
  axes: readonly Axis[],
  estimate: Float64Array,
  objective: Objective,
  step?: number,
): Float64Array {
  const moved = inside(coordinates, axes, estimate, objective);
  const u = objective(moved) ? moved : estimate;
  const at = objective(u) ?? { value: -Infinity, gradient: u.map(() => 0) };
  const size = u.map((value, j) => (axes[j].edge === 'zero' ? Math.max(1, Math.abs(value)) : 1));
  const ridge = size.map((value, j) => (axes[j].linear ? 0 : 0.25 / value ** 2));
  const inverseHessian = positiveInverse(drive(curvature({ ...at, x: u }, step), objective), ridge);
  const reach = diagonalOf(inverseHessian).map((variance, j) => (axes[j].linear ? 4 * Math.sqrt(variance) : size[j]));
  return startingState(u, inverseHessian, reach);
}
