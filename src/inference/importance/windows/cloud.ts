// The law of combinations of the state as weighted points, from which any mean follows with its Monte Carlo error.
//
// Under the proposal one combination is exactly normal, so its draws are post-stratified: they only estimate the mean
// weight in each stratum, and a fixed grid does the rest. The error then comes from the spread of the weights alone.

import { at, rowDot, rowForm, type Sparse } from '../../../math/sparse.ts';
import { LOG_2PI, normalCdf } from '../../../math/special.ts';
import { dot, sum, tabulate } from '../../../math/vector.ts';
import { element } from '../../../model/system.ts';
import type { Floats } from '../../../runtime/machine.ts';
import type { Sample } from './sample.ts';

export interface Cloud {
  /** For each combination, its value at each point. */
  readonly points: readonly Float64Array[];
  /** They add up to 1. */
  readonly weights: Float64Array;
  /** The error of the weighted mean of these values at the points. */
  errorOf(values: Float64Array): number;
}

/** One combination in one row: its moments under the proposal, and the deviation of each pair's first member. */
export interface Combination {
  readonly mean: number;
  readonly sd: number;
  deviations(): Floats;
}

/** Element i of w + W α in row t. Its mean is NaN if it depends on a flat direction that no observation has met. */
export function combinationIn(sample: Sample, t: number, W: Sparse, w: Sparse, i: number): Combination {
  const { pairs, window, states, from } = sample;
  const { idle, start } = window.stretch;
  const state = states[t - from];
  const deviations = (): Floats => {
    const { start: first, col, values } = at(W, t);
    const rowOf = (e: number): Floats => state.deviations.subarray(col[e] * pairs, (col[e] + 1) * pairs);
    if (first[i + 1] === first[i] + 1 && values[first[i]] === 1) return rowOf(first[i]);
    const total = new Float64Array(pairs);
    for (let e = first[i]; e < first[i + 1]; e++) {
      const row = rowOf(e);
      for (let p = 0; p < pairs; p++) total[p] += values[e] * row[p];
    }
    return total;
  };
  at(W, t);
  const isOpen = idle.some((course) => rowDot(W, i, course, (t - start.row) * W.cols) !== 0);
  return {
    mean: isOpen ? Number.NaN : element(at(w, t), i) + rowDot(W, i, state.mean),
    sd: Math.sqrt(Math.max(rowForm(W, i, state.covariance), 0)),
    deviations,
  };
}

/** Draws as they are. With `members` 2, point i is antithetic to the point half of them further on. */
export function scattered(points: readonly Float64Array[], weights: Float64Array, members: 1 | 2): Cloud {
  const groups = weights.length / members;
  return {
    points,
    weights,
    errorOf(values) {
      const mean = dot(weights, values);
      let squares = 0;
      for (let i = 0; i < groups; i++) {
        let change = 0;
        for (let j = i; j < weights.length; j += groups) change += weights[j] * (values[j] - mean);
        squares += change * change;
      }
      return Math.sqrt(squares);
    },
  };
}

export function jointCloud({ weights, pairs }: Sample, combinations: readonly Combination[]): Cloud {
  const points = combinations.map((one) => {
    const deviations = one.deviations();
    return tabulate(2 * pairs, (i) => one.mean + (i < pairs ? deviations[i] : -deviations[i - pairs]));
  });
  return scattered(
    points,
    tabulate(2 * pairs, (i) => weights[i] / (2 * pairs)),
    2,
  );
}

/** The strata on each side of the mean, and their width in sds. */
const SIDE = 28;
export const WIDTH = 0.25;

const STRATA = 2 * SIDE;

/** The fewest draws on each side in the pool of outermost strata. */
const FEWEST = 4;

const hermite3 = (z: number): number => z * (z * z - 3);

const EDGES = tabulate(STRATA + 1, (b) => normalCdf((b - SIDE) * WIDTH));

const MIDDLES = tabulate(STRATA, (b) => (b - SIDE + 0.5) * WIDTH);

/** In the strata on one side: how an excess of weight grows outward, which is as a skew's does. */
const GROWTH = MIDDLES.subarray(SIDE).map((z) => (z > 2 ? hermite3(z) : 2));

