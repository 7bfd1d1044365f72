// One time of the Kalman filter as expressions, from which a model's own filter is compiled. It takes the scalars of an
// observation one by one, and starts diffuse states in Koopman and Durbin's form, P + κ P∞, which needs no pivoting.

import {
  add,
  call,
  div,
  type Expr,
  inner,
  is,
  log,
  mul,
  ONE,
  select,
  sub,
  total,
  ZERO,
} from '../../src/compiler/graph.ts';
import { type Matrix, symmetric, times } from '../../src/compiler/matrix.ts';
import { range } from '../../src/math/vector.ts';

/** A model's matrices as expressions. The letters are Durbin and Koopman's, with V = R Q R'. */
export interface Symbolic {
  readonly T: Matrix;
  readonly V: Matrix;
  readonly Z: Matrix;
  readonly H: Matrix;
  readonly P1: Matrix;
  readonly d: readonly Expr[];
  readonly c: readonly Expr[];
  readonly a1: readonly Expr[];
  /** The values at each time of the variables `input 0`, `input 1`, … */
  readonly inputs: readonly Float64Array[];
}

/** What the filter carries. */
export interface Carried {
  /** Σ (v² / F − 1) over `count` scalars. It stays small, and so keeps its digits. */
  readonly deviance: Expr;
  /** Σ log F is `logs` + log `product`, since a logarithm at every time would cost as much as a small filter. */
  readonly logs: Expr;
  readonly product: Expr;
  /** Σ log F over the present time alone. Only its derivatives are needed. */
  readonly fresh: Expr;
  readonly count: Expr;
  /** The least variance met. The likelihood exists if it is positive. */
  readonly least: Expr;
  readonly a: readonly Expr[];
  readonly P: Matrix;
  /** P∞, in the diffuse phase. */
  readonly flat?: Matrix;
}

/** The series at one time: their values, whether each is seen, and whether it is spent on the diffuse start. */
export interface Observed {
  readonly y: readonly Expr[];
  readonly seen: readonly Expr[];
  readonly spent: readonly Expr[];
}

interface Scalar {
  readonly value: Expr;
  readonly z: readonly Expr[];
  readonly noise: Expr;
}

export const lesser = (x: Expr, y: Expr): Expr => select(call('less', x, y), x, y);

function sandwich(T: Matrix, P: Matrix, plus?: Matrix): Matrix {
  const TP = T.map((row) => times(P, row));
  return symmetric(T.length, (i, j) => add(inner(TP[i], T[j]), plus?.[i][j] ?? 0));
}

/** Scalars with independent errors: each series that is seen, less its regression on the errors of those before it. */
function decorrelated({ Z, H, c }: Symbolic, { y, seen }: Observed): Scalar[] {
  const scalars: Scalar[] = [];
  const L: Expr[][] = [];
  for (const i of range(y.length)) {
    const covariances: Expr[] = [];
    for (const k of range(i)) covariances.push(sub(H[i][k], inner(L[k], covariances)));
    L.push(
      covariances.map((value, k) =>
        select(mul(seen[k], call('less', 0, scalars[k].noise)), div(value, scalars[k].noise), 0),
      ),
    );
    const rest = (own: Expr, part: (scalar: Scalar) => Expr): Expr => sub(own, inner(L[i], scalars.map(part)));
    scalars.push({
      value: select(
        seen[i],
        rest(sub(y[i], c[i]), ({ value }) => value),
        0,
      ),
      z: Z[i].map((own, j) => rest(own, ({ z }) => z[j])),
      noise: sub(H[i][i], inner(L[i], covariances)),
    });
  }
  return scalars;
}

/** Conditions on one scalar. It enters the likelihood if it is `used`, and ends a diffuse direction if it is `spent`. */
function observe(state: Carried, { value, z, noise }: Scalar, used: Expr, spent: Expr): Carried {
  const { a, P, flat } = state;
  const M = times(P, z);
  const F = add(inner(z, M), noise);
  const v = sub(value, inner(z, a));
  const safe = select(used, F, 1);
  const precision = mul(used, div(1, safe));
  const weighted = mul(v, precision);
  const K = M.map((m) => mul(m, precision));
  const product = mul(state.product, safe);
  const extreme = add(call('less', product, 1e-12), call('less', 1e12, product));
  const sums = {
    deviance: add(state.deviance, sub(mul(v, weighted), used)),
    logs: add(state.logs, select(extreme, log(product), 0)),
    product: select(extreme, 1, product),
    fresh: add(state.fresh, log(safe)),
    count: add(state.count, used),
    least: lesser(safe, state.least),
  };
  if (!flat) {
    return {
      ...sums,
      a: a.map((ai, i) => add(ai, mul(M[i], weighted))),
      P: symmetric(a.length, (i, j) => sub(P[i][j], mul(K[i], M[j]))),
    };
  }
  const reach = times(flat, z);
  const size = select(spent, inner(z, reach), 1);
  const flatGain = reach.map((m) => mul(m, div(spent, size)));
  const gain = K.map((k, i) => add(k, flatGain[i]));
  // For any gain, P ← P − K M' − M K' + F K K', which is P − K N' − N K'.
  const N = M.map((m, i) => sub(m, mul(mul(0.5, F), gain[i])));
  return {
    ...sums,
    deviance: add(sums.deviance, log(size)),
    a: a.map((ai, i) => add(ai, mul(gain[i], v))),
    P: symmetric(a.length, (i, j) => sub(P[i][j], add(mul(gain[i], N[j]), mul(N[i], gain[j])))),
    flat: symmetric(a.length, (i, j) => sub(flat[i][j], mul(flatGain[i], reach[j]))),
  };
}

/** Updates and predicts. The state `past.get(i)` is a copy of series i, less its intercept. */
export function step(system: Symbolic, from: Carried, observed: Observed, past: ReadonlyMap<number, number>): Carried {
  const { T, V, d } = system;
  const scalars = decorrelated(system, observed);
  const { seen, spent } = observed;
  const state = scalars.reduce((now, scalar, i) => observe(now, scalar, sub(seen[i], spent[i]), spent[i]), from);
  const a = times(T, state.a).map((value, i) => add(value, d[i]));
  for (const [i, copy] of past) a[copy] = scalars[i].value;
  return { ...state, a, P: sandwich(T, state.P, V), flat: state.flat && sandwich(T, state.flat) };
}

const same = (x: Expr, y: Expr): boolean => x.op === 'constant' && is(y, x.value);

/**
 * The diffuse states of an ARIMA model are past values of its series. Without gaps they are known exactly, and need
 * no variances. This maps each such series to its latest copy; it is empty unless all of `diffuse` is of that kind.
 */
export function pastValues({ T, V, Z, H, d }: Symbolic, diffuse: readonly number[]): Map<number, number> {
  const past = new Map<number, number>();
  const copies = (row: readonly Expr[], s: number): boolean =>
    is(total([...V[s], d[s]]), 0) && row.every((value, j) => same(value, T[s][j]));
  const found = new Set<number>();
  Z.forEach((row, i) => {
    let s = is(H[i][i], 0) ? diffuse.find((one) => copies(row, one)) : undefined;
    if (s !== undefined) past.set(i, s);
    while (s !== undefined && !found.has(s)) {
      const shift = row.map((_, j) => (j === s ? ONE : ZERO));
      found.add(s);
      s = diffuse.find((one) => copies(shift, one));
    }
  });
  const isolated = T.every((row, i) => found.has(i) || diffuse.every((j) => is(row[j], 0)));
  return isolated && found.size === diffuse.length ? past : new Map();
}
