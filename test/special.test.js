// The special functions, against stdlib's ports of Boost's and FreeBSD's.

import betainc from '@stdlib/math-base-special-betainc';
import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import gammainc from '@stdlib/math-base-special-gammainc';
import gammaln from '@stdlib/math-base-special-gammaln';
import psi from '@stdlib/math-base-special-polygamma';
import { expect, it } from 'vitest';
import { chiSquareTail, fTail, lgamma, normalCdf, normalQuantile, polygamma } from '../src/math/special.ts';

const grid = (from, to, n = 200) => Array.from({ length: n }, (_, k) => from + ((to - from) * (k + 0.37)) / n);
const powers = (from, to) => grid(from, to).map((e) => 10 ** e);

/** The largest error, relative to the value or to `floor` if that is more. */
const worst = (points, found, wanted, floor = 1e-290) =>
  Math.max(...points.map((x) => Math.abs(found(x) - wanted(x)) / Math.max(Math.abs(wanted(x)), floor)));

it('log gamma', () => {
  expect(worst([...powers(-8, 12), ...grid(-9, 20)], lgamma, gammaln, 1)).toBeLessThan(2e-14);
  expect([0, 1, 2, Number.NaN].map(lgamma)).toEqual([Infinity, 0, 0, Number.NaN]);
});

it.each([0, 1, 2, 3, 5, 8])('polygamma of order %i', (n) => {
  expect(
    worst(
      powers(-3, 9),
      (x) => polygamma(n, x),
      (x) => psi(n, x),
      n ? 0 : 1,
    ),
  ).toBeLessThan(1e-13);
});

it('the normal distribution, far into its tail', () => {
  expect(worst(grid(-36, 8), normalCdf, (x) => erfc(-x / Math.SQRT2) / 2)).toBeLessThan(1e-12);
  const points = [...powers(-280, 0), ...grid(0, 1)];
  expect(worst(points, normalQuantile, (p) => -Math.SQRT2 * erfcinv(2 * p), 1)).toBeLessThan(1e-13);
  expect([0, 0.5, 1, 2].map(normalQuantile)).toEqual([-Infinity, 0, Infinity, Number.NaN]);
  expect([-Infinity, 0, Infinity, Number.NaN].map(normalCdf)).toEqual([0, 0.5, 1, Number.NaN]);
});

it.each([1, 2, 7, 40, 300])('the tails of χ² and F with %i degrees of freedom', (df) => {
  const chiSquare = (x) => gammainc(x / 2, df / 2, true, true);
  expect(worst(grid(0, 60 + 2 * df), (x) => chiSquareTail(x, df), chiSquare)).toBeLessThan(1e-10);
  for (const other of [3, df]) {
    const f = (x) => betainc(other / (other + df * x), other / 2, df / 2);
    expect(worst(powers(-2, 1), (x) => fTail(x, df, other), f)).toBeLessThan(1e-10);
  }
});

// Here stdlib is off by 0.2%.
it("the far tail of χ² with 1,000 degrees of freedom is R's", () => {
  expect(chiSquareTail(2010, 1000) / 3.34694407691758e-70).toBeCloseTo(1, 11);
});
