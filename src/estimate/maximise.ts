// The search for a likelihood's highest point: several starts, edges that are reached exactly, and the curvature there.

import type { Likelihood } from '../inference/results.ts';
import { columnOf, type Dense, dense, invertPositive, root, sandwich, submatrix, zeros } from '../math/dense.ts';
import { type BfgsOptions, type BfgsResult, bfgs, curvature, type Search } from '../math/optimise.ts';
import { maxAbs, range } from '../math/vector.ts';
import { checkValues, type Params } from '../model/parameters.ts';
import type { Coordinates, Optimum } from './coordinates.ts';
import { alongRidge } from './ridge.ts';

/** Log-likelihoods this close are the same. */
const TIE = 1e-7;

/** How far from an edge a search starts. On the edge itself the slope is zero whatever the data say. */
const OFF_EDGE = 0.05;

/** A coordinate with less curvature than this could move thousands of times its scale for nothing. */
const INERT = 1e-8;

export type { Optimum };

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

/** A step to an edge that loses less than this may lose nothing once the other coordinates follow it. */
const NEARLY = 0.01;

/** Where coordinate j is much further out. A coefficient, which is linear in it, may have a standard error of many units. */
function furtherOut(coordinates: Coordinates, x: Float64Array, j: number): number {
  const [origin, one, two] = [0, 1, 2].map((u) => coordinates.natural(x.with(j, u))[coordinates.axes[j].parameter]);
  const isLinear = Math.abs(two - 2 * one + origin) < 1e-3 * Math.abs(one - origin);
  return isLinear ? 10 * x[j] : x[j] + 3 * Math.sign(x[j]);
}

/** Puts each coordinate on its edge if nothing is lost there. */
function* settle(coordinates: Coordinates, peak: BfgsResult, options?: BfgsOptions): Search<Optimum> {
  let optimum = peak;
  const boundary: number[] = [];
  for (const [j, { constraint }] of coordinates.axes.entries()) {
    const here = optimum.x[j];
    const edge = constraint.edge?.(here);
    if (edge === undefined ? Math.abs(here) < 4 : Math.abs(here - edge) > 0.3) continue;
    // An open end is never reached. A coordinate is running towards one if going much further costs nothing.
    const x = optimum.x.with(j, edge ?? furtherOut(coordinates, optimum.x, j));
    const there = here === edge ? optimum : yield x;
    if (!there) continue;
    let moved: BfgsResult = { ...optimum, ...there, x };
    const loss = optimum.value - there.value;
    // The slope across an edge is zero, so BFGS stays on it.
    if (edge !== undefined && loss > TIE && loss < NEARLY)
      moved = (yield* bfgs(x, { ...options, inverseHessian: undefined })) ?? moved;
    if (!(moved.value >= optimum.value - (edge === undefined ? 1e-4 : TIE))) continue;
    if (edge !== undefined && Math.abs(moved.x[j] - edge) > 1e-9) continue;
    if (edge !== undefined) optimum = { ...moved, x: moved.x.with(j, edge) };
    boundary.push(j);
  }
  return { ...optimum, boundary };
}

