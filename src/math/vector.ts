// Sums, moments and order statistics of plain vectors.

export type Vector = Float64Array | readonly number[];

/** 0, 1, …, length − 1. */
export function range(length: number): number[] {
  const result: number[] = [];
  for (let i = 0; i + 1 <= length; i++) result.push(i);
  return result;
}

/** The vector whose i-th element is `element(i)`. */
export function tabulate(length: number, element: (i: number) => number): Float64Array {
  const result = new Float64Array(length);
  for (let i = 0; i < length; i++) result[i] = element(i);
  return result;
}

export function sum(x: Vector): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i];
  return total;
}

export function dot(x: Vector, y: Vector): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

/** x + scale · y. */
export function addScaled(x: Vector, scale: number, y: Vector): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) result[i] = x[i] + scale * y[i];
  return result;
}

export function maxAbs(x: Vector): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

export function allFinite(x: Vector): boolean {
  for (let i = 0; i < x.length; i++) if (!Number.isFinite(x[i])) return false;
  return true;
}

/** The values that are not gaps. */
export const present = (x: Float64Array): Float64Array => x.filter((value) => !Number.isNaN(value));

export const mean = (x: Vector): number => sum(x) / x.length;

/** The logarithm of the mean of the exponentials, with no overflow. */
export function logMeanExp(logs: readonly number[]): number {
  const top = logs.reduce((most, one) => Math.max(most, one), -Infinity);
  if (top === -Infinity) return top;
  return top + Math.log(logs.reduce((total, one) => total + Math.exp(one - top), 0) / logs.length);
}

/** The sample variance, with divisor n − 1. */
export function variance(x: Vector): number {
  const centre = mean(x);
  let squares = 0;
  for (let i = 0; i < x.length; i++) squares += (x[i] - centre) ** 2;
  return squares / (x.length - 1);
}

/** The quantile of sorted values, interpolated between neighbours as R does by default. */
export function quantile(sorted: Vector, p: number): number {
  const position = p * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}
