// What many replicates say, each figure with its Monte Carlo standard error.

import { Ranked } from '../../math/ranks.ts';
import { mean, type Vector, variance } from '../../math/vector.ts';

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

export interface Summary extends Interval {
  /** The value from the data. */
  readonly estimate: number;
  readonly mean: number;
  readonly sd: number;
  readonly bias: number;
  /** The percentile interval, reflected about the estimate. */
  readonly basic: Interval & { readonly mcse: Interval };
  readonly mcse: Interval & { readonly mean: number; readonly sd: number; readonly bias: number };
  /** Equal bins from `from` to `to`. The outermost thousandth on each side is counted in the end bins. */
  readonly histogram: { readonly from: number; readonly to: number; readonly counts: number[] };
}

export interface Measured {
  readonly value: number;
  readonly mcse: number;
}

export const average = (x: Vector): Measured => ({ value: mean(x), mcse: Math.sqrt(variance(x) / x.length) });

/** The root of a mean square, by the delta method. */
export const rootOf = ({ value, mcse }: Measured): Measured => ({
  value: Math.sqrt(value),
  mcse: value > 0 ? mcse / (2 * Math.sqrt(value)) : 0,
});

export function covarianceOf(x: Float64Array, y: Float64Array): Measured {
  const n = x.length;
  const xMean = mean(x);
  const yMean = mean(y);
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < n; i++) {
    const product = (x[i] - xMean) * (y[i] - yMean);
    sum += product;
    squares += product * product;
  }
  return { value: sum / (n - 1), mcse: Math.sqrt(Math.max(squares - (sum * sum) / n, 0)) / (n - 1) };
}

/** A quantile. Its error is half the distance between those one binomial standard error to each side. */
export function percentile(ranked: Ranked, p: number): Measured {
  const error = Math.sqrt((p * (1 - p)) / ranked.length);
  const [below, above] = [Math.max(p - error, 0), Math.min(p + error, 1)].map(ranked.quantile);
  return { value: ranked.quantile(p), mcse: (above - below) / 2 };
}

export function histogramOf(values: Float64Array, ranked = new Ranked(values)): Summary['histogram'] {
  const [from, to] = [0.001, 0.999].map(ranked.quantile);
  const bins = to > from ? Math.min(Math.ceil(2 * Math.cbrt(values.length)), 60) : 1;
  const counts = new Array<number>(bins).fill(0);
  for (let i = 0; i < values.length; i++) {
    counts[Math.min(Math.max(Math.floor((bins * (values[i] - from)) / (to - from)) || 0, 0), bins - 1)]++;
  }
  return { from, to, counts };
}

export function summarise(values: Float64Array, estimate: number, level: number): Summary {
  const tail = (1 - level) / 2;
  const ranked = new Ranked(values);
  const centre = average(values);
  const sd = rootOf(covarianceOf(values, values));
  const [lower, upper] = [tail, 1 - tail].map((p) => percentile(ranked, p));
  return {
    estimate,
    mean: centre.value,
    sd: sd.value,
    bias: centre.value - estimate,
    lower: lower.value,
    upper: upper.value,
    basic: {
      lower: 2 * estimate - upper.value,
      upper: 2 * estimate - lower.value,
      mcse: { lower: upper.mcse, upper: lower.mcse },
    },
    mcse: { mean: centre.mcse, sd: sd.mcse, bias: centre.mcse, lower: lower.mcse, upper: upper.mcse },
    histogram: histogramOf(values, ranked),
  };
}