/** BFGS from one start. An edge is accepted only if the likelihood does not rise on leaving it. */
export function* ascend(
  coordinates: Coordinates,
  start: Float64Array,
  options?: BfgsOptions,
): Search<Optimum | undefined> {
  const peak = yield* bfgs(start, options);
  if (!peak) return undefined;
  const optimum = yield* settle(coordinates, peak, options);
  // A coordinate that gained by going to its edge was not at its best, so the others were fitted to the wrong value.
  if (optimum.value > peak.value + 100 * TIE) {
    return yield* ascend(coordinates, optimum.x, { ...options, inverseHessian: undefined });
  }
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

/** The highest first, and among equals one that converged, or else the earliest. */
export function ranked(optima: readonly Optimum[]): Optimum[] {
  const merit = ({ value, converged }: Optimum): number => value + (converged ? 1e-4 : 0);
  return optima.toSorted((a, b) => (Math.abs(merit(b) - merit(a)) < TIE ? 0 : merit(b) - merit(a)));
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

/** The coordinates off the boundary in which there is no curvature. */
export function flatIn(information: Dense, boundary: readonly number[]): number[] {
  const inside = insideOf(information, boundary);
  return inside.filter((j) => maxAbs(submatrix(information, [j], inside).data) < INERT);
}

/** The matrix that is A in the rows and columns `inside`, and zero in the rest. */
export function embedded(A: Dense, inside: readonly number[], size: number): Dense {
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

export interface ProfileOptions {
  /** For dynamics in statements: the parameters whose profile likelihood intervals are wanted. */
  readonly profile?: readonly string[];
  /** Their coverage. The default is 0.95. */
  readonly level?: number;
}

/** An end is null where the interval has none. */
export type Interval = Readonly<Record<'lower' | 'upper', number | null> & Record<'lowerMcse' | 'upperMcse', number>>;

export interface Simulated extends Likelihood {
  readonly coefficients: Record<string, { estimate: number; se: number }>;
  /** The Monte Carlo standard error of each estimate, if there were draws. */
  readonly paramsMcse?: Record<string, number>;
  readonly profile?: Record<string, Interval>;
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
  /** The coefficients that ran towards infinity. */
  readonly infinite?: readonly number[];
  /** Zero for those and for fixed ones; undefined if the likelihood is flat in some direction. */
  readonly covariance?: Dense;
  /** L with L L' = `covariance`, where that is too near to singular to give one. */
  readonly root?: Dense;
  /** The log-likelihood at each step of EM. */
  readonly history?: number[];
  /** What the fit of a model that is not Gaussian adds to the result. */
  readonly simulated?: Simulated;
}

export const covarianceRoot = (found: Estimate): Dense | undefined =>
  found.root ?? (found.covariance && root(found.covariance));

/** An optimum as an estimate, given minus the Hessian there. */
export function estimateFrom(coordinates: Coordinates, optimum: Optimum, information: Dense): Estimate {
  const flat = flatIn(information, optimum.boundary);
  const inverse = coordinates.size > 0 ? inverseWithin(information, [...optimum.boundary, ...flat]) : zeros(0);
  const jacobian = coordinates.jacobian(optimum.x);
  // In a corner of a joint range, as of invertibility, a coordinate no longer moves its parameter: the edges hold it.
  const cornered = flat.filter(
    (j) => coordinates.axes[j].constraint.names.length > 1 && maxAbs(columnOf(jacobian, j)) === 0,
  );
  const inert = flat.filter((j) => !cornered.includes(j) && (optimum.idle?.includes(j) ?? true));
  const parameterOf = (j: number): number => coordinates.axes[j].parameter;
  return {
    theta: coordinates.natural(optimum.x),
    loglik: optimum.value,
    converged: optimum.converged,
    boundary: [...optimum.boundary, ...cornered].sort((a, b) => a - b).map(parameterOf),
    inert: inert.map(parameterOf),
    covariance: inverse && sandwich(jacobian, inverse),
  };
}

/** Minus the Hessian off the boundary, and zero on it. Near an edge the differences are narrower than the room. */
export function* curvatureInside({ axes }: Coordinates, optimum: Optimum, step = 1e-5): Search<Dense> {
  const { x, value, gradient, boundary } = optimum;
  const inside = range(x.length).filter((j) => !boundary.includes(j));
  const picked = (all: Float64Array): Float64Array => Float64Array.from(inside, (j) => all[j]);
  const rooms = picked(x.map((u, j) => Math.abs(u - (axes[j].constraint.edge?.(u) ?? Infinity))));
  const steps = rooms.map((room) => Math.min(step, 1000 * step * room) || step);
  const search = curvature({ x: picked(x), value, gradient: picked(gradient) }, steps);
  let state = search.next();
  while (!state.done) {
    const point = state.value;
    const found = yield x.map((u, j) => point[inside.indexOf(j)] ?? u);
    state = search.next(found && { value: found.value, gradient: picked(found.gradient) });
  }
  return embedded(state.value, inside, x.length);
}

export function* estimateAt(coordinates: Coordinates, optimum: Optimum): Search<Estimate> {
  return estimateFrom(coordinates, optimum, yield* curvatureInside(coordinates, optimum));
}
