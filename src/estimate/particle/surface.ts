// The maximum of a function that is only known with noise, by response surfaces (Box and Wilson, 1951).
//
// Points are drawn in pairs about a centre, about one standard error away. Half a pair's sum is regressed on a quadratic,
// which gives the curvature. Half its difference is regressed on z and z |z|², which gives the slope free of the bias of
// skewness. Newton's step moves the centre, and the curvature shapes the next round's points.

import {
  apply,
  type Dense,
  dense,
  gram,
  invertPositive,
  plus,
  sandwich,
  scaled,
  submatrix,
  times,
  transpose,
  zeros,
} from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { addScaled, dot, quantile, range, sum } from '../../math/vector.ts';

export interface Noisy {
  /** An independent value at each point, or −∞. */
  values(points: readonly Float64Array[]): Promise<Float64Array>;
  /** For each axis, the furthest that a quadratic could serve. It damps the steps along a flat direction. */
  readonly reach: Float64Array;
  /** What noise may cost the maximum's value: the usual aim, and a closer one for as long as that is cheap. */
  readonly loss: { readonly usual: number; readonly close: number };
  /** The pairs that are cheap, and the most that one round is worth. */
  readonly pairs: { readonly cheap: number; readonly most: number };
  readonly stream: Stream;
  /** Is told the variance of the values in a round whose points are then given up. */
  adapt?(variance: number): void;
  progress?(round: number, most: number): void;
}

/** Points are drawn as `centre` + `root` z. */
export interface Design {
  readonly centre: Float64Array;
  readonly root: Dense;
}

export interface Peak extends Design {
  /** The negative of the second derivatives. */
  readonly information: Dense;
  /** The covariance that noise gives the centre. */
  readonly noise: Dense;
  readonly converged: boolean;
}

const MOST_ROUNDS = 24;

/** In standard errors: the longest step, and the longest that leaves the points where they are needed. */
const STEP = { longest: 3, settled: 0.6 };

/** A design fits while its curvatures are within this factor of 1. */
const FITS = 5;

/** A lower curvature may be noise, so a step and the next design take it as this. */
const LEAST_CURVATURE = 1 / 3;

interface Pair {
  readonly z: Float64Array;
  readonly even: number;
  readonly odd: number;
}

const cellsOf = (size: number): number[][] => range(size).flatMap((i) => range(i + 1).map((j) => [i, j]));

/** The pairs of a first round: twice the coefficients of a quadratic, and some more. */
export const firstPairs = (size: number): number => (size + 1) * (size + 2) + 12;

function weightedFit(rows: readonly number[][], values: readonly number[], weights: readonly number[]) {
  const X = dense(rows.length, rows[0].length, (k, j) => weights[k] * rows[k][j]);
  const y = dense(rows.length, 1, (k) => weights[k] * values[k]);
  const inverse = invertPositive(gram(transpose(X)));
  if (!inverse) return undefined;
  const coefficients = times(inverse, times(transpose(X), y)).data;
  const residuals = addScaled(y.data, -1, apply(X, coefficients));
  const variance = dot(residuals, residuals) / (X.rows - X.cols);
  return { coefficients, residuals, variance, covariance: scaled(inverse, variance) };
}

/** A residual beyond so many times the median one, which is about three sds, counts as if it were no larger. */
const OUTLYING = 4.5;

/** Distant points are less like the quadratic, and noisier. A filter that all but died is an outlier. */
function regress(pairs: readonly Pair[], terms: (z: Float64Array) => number[], key: 'even' | 'odd') {
  const rows = pairs.map(({ z }) => terms(z));
  const values = pairs.map((pair) => pair[key]);
  const weights = pairs.map(({ z }) => 1 / (1 + dot(z, z) / 6));
  const sizes = weightedFit(rows, values, weights)?.residuals.map(Math.abs);
  if (!sizes) return undefined;
  const most = OUTLYING * quantile(sizes.toSorted(), 0.5);
  const tamed = weights.map((weight, k) => (sizes[k] > most ? (weight * most) / sizes[k] : weight));
  return weightedFit(rows, values, tamed);
}

/** The slope at z = 0 with its covariance, and the negative of the second derivatives. */
function quadraticOf(pairs: readonly Pair[], size: number) {
  const cells = cellsOf(size);
  if (pairs.length < cells.length + size + 4) return undefined;
  const even = regress(pairs, (z) => [...cells.map(([i, j]) => (i === j ? -0.5 : -1) * z[i] * z[j]), 1], 'even');
  const odd = regress(pairs, (z) => [...z, ...z.map((x) => x * dot(z, z))], 'odd');
  if (!even || !odd) return undefined;
  const curvature = zeros(size);
  for (const [k, [i, j]] of cells.entries()) {
    curvature.data[i * size + j] = even.coefficients[k];
    curvature.data[j * size + i] = even.coefficients[k];
  }
  return {
    slope: odd.coefficients.slice(0, size),
    noise: submatrix(odd.covariance, range(size)),
    curvature,
    variance: 2 * odd.variance,
  };
}