/** A zero for each stratum. Plain arrays are far quicker to make than typed ones, and each row needs several. */
const NONE = Array.from(MIDDLES).fill(0);

/** Each unit of skewness that is lost with the rows before a window comes with about these errors, in sds. */
const DRIFT = { mean: 0.25, sd: 0.12 };

const grids = new Map<number, { readonly z: Float64Array; readonly densities: Float64Array }>();

function gridOf(split: number) {
  const known = grids.get(split);
  if (known) return known;
  const z = tabulate(STRATA * split, (j) => ((j + 0.5) / split - SIDE) * WIDTH);
  const grid = { z, densities: z.map((x) => Math.exp(-(x * x) / 2)) };
  grids.set(split, grid);
  return grid;
}

/** Room for one number in each stratum, which its user must not keep. */
const SPARE = new Float64Array(STRATA);

/** The normal quantile below which a share of stratum b lies: as if its density were exponential, then by one Newton step. */
function placeWithin(b: number, share: number): number {
  const density = (z: number): number => Math.exp(-(z * z + LOG_2PI) / 2);
  const low = MIDDLES[b] - WIDTH / 2;
  const width = -Math.log1p(share * Math.expm1(-MIDDLES[b] * WIDTH)) / MIDDLES[b];
  // Gauss-Legendre quadrature with three nodes.
  const middle = low + width / 2;
  const reach = (Math.sqrt(0.6) * width) / 2;
  const mass = (width * (5 * density(middle - reach) + 8 * density(middle) + 5 * density(middle + reach))) / 18;
  return low + width + (share * (EDGES[b + 1] - EDGES[b]) - mass) / density(low + width);
}

const SUMS = new Float64Array(6 * SIDE);

/**
 * For each stratum above the mean: its pairs, and with u and v the weights less 1 of their members above and below,
 * Σ u, Σ v, Σ u², Σ v² and Σ u v. The next call overwrites them.
 */
function stratumSums(weights: Float64Array, deviations: Floats, sd: number): Float64Array {
  const pairs = sd > 0 ? deviations.length : 0;
  const perWidth = 1 / (sd * WIDTH);
  SUMS.fill(0);
  for (let i = 0; i < pairs; i++) {
    const place = deviations[i] * perWidth;
    const at = 6 * (Math.min(Math.abs(place), SIDE - 1) | 0);
    // Which member is above is a toss of a coin, so a branch would be mispredicted half the time.
    const shift = pairs * Number(place < 0);
    const above = weights[i + shift] - 1;
    const below = weights[i + pairs - shift] - 1;
    SUMS[at] += 1;
    SUMS[at + 1] += above;
    SUMS[at + 2] += below;
    SUMS[at + 3] += above * above;
    SUMS[at + 4] += below * below;
    SUMS[at + 5] += above * below;
  }
  return SUMS;
}

/** The law of one combination: that under the proposal, times the mean weight in each stratum. */
export class Strata {
  private readonly ratios = NONE.slice();
  /** Of the weights less 1, over the square of their number: Σ w² in each stratum, and Σ w w' with its mirror image. */
  private readonly squares = NONE.slice();
  private readonly products = NONE.slice();
  /** How far, as a share, the ratio of a pooled stratum may be off. */
  private readonly doubts = NONE.slice();
  private readonly masses = NONE.slice();

  /** `lost` is the skewness that the sample lacks. */
  constructor(
    { weights, pairs }: Sample,
    readonly combination: Combination,
    private readonly lost: number,
  ) {
    const sums = stratumSums(weights, combination.deviations(), combination.sd);
    const variance = this.takeSquares(sums, 2 * pairs);
    for (let side = -1; side <= 1; side += 2) this.takeSide(side, sums, variance, 2 * pairs);
    this.weigh();
  }

  /** Returns the variance of the weights. */
  private takeSquares(sums: Float64Array, draws: number): number {
    const { squares, products } = this;
    let total = 0;
    for (let b = 0; b < SIDE; b++) {
      squares[SIDE + b] = sums[6 * b + 3] / draws ** 2;
      squares[SIDE - 1 - b] = sums[6 * b + 4] / draws ** 2;
      products[b] = sums[6 * b + 5] / draws ** 2;
      total += sums[6 * b + 3] + sums[6 * b + 4];
    }
    return total / draws;
  }

