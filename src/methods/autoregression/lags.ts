// The regression of series on their own past, reduced by Householder reflections to a triangle R that gives the fit of any order.

import { InputError, oneOf, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, dense, rowOf, zeros } from '../../math/dense.ts';
import { triangle } from '../../math/regression.ts';
import { mean, present, range, tabulate } from '../../math/vector.ts';
import type { Sample } from '../../model/sample.ts';
import type { Context } from '../../runtime/context.ts';
import { above } from '../arrays.ts';
import type { SeriesOptions } from '../sample.ts';

const MEANS = ['intercept', 'select', 'subtract', 'none'] as const;
const GAPS = ['error', 'first', 'drop', 'mean'] as const;
const SELECTIONS = ['common', 'equation', 'regressor', 'backward'] as const;

/** Rows are folded into the triangle this many at a time, so memory does not grow with the sample. */
const CHUNK = 1024;

const HIGHEST = 1000;

export interface LagOptions extends SeriesOptions {
  /** The order, if it is not to be chosen; or the number of lags of each series, in a row for each equation. */
  readonly order?: number | readonly (readonly number[])[];
  /** The highest order to choose from. So many first rows serve only as lags, whatever the order. */
  readonly maxOrder?: number;
  /** One order for all (the default), one for each equation, or one for each series in each equation: any, or with `backward` at most the equation's. */
  readonly select?: (typeof SELECTIONS)[number];
  /** Fit an intercept (the default), keep it only where it lowers the AIC, subtract the sample mean, or none of these. */
  readonly mean?: (typeof MEANS)[number];
  /** Refuse gaps (the default), use the first complete run, drop the cases that they touch, or fill in the mean. */
  readonly gaps?: (typeof GAPS)[number];
}

export interface Lags {
  /** The sample as it is used: cut short or filled in, if that was asked for. */
  readonly sample: Sample;
  /** What is subtracted from each series. */
  readonly mean: Float64Array;
  /** The number of columns for an intercept: 1 or 0. */
  readonly constant: number;
  /** Whether an equation may leave its intercept out. */
  readonly selectsIntercept: boolean;
  readonly maxOrder: number;
  /** The lags of each series in each equation, if they are given. */
  readonly fixed?: number[][];
  readonly select: (typeof SELECTIONS)[number];
  /** The times at which the series and all their lags are present. */
  readonly cases: readonly number[];
}

/** R with R'R = A'A, where A has a row for each of `count` cases: [1, lag 1 of each series, lag 2, …, the series]. */
export interface Reduced {
  readonly R: Dense;
  readonly count: number;
}

/** The sample without a gap between its first and last complete rows, unless gaps are to be dropped. */
function withGapsTreated(sample: Sample, gaps: (typeof GAPS)[number]): Sample {
  const { y, series } = sample;
  const complete = range(y.rows).map((t) => !rowOf(y, t).some(Number.isNaN));
  const first = complete.indexOf(true);
  if (first < 0) throw new InputError('No row has a value for every series. Choose other series.');
  const last = complete.lastIndexOf(true);
  const gap = complete.indexOf(false, first);
  if (gaps === 'error' && gap >= 0 && gap < last) {
    throw new InputError(
      `"${series[rowOf(y, gap).findIndex(Number.isNaN)]}" has no value in ${sample.place(gap)}, and least squares allows no gaps. Set gaps to "first" (the first complete run), "drop" (incomplete cases) or "mean" (fill them in), or fit a formula with ar(p), which allows them.`,
    );
  }
  const end = gaps === 'first' && gap >= 0 ? gap : last + 1;
  const fills = tabulate(y.cols, (i) => (gaps === 'mean' ? mean(present(columnOf(y, i))) : Number.NaN));
  const data = y.data
    .slice(first * y.cols, end * y.cols)
    .map((value, e) => (Number.isNaN(value) ? fills[e % y.cols] : value));
  const place = (t: number): string => sample.place(first + t);
  return { ...sample, y: { ...y, rows: end - first, data }, time: sample.time.slice(first, end), place };
}

