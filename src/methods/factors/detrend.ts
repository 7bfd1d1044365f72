// The deterministic part of integrated series, and their scale.

import { columnOf, type Dense, dense } from '../../math/dense.ts';
import { leastSquares, type Regression } from '../../math/regression.ts';
import { bandWidth } from '../../math/special.ts';
import { dot, maxAbs, mean, present, range, tabulate } from '../../math/vector.ts';
import { differenced, isFlat, type Panel, refuse, scalingOf } from './panel.ts';

export const DETRENDING = ['auto', 'linear', 'mean'] as const;

/** y(t) = mean + slope · (t − the middle date) + scale · x(t). */
export interface Detrended {
  readonly x: Dense;
  readonly line: Dense;
  readonly mean: Float64Array;
  readonly slope: Float64Array;
  readonly scale: Float64Array;
}

/** The differences of a panel in levels, which must vary. */
export function differencesOf({ series, y }: Panel): Dense {
  const dy = differenced(y);
  const flat = (i: number): boolean => isFlat(present(columnOf(dy, i)), maxAbs(present(columnOf(y, i))));
  refuse(series, flat, 'a straight line, or without values at neighbouring dates');
  return dy;
}

/** The filter that prewhitens is kept this far from a unit root, as Andrews and Monahan keep it. */
const MOST_PERSISTENT = 0.97;

/** The long-run variance of x about zero, times its length, with Newey and West's weights on so many lags. */
function longRunSquares(x: Float64Array, lags: number): number {
  let squares = dot(x, x);
  for (let lag = 1; lag <= lags; lag++) squares += 2 * (1 - lag / (lags + 1)) * dot(x.subarray(lag), x);
  return squares;
}

/**
 * Whether the mean step differs from zero at the 5% level. Newey and West's few lags miss much of the long-run variance
 * of persistent steps, so these are first prewhitened by an AR(1) (Andrews and Monahan, 1992).
 */
function drifts(steps: Float64Array): boolean {
  const drift = mean(steps);
  const count = steps.length;
  const centred = steps.map((step) => step - drift);
  const phi = Math.min(Math.max(dot(centred.subarray(1), centred) / dot(centred, centred), 0), MOST_PERSISTENT);
  const whitened = centred.map((step, t) => (t > 0 ? step - phi * centred[t - 1] : step * Math.sqrt(1 - phi * phi)));
  const squares = longRunSquares(whitened, Math.floor(4 * (count / 100) ** (2 / 9))) / (1 - phi) ** 2;
  return Math.abs(drift) >= (bandWidth(0.95) * Math.sqrt(squares)) / count;
}

/**
 * Takes out a line by least squares, or only the mean, and divides by the standard deviation of the steps.
 * The series of a group are treated alike: they share their scale, and all lose a line if one does.
 */
export function detrend(
  panel: Panel,
  how: (typeof DETRENDING)[number],
  groups: readonly (readonly number[])[],
): Detrended {
  const { y } = panel;
  const dy = differencesOf(panel);
  const { scale } = scalingOf(dy);
  const trending = range(y.cols).map((i) => how === 'linear' || (how === 'auto' && drifts(present(columnOf(dy, i)))));
  for (const group of groups) {
    const unit = mean(group.map((i) => scale[i]));
    const any = group.some((i) => trending[i]);
    for (const i of group) [scale[i], trending[i]] = [unit, any];
  }
  const middle = (y.rows - 1) / 2;
  const lines = range(y.cols).map((i) => {
    const column = columnOf(y, i);
    const dates = range(y.rows).filter((t) => !Number.isNaN(column[t]));
    const X = dense(dates.length, trending[i] ? 2 : 1, (k, j) => (dates[k] - middle) ** j);
    return (leastSquares(X, { rows: dates.length, cols: 1, data: present(column) }) as Regression).coefficients.data;
  });
  const [centre, slope] = [0, 1].map((j) => tabulate(y.cols, (i) => lines[i][j] ?? 0));
  const line = dense(y.rows, y.cols, (t, i) => centre[i] + slope[i] * (t - middle));
  const x = dense(y.rows, y.cols, (t, i) => (y.data[t * y.cols + i] - line.data[t * y.cols + i]) / scale[i]);
  return { x, line, mean: centre, slope, scale };
}
