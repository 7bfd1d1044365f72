// Returns with a constant conditional correlation R (Harvey, Ruiz and Shephard, 1994).
//
// Their joint density has the log-variances of all the series in it, which no product quadrature can take. So the standardised
// errors are written as e = u + √δ w, where u ~ N(0, R − diag δ) is a state drawn afresh in each row, and the w are
// independent. Given the state the series are then independent, and each gains one signal. Any δ that leaves R − diag δ
// positive gives the same model. A larger δ gives more even weights.

import {
  add,
  call,
  div,
  type Expr,
  inner,
  mul,
  ONE,
  sqrt,
  square,
  sub,
  total,
  variable,
} from '../../compiler/graph.ts';
import { identity, ldl, type Matrix, symmetric, timesTransposed } from '../../compiler/matrix.ts';
import { InputError } from '../../errors.ts';
import { columnOf, type Dense, dense, root } from '../../math/dense.ts';
import { dot, range } from '../../math/vector.ts';
import { type Block, block, diagonal, matrix, stackOf } from '../block.ts';
import { correlations } from '../covariance.ts';
import { type Density, type Law, OBSERVED, signal } from '../density.ts';
import { logOf, over } from '../observation.ts';
import type { Sample } from '../sample.ts';

/** The inverse of R is an expression, whose size grows with the cube of this. */
const MOST_SERIES = 12;

function inverseOf(R: Matrix): Matrix {
  const { L, D } = ldl(R, (pivot) => pivot);
  // The columns of L⁻¹, by forward substitution.
  const columns = identity(R.length).map((unit) => {
    const x: Expr[] = [];
    for (const [i, value] of unit.entries()) x.push(sub(value, inner(x, L[i])));
    return x;
  });
  return symmetric(R.length, (i, j) => total(D.map((d, k) => div(mul(columns[i][k], columns[j][k]), d))));
}

/**
 * δᵢ is the variance of eᵢ given the others, over a bound on the largest eigenvalue of S, which is R⁻¹ scaled to a unit
 * diagonal. The bound is (tr S⁸)^⅛: it is smooth, and above that eigenvalue by a factor of p^⅛ at most.
 */
function ownVariances(R: Matrix): Expr[] {
  const precision = inverseOf(R);
  const own = precision.map((row, i) => row[i]);
  const S = symmetric(R.length, (i, j) => (i === j ? ONE : div(precision[i][j], sqrt(mul(own[i], own[j])))));
  const squared = timesTransposed(S, S);
  const bound = call('pow', total(timesTransposed(squared, squared).flat().map(square)), 1 / 8);
  return own.map((value) => div(1, mul(value, bound)));
}

/** The normal density of a return, given also the share u of its error that the state holds in this row of Z. */
function givenShared(density: Density, row: number, own: Expr): Density {
  const [mean, sd] = (density.law as Law).args;
  const u = variable(signal(density.signals.length));
  const rest = sub(over(sub(variable(OBSERVED), mean), sd), u);
  return {
    ...density,
    signals: [...density.signals, row],
    logDensity: sub(mul(div(-0.5, own), square(rest)), add(logOf(sd), mul(0.5, logOf(mul(2 * Math.PI, own))))),
    law: { kind: 'normal', args: [add(mean, mul(sd, u)), mul(sd, sqrt(own))] },
    isCorrelated: true,
  };
}

/** Correlations from the signs of the values about their medians, which changing volatility leaves alone. */
function roughCorrelations(y: Dense, series: readonly number[]): Dense {
  const signs = series.map((i) => {
    const values = columnOf(y, i);
    const sorted = values.filter((value) => !Number.isNaN(value)).sort();
    return values.map((value) => Math.sign(value - sorted[sorted.length >> 1]) || 0);
  });
  const sizes = signs.map((own) => own.map(Math.abs));
  const rough = (i: number, j: number): number =>
    Math.sin(((Math.PI / 2) * dot(signs[i], signs[j])) / (dot(sizes[i], sizes[j]) + 1));
  for (let share = 0.98; ; share *= 0.9) {
    const found = dense(series.length, series.length, (i, j) => (i === j ? 1 : share * rough(i, j)));
    const narrowed = dense(found.rows, found.cols, (i, j) => (i === j ? 0.99 : found.data[i * found.cols + j]));
    if (root(narrowed)) return found;
  }
}

/** The model in which these series, each with a term `sv`, have returns whose correlations are `noise.cor[a,b]`. */
export function withCorrelatedReturns(whole: Block, series: readonly number[], sample: Sample): Block {
  if (series.length < 2 || series.length > MOST_SERIES) {
    throw new InputError(
      `sv(correlated) takes from 2 to ${MOST_SERIES} series, not ${series.length}. Write them as [a, b] ~ sv(correlated).`,
    );
  }
  const labels = series.map((i) => sample.series[i]);
  const { parameters, constraints, entries } = correlations('noise', labels, 'full');
  const at = (i: number, j: number) => entries.find(({ row, col }) => row === i && col === j);
  const R = symmetric(series.length, (i, j) => at(i, j)?.value ?? ONE);
  const own = ownVariances(R);
  const rough = roughCorrelations(sample.y, series);
  const starts = range(series.length).flatMap((i) => range(i).map((j) => rough.data[i * rough.cols + j]));
  const names = labels.map((label) => `noise.shared[${label}]`);
  const ones = diagonal(names.map(() => 1));
  const shared = block({
    parameters: parameters.map((one, k) => ({ ...one, start: starts[k], range: { ...one.range, ends: 'open' } })),
    constraints,
    states: names.map((name) => ({ name, start: 'stationary' })),
    shocks: names,
    signals: names.length,
    R: ones,
    Q: matrix(R.map((row, i) => row.with(i, sub(1, own[i])))),
    Z: ones,
  });
  const densities = whole.densities.map((density, i) => {
    const k = series.indexOf(i);
    return k < 0 ? density : givenShared(density, whole.signals + k, own[k]);
  });
  return { ...stackOf([whole, shared]), densities };
}
