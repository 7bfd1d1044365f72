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

/** Equation i with so many lags of each series, and with `constant` intercepts: 1 or 0. */
class Equation {
  readonly variance: number;
  readonly aic: number;
  private readonly columns: number[];
  private readonly fit: Regression;

  constructor(
    lags: Lags,
    { R, count }: Reduced,
    i: number,
    readonly orders: number[],
    readonly constant: number,
  ) {
    const k = orders.length;
    const present = R.cols - k;
    const lagged = orders.flatMap((order, j) => range(order).map((lag) => lags.constant + lag * k + j));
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

/** The numbers of intercepts that an equation may have. */
const constantsOf = ({ constant, selectsIntercept }: Lags): number[] => (selectsIntercept ? [1, 0] : [constant]);

/** The item of least AIC; among equals, the first. */
const least = <Item>(items: readonly Item[], aic: (item: Item) => number): Item => items[lowest(items.map(aic))];

/** Changes the order of one series at a time, for as long as the AIC falls. Backward elimination only lowers it. */
function refined(lags: Lags, reduced: Reduced, i: number, start: Equation): Equation {
  let best = start;
  for (let j = 0; j < start.orders.length; j++) {
    for (const order of range(lags.select === 'backward' ? best.orders[j] : lags.maxOrder + 1)) {
      const other = new Equation(lags, reduced, i, best.orders.with(j, order), best.constant);
      if (other.aic < best.aic) best = other;
    }
  }
  return best === start ? best : refined(lags, reduced, i, best);
}

/** A common order, with or without intercepts: the error variance and the AIC of each equation. */
interface Candidate {
  readonly order: number;
  readonly constant: number;
  readonly variances: number[];
  readonly aics: number[];
}

function candidatesOf(lags: Lags, { R, count }: Reduced, constant: number): Candidate[] {
  const k = lags.sample.y.cols;
  const own = constant === lags.constant ? R : triangle(submatrix(R, range(R.rows), range(R.cols).slice(1)));
  return range(lags.maxOrder + 1).map((order) => {
    const coefficients = constant + order * k;
    const left = triangle(submatrix(own, range(own.cols).slice(coefficients), range(own.cols).slice(-k)));
    const variances = range(k).map((i) => left.data[i * (k + 1)] ** 2 / count);
    return { order, constant, variances, aics: variances.map((v) => count * Math.log(v) + 2 * coefficients) };
  });
}

/** The equations of least AIC. Under a common order they all have an intercept, or none has. */
function equationsOf(lags: Lags, reduced: Reduced, candidates: readonly Candidate[][]): Equation[] {
  const { fixed, select } = lags;
  const all = range(lags.sample.y.cols);
  const choices = candidates.map((own) =>
    all.map((i) => {
      const { order, constant } = least(own, ({ aics }) => (select === 'common' ? sum(aics) : aics[i]));
      const equation = new Equation(lags, reduced, i, fixed?.[i] ?? all.map(() => order), constant);
      return fixed || select === 'common' || select === 'equation' ? equation : refined(lags, reduced, i, equation);
    }),
  );
  if (select === 'common') return least(choices, (equations) => sum(equations.map(({ aic }) => aic)));
  return all.map((i) => least(choices, (equations) => equations[i].aic)[i]);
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
  const k = lags.sample.y.cols;
  const candidates = constantsOf(lags).map((constant) => candidatesOf(lags, reduced, constant));
  const criteria = range(lags.maxOrder + 1).map((order) => {
    const { variances, aics } = least(candidates, (own) => sum(own[order].aics))[order];
    return { order, variance: variances.reduce((product, v) => product * v), aic: sum(aics) };
  });
  const equations = equationsOf(lags, reduced, candidates);
  // With a common order the coefficients on present values belong to the covariance, which the AIC does not count.
  const aic = sum(equations.map((equation) => equation.aic)) - (lags.select === 'common' ? k * (k - 1) : 0);
  return { cases: reduced.count, ...assembled(lags, equations), aic, criteria };
}
