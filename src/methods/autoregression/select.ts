// The autoregression of least AIC, from the triangle of its cases.
//
// It is fitted in the instantaneous-response form, where each series also depends on the present values of those
// before it. The errors are then uncorrelated, so that each equation can be chosen and fitted by itself.

import { InputError, quoted } from '../../errors.ts';
import {
  apply,
  columnOf,
  type Dense,
  dense,
  invertLower,
  sandwich,
  submatrix,
  times,
  toRows,
} from '../../math/dense.ts';
import { leastSquares, type Regression, triangle } from '../../math/regression.ts';
import { dot, range, sum } from '../../math/vector.ts';
import { lowest } from '../arrays.ts';
import type { Lags, Reduced } from './lags.ts';

/** A column that keeps less than this share of its length, once the earlier ones are taken out, depends on them. */
const DEPENDENT = 1e-10;

/** y − mean = intercept + Σ ar[j] (y₋ⱼ₋₁ − mean) + e. A matrix has a row for each equation. */
export interface Selected {
  /** The number of cases fitted. */
  readonly cases: number;
  readonly order: number;
  /** The number of lags of each series in each equation of the instantaneous form. */
  readonly orders: number[][];
  readonly intercept: number[];
  readonly ar: number[][][];
  /** Of e, with `cases` as divisor. */
  readonly covariance: number[][];
  /** cases · log det covariance + 2 · coefficients. */
  readonly aic: number;
  /** The same process as present · y = intercept + Σ ar[j] y₋ⱼ₋₁ + uncorrelated errors. */
  readonly instantaneous: {
    readonly present: number[][];
    readonly intercept: number[];
    readonly ar: number[][][];
    readonly variances: number[];
  };
  /** For each common order from 0 on: the determinant of the covariance, and the AIC. */
  readonly criteria: { readonly order: number; readonly variance: number; readonly aic: number }[];
}

function checkRank({ sample, constant, maxOrder }: Lags, { R }: Reduced, where: string): void {
  const { series } = sample;
  const dependent = range(R.cols).find((j) => {
    const column = columnOf(R, j);
    return !(Math.abs(column[j]) > DEPENDENT * Math.sqrt(dot(column, column)));
  });
  if (dependent === undefined) return;
  const name = series[(dependent - constant) % series.length];
  throw new InputError(
    `In ${where}, ${quoted([name])} is constant, or follows exactly from the lags up to ${maxOrder} and the other series. Lower the order, or leave the series out.`,
  );
}

/** The error variance of each instantaneous equation at a common order. */
function variancesAt({ sample, constant }: Lags, { R, count }: Reduced, order: number): number[] {
  const k = sample.y.cols;
  const left = triangle(submatrix(R, range(R.rows).slice(constant + order * k), range(R.cols).slice(-k)));
  return range(k).map((i) => left.data[i * (k + 1)] ** 2 / count);
}

/** Equation i with so many lags of each series. */
class Equation {
  readonly variance: number;
  readonly aic: number;
  private readonly columns: number[];
  private readonly fit: Regression;

  constructor(
    { constant }: Lags,
    { R, count }: Reduced,
    i: number,
    readonly orders: number[],
  ) {
    const k = orders.length;
    const present = R.cols - k;
    const lagged = orders.flatMap((order, j) => range(order).map((lag) => constant + lag * k + j));
    const rows = range(R.rows);
    this.columns = [...range(constant), ...lagged, ...range(i).map((j) => present + j)];
    this.fit = leastSquares(submatrix(R, rows, this.columns), submatrix(R, rows, [present + i])) as Regression;
    this.variance = dot(this.fit.residuals.data, this.fit.residuals.data) / count;
    this.aic = count * Math.log(this.variance) + 2 * this.columns.length;
  }

  /** The coefficient on a column of the triangle. */
  on(column: number): number {
    return this.fit.coefficients.data[this.columns.indexOf(column)] ?? 0;
  }
}

/** Changes the order of one series at a time, for as long as the AIC falls. */
function refined(lags: Lags, reduced: Reduced, i: number, start: Equation): Equation {
  let best = start;
  for (let j = 0; j < start.orders.length; j++) {
    for (const order of range(lags.maxOrder + 1)) {
      const other = new Equation(lags, reduced, i, best.orders.with(j, order));
      if (other.aic < best.aic) best = other;
    }
  }
  return best === start ? best : refined(lags, reduced, i, best);
}

function assembled(
  { constant, maxOrder }: Lags,
  equations: readonly Equation[],
): Omit<Selected, 'cases' | 'aic' | 'criteria'> {
  const k = equations.length;
  const orders = equations.map((equation) => equation.orders);
  const order = Math.max(...orders.flat());
  const blockAt = (lag: number): Dense => dense(k, k, (i, j) => equations[i].on(constant + lag * k + j));
  const now = blockAt(maxOrder);
  const present = dense(k, k, (i, j) => Number(i === j) - now.data[i * k + j]);
  const L = invertLower(present);
  const intercept = equations.map((equation) => (constant ? equation.on(0) : 0));
  const variances = equations.map(({ variance }) => variance);
  const ar = range(order).map(blockAt);
  const D = dense(k, k, (i, j) => (i === j ? variances[i] : 0));
  return {
    order,
    orders,
    intercept: [...apply(L, intercept)],
    ar: ar.map((A) => toRows(times(L, A))),
    covariance: toRows(sandwich(L, D)),
    instantaneous: { present: toRows(present), intercept, ar: ar.map(toRows), variances },
  };
}

/** `where` describes the cases, for an error. */
export function select(lags: Lags, reduced: Reduced, where: string): Selected {
  checkRank(lags, reduced, where);
  const { constant, maxOrder, fixed } = lags;
  const { count } = reduced;
  const k = lags.sample.y.cols;
  const variances = range(maxOrder + 1).map((order) => variancesAt(lags, reduced, order));
  const byEquation = variances.map((own, order) => own.map((v) => count * Math.log(v) + 2 * (constant + order * k)));
  const criteria = variances.map((own, order) => ({
    order,
    variance: own.reduce((product, v) => product * v),
    aic: sum(byEquation[order]),
  }));
  const equations = range(k).map((i) => {
    if (fixed) return new Equation(lags, reduced, i, fixed[i]);
    const order = lowest(byEquation.map((own) => (lags.select === 'common' ? sum(own) : own[i])));
    const equation = new Equation(lags, reduced, i, range(k).fill(order));
    return lags.select === 'regressor' ? refined(lags, reduced, i, equation) : equation;
  });
  // With a common order the coefficients on present values belong to the covariance, which the AIC does not count.
  const aic = sum(equations.map((equation) => equation.aic)) - (lags.select === 'common' ? k * (k - 1) : 0);
  return { cases: count, ...assembled(lags, equations), aic, criteria };
}