function completeCases(y: Dense, order: number): number[] {
  let run = 0;
  return range(y.rows).filter((t) => {
    run = rowOf(y, t).some(Number.isNaN) ? 0 : run + 1;
    return run > order;
  });
}

function fixedOrders(order: LagOptions['order'], k: number): number[][] | undefined {
  if (order === undefined) return undefined;
  const rows: unknown[] = Array.isArray(order) ? order : Array(k).fill(Array(k).fill(order));
  if (rows.length !== k || !rows.every((row): row is unknown[] => Array.isArray(row) && row.length === k)) {
    throw new InputError(`The order must be a number, or ${k} rows of ${k} numbers, not ${JSON.stringify(order)}.`);
  }
  return rows.map((row) => row.map((lags) => wholeNumber('The order', lags, 0, HIGHEST)));
}

/** `casesEach` says how many of so many cases the smallest regression gets; the default order leaves it room. */
export function lagsOf(given: Sample, options: LagOptions, casesEach = (all: number): number => all): Lags {
  const centring = oneOf('treatment of the mean', options.mean ?? 'intercept', MEANS);
  const sample = withGapsTreated(given, oneOf('treatment of gaps', options.gaps ?? 'error', GAPS));
  const { y } = sample;
  if (options.order !== undefined && options.maxOrder !== undefined) {
    throw new InputError(
      'Both an order and a highest order are given. Give the first to fix it, the second to choose.',
    );
  }
  const n = casesEach(y.rows);
  const advised = Math.floor(Math.min(10 * Math.log10(n), Math.min(2 * Math.sqrt(n), n / 4) / y.cols));
  const fixed = fixedOrders(options.order, y.cols);
  const maxOrder = fixed
    ? Math.max(...fixed.flat())
    : wholeNumber('The highest order', options.maxOrder ?? Math.max(advised, 1), 0, HIGHEST);
  return {
    sample,
    mean: tabulate(y.cols, (i) => (centring === 'subtract' ? mean(present(columnOf(y, i))) : 0)),
    constant: Number(centring === 'intercept' || centring === 'select'),
    selectsIntercept: centring === 'select',
    maxOrder,
    fixed,
    select: oneOf('selection', options.select ?? (Array.isArray(options.order) ? 'regressor' : 'common'), SELECTIONS),
    cases: completeCases(y, maxOrder),
  };
}

/** The number of columns of the triangle, which is also the fewest cases that determine a fit. */
export const widthOf = ({ sample, constant, maxOrder }: Lags): number => constant + (maxOrder + 1) * sample.y.cols;

/** Throws unless `count` cases, which `where` describes, are enough for the highest order. */
export function demandCases(lags: Lags, count: number, where: string, remedy = 'give more rows'): void {
  if (count >= widthOf(lags)) return;
  throw new InputError(
    `Order ${lags.maxOrder} is too high: it needs ${widthOf(lags)} complete cases, and ${where} has ${count} after the first lags. Lower the ${lags.fixed ? 'order' : 'highest order'}, or ${remedy}.`,
  );
}

/** The triangle of two sets of cases together. */
export const pooled = (a: Reduced, b: Reduced): Reduced => ({ R: triangle(above(a.R, b.R)), count: a.count + b.count });

export async function reduce(lags: Lags, cases: readonly number[], context: Context): Promise<Reduced> {
  const { sample, constant, maxOrder } = lags;
  const { cols: k, data: y } = sample.y;
  const width = widthOf(lags);
  const value = (t: number, column: number): number => {
    if (column < 0) return 1;
    const lag = (Math.floor(column / k) + 1) % (maxOrder + 1);
    return y[(t - lag) * k + (column % k)] - lags.mean[column % k];
  };
  let reduced = { R: zeros(0, width), count: 0 };
  for (let from = 0; from < cases.length; from += CHUNK) {
    await context.pause();
    const count = Math.min(CHUNK, cases.length - from);
    reduced = pooled(reduced, { R: dense(count, width, (i, j) => value(cases[from + i], j - constant)), count });
  }
  return reduced;
}
