// Residuals from one-step laws that were simulated.

import { type Dense, dense } from '../math/dense.ts';
import { Stream } from '../math/random.ts';
import { normalQuantile } from '../math/special.ts';
import { tabulate } from '../math/vector.ts';
import type { Residuals, Scored } from './results.ts';

/** The streams that place a count's PIT have this purpose. */
const PIT_PURPOSE = 2 ** 30 + 1;

/** The normal score of each PIT, which for a count is drawn between its two limits (Dunn and Smyth, 1996), and its error. */
function quantileResiduals({ below, atOrBelow, scoreErrors }: Required<Scored>, series: number, seed: number) {
  const stream = new Stream(seed, series, PIT_PURPOSE);
  const shares = below.map(() => stream.uniform());
  const between = (low: Float64Array, high: Float64Array, t: number): number => low[t] + shares[t] * (high[t] - low[t]);
  // Beyond these a probability rounds to 0 or 1.
  const values = tabulate(below.length, (t) =>
    normalQuantile(Math.min(Math.max(between(below, atOrBelow, t), 1e-300), 1 - 2 ** -53)),
  );
  const errors = values.map(
    (z, t) => between(scoreErrors.below, scoreErrors.atOrBelow, t) * Math.sqrt(2 * Math.PI) * Math.exp((z * z) / 2),
  );
  return { values, errors };
}

/** `laws` holds those of each series in every row of y. */
export function residualsFrom(laws: readonly Required<Scored>[], y: Dense, seed: number): Residuals {
  const standardised = dense(y.rows, y.cols, (t, i) =>
    laws[i].sd[t] < Infinity ? (y.data[t * y.cols + i] - laws[i].mean[t]) / laws[i].sd[t] : Number.NaN,
  );
  const errorAt = (t: number, i: number): number =>
    Math.hypot(laws[i].errors.mean[t], standardised.data[t * y.cols + i] * laws[i].errors.sd[t]) / laws[i].sd[t];
  const quantile = laws.map((own, i) => quantileResiduals(own, i, seed));
  return {
    standardised,
    quantile: dense(y.rows, y.cols, (t, i) => quantile[i].values[t]),
    errors: {
      standardised: dense(y.rows, y.cols, errorAt),
      quantile: dense(y.rows, y.cols, (t, i) => quantile[i].errors[t]),
    },
  };
}
