// Self-normalised importance weights, and the moments, quantiles and resamples that they give.

import { dot } from '../../math/vector.ts';

/** The weights exp(`power` × log-weight), scaled to add up to 1, and the logarithm of their mean before that. */
export function weightsOf(logWeights: Float64Array, power = 1): { weights: Float64Array; logMean: number } {
  const { length } = logWeights;
  const weights = new Float64Array(length);
  let top = -Infinity;
  let total = 0;
  for (let n = 0; n < length; n++) if (logWeights[n] > top) top = logWeights[n];
  for (let n = 0; n < length; n++) {
    if (logWeights[n] > -Infinity) weights[n] = Math.exp(power * (logWeights[n] - top));
    total += weights[n];
  }
  for (let n = 0; n < length && total > 0; n++) weights[n] /= total;
  return { weights, logMean: power * top + Math.log(total / length) };
}

/** The log-weights with the `count` greatest brought down to the next (Koblents and Míguez, 2015). */
export function clipped(logWeights: Float64Array, count: number): Float64Array {
  const greatest = new Float64Array(count + 1).fill(-Infinity);
  for (const value of logWeights) {
    if (value <= greatest[0]) continue;
    greatest[0] = value;
    greatest.sort();
  }
  return greatest[0] > -Infinity ? logWeights.map((value) => Math.min(value, greatest[0])) : logWeights;
}

/** Kish's effective sample size, which is 0 if no draw has weight. */
export const kish = (weights: Float64Array): number => 1 / (dot(weights, weights) || Infinity);

export interface Moments {
  readonly mean: number;
  readonly sd: number;
  /** The standard error of `mean`, by the delta method, and the number of independent draws that have that error. */
  readonly mcse: number;
  readonly ess: number;
}

/** A draw with no weight may have any value, NaN included. */
export function momentsOf(values: Float64Array, weights: Float64Array): Moments {
  const origin = values[weights.findIndex((weight) => weight > 0)];
  let shift = 0;
  for (let n = 0; n < values.length; n++) if (weights[n] > 0) shift += weights[n] * (values[n] - origin);
  const mean = origin + shift;
  let variance = 0;
  let error = 0;
  for (let n = 0; n < values.length; n++) {
    if (!(weights[n] > 0)) continue;
    const square = weights[n] * (values[n] - mean) ** 2;
    variance += square;
    error += weights[n] * square;
  }
  return { mean, sd: Math.sqrt(variance), mcse: Math.sqrt(error), ess: error === 0 ? kish(weights) : variance / error };
}

/** The least value with a weight of p at or below it, by Hoare's selection. */
export function quantileOf(values: Float64Array, weights: Float64Array, p: number): number {
  const places = new Uint32Array(values.length);
  let count = 0;
  for (let n = 0; n < values.length; n++) if (weights[n] > 0 && !Number.isNaN(values[n])) places[count++] = n;
  for (let rest = p; count > 0; ) {
    const pivot = values[places[count >> 1]];
    let below = 0;
    let at = 0;
    for (let k = 0; k < count; k++) {
      if (values[places[k]] < pivot) below += weights[places[k]];
      else if (values[places[k]] === pivot) at += weights[places[k]];
    }
    const isBelow = below >= rest;
    if (!isBelow && below + at >= rest) return pivot;
    if (!isBelow) rest -= below + at;
    let kept = 0;
    for (let k = 0; k < count; k++) {
      if (isBelow ? values[places[k]] < pivot : values[places[k]] > pivot) places[kept++] = places[k];
    }
    if (kept === 0) return pivot;
    count = kept;
  }
  return Number.NaN;
}

/** The draws that systematic resampling picks, from an offset in (0, 1). They are in order, and may repeat. */
export function systematic(weights: Float64Array, count: number, offset: number): number[] {
  const last = weights.findLastIndex((weight) => weight > 0);
  const picked: number[] = [];
  for (let n = 0, reached = weights[0]; picked.length < count; picked.push(n)) {
    while (n < last && reached * count < picked.length + offset) reached += weights[++n];
  }
  return picked;
}
