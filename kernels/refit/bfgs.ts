// One iteration of BFGS (Nocedal and Wright, chapter 6) as a program without branches: it takes the likelihood at the
// trial point, and names the next. Threads stay in step through it, and all back ends take the same iterations, so that
// they reach the same optimum where there are several. What it leaves `stuck` is finished by src/math/optimise.ts.

import { compileProgram } from '../../src/compiler/emit/javascript.ts';
import {
  add,
  call,
  div,
  type Expr,
  inner,
  less,
  mul,
  neg,
  not,
  ONE,
  type Operand,
  select,
  square,
  sub,
  total,
  variable,
  ZERO,
} from '../../src/compiler/graph.ts';
import { packedSize, symmetric, times, unpacked } from '../../src/compiler/matrix.ts';
import { linearise, named, type Program } from '../../src/compiler/program.ts';
import { type Dense, dense } from '../../src/math/dense.ts';
import { range } from '../../src/math/vector.ts';
import { type FilterFunction, NO_VALUE } from '../kalman/likelihood.ts';
import { lesser } from '../kalman/step.ts';

/** A search is over once its phase is `done` or more. */
export const PHASE = { first: 0, searching: 1, probing: 2, done: 3, stuck: 4 } as const;

/** The places in a search's state. Its record is all before the trial point, which follows `x`. */
export const STATE = { phase: 0, value: 1, count: 2, snapped: 3, x: 4 } as const;

/** `snapped` has a bit for each coordinate, and must be exact in f32. */
export const MOST_COORDINATES = 24;

/** Where a coordinate's range ends with a slope of zero: at 0, or at the turning points of its sine. */
export type Edge = 'zero' | 'sine' | undefined;

export interface Bfgs {
  /** From the state and the outputs of the likelihood, the next state. */
  readonly iteration: Program;
  readonly coordinates: number;
  /** No search takes more iterations. */
  readonly mostIterations: number;
}

export interface Precision {
  /** Stop when g'Hg is below this. */
  readonly tolerance: number;
  /** A difference in the value that rounding may explain. */
  readonly noise: number;
}

const abs = (x: Operand): Expr => call('abs', x);
const both = (...conditions: Expr[]): Expr => conditions.reduce(mul);
const either = (...conditions: Expr[]): Expr => less(0, total(conditions));
const greater = (x: Expr, y: Expr): Expr => select(less(x, y), y, x);
const choose = (condition: Expr, yes: readonly Expr[], no: readonly Expr[]): Expr[] =>
  yes.map((value, j) => select(condition, value, no[j]));

/** The signed distance from the nearest edge, where that is small. */
function fromEdge(edge: Edge, u: Expr): Expr {
  if (edge !== 'sine') return u;
  const sin = call('sin', u);
  const cos = call('cos', u);
  return select(less(abs(cos), 0.5), neg(div(cos, sin)), 1e3);
}

/** The inverse Hessian after a step s, along which the gradient fell by y where H expected `expected`. */
function updated(
  H: readonly (readonly Expr[])[],
  s: Expr[],
  fall: Expr[],
  expected: Expr[],
): readonly (readonly Expr[])[] {
  // Powell's damping: where the likelihood bends less than a fifth as much as expected, or the wrong way, take a fifth.
  const bend = inner(s, fall);
  const wanted = inner(s, expected);
  const share = select(less(bend, mul(0.2, wanted)), div(mul(0.8, wanted), sub(wanted, bend)), 1);
  const y = fall.map((value, j) => add(expected[j], mul(share, sub(value, expected[j]))));
  const Hy = H.map((row) => inner(row, y));
  const rho = div(1, inner(s, y));
  const weight = mul(0.5, add(1, mul(rho, inner(y, Hy))));
  const w = s.map((value, j) => mul(rho, sub(mul(weight, value), Hy[j])));
  return symmetric(s.length, (i, j) => add(H[i][j], add(mul(s[i], w[j]), mul(w[i], s[j]))));
}

