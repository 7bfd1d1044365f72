// What many replicates say, each figure with its Monte Carlo standard error.

import { mean, quantile, type Vector, variance } from '../../math/vector.ts';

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
export function percentile(sorted: Vector, p: number): Measured {
  const error = Math.sqrt((p * (1 - p)) / sorted.length);
  const [below, above] = [Math.max(p - error, 0), Math.min(p + error, 1)].map((q) => quantile(sorted, q));
  return { value: quantile(sorted, p), mcse: (above - below) / 2 };
}

/** A sample this large places the tails of all values well. */
const PILOT = 2048;

/** The values, with at least this share of them in order at each end. Sorting the middle would take most of the time. */
function sortedAtEnds(values: Float64Array, share: number): Float64Array {
  const n = values.length;
  if (n < 4 * PILOT || share > 0.2) return values.toSorted();
  const pilot = values.slice(0, PILOT).sort();
  const low = quantile(pilot, 1.5 * share + 0.005);
  const high = quantile(pilot, 0.995 - 1.5 * share);
  const arranged = new Float64Array(n);
  let below = 0;
  let above = n;
  for (let i = 0; i < n; i++) {
    if (values[i] <= low) arranged[below++] = values[i];
    else if (values[i] >= high) arranged[--above] = values[i];
  }
  if (Math.min(below, n - above) < share * n + 2) return values.toSorted();
  for (let i = 0, at = below; i < n; i++) if (values[i] > low && values[i] < high) arranged[at++] = values[i];
  arranged.subarray(0, below).sort();
  arranged.subarray(above).sort();
  return arranged;
}

/** The outermost thousandths of the values must be in order. */
export function histogramOf(sorted: Float64Array): Summary['histogram'] {
  const from = quantile(sorted, 0.001);
  const to = quantile(sorted, 0.999);
  const bins = to > from ? Math.min(Math.ceil(2 * Math.cbrt(sorted.length)), 60) : 1;
  const counts = new Array<number>(bins).fill(0);
  for (let i = 0; i < sorted.length; i++) {
    counts[Math.min(Math.max(Math.floor((bins * (sorted[i] - from)) / (to - from)) || 0, 0), bins - 1)]++;
  }
  return { from, to, counts };
}

export function summarise(values: Float64Array, estimate: number, level: number): Summary {
  const tail = (1 - level) / 2;
  const sorted = sortedAtEnds(values, Math.max(tail + Math.sqrt(tail / values.length), 0.001));
  const centre = average(values);
  const sd = rootOf(covarianceOf(values, values));
  const [lower, upper] = [tail, 1 - tail].map((p) => percentile(sorted, p));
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
    histogram: histogramOf(sorted),
  };
}
