// The distribution function of each family's law, and its partial mean, for weighing many laws at one value.

import { recent } from '../../compiler/cache.ts';
import { betaCdf, gammaTail } from '../../math/gamma.ts';
import { LOG_2PI, lgamma, normalCdf } from '../../math/special.ts';
import { tabulate } from '../../math/vector.ts';
import type { FamilyKind, Law } from '../../model/density.ts';
import { statedLaw } from './stated.ts';

/** A function of a value and of a law's arguments. */
export type OfLaw = (x: number, a: number, b: number, c: number, d?: number, e?: number) => number;

export interface Cdf {
  /** P(Y ≤ x). For a count, x must be whole. */
  readonly exact: OfLaw;
  /** The same to about four digits of the nearer tail, or to 10⁻⁸, in far less time. */
  readonly quick: OfLaw;
  /** E(x − Y)⁺. */
  readonly shortfall: OfLaw;
}

/** From these degrees of freedom, or this ratio of size to mean, the limiting law is nearer than rounding leaves the true one. */
const LIMIT = 1e7;

const normalDensity = (z: number): number => Math.exp(-(z * z + LOG_2PI) / 2);

/** Student's t with variance 1. */
function studentCdf(z: number, df: number): number {
  if (df > LIMIT) return normalCdf(z);
  const tail = betaCdf((df - 2) / (df - 2 + z * z), df / 2, 0.5) / 2;
  return z > 0 ? 1 - tail : tail;
}

/** −E(T; T ≤ z) for that t. */
function studentPartial(z: number, df: number): number {
  if (df > LIMIT) return normalDensity(z);
  const logFactor = lgamma((df - 1) / 2) - lgamma(df / 2) - ((df - 1) / 2) * Math.log1p((z * z) / (df - 2));
  return (Math.sqrt((df - 2) / Math.PI) * Math.exp(logFactor)) / 2;
}

const TABLE_SIZE = 1024;

const tables = recent<Float64Array>(16);

/** That t's distribution function, by interpolation in 1 / (1 + |z| / its scale). */
function tabulated(): (z: number, df: number) => number {
  let lastDf = 0;
  let scale = 1;
  let table: Float64Array;
  return (z, df) => {
    if (df !== lastDf) {
      lastDf = df;
      scale = 2 * Math.sqrt(1 - 2 / df);
      const tailAt = (k: number): number => (k > 0 ? studentCdf(scale * (1 - TABLE_SIZE / k), df) : 0);
      table = tables(String(df), () => tabulate(TABLE_SIZE + 2, tailAt));
    }
    const place = (TABLE_SIZE * scale) / (scale + Math.abs(z));
    const k = place | 0;
    const tail = table[k] + (place - k) * (table[k + 1] - table[k]);
    return z > 0 ? 1 - tail : tail;
  };
}

/** A law of a mean, an sd and perhaps degrees of freedom. */
function locationScale(): Cdf {
  const lookUp = tabulated();
  return {
    exact: (x, mean, sd, df) => studentCdf((x - mean) / sd, df),
    quick: (x, mean, sd, df) => lookUp((x - mean) / sd, df),
    shortfall: (x, mean, sd, df) =>
      (x - mean) * studentCdf((x - mean) / sd, df) + sd * studentPartial((x - mean) / sd, df),
  };
}

const poissonCdf = (x: number, mean: number): number => (x < 0 ? 0 : gammaTail(x + 1, mean));

const negbinCdf = (x: number, mean: number, size: number): number =>
  x < 0 || size > LIMIT * mean ? poissonCdf(x, mean) : betaCdf(size / (size + mean), size, x + 1);

const binomialCdf = (x: number, trials: number, p: number): number =>
  x < 0 || x >= trials ? Number(x >= 0) : betaCdf(1 - p, trials - x, x + 1);

const gammaCdf = (x: number, mean: number, shape: number): number =>
  x > 0 ? 1 - gammaTail(shape, (x * shape) / mean) : 0;

/** A law on the half line. `partial` is E(Y; Y ≤ x), which is the mean times the distribution function of a relative. */
function positive(exact: OfLaw, partial: OfLaw, meanOf: OfLaw, dispersionOf: OfLaw): Cdf {
  const quick: OfLaw = (x, a, b, c) => {
    const mean = meanOf(x, a, b, c);
    const dispersion = dispersionOf(x, a, b, c);
    const isFar = Math.abs(x - mean) > 6 * Math.sqrt(mean * dispersion) + 20 * dispersion;
    return isFar ? Number(x > mean) : exact(x, a, b, c);
  };
  return { exact, quick, shortfall: (x, a, b, c) => x * exact(x, a, b, c) - partial(x, a, b, c) };
}

/** A normal law takes infinite degrees of freedom as its third argument. */
const CDFS: Readonly<Record<FamilyKind, Cdf>> = {
  normal: locationScale(),
  student: locationScale(),
  poisson: positive(
    poissonCdf,
    (x, mean) => mean * poissonCdf(x - 1, mean),
    (_, mean) => mean,
    () => 1,
  ),
  negbin: positive(
    negbinCdf,
    (x, mean, size) => mean * negbinCdf(x - 1, mean + mean / size, size + 1),
    (_, mean) => mean,
    (_, mean, size) => 1 + mean / size,
  ),
  binomial: positive(
    binomialCdf,
    (x, trials, p) => trials * p * binomialCdf(x - 1, trials - 1, p),
    (_, trials, p) => trials * p,
    () => 1,
  ),
  gamma: positive(
    gammaCdf,
    (x, mean, shape) => mean * gammaCdf(x, mean + mean / shape, shape + 1),
    (_, mean) => mean,
    (_, mean, shape) => mean / shape,
  ),
};

export function cdfsOf(kind: Law['kind']): Cdf {
  const stated = statedLaw(kind);
  if (!stated) return CDFS[kind as FamilyKind];
  return { exact: stated.cdf as OfLaw, quick: stated.cdf as OfLaw, shortfall: stated.shortfall as OfLaw };
}