export function bfgsOf(edges: readonly Edge[], { tolerance, noise }: Precision): Bfgs {
  const k = edges.length;
  const mostIterations = 50 + 10 * k;
  const names: string[] = [];
  const slots = (stem: string, count: number): Expr[] =>
    named(stem, count).map((name) => variable(names[names.push(name) - 1]));
  const [phase, value, , snapped] = slots('record', STATE.x);
  const [x, trial, reach, spread] = ['x', 'trial', 'reach', 'spread'].map((stem) => slots(stem, k));
  const H = symmetric(k, (i, j) => slots(`H ${i} ${j}`, 1)[0]);
  const g = slots('g', k);
  const [length, iterations] = slots('search', 2);
  const [there, count, ...slope] = named('found', k + 2).map(variable);
  const [first, probing] = [PHASE.first, PHASE.probing].map((one) => call('equal', phase, one));

  // A step is taken if it gains; or, where rounding hides the gain, if the gradients vouch for it.
  const s = trial.map((to, j) => sub(to, x[j]));
  const promised = inner(g, s);
  const gained = sub(there, value);
  const vouched = both(less(promised, 10 * noise), less(-noise, gained), less(mul(-0.8, promised), inner(slope, s)));
  const improved = either(first, less(mul(1e-4, promised), gained), vouched);
  const taken = both(less(NO_VALUE / 2, there), select(probing, less(-noise / 5, gained), improved));
  const learnt = updated(
    H,
    s,
    g.map((old, j) => sub(old, slope[j])),
    g.map((old) => mul(length, old)),
  );
  const learns = both(taken, call('equal', phase, PHASE.searching));
  const nextH = symmetric(k, (i, j) => select(learns, learnt[i][j], H[i][j]));
  const nextX = choose(taken, trial, x);
  const nextG = choose(taken, slope, g);

  const direction = nextH.map((row) => inner(row, nextG));
  const gain = inner(nextG, direction);
  const longest = direction.map((d, j) => div(abs(d), reach[j])).reduce(greater);
  const parabola = div(promised, mul(2, sub(promised, gained)));
  const shrink = select(less(0.1, parabola), select(less(parabola, 0.5), parabola, 0.5), 0.1);
  const nextLength = select(taken, div(1, greater(longest, ONE)), mul(length, shrink));
  const converged = both(taken, less(abs(gain), tolerance));

  // At the optimum, a coordinate that is near an edge and heading for it is tried there. The likelihood is even about
  // an edge, so the gradient just beside it has the sign of the slope in the variance, which must not be positive.
  const distance = edges.map((edge, j) => (edge ? fromEdge(edge, nextX[j]) : ZERO));
  const near = (j: number, share: number): Expr =>
    less(square(distance[j]), mul(share, greater(lesser(nextH[j][j], mul(100, spread[j])), spread[j])));
  const snaps = edges.map((edge, j) => {
    const heading = less(abs(add(distance[j], direction[j])), mul(0.9, abs(distance[j])));
    return edge ? both(near(j, 1e-2), either(heading, near(j, 1e-4))) : ZERO;
  });
  const rises = edges.map((edge, j) =>
    edge
      ? both(less(0, abs(s[j])), less(mul(0.03, square(distance[j])), mul(mul(nextG[j], distance[j]), spread[j])))
      : ZERO,
  );
  const lost = either(
    both(first, not(taken)),
    less(nextLength, 1e-7),
    less(gain, 0),
    less(mostIterations - 2.5, iterations),
  );
  const nextPhase = select(
    probing,
    select(both(taken, either(...rises)), PHASE.stuck, PHASE.done),
    select(converged, select(either(...snaps), PHASE.probing, PHASE.done), select(lost, PHASE.stuck, PHASE.searching)),
  );
  const nextTrial = nextX.map((from, j) =>
    add(from, select(converged, mul(snaps[j], mul(-63 / 64, distance[j])), mul(nextLength, direction[j]))),
  );
  const outputs = [
    nextPhase,
    select(taken, there, value),
    count,
    select(probing, mul(taken, snapped), mul(converged, total(snaps.map((snap, j) => mul(snap, 2 ** j))))),
    ...[nextX, nextTrial, reach, spread].flat(),
    ...range(k).flatMap((i) => nextH[i].slice(0, i + 1)),
    ...nextG,
    nextLength,
    add(iterations, 1),
  ];
  return { iteration: linearise(outputs, [names, named('found', k + 2)]), coordinates: k, mostIterations };
}

/** The state of a search that starts at u with the inverse Hessian H, and steps no further than `reach` at a time. */
export function startingState(u: Float64Array, H: Dense, reach: Float64Array): Float64Array {
  const k = u.length;
  const lower = range(k).map((i) => [...H.data.subarray(i * k, i * k + i + 1)]);
  const spread = lower.map((row, i) => row[i]);
  return Float64Array.from([
    PHASE.first,
    NO_VALUE,
    0,
    0,
    ...u,
    ...u,
    ...reach,
    ...spread,
    ...lower.flat(),
    ...range(k).fill(0),
    1,
    0,
  ]);
}

/** The inverse of `startingState`, for a state at any time. */
export function positionIn(state: Float64Array, k: number): { u: Float64Array; H: Dense; reach: Float64Array } {
  const part = (i: number): Float64Array => state.slice(STATE.x + i * k, STATE.x + (i + 1) * k);
  const H = dense(k, k, (i, j) => state[STATE.x + 4 * k + packedSize(Math.max(i, j)) + Math.min(i, j)]);
  return { u: part(0), H, reach: part(2) };
}

/** g'Hg, for a search in this state. */
export function gainOf(state: readonly Expr[], g: readonly Expr[]): Expr {
  return inner(g, times(unpacked(g.length, state.slice(STATE.x + 4 * g.length)), g));
}

/** Runs one search in f64, on any likelihood. The result is its last state, which the next call overwrites. */
export function searcher(
  bfgs: Bfgs,
  likelihood: FilterFunction,
): (start: Float64Array, series: Float64Array) => Float64Array {
  const iterate = compileProgram(bfgs.iteration);
  const state = new Float64Array(bfgs.iteration.outputs.length);
  const trial = state.subarray(STATE.x + bfgs.coordinates);
  return (start, series) => {
    state.set(start);
    for (let left = bfgs.mostIterations; left > 0 && state[STATE.phase] < PHASE.done; left--)
      iterate(state, state, likelihood(trial, series));
    return state;
  };
}
