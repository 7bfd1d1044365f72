// Tests of a series that should be independent normal noise. NaN marks a gap.

import { chiSquareTail, fTail } from '../math/special.ts';
import { dot, mean, present, range, sum, tabulate } from '../math/vector.ts';

export interface Test {
  readonly statistic: number;
  readonly p: number;
}

export interface Correlogram {
  /** From lag 1. */
  readonly correlations: Float64Array;
  /** The number of pairs behind each, and of values behind all. */
  readonly pairs: Float64Array;
  readonly count: number;
}

/** Gaps keep their places, so that a lag means what it says. */
export function correlogram(x: Float64Array, lags: number): Correlogram {
  const values = present(x);
  const centre = mean(values);
  const centred = x.map((value) => value - centre);
  const squares = sum(values.map((value) => (value - centre) ** 2));
  const pairs = new Float64Array(lags);
  const correlations = tabulate(lags, (k) => {
    let total = 0;
    for (let t = k + 1; t < x.length; t++) {
      const product = centred[t] * centred[t - k - 1];
      if (Number.isNaN(product)) continue;
      total += product;
      pairs[k]++;
    }
    return pairs[k] > 0 ? total / squares : Number.NaN;
  });
  return { correlations, pairs, count: values.length };
}

/** Ljung and Box's Q. It loses a degree of freedom for each of `fitted` parameters, and for a lag with no pair. */
export function ljungBox({ correlations, pairs, count }: Correlogram, fitted = 0): Test & { lags: number; df: number } {
  const used = range(pairs.length).filter((k) => pairs[k] > 0);
  const statistic = count * (count + 2) * sum(used.map((k) => correlations[k] ** 2 / pairs[k]));
  const df = Math.max(used.length - fitted, 1);
  return { lags: pairs.length, df, statistic, p: chiSquareTail(statistic, df) };
}

/** Bowman and Shenton's test, also named after Jarque and Bera. The kurtosis of a normal is 3. */
export function normality(x: Float64Array): Test & { skewness: number; kurtosis: number } {
  const values = present(x);
  const centre = mean(values);
  const centred = values.map((value) => value - centre);
  const squares = centred.map((value) => value * value);
  const [second, third, fourth] = [sum(squares), dot(squares, centred), dot(squares, squares)].map(
    (total) => total / values.length,
  );
  const skewness = third / second ** 1.5;
  const kurtosis = fourth / second ** 2;
  const statistic = values.length * (skewness ** 2 / 6 + (kurtosis - 3) ** 2 / 24);
  return { skewness, kurtosis, statistic, p: chiSquareTail(statistic, 2) };
}

/** Doornik and Hansen's test of n ≥ 8 values. It transforms both moments to be nearly normal in small samples. */
export function doornikHansen({ skewness, kurtosis }: { skewness: number; kurtosis: number }, n: number): Test {
  const beta = (3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3)) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
  const omega = Math.sqrt(2 * (beta - 1)) - 1;
  const stretched = skewness * Math.sqrt(((omega - 1) * (n + 1) * (n + 3)) / (12 * (n - 2)));
  const ofSkewness = Math.asinh(stretched) / Math.sqrt(Math.log(omega) / 2);
  const common = ((n + 5) * (n + 7)) / (6 * (n - 3) * (n + 1) * (n * n + 15 * n - 4));
  const shape = common * ((n - 2) * (n * n + 27 * n - 70) + skewness ** 2 * (n - 7) * (n * n + 2 * n - 5));
  const chi = common * (n ** 3 + 37 * n * n + 11 * n - 313) * (kurtosis - 1 - skewness ** 2);
  const ofKurtosis = (Math.cbrt(chi / (2 * shape)) - 1 + 1 / (9 * shape)) * Math.sqrt(9 * shape);
  const statistic = ofSkewness ** 2 + ofKurtosis ** 2;
  return { statistic, p: chiSquareTail(statistic, 2) };
}

/** H(h): the sum of squares of the last third over that of the first, against both tails of F(h, h). */
export function heteroscedasticity(x: Float64Array): Test & { h: number } {
  const values = present(x);
  const h = Math.floor(values.length / 3);
  const first = values.subarray(0, h);
  const last = values.subarray(values.length - h);
  const statistic = dot(last, last) / dot(first, first);
  return { h, statistic, p: 2 * fTail(Math.max(statistic, 1 / statistic), h, h) };
}

/** Near 2 for independent values, and below it for positively correlated ones. It steps over gaps. */
export function durbinWatson(x: Float64Array): number {
  const values = present(x);
  const changes = values.subarray(1).map((value, t) => value - values[t]);
  return dot(changes, changes) / dot(values, values);
}
