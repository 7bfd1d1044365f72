// Mixtures of multivariate Student's t distributions: their density, their draws, and their fit to weighted points by
// EM (Peel and McLachlan, 2000), with the degrees of freedom held.

import { cholesky, type Dense, dense, diagonalOf, gram, invertLower } from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { lgamma } from '../../math/special.ts';
import { sum, tabulate } from '../../math/vector.ts';

export interface Component {
  readonly weight: number;
  readonly centre: Float64Array;
  /** The lower Cholesky factor of the scale matrix. */
  readonly root: Dense;
  /** An even number, so that a χ² is a sum of exponentials. */
  readonly df: number;
}

export type Mixture = readonly Component[];

/** Points in rows, with weights that add up to 1. */
export interface Weighted {
  readonly points: Dense;
  readonly weights: Float64Array;
}

/** The squared Mahalanobis distance of each point. */
function distancesFrom({ centre, root }: Component, { rows, cols: d, data }: Dense): Float64Array {
  const inverse = invertLower(root).data;
  const distances = new Float64Array(rows);
  const gap = new Float64Array(d);
  for (let n = 0; n < rows; n++) {
    let squares = 0;
    for (let i = 0; i < d; i++) {
      gap[i] = data[n * d + i] - centre[i];
      let z = 0;
      for (let j = 0; j <= i; j++) z += inverse[i * d + j] * gap[j];
      squares += z * z;
    }
    distances[n] = squares;
  }
  return distances;
}

/** The logarithm of a component's weight times its density at its centre. */
function logPeak({ weight, root, df }: Component): number {
  const d = root.rows;
  const constant = lgamma((df + d) / 2) - lgamma(df / 2) - (d / 2) * Math.log(df * Math.PI);
  return Math.log(weight) + constant - sum(diagonalOf(root).map(Math.log));
}

/** For each component, its distance to each point and its part of the density there, in units of exp(`logUnit`). */
function partsOf(mixture: Mixture, points: Dense) {
  const logUnit = Math.max(...mixture.map(logPeak));
  const totals = new Float64Array(points.rows);
  const parts = mixture.map((component) => {
    const distances = distancesFrom(component, points);
    const densities = new Float64Array(points.rows);
    const peak = Math.exp(logPeak(component) - logUnit);
    const twicePower = component.df + points.cols;
    for (let n = 0; n < points.rows; n++) {
      // The power is half a whole number, so repeated squaring gives it at a fraction of the cost of `**`.
      let base = 1 / (1 + distances[n] / component.df);
      let density = twicePower & 1 ? peak * Math.sqrt(base) : peak;
      for (let power = twicePower >> 1; power > 0; power >>= 1, base *= base) if (power & 1) density *= base;
      densities[n] = density;
      totals[n] += density;
    }
    return { distances, densities };
  });
  return { parts, totals, logUnit };
}

export function logDensities(mixture: Mixture, points: Dense): Float64Array {
  const { totals, logUnit } = partsOf(mixture, points);
  for (let n = 0; n < totals.length; n++) totals[n] = Math.log(totals[n]) + logUnit;
  return totals;
}

export function drawFrom(mixture: Mixture, rows: number, stream: Stream): Dense {
  const d = mixture[0].centre.length;
  const data = new Float64Array(rows * d);
  const z = new Float64Array(d);
  for (let n = 0; n < rows; n++) {
    let k = 0;
    for (let rest = stream.uniform() - mixture[0].weight; rest > 0 && k + 1 < mixture.length; )
      rest -= mixture[++k].weight;
    const { centre, root, df } = mixture[k];
    let product = 1;
    for (let i = 0; i < df; i += 2) product *= stream.uniform();
    const stretch = Math.sqrt(df / (-2 * Math.log(product)));
    for (let i = 0; i < d; i++) {
      z[i] = stretch * stream.normal();
      let x = centre[i];
      for (let j = 0; j <= i; j++) x += root.data[i * d + j] * z[j];
      data[n * d + i] = x;
    }
  }
  return { rows, cols: d, data };
}

/** The components with their weights scaled to add up to `total`. */
export function normalised(mixture: Mixture, total = 1): Component[] {
  const factor = total / sum(mixture.map(({ weight }) => weight));
  return mixture.map((component) => ({ ...component, weight: factor * component.weight }));
}

/** The M step of one component, from its share of each point's weight. Its old shape counts as `inertia` of weight. */
function updated(
  old: Component,
  points: Dense,
  shares: Float64Array,
  distances: Float64Array,
  inertia: number,
): Component {
  const { rows, cols: d, data } = points;
  const shift = new Float64Array(d);
  const products = new Float64Array(d * d);
  const gap = new Float64Array(d);
  let weight = 0;
  let precision = 0;
  for (let n = 0; n < rows; n++) {
    const own = (shares[n] * (old.df + d)) / (old.df + distances[n]);
    weight += shares[n];
    precision += own;
    for (let i = 0; i < d; i++) {
      gap[i] = data[n * d + i] - old.centre[i];
      const weighted = own * gap[i];
      shift[i] += weighted;
      for (let j = 0; j <= i; j++) products[i * d + j] += weighted * gap[j];
    }
  }
  const before = gram(old.root).data;
  const scatter = (i: number, j: number): number =>
    products[Math.max(i, j) * d + Math.min(i, j)] - (shift[i] * shift[j]) / precision;
  const root = cholesky(dense(d, d, (i, j) => (scatter(i, j) + inertia * before[i * d + j]) / (weight + inertia)));
  return root ? { ...old, weight, root, centre: tabulate(d, (i) => old.centre[i] + shift[i] / precision) } : old;
}

/**
 * So many steps of EM. A component's scale matrix is shrunk towards its first one, as if that had been seen with the
 * weight `inertia`, so that it cannot collapse on a few points.
 */
export function fitted(start: Mixture, { points, weights }: Weighted, inertia: number, steps: number): Component[] {
  let mixture = [...start];
  for (let step = 0; step < steps; step++) {
    const { parts, totals } = partsOf(mixture, points);
    mixture = parts.map(({ densities: shares, distances }, k) => {
      for (let n = 0; n < shares.length; n++) shares[n] = totals[n] > 0 ? (weights[n] * shares[n]) / totals[n] : 0;
      return updated({ ...mixture[k], root: start[k].root }, points, shares, distances, inertia);
    });
  }
  return normalised(mixture);
}