/** Newton's step in z, with the root of its inverse curvature. That is damped, and kept positive. */
function newtonOf(found: NonNullable<ReturnType<typeof quadraticOf>>, root: Dense, reach: Float64Array) {
  const size = root.rows;
  const damping = gram(dense(size, size, (i, j) => root.data[j * size + i] / reach[j]));
  const { values, vectors } = symmetricEigen(plus(found.curvature, damping));
  const factor = dense(
    size,
    size,
    (i, k) => vectors.data[i * size + k] / Math.sqrt(Math.max(values[k], LEAST_CURVATURE)),
  );
  const inverse = gram(factor);
  const step = apply(inverse, found.slope);
  const spread = times(inverse, found.noise);
  return {
    step,
    factor,
    length: Math.sqrt(dot(step, found.slope)),
    noise: sandwich(inverse, found.noise),
    loss: sum(range(size).map((i) => spread.data[i * (size + 1)])) / 2,
    fits: values.every((value) => value > 1 / FITS && value < FITS),
  };
}

/** Probes lie at these multiples of a guess, on both sides. A fall of `clear` stands out from the noise. */
const PROBES = { multiples: [1, 3, 9, 27, 81], clear: 3 };

/** A first design, with the standard error along each axis when the others are held. It is about `guesses`, or more. */
export async function probedDesign(noisy: Noisy, centre: Float64Array, guesses: Float64Array): Promise<Design> {
  const size = centre.length;
  const distances = range(size).map((j) => PROBES.multiples.map((k) => Math.min(k * guesses[j], 3 * noisy.reach[j])));
  const points = distances.flatMap((own, j) => own.flatMap((d) => [d, -d].map((by) => centre.with(j, centre[j] + by))));
  const values = await noisy.values([...points, centre, centre, centre]);
  const [, top] = values.slice(points.length).sort();
  const errors = distances.map((own, j) => {
    const falls = own.map((_, k) => top - sum(values.subarray(2 * (j * own.length + k)).subarray(0, 2)) / 2);
    const first = falls.findIndex((fall) => !(fall < PROBES.clear));
    if (first < 0) return Math.min(own[own.length - 1], noisy.reach[j]);
    // Beside a cliff the fall says nothing of the curvature, so the probe before it bounds the answer.
    return Math.max(own[first] / Math.sqrt(2 * falls[first]) || 0, (own[first - 1] ?? own[0] / 10) / 3);
  });
  return { centre, root: dense(size, size, (i, j) => (i === j ? errors[i] : 0)) };
}

export async function maximiseNoisy(noisy: Noisy, first: Design): Promise<Peak> {
  const size = first.centre.length;
  // The function falls by 1.5 on average at most, however many axes there are.
  const radius = Math.sqrt(Math.min(0.8, 3 / size));
  let { centre, root } = first;
  let peak: Peak = { ...first, information: zeros(size), noise: zeros(size), converged: false };
  let pairs: Pair[] = [];
  let drawn = 0;
  let wanted = firstPairs(size);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const zs = range(wanted - drawn).map(() => noisy.stream.normals(size).map((z) => radius * z));
    const points = zs.flatMap((z) => [1, -1].map((sign) => addScaled(centre, sign, apply(root, z))));
    const values = await noisy.values(points);
    noisy.progress?.(round + 1, MOST_ROUNDS);
    for (const [k, z] of zs.entries()) {
      const [up, down] = values.subarray(2 * k);
      if (Number.isFinite(up + down)) pairs.push({ z, even: (up + down) / 2, odd: (up - down) / 2 });
    }
    drawn = wanted;
    const found = pairs.length >= 0.7 * drawn ? quadraticOf(pairs, size) : undefined;
    if (found) {
      const { step, factor, length, noise, loss, fits } = newtonOf(found, root, noisy.reach);
      const isSettled = fits && length ** 2 < STEP.settled ** 2 + 4 * loss;
      const inverse = invertPositive(gram(root));
      const unroot = inverse && times(inverse, root);
      peak = {
        centre: addScaled(centre, Math.min(1, STEP.longest / Math.max(length, Math.hypot(...step))), apply(root, step)),
        root: times(root, factor),
        information: unroot ? sandwich(unroot, found.curvature) : zeros(size),
        noise: sandwich(root, noise),
        converged: isSettled,
      };
      const needed = (aim: number): number => Math.ceil((drawn * loss) / aim);
      const enough = Math.min(needed(noisy.loss.close), Math.max(needed(noisy.loss.usual), noisy.pairs.cheap));
      wanted = Math.floor(Math.min(enough, noisy.pairs.most, 6 * drawn));
      if (isSettled && wanted <= 1.1 * drawn) return peak;
      if (isSettled) continue;
      noisy.adapt?.(found.variance);
      ({ centre, root } = peak);
    } else {
      // Too many points have no value, so the next ones lie closer, about the best.
      const best = values.indexOf(Math.max(...values));
      if (values[best] > -Infinity) centre = addScaled(centre, 0.5, addScaled(points[best], -1, centre));
      root = scaled(root, 0.5);
    }
    pairs = [];
    drawn = 0;
    // A search that has not settled may be lost in the noise.
    wanted = Math.ceil(firstPairs(size) * (1 + round / 6));
  }
  return { ...peak, converged: false };
}
