// The search for a likelihood's highest point: several starts, edges that are reached exactly, and the curvature there.

import type { Likelihood } from '../inference/results.ts';
import { type Dense, dense, invertPositive, sandwich, submatrix, zeros } from '../math/dense.ts';
import { type BfgsOptions, type BfgsResult, bfgs, curvature, type Search } from '../math/optimise.ts';
import { maxAbs, range } from '../math/vector.ts';
import { checkValues, type Params } from '../model/parameters.ts';
import type { Coordinates } from './coordinates.ts';
import { alongRidge } from './ridge.ts';

/** Log-likelihoods this close are the same. */
const TIE = 1e-7;

/** How far from an edge a search starts. On the edge itself the slope is zero whatever the data say. */
const OFF_EDGE = 0.05;

/** A coordinate with less curvature than this could move thousands of times its scale for nothing. */
const INERT = 1e-8;

export interface Optimum extends BfgsResult {
  /** The coordinates that ended on an edge of their range, or ran towards one. */
  readonly boundary: readonly number[];
}

/** The point, with each coordinate that is on an edge moved off it. */
export function offEdges({ axes }: Coordinates, u: Float64Array): Float64Array {
  return u.map((x, j) => {
    const edge = axes[j].constraint.edge?.(x);
    return edge !== undefined && Math.abs(x - edge) < 1e-6 ? edge + OFF_EDGE : x;
  });
}

/** The first start has the values given. Each further one changes one of the others to one of its alternatives. */
export function startsOf(coordinates: Coordinates, given: Params = {}): Float64Array[] {
  const { structure, fixed } = coordinates;
  checkValues(structure, given);
  const chosen = new Map(Object.entries({ ...given, ...fixed }));
  const first = Float64Array.from(structure.parameters, ({ name, start }) => chosen.get(name) ?? start);
  const others = structure.parameters.flatMap(({ name, alternatives = [] }, i) =>
    chosen.has(name) ? [] : alternatives.map((value) => first.with(i, value)),
  );
  const allowed = (theta: Float64Array): boolean =>
    coordinates.axes.every(({ constraint: { names, free } }) =>
      free(names.map((name) => theta[structure.parameters.findIndex((one) => one.name === name)])),
    );
  return [first, ...others.filter(allowed)].map((theta) => offEdges(coordinates, coordinates.free(theta)));
}

/** Puts each coordinate on its edge if nothing is lost there. */
function* settle({ axes }: Coordinates, peak: BfgsResult): Search<Optimum> {
  let optimum = peak;
  const boundary: number[] = [];
  for (const [j, { constraint }] of axes.entries()) {
    const here = optimum.x[j];
    const edge = constraint.edge?.(here);
    // An open end is never reached. A coordinate is running towards one if going much further costs nothing.
    const x = optimum.x.with(j, edge ?? here + 3 * Math.sign(here));
    if (edge === undefined ? Math.abs(here) < 4 : Math.abs(here - edge) > 0.3) continue;
    const isThere =
      edge !== undefined && Math.abs(here - edge) < 1e-4 && Math.abs(optimum.gradient[j] * (here - edge)) < TIE / 100;
    const there = isThere ? optimum : yield x;
    if (!there || !(there.value >= optimum.value - (edge === undefined ? 1e-4 : TIE))) continue;
    if (edge !== undefined) optimum = { ...optimum, ...there, x };
    boundary.push(j);
  }
  return { ...optimum, boundary };
}

/** Climbs from one start. An edge is accepted only if the likelihood does not rise on leaving it. */
export function* ascend(
  coordinates: Coordinates,
  start: Float64Array,
  options?: BfgsOptions,
): Search<Optimum | undefined> {
  const peak = yield* bfgs(start, options);
  if (!peak) return undefined;
  const optimum = yield* settle(coordinates, peak);
  for (const j of optimum.boundary) {
    if (!coordinates.axes[j].constraint.edge) continue;
    for (const step of [1e-3, OFF_EDGE]) {
      const x = optimum.x.with(j, optimum.x[j] + step);
      const there = yield x;
      if (there && there.value > optimum.value + 10 * TIE) return yield* ascend(coordinates, x);
      if (there && there.value < optimum.value - 10 * TIE) break;
    }
  }
  return yield* alongRidge(coordinates, optimum);
}

