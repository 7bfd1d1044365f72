// The Gaussian that results when each site's log-density is replaced by its quadratic, one time at a time.
//
// A pass backward carries ω'α − ½ α'Ωα, the logarithm of all that follows (the information filter of Mayne, 1966). It
// inverts no curvature, which may be zero or indefinite, and takes a diffuse start as a zero precision. A pass forward
// then gives the moments, and with them the score (Koopman and Shephard, 1992).

import {
  add,
  div,
  type Expr,
  inner,
  is,
  less,
  log,
  mul,
  neg,
  ONE,
  select,
  sqrt,
  sub,
  total,
  ZERO,
} from '../../src/compiler/graph.ts';
import {
  ldl,
  type Matrix,
  plus,
  sandwich,
  symmetric,
  times,
  timesTransposed,
  transposed,
} from '../../src/compiler/matrix.ts';
import { LOG_2PI } from '../../src/math/special.ts';
import { range } from '../../src/math/vector.ts';

/** α' = d + T α + R η, with η ~ N(0, Q). */
export interface Move {
  readonly T: Matrix;
  readonly d: readonly Expr[];
  readonly R: Matrix;
  readonly Q: Matrix;
}

export interface Information {
  readonly omega: readonly Expr[];
  readonly Omega: Matrix;
}

export interface Moments {
  readonly a: readonly Expr[];
  readonly P: Matrix;
}

/** A scalar that is added to the state along `loading`, and is independent of the others. */
export interface Shock {
  readonly loading: readonly Expr[];
  readonly variance: Expr;
}

/** Given the data, and the state α to which it is added, a shock has this sd and the mean variance × (h − K α). */
export interface Gain {
  readonly h: Expr;
  readonly K: readonly Expr[];
  readonly sd: Expr;
}

export interface Integrated extends Information {
  /** In the order in which their shocks are added. */
  readonly gains: readonly Gain[];
  /** What the integral adds to the log-likelihood. */
  readonly logVolume: Expr;
  /** 1 if the integral exists. */
  readonly proper: Expr;
}

/** A pivot of a covariance matrix may fall this share of its diagonal below zero by rounding. */
const ROUNDING = 1e-4;

/** The shocks of a move, and whether its Q is a covariance matrix. */
export function shocksOf({ R, Q }: Move): { shocks: Shock[]; valid: Expr } {
  let valid = ONE;
  const { L, D } = ldl(Q, (pivot, i) => {
    valid = mul(valid, sub(1, less(add(pivot, mul(ROUNDING, Q[i][i])), 0)));
    return select(less(0, pivot), pivot, 0);
  });
  const shocks = transposed(L, D.length).map((column, s) => ({ loading: times(R, column), variance: D[s] }));
  return { shocks: shocks.filter(({ variance }) => !is(variance, 0)), valid };
}

/** The diffuse part of the first state, as shocks. */
export const flatShocks = (flat: readonly number[], states: number): Shock[] =>
  flat.map((i) => ({ loading: range(states).map((j) => (i === j ? ONE : ZERO)), variance: ONE }));

/** Integrates shocks out, the last one first. With `flat` they have no prior. */
export function integrate(after: Information, shocks: readonly Shock[], flat = false): Integrated {
  let { omega, Omega } = after;
  let logVolume = ZERO;
  let proper = ONE;
  const gains: Gain[] = [];
  for (const { loading, variance } of shocks.toReversed()) {
    const u = times(Omega, loading);
    const precision = add(flat ? 0 : 1, mul(variance, inner(loading, u)));
    const share = div(1, precision);
    const h = mul(share, inner(loading, omega));
    const K = u.map((value) => mul(share, value));
    const scaled = u.map((value) => mul(variance, value));
    const before = Omega;
    Omega = symmetric(u.length, (i, j) => sub(before[i][j], mul(scaled[i], K[j])));
    omega = plus(omega, scaled, neg(h));
    logVolume = add(logVolume, mul(0.5, sub(flat ? LOG_2PI : 0, log(precision))));
    proper = mul(proper, less(0, precision));
    gains.unshift({ h, K, sd: sqrt(mul(variance, share)) });
  }
  return { omega, Omega, gains, logVolume, proper };
}

