// Special functions, and the distributions of test statistics.

import betainc from '@stdlib/math-base-special-betainc';
import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import gammainc from '@stdlib/math-base-special-gammainc';

export { default as lgamma } from '@stdlib/math-base-special-gammaln';
export { default as polygamma } from '@stdlib/math-base-special-polygamma';

export const LOG_2PI = Math.log(2 * Math.PI);

export const normalCdf = (x: number): number => erfc(-x / Math.SQRT2) / 2;

export const normalQuantile = (p: number): number => -Math.SQRT2 * erfcinv(2 * p);

/** The number of standard deviations on each side of a normal band with this coverage. */
export const bandWidth = (level: number): number => normalQuantile((1 + level) / 2);

/** P(χ² > x). */
export const chiSquareTail = (x: number, df: number): number => gammainc(x / 2, df / 2, true, true);

/** P(F > x). */
export const fTail = (x: number, df1: number, df2: number): number => betainc(df2 / (df2 + df1 * x), df2 / 2, df1 / 2);

/** log(1 + eˣ), without overflow. */
export const softplus = (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));
