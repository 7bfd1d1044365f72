// What the studies share: series drawn without Kalmont's own code, and the scoring of tests and bands.

import { createHash } from 'node:crypto';

const BURN_IN = 300;

export const tabulate = (length, value) => Array.from({ length }, (_, t) => value(t));

export const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

export const add = (...paths) => paths[0].map((_, t) => paths.reduce((total, path) => total + path[t], 0));

/** x(t) = shock(t) + a₁ x(t−1) + …, from zero. */
export function filtered(shocks, coefficients) {
  const path = [];
  for (const shock of shocks) path.push(coefficients.reduce((x, a, lag) => x + a * (path.at(-1 - lag) ?? 0), shock));
  return path;
}

/** Park and Miller's generator, from a hash of the seed. */
export function generator(seed) {
  let word = 1 + (createHash('sha256').update(String(seed)).digest().readUInt32LE() % 2_147_483_646);
  const uniform = () => {
    word = (48_271 * word) % 2_147_483_647;
    return word / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const noise = (n, sd = 1) => tabulate(n, () => sd * normal());
  return {
    uniform,
    noise,
    walk: (n, sd) => filtered(noise(n, sd), [1]),
    ar: (n, coefficients, sd) => filtered(noise(BURN_IN + n, sd), coefficients).slice(BURN_IN),
    poisson(rate) {
      let count = 0;
      for (let product = uniform(); product > Math.exp(-rate); product *= uniform()) count++;
      return count;
    },
  };
}

export const rejects = ({ p }) => p <= 0.05;

/** An estimate without a standard error has no interval, and so misses. */
export const within = (estimate, se, truth) => Math.abs(estimate - truth) <= 1.96 * (se ?? 0);

export const holds = ({ lower, upper }, t, truth) => lower[t] <= truth && truth <= upper[t];

/** The share of the dates of a band at which it holds the path. */
export const coverage = (band, path) => mean(band.lower.map((_, t) => Number(holds(band, t, path[t]))));

/** The band of one series, from a result that has each statistic by series. */
export const bandOf = ({ lower, upper }, name) => ({ lower: lower[name], upper: upper[name] });