/** The information on the first state, where all but its diffuse elements are zero. */
export function restricted({ omega, Omega }: Information, flat: readonly number[]): Information {
  return {
    omega: omega.map((value, i) => (flat.includes(i) ? value : ZERO)),
    Omega: symmetric(omega.length, (i, j) => (flat.includes(i) && flat.includes(j) ? Omega[i][j] : ZERO)),
  };
}

/** The information on α, from that on d + T α. */
export function pulledBack({ omega, Omega }: Information, T: Matrix, d: readonly Expr[], states: number): Information {
  const Tt = transposed(T, states);
  return { omega: times(Tt, plus(omega, times(Omega, d), -1)), Omega: sandwich(Tt, Omega) };
}

export const joined = (one: Information, other: Information): Information => ({
  omega: plus(one.omega, other.omega),
  Omega: symmetric(one.omega.length, (i, j) => add(one.Omega[i][j], other.Omega[i][j])),
});

/**
 * Adds each shock to a state. With no `normals` that is the path of the mean, and `energy` is half the squared length of
 * its standardised shocks. With them it is a deviation from that path.
 */
export function shocked(
  from: readonly Expr[],
  shocks: readonly Shock[],
  gains: readonly Gain[],
  normals?: readonly Expr[],
): { state: Expr[]; energy: Expr } {
  let state = [...from];
  let energy = ZERO;
  for (const [s, { loading, variance }] of shocks.entries()) {
    const { h, K, sd } = gains[s];
    const pull = sub(normals ? 0 : h, inner(K, state));
    const mean = mul(variance, pull);
    state = plus(state, loading, normals ? add(mean, mul(sd, normals[s])) : mean);
    energy = add(energy, mul(0.5, mul(mean, pull)));
  }
  return { state, energy };
}

/** The moments of the diffuse part of the first state. */
export function flatMoments(shocks: readonly Shock[], gains: readonly Gain[], states: number): Moments {
  const origin = range(states).map(() => ZERO);
  const unit = (s: number): Expr[] => shocks.map((_, j) => (j === s ? ONE : ZERO));
  const root = transposed(
    shocks.map((_, s) => shocked(origin, shocks, gains, unit(s)).state),
    states,
  );
  return { a: shocked(origin, shocks, gains).state, P: symmetric(states, (i, j) => inner(root[i], root[j])) };
}

export interface Advanced extends Moments {
  readonly energy: Expr;
  /** Entries of the system, each with the log-likelihood's derivative in it. */
  readonly score: readonly (readonly [entry: Expr, slope: Expr])[];
}

export const covarianceOf = ({ R, Q }: Move): Matrix => sandwich(R, Q);

/**
 * The next state's moments. `ahead` is the information on d + T α, once the move's shocks are integrated out. It is zero
 * in rows that were not kept, which must have neither shocks nor parameters.
 */
export function advance({ a, P }: Moments, move: Move, { omega, Omega }: Information): Advanced {
  const { T, d } = move;
  const m = a.length;
  const V = covarianceOf(move);
  const TP = timesTransposed(T, P);
  const prior = symmetric(m, (i, j) => inner(TP[i], T[j]));
  const predicted = plus(times(T, a), d);
  // Durbin and Koopman's r and N.
  const r = plus(omega, times(Omega, predicted), -1);
  const M = timesTransposed(Omega, prior);
  const N = symmetric(m, (i, j) =>
    sub(Omega[i].every((value) => is(value, 0)) ? 0 : Omega[j][i], inner(M[i], Omega[j])),
  );
  const VM = timesTransposed(V, transposed(M, m));
  const VNV = sandwich(V, N);
  const shift = times(V, r);
  const withState = timesTransposed(Omega, transposed(TP, m));
  return {
    a: plus(predicted, shift),
    P: symmetric(m, (i, j) => sub(add(prior[i][j], V[i][j]), total([VM[i][j], VM[j][i], VNV[i][j]]))),
    energy: mul(0.5, inner(r, shift)),
    score: range(m).flatMap((i) => [
      [d[i], r[i]] as const,
      ...range(m).map((j) => [T[i][j], sub(mul(r[i], a[j]), withState[i][j])] as const),
      ...range(i + 1).map((j) => [V[i][j], mul(i === j ? 0.5 : 1, sub(mul(r[i], r[j]), N[i][j]))] as const),
    ]),
  };
}
