// The likelihood of a moving mean with stochastic volatility, Rao-Blackwellised (Chen and Liu, 2000). Given the path of
// the log-variance h the model is linear and Gaussian, so only h is drawn, and each draw runs a Kalman filter for the
// mean. No Gaussian covers both at once: where h is low, the mean is squeezed against the data.
//
// The filter is in Durbin and Koopman's letters. It runs on deviations from the proposal's mean, in units of the scale.

import { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import { add, div, type Expr, evaluate, exp, inner, log, mul, square, sub, ZERO } from '../../compiler/graph.ts';
import { apply, dense, times, transpose } from '../../math/dense.ts';
import { at, cellsOf, rowDot, type Sparse, sparse, toDense } from '../../math/sparse.ts';
import { LOG_2PI } from '../../math/special.ts';
import { dot, range, tabulate } from '../../math/vector.ts';
import type { Law } from '../../model/density.ts';
import { byName } from '../../model/parameters.ts';
import { element, startingAs } from '../../model/system.ts';
import { naturalVariances } from '../kalman/diffuse.ts';
import { Filter } from '../kalman/filter.ts';
import { type Approximation, recentred } from './approximation.ts';
import { type Design, linearMap, type Marginal, type Pairs, startOf, transitionOf } from './pairs.ts';
import { propagated } from './propagation.ts';
import type { Proposal } from './proposal.ts';
import type { Target } from './target.ts';

const rowAlone = (A: Sparse, row: number): Sparse =>
  sparse(
    1,
    A.cols,
    cellsOf(A).flatMap((cell) => (cell.row === row ? [{ ...cell, row: 0 }] : [])),
  );

/** The filter of the mean under the variances of its sites. Each draw's log-densities are taken as differences from its. */
function referenceOf({ system: whole, n, factors: [factor] }: Target, { quadratics: [{ C }] }: Proposal) {
  const [row] = factor.form.rows;
  const H = sparse(1, 1, [{ row: 0, col: 0, value: tabulate(n, (t) => 1 / C[4 * t]) }]);
  const system = { ...whole, Z: rowAlone(whole.Z, row), c: rowAlone(whole.c, row), H };
  const m = system.states.length;
  const filter = new Filter(system);
  const flat = startingAs(system, 'diffuse');
  const units = naturalVariances(system).map(Math.sqrt);
  // The diffuse part of the covariance is A A', whatever h is.
  let A = dense(m, flat.length, (i, j) => (i === flat[j] ? units[i] : 0));
  /** 1 where an observation has a density, and 0 in a gap or where it is spent on the diffuse start. */
  const counts = new Float64Array(n);
  /** F, and v² / F. */
  const variances = new Float64Array(n).fill(1);
  const squares = new Float64Array(n);
  /** For each state, its gain at the observations that are spent. */
  const diffuseGains = range(m).map(() => new Float64Array(n));
  for (let t = 0; t < n; t++) {
    filter.update(factor.y, t, () => {
      if (filter.variance < Infinity) {
        counts[t] = 1;
        variances[t] = filter.variance;
        squares[t] = filter.innovation ** 2 / filter.variance;
        return;
      }
      const w = apply(transpose(A), toDense(at(system.Z, t)).data);
      const gain = apply(A, w).map((value) => value / dot(w, w));
      for (let i = 0; i < m; i++) diffuseGains[i][t] = gain[i];
      A = dense(m, A.cols, (i, j) => A.data[i * A.cols + j] - gain[i] * w[j]);
    });
    if (filter.diffuse) A = times(toDense(at(system.T, t)), A);
    filter.advance();
  }
  return { Z: system.Z, counts, variances, squares, diffuseGains };
}

/** A filter's mean, and the lower half of its covariance. */
interface Moments {
  readonly a: readonly Expr[];
  readonly P: readonly Expr[][];
}

const symmetric = (P: Moments['P']): Expr[][] => P.map((_, i) => P.map((_, j) => P[Math.max(i, j)][Math.min(i, j)]));

/** The filter of the states `own`: its first moments, and its step given the variance of the noise. */
function filterOf(builder: RecursionBuilder, { target, proposal }: Approximation, own: number[], scale: number) {
  const { system, n, factors } = target;
  const m = system.states.length;
  const reference = referenceOf(target, proposal);
  const known = (value: (t: number) => number): Expr => builder.known(tabulate(n, value));
  const entries = (A: Sparse, rows: readonly number[], unit = 1): Expr[][] => {
    const cells = cellsOf(A);
    return rows.map((i) =>
      own.map((j) => {
        const value = cells.find(({ row, col }) => row === i && col === j)?.value ?? 0;
        return builder.known(typeof value === 'number' ? value / unit : value.map((each) => each / unit));
      }),
    );
  };
  const [Z] = entries(reference.Z, [0]);
  const T = entries(system.T, own);
  const V = entries(system.V, own, scale * scale);
  const { states, signals } = proposal;
  const y = known((t) => (factors[0].y[t] - signals[0][2 * t]) / scale);
  const d = own.map((i) =>
    known(
      (t) =>
        (element(at(system.d, t), i) + rowDot(at(system.T, t), i, states, t * m) - states[(t + 1) * m + i]) / scale,
    ),
  );
  const counts = builder.known(reference.counts);
  const diffuseGains = own.map((i) => builder.known(reference.diffuseGains[i]));
  const precision = known((t) => (scale * scale) / reference.variances[t]);
  const squares = builder.known(reference.squares);
  const isFlat = (i: number): boolean => system.states[i].start === 'diffuse';
  const first: Moments = {
    a: own.map((i) => builder.known(isFlat(i) ? 0 : (system.a1[i] - states[i]) / scale)),
    P: own.map((i, r) => own.slice(0, r + 1).map((j) => builder.known(system.P1.data[i * m + j] / (scale * scale)))),
  };
  function step({ a, P }: Moments, H: Expr): { next: Moments; logRatio: Expr } {
    const M = symmetric(P).map((row) => inner(row, Z));
    const F = add(inner(Z, M), H);
    const v = sub(y, inner(Z, a));
    const inverse = div(counts, F);
    const K = M.map((value, i) => add(diffuseGains[i], mul(value, inverse)));
    // P − K M' − M K' + K F K' holds for any gain, and so for the diffuse one.
    const G = M.map((value, i) => sub(value, mul(K[i], mul(0.5, F))));
    const filtered = symmetric(P.map((row, i) => row.map((p, j) => sub(p, add(mul(K[i], G[j]), mul(K[j], G[i]))))));
    const mean = a.map((value, i) => add(value, mul(K[i], v)));
    const TP = T.map((row) => filtered.map((column) => inner(row, column)));
    const next = {
      a: T.map((row, i) => add(d[i], inner(row, mean))),
      P: P.map((row, i) => row.map((_, j) => add(inner(TP[i], T[j]), V[i][j]))),
    };
    const deviance = add(mul(counts, log(mul(F, precision))), sub(mul(square(v), inverse), squares));
    return { next, logRatio: mul(-0.5, deviance) };
  }
  return { first, step };
}

function marginalPairs(approximation: Approximation, own: number[], scale: number, { resampling }: Design): Pairs {
  const { target, proposal, bound } = approximation;
  const [factor] = target.factors;
  const builder = new RecursionBuilder(target.n);
  const kept = [ZERO, ZERO].map((value) => builder.register(value));
  const [first] = startOf(builder, approximation);
  const transition = transitionOf(builder, approximation);
  const signalsOf = linearMap(builder, target.system.Z);
  const filter = filterOf(builder, approximation, own, scale);
  const { g, C } = recentred(factor, proposal.quadratics[0], proposal.signals[0]);
  const slope = builder.known(tabulate(target.n, (t) => g[2 * t + 1]));
  const halfBend = builder.known(tabulate(target.n, (t) => C[4 * t + 3] / 2));
  const usual = builder.known(tabulate(target.n, (t) => Math.exp(proposal.signals[0][2 * t + 1])));
  const seen = builder.known(factor.y.map((value) => Number(!Number.isNaN(value))));
  [1, -1].forEach((sign, member) => {
    const x = first.map((value, i) => (own.includes(i) ? ZERO : builder.register(mul(sign, value))));
    const a = filter.first.a.map((value) => builder.register(value));
    const P = filter.first.P.map((row) => row.map((value) => builder.register(value)));
    const h = mul(seen, signalsOf(x)[factor.form.rows[1]]);
    const { next, logRatio } = filter.step({ a, P }, mul(usual, exp(h)));
    for (const [i, value] of transition(x, sign).entries()) if (!own.includes(i)) builder.set(x[i], value);
    for (const [i, value] of next.a.entries()) builder.set(a[i], value);
    for (const [e, value] of next.P.flat().entries()) builder.set(P.flat()[e], value);
    builder.set(kept[member], add(kept[member], sub(logRatio, mul(h, sub(slope, mul(halfBend, h))))));
  });
  return { recursion: builder.build(kept.length, resampling), base: bound };
}

/** The approximation whose draws leave the mean's states, `own`, out; undefined if its sites do not settle. */
export function marginalised(target: Target, own: number[]): Marginal | undefined {
  const { model, theta, factors } = target;
  const [{ form, seen, y }] = factors;
  const params = byName(model.structure, theta);
  const [scale] = evaluate([(form.density.law as Law).args[1]], (name) => params[name] ?? 0);
  const found = propagated(target, scale);
  if (!found) return undefined;
  const { logVolume, shocks, signals, quadratics } = found.proposal;
  const { C } = quadratics[0];
  // The log-weights lack this: the reference's likelihood, and the integral of the prior of h times its sites.
  let base = logVolume - dot(shocks, shocks) / 2;
  for (const t of seen) base -= (LOG_2PI - Math.log(C[4 * t]) + C[4 * t] * (y[t] - signals[0][2 * t]) ** 2) / 2;
  const approximation = { ...found, target, bound: base, refitted: quadratics };
  return { ...approximation, pairs: (design) => marginalPairs(approximation, own, scale, design) };
}
