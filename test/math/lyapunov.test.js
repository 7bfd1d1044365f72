// Stationary covariances, against the equation that defines them.

import { expect, it } from 'vitest';
import { companionLyapunov } from '../../src/math/companion.ts';
import { dense, plus, sandwich, symmetrised, transpose } from '../../src/math/dense.ts';
import { lyapunov } from '../../src/math/lyapunov.ts';
import { Stream } from '../../src/math/random.ts';
import { maxAbs } from '../../src/math/vector.ts';

const m = 14;
const stream = new Stream(1);
const V = symmetrised(dense(m, m, () => stream.normal()));
const companion = (phi) => dense(m, m, (i, j) => (j === 0 ? phi(i) : Number(j === i + 1)));
const mild = companion((i) => (i === 0 ? 0.6 : 0.03 * stream.normal()));

it.each([
  ['a companion matrix', mild, true],
  ['its transpose', transpose(mild), true],
  ['a companion matrix near a unit root', companion((i) => (i === 3 ? 0.9999999 : 0)), false],
  ['a full matrix', dense(m, m, () => 0.15 * stream.normal()), false],
])('solves the Lyapunov equation of %s', (_, T, isDirect) => {
  const P = lyapunov(T, V);
  expect(maxAbs(plus(plus(sandwich(T, P), V), P, -1).data)).toBeLessThan(1e-12 * maxAbs(P.data));
  expect(companionLyapunov(T, V) !== undefined).toBe(isDirect);
});

it('finds none for an explosive autoregression, though the equation has a solution', () => {
  expect(
    lyapunov(
      companion((i) => (i < 2 ? 0.6 : 0)),
      V,
    ),
  ).toBeUndefined();
});
