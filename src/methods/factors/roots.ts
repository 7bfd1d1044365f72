// Unit roots in a panel's factors and idiosyncratic parts, by the tests of Bai and Ng (2004).
// Both parts are estimated from demeaned differences and then cumulated, so every series may have a linear trend.

import { InputError } from '../../errors.ts';
import { columnOf, type Dense, dense, gram, plus, solve, symmetrised, times, transpose } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { autoregression, leastSquares } from '../../math/regression.ts';
import { eigenvalues, symmetricEigen } from '../../math/spectral.ts';
import { dot, present, range } from '../../math/vector.ts';
import { blockOf } from '../arrays.ts';
import type { Components } from './components.ts';

/** The 5% point of the Dickey-Fuller statistic in a regression with a line. */
const CRITICAL = -3.41;

/** Whether the unit root stands, as it does where there is no statistic. */
export const keepsRoot = (statistic: number): boolean => !(statistic < CRITICAL);

/** Sets of random walks that give the trend test its p-value. */
const NULL_DRAWS = 400;

const lagsFor = (dates: number, series: number): number => Math.floor(4 * (Math.min(dates, series) / 100) ** 0.25);

/** The sums of the rows so far, from a row of zeros on. */
export function cumulated(steps: Dense): Dense {
  const sums = dense(steps.rows + 1, steps.cols, (t, j) => (t > 0 ? steps.data[(t - 1) * steps.cols + j] : 0));
  for (let e = steps.cols; e < sums.data.length; e++) sums.data[e] += sums.data[e - steps.cols];
  return sums;
}

/**
 * The augmented Dickey-Fuller statistic of the cumulated steps; NaN if they are too few. Cumulating ties both ends of
 * a stationary series to zero, which tilts it. So the regression has a line, where Bai and Ng's has none.
 */
function dickeyFuller(steps: Float64Array, lags: number): number {
  const level = cumulated({ rows: steps.length, cols: 1, data: steps }).data;
  const rows = steps.length - lags;
  const size = lags + 3;
  if (rows <= size) return Number.NaN;
  const X = dense(rows, size, (t, j) =>
    j === 0 ? level[t + lags] : j <= lags ? steps[t + lags - j] : t ** (j - lags - 1),
  );
  const fit = leastSquares(X, { rows, cols: 1, data: steps.subarray(lags) });
  if (!fit) return Number.NaN;
  const variance = dot(fit.residuals.data, fit.residuals.data) / (rows - size);
  return fit.coefficients.data[0] / Math.sqrt(variance * fit.unscaledCovariance.data[0]);
}

/** The statistic of each idiosyncratic part, given the standardised differences and their components. */
export function idiosyncraticTests(dx: Dense, { factors, loadings }: Components): number[] {
  const steps = plus(dx, times(factors, transpose(loadings)), -1);
  return range(dx.cols).map((i) => dickeyFuller(present(columnOf(steps, i)), lagsFor(dx.rows, dx.cols)));
}

function withoutLine(Y: Dense): Dense {
  const line = dense(Y.rows, 2, (t, j) => t ** j);
  return leastSquares(line, Y)?.residuals ?? Y;
}

/** Σₜ y(t) y(t−lag)'. */
const products = (Y: Dense, lag: number): Dense =>
  times(transpose(blockOf(Y, Y.rows - lag, Y.cols, lag)), blockOf(Y, Y.rows - lag, Y.cols));

/** MQc: T (ν − 1), for the smallest root ν of a VAR(1) that is corrected for serial correlation. */
function smallestRoot(Y: Dense, lags: number): number {
  const residuals = autoregression(Y, 1)?.residuals;
  const corrected = range(lags).reduce(
    (total, j) => (residuals ? plus(total, products(residuals, j + 1), (j + 1) / (lags + 1) - 1) : total),
    products(Y, 1),
  );
  const roots = residuals && solve(products(blockOf(Y, Y.rows - 1, Y.cols), 0), symmetrised(corrected));
  if (!roots)
    throw new InputError(`${Y.rows} dates are too few to test for ${Y.cols} trends. Give the number of trends.`);
  return Y.rows * (Math.min(...eigenvalues(roots).map(({ re }) => re)) - 1);
}

export interface TrendTest {
  /** The number of trends under the null hypothesis. The alternative is fewer. */
  readonly trends: number;
  readonly statistic: number;
  readonly p: number;
}

/** Tests `most` common trends, then one fewer, until a number stands at the 5% level. */
export function trendTests(
  { factors, values, loadings }: Components,
  most: number,
  seed: number,
): { trends: number; tests: TrendTest[] } {
  const steps = dense(factors.rows, factors.cols, (t, j) => factors.data[t * factors.cols + j] * Math.sqrt(values[j]));
  const F = withoutLine(cumulated(steps));
  const ordered = times(F, symmetricEigen(gram(transpose(F))).vectors);
  const lags = Math.min(lagsFor(factors.rows, loadings.rows), F.rows - 2);
  const tests: TrendTest[] = [];
  for (let trends = Math.min(most, F.cols); trends > 0; trends--) {
    const statistic = smallestRoot(blockOf(ordered, F.rows, trends), lags);
    const below = range(NULL_DRAWS).filter((draw) => {
      const data = new Stream(seed, draw, trends).normals(steps.rows * trends);
      return smallestRoot(withoutLine(cumulated({ rows: steps.rows, cols: trends, data })), lags) <= statistic;
    });
    const p = (below.length + 1) / (NULL_DRAWS + 1);
    tests.push({ trends, statistic, p });
    if (p > 0.05) return { trends, tests };
  }
  return { trends: 0, tests };
}