/** The highest first, and among equals one that converged. */
export function ranked(optima: readonly Optimum[]): Optimum[] {
  const merit = ({ value, converged }: Optimum): number => value + (converged ? 1e-4 : 0);
  return optima.toSorted((a, b) => merit(b) - merit(a));
}

/** The optima reached from each start, the highest first. */
export function* maximise(
  coordinates: Coordinates,
  starts: readonly Float64Array[],
  options?: BfgsOptions,
): Search<Optimum[]> {
  const optima: Optimum[] = [];
  for (const start of starts) {
    const optimum = yield* ascend(coordinates, start, options);
    if (optimum) optima.push(optimum);
  }
  return ranked(optima);
}

const insideOf = ({ rows }: Dense, boundary: readonly number[]): number[] =>
  range(rows).filter((j) => !boundary.includes(j));

/** The matrix that is A in the rows and columns `inside`, and zero in the rest. */
function embedded(A: Dense, inside: readonly number[], size: number): Dense {
  const place = range(size).map((j) => inside.indexOf(j));
  return dense(size, size, (i, j) => (place[i] < 0 || place[j] < 0 ? 0 : A.data[place[i] * A.cols + place[j]]));
}

/** The inverse of the information in the coordinates off the boundary, and zero in the rest; undefined if singular. */
export function inverseWithin(information: Dense, boundary: readonly number[]): Dense | undefined {
  const inside = insideOf(information, boundary);
  const inverse = invertPositive(submatrix(information, inside));
  if (!inverse) return undefined;
  // A direction in which the curvature all but cancels is flat: what is left is the error of the differences.
  if (
    inside.some((j, a) => inverse.data[a * (inside.length + 1)] * information.data[j * (information.rows + 1)] > 1e8)
  ) {
    return undefined;
  }
  return embedded(inverse, inside, information.rows);
}

export interface Simulated extends Likelihood {
  readonly coefficients: Record<string, { estimate: number; se: number }>;
  /** The Monte Carlo standard error of each estimate. */
  readonly paramsMcse: Record<string, number>;
}

/** An estimate of the parameters, in the model's order. */
export interface Estimate {
  readonly theta: Float64Array;
  readonly loglik: number;
  readonly converged: boolean;
  /** The parameters that are on a boundary. */
  readonly boundary: readonly number[];
  /** Those that have no effect there, as the period of a cycle with no variance has none. */
  readonly inert?: readonly number[];
  /** Zero for those and for fixed ones; undefined if the likelihood is flat in some direction. */
  readonly covariance?: Dense;
  /** The log-likelihood at each step of EM. */
  readonly history?: number[];
  /** What a simulated fit adds to the result. */
  readonly simulated?: Simulated;
}

/** A optimum as an estimate, given minus the Hessian there. */
export function estimateFrom(coordinates: Coordinates, optimum: Optimum, information: Dense): Estimate {
  const inert = range(coordinates.size).filter(
    (j) =>
      !optimum.boundary.includes(j) &&
      maxAbs(submatrix(information, [j], insideOf(information, optimum.boundary)).data) < INERT,
  );
  const inverse = coordinates.size > 0 ? inverseWithin(information, [...optimum.boundary, ...inert]) : zeros(0);
  return {
    theta: coordinates.natural(optimum.x),
    loglik: optimum.value,
    converged: optimum.converged,
    boundary: optimum.boundary.map((j) => coordinates.axes[j].parameter),
    inert: inert.map((j) => coordinates.axes[j].parameter),
    covariance: inverse && sandwich(coordinates.jacobian(optimum.x), inverse),
  };
}

/** Minus the Hessian off the boundary, and zero on it. */
function* curvatureInside({ x, value, gradient, boundary }: Optimum): Search<Dense> {
  const inside = range(x.length).filter((j) => !boundary.includes(j));
  const picked = (all: Float64Array): Float64Array => Float64Array.from(inside, (j) => all[j]);
  const search = curvature({ x: picked(x), value, gradient: picked(gradient) });
  let state = search.next();
  while (!state.done) {
    const point = state.value;
    const found = yield x.map((u, j) => point[inside.indexOf(j)] ?? u);
    state = search.next(found && { value: found.value, gradient: picked(found.gradient) });
  }
  return embedded(state.value, inside, x.length);
}

export function* estimateAt(coordinates: Coordinates, optimum: Optimum): Search<Estimate> {
  return estimateFrom(coordinates, optimum, yield* curvatureInside(optimum));
}
