// The forecast of a hidden Markov model: at each step, a mixture of the regimes' distributions.

import type { Band } from '../../call/bands.ts';
import { type Dense, rowOf } from '../../math/dense.ts';
import { betaCdf, gammaTail } from '../../math/gamma.ts';
import { fTail, normalCdf } from '../../math/special.ts';
import { dot, range } from '../../math/vector.ts';
import { type FamilyName, families } from '../../model/families.ts';
import type { Regime } from './regimes.ts';

/** Beyond this `df`, or `size` over the mean, the limiting distribution is nearer than the incomplete beta's rounding. */
const AT_LIMIT = 1e7;

function studentCdf(t: number, df: number): number {
  if (df > AT_LIMIT) return normalCdf(t);
  const tail = fTail(t * t, 1, df) / 2;
  return t > 0 ? 1 - tail : tail;
}

/** P(Y ≤ y) within the family's support, from the parameters of one regime. The binomial's is that of one trial. */
const DISTRIBUTIONS: Record<FamilyName, (y: number, own: Regime['params']) => number> = {
  gaussian: (y, { mean, 'noise.sd': sd }) => normalCdf((y - mean) / sd),
  student: (y, { mean, 'noise.sd': sd, df }) => studentCdf(((y - mean) / sd) * Math.sqrt(df / (df - 2)), df),
  poisson: (y, { mean }) => gammaTail(y + 1, mean),
  negbin: (y, { mean, size }) =>
    size > AT_LIMIT * mean ? gammaTail(y + 1, mean) : betaCdf(size / (size + mean), size, y + 1),
  gamma: (y, { mean, shape }) => 1 - gammaTail(shape, (shape * y) / mean),
  binomial: (y, { mean }) => (y < 1 ? 1 - mean : 1),
};

/** The least value at which `cdf` reaches p, by bisection between the bounds of Cantelli's inequality. */
function quantileOf(cdf: (y: number) => number, p: number, mean: number, sd: number, family: FamilyName): number {
  const { support } = families[family];
  const whole = support === 'count';
  let low = mean - sd * Math.sqrt((1 - p) / p);
  let high = mean + sd * Math.sqrt(p / (1 - p));
  if (support !== 'real') low = Math.max(low, 0);
  if (whole) [low, high] = [Math.ceil(low) - 1, Math.ceil(high)];
  for (let halvings = 0; halvings < 64; halvings++) {
    const middle = whole ? Math.floor((low + high) / 2) : (low + high) / 2;
    if (middle === low) break;
    if (cdf(middle) < p) low = middle;
    else high = middle;
  }
  return high;
}

/** The band of the series, where `probabilities` has those of the regimes in a row for each step. */
export function mixtureBand(family: FamilyName, regimes: readonly Regime[], probabilities: Dense, level: number): Band {
  const steps = range(probabilities.rows).map((h) => {
    const expected = (value: (regime: Regime) => number): number => dot(rowOf(probabilities, h), regimes.map(value));
    const mean = expected(({ params }) => params.mean);
    const sd = Math.sqrt(expected(({ params, variance }) => variance + (params.mean - mean) ** 2));
    const cdf = (y: number): number => expected(({ params }) => DISTRIBUTIONS[family](y, params));
    return [mean, sd, ...[1 - level, 1 + level].map((twice) => quantileOf(cdf, twice / 2, mean, sd, family))];
  });
  const [mean, sd, lower, upper] = range(4).map((j) => steps.map((step) => step[j]));
  return { mean, sd, lower, upper };
}
