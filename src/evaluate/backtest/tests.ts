// Tests of a run of forecasts: of equal accuracy, and of the breaches of a value at risk. NaN marks a gap.

import type { Test } from '../../diagnostics/statistics.ts';
import { chiSquareTail, fTail } from '../../math/special.ts';
import { mean, present, sum, tabulate } from '../../math/vector.ts';

/**
 * Diebold and Mariano's (1995) test that the losses of two forecasts, so many steps ahead, differ by zero on average.
 * It is two-sided, with the correction and the t distribution of Harvey, Leybourne and Newbold (1997). Bartlett's
 * weights serve where the plain sum of autocovariances is not positive. Null if the differences are too few, or equal.
 */
export function dieboldMariano(differences: Float64Array, steps: number): Test | null {
  const seen = present(differences);
  const n = seen.length;
  const centre = mean(seen);
  const centred = differences.map((value) => value - centre || 0);
  const terms = tabulate(steps, (lag) => {
    let products = 0;
    for (let t = lag; t < centred.length; t++) products += centred[t] * centred[t - lag];
    return ((lag > 0 ? 2 : 1) * products) / n;
  });
  const longRun = sum(terms) > 0 ? sum(terms) : sum(terms.map((term, lag) => term * (1 - lag / steps)));
  if (n <= steps || !(Math.sqrt(longRun) > 1e-12 * Math.abs(centre))) return null;
  const statistic = centre * Math.sqrt((n + 1 - 2 * steps + (steps * (steps - 1)) / n) / longRun);
  return { statistic, p: fTail(statistic ** 2, 1, n - 1) };
}

/** The log-likelihood of so many Bernoulli trials with each outcome, by default at its maximum. */
const bernoulli = (misses: number, hits: number, p = hits / (misses + hits)): number =>
  (misses && misses * Math.log1p(-p)) + (hits && hits * Math.log(p));

function likelihoodRatio(gain: number, df: number): Test {
  const statistic = Math.max(2 * gain, 0);
  return { statistic, p: chiSquareTail(statistic, df) };
}

export interface BreachTests {
  /** The losses beyond the value at risk, and how many a right model would have on average. */
  readonly breaches: number;
  readonly expected: number;
  /** Of their number (Kupiec, 1995). */
  readonly kupiec: Test;
  /** Of whether one makes the next more or less likely (Christoffersen, 1998). */
  readonly independence: Test;
  /** Of both together: his test of conditional coverage. */
  readonly christoffersen: Test;
}

/** `hits` has 1 for a breach and 0 for none. */
export function breachTests(hits: Float64Array, tail: number): BreachTests {
  const seen = present(hits);
  const breaches = sum(seen);
  const others = seen.length - breaches;
  const pairs = [0, 0, 0, 0];
  for (let t = 1; t < seen.length; t++) pairs[2 * seen[t - 1] + seen[t]]++;
  const [n00, n01, n10, n11] = pairs;
  const number = bernoulli(others, breaches) - bernoulli(others, breaches, tail);
  const order = bernoulli(n00, n01) + bernoulli(n10, n11) - bernoulli(n00 + n10, n01 + n11);
  return {
    breaches,
    expected: tail * seen.length,
    kupiec: likelihoodRatio(number, 1),
    independence: likelihoodRatio(order, 1),
    christoffersen: likelihoodRatio(number + order, 2),
  };
}
