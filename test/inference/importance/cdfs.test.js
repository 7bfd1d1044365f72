// The families' distribution functions and partial means, against sums of their densities.

import { expect, it } from 'vitest';
import { distributions } from '../../../src/compiler/distributions/vocabulary.ts';
import { compile } from '../../../src/compiler/emit/javascript.ts';
import { variable } from '../../../src/compiler/graph.ts';
import { cdfsOf } from '../../../src/inference/importance/cdfs.ts';

it.each([
  ['normal', [1, 2, Infinity], [1, 2], -2.5, -20, 1e-3],
  ['student', [1, 2, 5], [5, 1, 2 * Math.sqrt(3 / 5)], -2.5, -200, 1e-2],
  ['gamma', [3, 2.5], [2.5, 2.5 / 3], 2, 0, 1e-3],
  ['poisson', [4.2], [4.2], 3, 0],
  ['negbin', [4.2, 0.7], [4.2, 0.7], 3, 0],
  ['binomial', [12, 0.3], [12, 0.3], 3, 0],
])('the %s law', (kind, args, named, x, lowest, step) => {
  const logDensity = compile([distributions[kind].logDensity(variable('y'), ...named)], [['y']]);
  let below = 0;
  let shortfall = 0;
  for (let y = lowest + (step ?? 0) / 2; y <= x; y += step ?? 1) {
    const mass = (step ?? 1) * Math.exp(logDensity(new Float64Array(1), [y])[0]);
    below += mass;
    shortfall += mass * (x - y);
  }
  expect(cdfsOf(kind).exact(x, ...args)).toBeCloseTo(below, 6);
  expect(cdfsOf(kind).quick(x, ...args) / below).toBeCloseTo(1, 4);
  expect(cdfsOf(kind).shortfall(x, ...args)).toBeCloseTo(shortfall, 5);
});
