// The optimiser: BFGS with a line search. It is a generator, which yields points and is sent their values, so that
// one loop serves a tight synchronous refit and a long fit that must stay open to cancellation.

import { apply, type Dense, dense, identity, scaled, symmetrised } from './dense.ts';
import { addScaled, dot, maxAbs, tabulate } from './vector.ts';

export interface Evaluation {
  readonly value: number;
  readonly gradient: Float64Array;
}

/** The value and gradient at a point; undefined where the function does not exist. */
export type Objective = (x: Float64Array) => Evaluation | undefined;

/** A computation that asks for evaluations of an objective. */
export type Search<Result> = Generator<Float64Array, Result, Evaluation | undefined>;

export interface Point extends Evaluation {
  readonly x: Float64Array;
}

export interface BfgsResult extends Point {
  readonly converged: boolean;
  readonly iterations: number;
}

export interface BfgsOptions {
  /** Minus the inverse Hessian, if one is known near the start. */
  readonly inverseHessian?: Dense;
  /** Stop when g'Hg, twice the gain that is still to be had, is below this. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

/** Coordinates are scaled so that 1 is a long way; a first trial goes no further than this in any of them. */
const LONGEST_STEP = 2;

function* probe(x: Float64Array): Search<Point | undefined> {
  const found = yield x;
  return found && Number.isFinite(found.value) && found.gradient.every(Number.isFinite) ? { ...found, x } : undefined;
}

/** A step along `direction` that meets Wolfe's conditions, or failing that any step that gains. */
function* lineSearch(from: Point, direction: Float64Array): Search<Point | undefined> {
  const slope = dot(from.gradient, direction);
  let step = Math.min(1, LONGEST_STEP / maxAbs(direction));
  let short = 0;
  let long = Infinity;
  let best: Point | undefined;
  for (let trial = 0; trial < 30; trial++) {
    const point = yield* probe(addScaled(from.x, step, direction));
    if (point && point.value >= from.value + 1e-4 * step * slope && point.value >= (best ?? from).value) {
      best = point;
      if (dot(point.gradient, direction) <= 0.9 * slope) break;
      short = step;
      step = Math.min(3 * step, (short + long) / 2);
    } else {
      if (best) break;
      long = step;
      const parabola = point ? (slope * step) / (2 * (from.value + slope * step - point.value)) : 0.25;
      step *= Math.min(Math.max(parabola, 0.1), 0.5);
    }
  }
  return best && best.value > from.value ? best : undefined;
}

/** The BFGS update of an inverse Hessian H by a step s along which the gradient fell by y. */
function updated(H: Dense, s: Float64Array, y: Float64Array): Dense {
  const Hy = apply(H, y);
  const sy = dot(s, y);
  const weight = (1 + dot(y, Hy) / sy) / sy;
  return dense(
    H.rows,
    H.rows,
    (i, j) => H.data[i * H.rows + j] + weight * s[i] * s[j] - (s[i] * Hy[j] + Hy[i] * s[j]) / sy,
  );
}

/** BFGS to a local maximum (Nocedal and Wright, algorithm 6.1). The result is undefined if the function does not exist at the start. */
export function* bfgs(start: Float64Array, options: BfgsOptions = {}): Search<BfgsResult | undefined> {
  const { tolerance = 1e-9, maxIterations = 200 + 20 * start.length } = options;
  let point = yield* probe(start);
  if (!point) return undefined;
  let H = options.inverseHessian;
  for (let iterations = 0; iterations < maxIterations; iterations++) {
    const direction: Float64Array = H ? apply(H, point.gradient) : point.gradient;
    const gain = dot(point.gradient, direction);
    if (gain < tolerance) return { ...point, converged: true, iterations };
    const first = H ? direction : direction.map((g) => g * Math.min(1, 0.3 / maxAbs(direction)));
    const next: Point | undefined = yield* lineSearch(point, first);
    if (!next) {
      // A gain that the rounding of the value hides is no failure. Otherwise start afresh, once.
      const converged = gain < 1e-11 * Math.abs(point.value);
      if (converged || !H) return { ...point, converged, iterations };
      H = undefined;
      continue;
    }
    const s = addScaled(next.x, -1, point.x);
    const y = addScaled(point.gradient, -1, next.gradient);
    if (dot(s, y) > 0) H = updated(H ?? scaled(identity(s.length), dot(s, s) / dot(s, y)), s, y);
    point = next;
  }
  return { ...point, converged: false, iterations: maxIterations };
}

/** Minus the Hessian, by central differences of the gradient; one-sided beside a place where there is no value. */
export function* curvature(at: Point, steps: number | Float64Array = 1e-5): Search<Dense> {
  const rows: Float64Array[] = [];
  for (let i = 0; i < at.x.length; i++) {
    const step = typeof steps === 'number' ? steps : steps[i];
    const above = (yield* probe(at.x.with(i, at.x[i] + step))) ?? at;
    const below = (yield* probe(at.x.with(i, at.x[i] - step))) ?? at;
    const width = above.x[i] - below.x[i];
    rows.push(tabulate(at.x.length, (j) => (width > 0 ? (below.gradient[j] - above.gradient[j]) / width : 0)));
  }
  return symmetrised(dense(rows.length, rows.length, (i, j) => rows[i][j]));
}

/** Runs a search to its end. */
export function drive<Result>(search: Search<Result>, objective: Objective): Result {
  let state = search.next();
  while (!state.done) state = search.next(objective(state.value));
  return state.value;
}

/** Runs a search to its end, awaiting `pause` before each evaluation. */
export async function driveWithPauses<Result>(
  search: Search<Result>,
  objective: Objective,
  pause: () => Promise<void>,
): Promise<Result> {
  let state = search.next();
  while (!state.done) {
    await pause();
    state = search.next(objective(state.value));
  }
  return state.value;
}

/** An objective for a function whose gradient is not known, by central differences. */
export function withNumericGradient(value: (x: Float64Array) => number | undefined, step = 1e-5): Objective {
  return (x) => {
    const centre = value(x);
    if (centre === undefined) return undefined;
    const gradient = x.map((xi, i) => {
      const above = value(x.with(i, xi + step));
      const below = value(x.with(i, xi - step));
      const width = step * (Number(above !== undefined) + Number(below !== undefined));
      return ((above ?? centre) - (below ?? centre)) / width;
    });
    return { value: centre, gradient };
  };
}
