// The naive and the seasonal naive forecast: the last value in the same season. As the forecast of a random walk it is
// normal, with the mean square of the changes before its origin (Hyndman and Athanasopoulos, 2021, section 5.5).

import { wholeNumber } from '../../errors.ts';
import type { Scored } from '../../inference/results.ts';
import { normalScores } from '../../inference/scores.ts';
import { normalCdf, normalQuantile } from '../../math/special.ts';
import { mean, present, range, tabulate } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Schedule } from './origins.ts';

/** By default the shortest of the model's seasons that is whole and that the first fit has seen repeat, or else 1. */
export function periodOf({ seasons = [] }: Model, { from }: Schedule, given?: number): number {
  if (given !== undefined) return wholeNumber("The naive forecast's period", given, 1, Math.max(from - 1, 1));
  const whole = seasons.filter((period) => Number.isInteger(period) && period < from);
  return whole.length > 0 ? Math.min(...whole) : 1;
}

const changesOf = (y: Float64Array, period: number): Float64Array =>
  y.map((value, t) => (t < period ? Number.NaN : value - y[t - period]));

/** What MASE divides by: the naive forecast's mean absolute error before the first origin (Hyndman and Koehler, 2006). */
export const scaleOf = (y: Float64Array, period: number, { from }: Schedule): number =>
  mean(present(changesOf(y.subarray(0, from), period)).map(Math.abs));

/** log P(Z > z), by Mills's ratio where that probability would underflow. */
const logTail = (z: number): number =>
  z < 30 ? Math.log(normalCdf(-z)) : -(z * z) / 2 - Math.log((z + 1 / z) * Math.sqrt(2 * Math.PI));

/** The log probability that a normal rounds to the count y, with all that is below zero as zero. */
function logMass(y: number, centre: number, sd: number): number {
  if (y === 0) return logTail((centre - 0.5) / sd);
  const distance = Math.abs(y - centre);
  const near = logTail((distance - 0.5) / sd);
  return near + Math.log1p(-Math.exp(logTail((distance + 0.5) / sd) - near));
}

/** For each step, the forecasts from each origin. Those of `counts` have probabilities, to compare with a model's. */
export function naiveForecasts(
  y: Float64Array,
  period: number,
  { from, to, steps }: Schedule,
  probabilities: readonly number[],
  counts: boolean,
): Scored[] {
  // For each row, the last one of its season that has a value, and the mean square of the changes before it.
  const last = new Int32Array(to);
  const variances = new Float64Array(to);
  let squares = 0;
  let count = 0;
  for (const [t, change] of changesOf(y.subarray(0, to), period).entries()) {
    last[t] = Number.isNaN(y[t]) ? (last[t - period] ?? -1) : t;
    variances[t] = squares / count;
    if (Number.isNaN(change)) continue;
    squares += change ** 2;
    count++;
  }
  return range(steps).map((h) => {
    const back = period * (Math.floor(h / period) + 1);
    const sources = range(to - from).map((k) => last[from + k + h - back] ?? -1);
    const centres = tabulate(to - from, (k) => y[sources[k]] ?? Number.NaN);
    const sd = centres.map((_, k) => Math.sqrt((variances[from + k] * (from + k + h - sources[k])) / period));
    const quantiles = probabilities.map(normalQuantile).map((z) => centres.map((centre, k) => centre + z * sd[k]));
    const actual = centres.map((_, k) => y[from + k + h] ?? Number.NaN);
    const scored = normalScores({ mean: centres, sd, quantiles }, actual, 0.5);
    return counts ? { ...scored, logDensity: actual.map((value, k) => logMass(value, centres[k], sd[k])) } : scored;
  });
}
