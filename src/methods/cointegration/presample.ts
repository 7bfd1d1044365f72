// The first state of an error correction model. The likelihood is conditional on the rows up to its time, as
// Johansen's is. A flat prior will not do for the latent values among them: it makes the likelihood unbounded.

import { apply, type Dense, dense, gram, plus } from '../../math/dense.ts';
import { addScaled, dot, mean, range, sum, tabulate } from '../../math/vector.ts';
import { filled, type Observed, timesOf } from './series.ts';

export interface Presample {
  /** The row of the first state: the first with `depth` rows up to it, and a value of every series. */
  readonly row: number;
  /** For each series, the moments of its latent values in that row and those before it, the latest first. */
  readonly series: readonly { readonly mean: Float64Array; readonly covariance: Dense }[];
}

/**
 * A latent value starts at the series' nearest value, give or take a typical change between two of these, and is then
 * conditioned on what was seen. `least` rows are set aside even if the state has a smaller `depth`.
 */
export function presampleOf(observed: Observed, depth: number, least: number): Presample {
  const { y } = observed.sample;
  const times = range(y.cols).map((i) => timesOf(y, i));
  const row = Math.max(depth - 1, least - 1, ...times.map(([first]) => first));
  const rough = filled(observed, row + 1);
  const series = observed.weights.map((weights, i) => {
    const valueAt = (t: number): number => y.data[t * y.cols + i];
    const changes = times[i].slice(1).map((t, k) => (valueAt(t) - valueAt(times[i][k])) / sum(weights));
    let centre = tabulate(depth, (lag) => rough.data[(row - lag) * y.cols + i]);
    let unit = dense(depth, depth, (a, b) => Number(a === b));
    for (const lag of range(depth - weights.length + 1).filter((back) => !Number.isNaN(valueAt(row - back)))) {
      const z = tabulate(depth, (k) => weights[k - lag] ?? 0);
      const link = apply(unit, z);
      centre = addScaled(centre, (valueAt(row - lag) - dot(z, centre)) / dot(z, link), link);
      unit = plus(unit, gram({ rows: depth, cols: 1, data: link }), -1 / dot(z, link));
    }
    const variance = mean(changes.map((change) => change * change));
    return { mean: centre, covariance: { ...unit, data: unit.data.map((share) => share * variance) } };
  });
  return { row, series };
}