  /** The strata on one side of the mean. The outermost are pooled until they hold a few draws. */
  private takeSide(side: number, sums: Float64Array, variance: number, draws: number): void {
    const { ratios, squares, doubts } = this;
    const column = side > 0 ? 1 : 2;
    let pooled = SIDE;
    let inPool = 0;
    let excess = 0;
    let growth = 0;
    while (pooled > 0 && inPool < FEWEST) {
      inPool += sums[6 * --pooled];
      excess += sums[6 * pooled + column];
      growth += sums[6 * pooled] * GROWTH[pooled];
    }
    for (let b = 0; b < SIDE; b++) {
      const own = side > 0 ? SIDE + b : SIDE - 1 - b;
      const inOuter = excess > 0 ? (excess * GROWTH[b]) / growth : excess / (inPool || 1);
      ratios[own] = 1 + (b >= pooled ? inOuter : sums[6 * b + column] / (sums[6 * b] || 1));
      const doubt = (Math.sqrt(Math.min(variance, 1)) * (GROWTH[b] - GROWTH[pooled])) / 6 / Math.max(ratios[own], 1);
      // Weights vary most in the tails, where a sample often lacks its largest.
      const usual = (variance * (1 + (MIDDLES[own] ** 2) ** 2 / 3)) / 2;
      if (b > pooled) doubts[own] = doubt;
      else squares[own] = Math.max(squares[own], (usual * (EDGES[own + 1] - EDGES[own])) / draws);
    }
  }

  private weigh(): void {
    const { ratios, masses } = this;
    let total = 0;
    for (let b = 0; b < STRATA; b++) total += masses[b] = ratios[b] * (EDGES[b + 1] - EDGES[b]);
    for (let b = 0; b < STRATA; b++) masses[b] /= total;
  }

  /** The error of a mean, from each stratum's mean less that. */
  private errorOf(centred: Float64Array): number {
    const { masses, squares, products, doubts, lost } = this;
    let variance = 0;
    let doubt = 0;
    let shift = 0;
    let spread = 0;
    let skew = 0;
    for (let b = 0; b < STRATA; b++) {
      const z = MIDDLES[b];
      const share = masses[b] * centred[b];
      variance += squares[b] * centred[b] ** 2;
      if (b >= SIDE) variance += 2 * products[b - SIDE] * centred[b] * centred[STRATA - 1 - b];
      doubt += doubts[b] * Math.abs(share);
      shift += share * z;
      spread += share * (z * z - 1);
      skew += (share * hermite3(z)) / 6;
    }
    return Math.sqrt(
      Math.max(variance, 0) +
        doubt ** 2 +
        lost ** 2 * ((DRIFT.mean * shift) ** 2 + (DRIFT.sd * spread) ** 2 + skew ** 2),
    );
  }

  /** So many points in each stratum, in ascending order. */
  cloud(split = 1): Cloud {
    const { mean, sd } = this.combination;
    const { z, densities } = gridOf(split);
    const weights = tabulate(z.length, (j) => densities[j] * this.ratios[Math.floor(j / split)]);
    const total = sum(weights);
    for (let j = 0; j < weights.length; j++) weights[j] /= total;
    const errorOf = (values: Float64Array): number => {
      const overall = dot(weights, values);
      const centred = SPARE.fill(0);
      for (let j = 0; j < values.length; j++) centred[Math.floor(j / split)] += (values[j] - overall) / split;
      return this.errorOf(centred);
    };
    return { points: [tabulate(z.length, (j) => mean + sd * z[j])], weights, errorOf };
  }

  /** The p-quantile, and its error. */
  quantile(p: number): { value: number; error: number } {
    const { masses, combination } = this;
    let b = 0;
    let rest = p;
    while (b < STRATA - 1 && rest > masses[b]) rest -= masses[b++];
    const share = Math.min(rest / masses[b], 1);
    const z = placeWithin(b, share);
    for (let k = 0; k < STRATA; k++) SPARE[k] = (k === b ? share : Number(k < b)) - p;
    const shareError = this.errorOf(SPARE);
    const near = masses.slice(Math.max(b - 1, 0), b + 2);
    return {
      value: combination.mean + combination.sd * z,
      error: (combination.sd * shareError * 3 * WIDTH) / sum(near),
    };
  }
}
