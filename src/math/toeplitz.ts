// A stationary series' covariance matrix Σ, in O(n²): Durbin and Levinson's recursion, and its inverse by Gohberg and
// Semencul's formula, Σ⁻¹ = (A A' − B B') / σ². A and B are lower triangular Toeplitz matrices, whose first columns are the
// longest prediction error filter (1, a₁, …, aₙ₋₁) and (0, aₙ₋₁, …, a₁).

/** Σⱼ x[from + j] y[at + j], over `count` terms. */
function partialDot(x: Float64Array, from: number, y: Float64Array, at: number, count: number): number {
  let even = 0;
  let odd = 0;
  let j = 0;
  for (; j + 3 < count; j += 4) {
    even += x[from + j] * y[at + j] + x[from + j + 2] * y[at + j + 2];
    odd += x[from + j + 1] * y[at + j + 1] + x[from + j + 3] * y[at + j + 3];
  }
  for (; j < count; j++) even += x[from + j] * y[at + j];
  return even + odd;
}

/** Σⱼ x[j] y[j + k] at each lag k below `lags`, as far as both go. */
export function lagProducts(x: Float64Array, y: Float64Array, lags = y.length): Float64Array {
  const out = new Float64Array(lags);
  for (let k = 0; k < lags; k++) out[k] = partialDot(x, 0, y, k, Math.min(x.length, y.length - k));
  return out;
}

/** The first `length` coefficients of the product of two polynomials. */
export function convolution(x: Float64Array, y: Float64Array, length: number): Float64Array {
  const padded = new Float64Array(length);
  padded.set(y);
  return lagProducts(x, padded.reverse()).reverse();
}

export interface Toeplitz {
  readonly logDeterminant: number;
  /** σ², the variance of the last value given all before it. */
  readonly variance: number;
  /** The first columns of A and B. */
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** Undefined unless Σ is positive definite. */
export function toeplitzOf(autocovariances: Float64Array): Toeplitz | undefined {
  const n = autocovariances.length;
  const reversed = autocovariances.toReversed();
  const a = new Float64Array(n);
  a[0] = 1;
  let variance = autocovariances[0];
  let logDeterminant = Math.log(variance);
  for (let k = 1; k < n && variance > 0; k++) {
    const reflection = -partialDot(a, 0, reversed, n - 1 - k, k) / variance;
    for (let i = 0, j = k; i <= j; i++, j--) {
      const low = a[i];
      const high = a[j];
      a[i] = low + reflection * high;
      a[j] = high + reflection * low;
    }
    variance *= 1 - reflection * reflection;
    logDeterminant += Math.log(variance);
  }
  const b = new Float64Array(n);
  b.set(a.subarray(1).toReversed(), 1);
  return variance > 0 ? { logDeterminant, variance, a, b } : undefined;
}

/** Σ⁻¹ x. */
export function solveToeplitz({ a, b, variance }: Toeplitz, x: Float64Array): Float64Array {
  const out = convolution(a, lagProducts(a, x), x.length);
  const less = convolution(b, lagProducts(b, x), x.length);
  for (let t = 0; t < x.length; t++) out[t] = (out[t] - less[t]) / variance;
  return out;
}

/** The sum of each diagonal of Σ⁻¹: at lag k, Σⱼ (n − k − 2 j) aⱼ aⱼ₊ₖ / σ². */
export function inverseDiagonalSums({ a, variance }: Toeplitz): Float64Array {
  const n = a.length;
  const sums = lagProducts(a, a);
  const weighted = lagProducts(
    a.map((value, j) => j * value),
    a,
  );
  for (let k = 0; k < n; k++) sums[k] = ((n - k) * sums[k] - 2 * weighted[k]) / variance;
  return sums;
}
