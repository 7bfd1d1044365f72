// The special functions, against mpmath's at 40 digits.

import { expect, it } from 'vitest';
import { chiSquareTail, fTail, lgamma, normalCdf, normalQuantile, polygamma } from '../../src/math/special.ts';
import tables from '../support/special.json';

/** The largest error over a table, relative to the value or to `floor` if that is more. */
const worst = (name, f, floor = 1e-290) =>
  Math.max(...tables[name].map(([x, wanted]) => Math.abs(f(x) - wanted) / Math.max(Math.abs(wanted), floor)));

it('log gamma', () => {
  expect(worst('lgamma', lgamma, 1)).toBeLessThan(2e-14);
  expect([0, 1, 2, Number.NaN].map(lgamma)).toEqual([Infinity, 0, 0, Number.NaN]);
});

it.each([0, 1, 2, 3, 5, 8])('polygamma of order %i', (n) => {
  expect(worst(`polygamma ${n}`, (x) => polygamma(n, x), n ? 0 : 1)).toBeLessThan(1e-13);
});

it('the normal distribution, far into its tail', () => {
  expect(worst('normalCdf', normalCdf)).toBeLessThan(1e-12);
  expect(worst('normalQuantile', normalQuantile, 1)).toBeLessThan(1e-13);
  expect([0, 0.5, 1, 2].map(normalQuantile)).toEqual([-Infinity, 0, Infinity, Number.NaN]);
  expect([-Infinity, 0, Infinity, Number.NaN].map(normalCdf)).toEqual([0, 0.5, 1, Number.NaN]);
});

it.each([1, 2, 7, 40, 300])('the tails of χ² and F with %i degrees of freedom', (df) => {
  expect(worst(`chiSquareTail ${df}`, (x) => chiSquareTail(x, df))).toBeLessThan(1e-10);
  for (const other of [3, df]) expect(worst(`fTail ${df} ${other}`, (x) => fTail(x, df, other))).toBeLessThan(1e-10);
});

it("the far tail of χ² with 1,000 degrees of freedom is R's", () => {
  expect(chiSquareTail(2010, 1000) / 3.34694407691758e-70).toBeCloseTo(1, 11);
});
