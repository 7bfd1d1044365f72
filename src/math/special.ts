// Special functions, and the distributions of test statistics.

import { betaCdf, gammaTail, LOG_2PI, logGammaSide } from './gamma.ts';

export { LOG_2PI, lgamma, polygamma } from './gamma.ts';

export function normalCdf(x: number): number {
  const tail = gammaTail(0.5, (x * x) / 2) / 2;
  return x > 0 ? 1 - tail : tail;
}

/** log Φ(x), however far out x is. */
export const logNormalCdf = (x: number): number =>
  x > 0 ? Math.log1p(-normalCdf(-x)) : logGammaSide(0.5, (x * x) / 2, true) - Math.LN2;

/** Newton's method on log Φ, which is concave, so that it climbs to the root from below. */
export function normalQuantile(p: number): number {
  if (p > 0.5) return -normalQuantile(1 - p);
  if (p === 0 || p === 0.5) return p ? 0 : -Infinity;
  let x = -Math.sqrt(-2 * Math.log(2 * p));
  for (let step = 1; Math.abs(step) > 1e-9; x += step) {
    const logCdf = Math.log(normalCdf(x));
    step = (Math.log(p) - logCdf) * Math.exp(logCdf + (x * x + LOG_2PI) / 2);
  }
  return x;
}

/** The number of standard deviations on each side of a normal band with this coverage. */
export const bandWidth = (level: number): number => normalQuantile((1 + level) / 2);

/** P(χ² > x). */
export const chiSquareTail = (x: number, df: number): number => gammaTail(df / 2, x / 2);

/** P(F > x). */
export const fTail = (x: number, df1: number, df2: number): number => betaCdf(df2 / (df2 + df1 * x), df2 / 2, df1 / 2);

/** log(1 + eˣ), without overflow. */
export const softplus = (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
