// One step of a Gaussian-sum filter (Alspach and Sorenson, 1972; Kitagawa, 1989) for one state. Given the variance of the
// noise the update is Kalman's, so an observation splits each Gaussian by that variance. Those that are alike are then
// merged, keeping their moments. Weight plays no part in that: once a break is seen, all depends on an unlikely Gaussian,
// such as a level that has begun to move. The letters are Durbin and Koopman's.

import { at, entryAt, type Sparse } from '../../../math/sparse.ts';
import { LOG_2PI } from '../../../math/special.ts';
import { dot, sum } from '../../../math/vector.ts';
import type { Target } from '../target.ts';
import { nodesOf, type StudentNoise } from './noise.ts';

/** Gaussians with means `a`, variances `P`, and weights that add up to 1. */
export interface Mixture {
  readonly weights: readonly number[];
  readonly a: readonly number[];
  readonly P: readonly number[];
}

/** Row i of a matrix of one column, at time t. */
export const scalarAt = (A: Sparse, t: number, i = 0): number => entryAt(at(A, t), i, 0);

export function momentsOf({ weights, a, P }: Mixture): { mean: number; sd: number } {
  const mean = a[0] + weights.reduce((total, weight, k) => total + weight * (a[k] - a[0]), 0);
  return { mean, sd: Math.sqrt(weights.reduce((total, weight, k) => total + weight * (P[k] + (a[k] - mean) ** 2), 0)) };
}

/** From time t to t + 1. */
export function predict({ system, R }: Target, t: number, { weights, a, P }: Mixture): Mixture {
  const T = scalarAt(system.T, t);
  const d = scalarAt(system.d, t);
  const Q = dot(at(R, t).values, R.values);
  return { weights, a: a.map((mean) => d + T * mean), P: P.map((variance) => T * T * variance + Q) };
}

/** How closely a step keeps to the exact mixture. */
export interface Fineness {
  /** The cells along each side, as a multiple of `CELLS`. */
  readonly resolution: number;
  /** A cell is dropped if its weight is below e to the minus this. */
  readonly depth: number;
  /** The largest noise to allow for, beyond the present innovations. */
  readonly farthest: number;
}

/** The cells to one sd of the mean, and to a factor e in the variance, to which a far tail is more sensitive. */
const CELLS = { mean: 2.5, variance: 20 };

/** Beyond this many Gaussians, the lightest are dropped. */
const MOST_GAUSSIANS = 2 ** 16;

/** Gaussians that are merged as they come, each with the others in its cell. */
class Cells {
  readonly weights: number[] = [];
  private readonly a: number[] = [];
  private readonly P: number[] = [];
  private readonly places = new Map<number, number>();

  constructor(
    private readonly centre: number,
    private readonly unit: number,
    private readonly resolution: number,
  ) {}

  add(weight: number, mean: number, variance: number): void {
    if (!(weight > 0)) return;
    const { weights, a, P, resolution } = this;
    const z = (mean - this.centre) / Math.sqrt(variance);
    const across = Math.floor(CELLS.variance * resolution * Math.log(variance / this.unit));
    const along = Math.floor((CELLS.mean * resolution * z) / Math.sqrt(1 + Math.abs(z) / 8));
    // One small integer is the fastest key.
    const cell = ((across << 15) + along) | 0;
    const k = this.places.get(cell);
    if (k === undefined) {
      this.places.set(cell, weights.push(weight) - 1);
      a.push(mean);
      P.push(variance);
      return;
    }
    // West's update of a weighted mean and variance.
    weights[k] += weight;
    const share = weight / weights[k];
    const gap = mean - a[k];
    a[k] += share * gap;
    P[k] += share * (variance - P[k] + (1 - share) * gap * gap);
  }

  /** The cells that have more than this share of the weight. */
  mixture(share: number): Mixture {
    const { weights, a, P } = this;
    const crowded = weights.length > MOST_GAUSSIANS ? Float64Array.from(weights).sort().at(-MOST_GAUSSIANS) : undefined;
    const least = Math.max(share * sum(weights), crowded ?? 0);
    const kept = (values: number[]): number[] => values.filter((_, k) => weights[k] > least);
    const total = sum(kept(weights));
    return { weights: kept(weights).map((weight) => weight / total), a: kept(a), P: kept(P) };
  }
}

export interface Update {
  readonly mixture: Mixture;
  /** The logarithm of the observation's predictive density. */
  readonly logDensity: number;
  /** The observation less its mean given the past. */
  readonly innovation: number;
  /** The Kalman updates that it took. */
  readonly work: number;
}

/** Takes in the observation at time t. Without a mixture the state is diffuse, and the observation must load on it. */
export function update(
  { system }: Target,
  noise: StudentNoise,
  t: number,
  mixture: Mixture | undefined,
  { resolution, depth, farthest }: Fineness,
): Update {
  const Z = scalarAt(system.Z, t, noise.row);
  const y = noise.y[t] - scalarAt(system.c, t, noise.row);
  if (!mixture) {
    const { weights, variances } = nodesOf(noise, farthest, resolution);
    const first = { weights, a: weights.map(() => y / Z), P: variances.map((H) => H / (Z * Z)) };
    return { mixture: first, logDensity: -Math.log(Math.abs(Z)), innovation: 0, work: weights.length };
  }
  const { weights, a, P } = mixture;
  const centre = dot(weights, a);
  const largest = a.reduce((most, mean) => Math.max(most, Math.abs(y - Z * mean)), farthest);
  const nodes = nodesOf(noise, largest, resolution);
  const cells = new Cells(centre, dot(weights, P), resolution);
  for (let k = 0; k < weights.length; k++) {
    const v = y - Z * a[k];
    for (let j = 0; j < nodes.weights.length; j++) {
      const H = nodes.variances[j];
      const F = Z * Z * P[k] + H;
      const density = Math.exp((-0.5 * v * v) / F) / Math.sqrt(F);
      cells.add(weights[k] * nodes.weights[j] * density, a[k] + (P[k] / F) * Z * v, P[k] * (H / F));
    }
  }
  return {
    mixture: cells.mixture(Math.exp(-depth)),
    logDensity: Math.log(sum(cells.weights)) - LOG_2PI / 2,
    innovation: y - Z * centre,
    work: weights.length * nodes.weights.length,
  };
}
