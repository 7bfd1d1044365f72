// The filter, the smoother and the score, against the dense joint Gaussian on random small models.

import { Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Filter, filterAll } from '../../../src/inference/kalman/filter.ts';
import { smoothedMarginals } from '../../../src/inference/kalman/moments.ts';
import { systemOf } from '../../../src/inference/kalman/numeric.ts';
import { score } from '../../../src/inference/kalman/score.ts';
import { Smoother } from '../../../src/inference/kalman/smoother.ts';
import { traceOf } from '../../../src/inference/kalman/trace.ts';
import { dense, fromRows, gram, toRows } from '../../../src/math/dense.ts';
import { Stream } from '../../../src/math/random.ts';
import { range } from '../../../src/math/vector.ts';
import { bind } from '../../../src/model/bind.ts';
import { gap, jointOf, matrixAt, randomModel } from '../../support/dense.js';

const SEEDS = Number(process.env.KALMONT_TEST_SEEDS ?? 40);

const WIDE = { n: 6, m: 2, p: 12, correlated: false };

function expectSmoothed(system, y, label) {
  const joint = jointOf(system, y);
  const all = joint.given();
  const trace = traceOf(system, y, system.W);
  const smoother = new Smoother(trace, { errorsWithState: true });
  const watched = (t) => matrixAt(system.W, t).mmul(joint.state(t));
  expect(gap(trace.filter.loglik, all.loglik), label).toBeLessThan(1e-9);
  smoother.run({
    state(t) {
      const { mean, covariance } = all.moments(watched(t));
      expect(gap([smoother.mean(), smoother.covariance()], [mean, covariance]), label).toBeLessThan(1e-8);
    },
    observations(t) {
      const { u, diagonal, D, Y, observations } = smoother.errors;
      const seen = [...observations.seen.subarray(0, observations.count)];
      if (seen.length === 0) return;
      const H = matrixAt(system.H, t).selection(seen, seen);
      const { mean, covariance } = all.moments(joint.error(t).subMatrixRow(seen), watched(t));
      const variance = Matrix.sub(
        H,
        H.mmul(D ? new Matrix(toRows(D)) : Matrix.diag(seen.map((_, k) => diagonal[k]))).mmul(H),
      );
      const cross = H.mmul(new Matrix(toRows(Y))).neg();
      const found = [
        H.mmul(Matrix.columnVector(seen.map((_, k) => u[k]))).to1DArray(),
        variance.diag(),
        cross.to2DArray(),
      ];
      const wanted = [
        mean.slice(0, seen.length),
        seen.map((_, k) => covariance[k][k]),
        seen.map((_, k) => covariance[k].slice(seen.length)),
      ];
      expect(gap(found, wanted), label).toBeLessThan(1e-8);
    },
  });
}

function expectScore({ model, theta, y }, label) {
  const moved = (i, step) =>
    filterAll(
      bind(
        model,
        theta.map((x, j) => (i === j ? x + step : x)),
      ),
      y,
      { collapse: false },
    ).loglik;
  const differences = range(theta.length).map(
    (i) => (8 * (moved(i, 1e-4) - moved(i, -1e-4)) - moved(i, 2e-4) + moved(i, -2e-4)) / 12e-4,
  );
  expect(gap(score(model, theta).gradient, differences), label).toBeLessThan(1e-6);
}

describe('on random models', () => {
  it("the likelihood, the smoothed states and the errors are the dense Gaussian's", () => {
    for (const seed of range(SEEDS)) {
      const { system, y } = randomModel(seed);
      expectSmoothed(system, y, `seed ${seed}`);
    }
  });

  it('the score equals finite differences', () => {
    for (const seed of range(SEEDS)) expectScore(randomModel(seed), `seed ${seed}`);
  });

  it("a numeric system works out R Q R' and the stationary start as a symbolic one does", () => {
    for (const seed of range(10)) {
      const { system, y } = randomModel(seed, { starts: ['stationary', 'diffuse'] });
      const { T, R, Q, d, Z, c, H, states } = system;
      const numeric = systemOf({ T, R, Q, d, Z, c, H, start: states.map(({ start }) => start) });
      expect(gap(filterAll(numeric, y).loglik, filterAll(system, y).loglik)).toBeLessThan(1e-12);
    }
  });
});

describe('collapsing', () => {
  it('keeps the likelihood, the states, the errors of each series and the score', () => {
    for (const seed of range(SEEDS / 4)) {
      const drawn = randomModel(seed, WIDE);
      expect(filterAll(drawn.system, drawn.y).collapse).toBeDefined();
      expectSmoothed(drawn.system, drawn.y, `seed ${seed}`);
      expectScore(drawn, `seed ${seed}`);
    }
  });

  const stream = new Stream(3);
  const panel = (loading, H) =>
    systemOf({
      T: [0.8, 1, -0.3],
      Q: [1, 0.5, 2],
      Z: dense(H.length, 3, loading),
      H,
      W: [1, 1, 1],
      start: ['stationary', 'diffuse', 'stationary'],
    });
  const ragged = dense(5, 12, (t, i) => (i > 13 - 3 * t || t === 1 ? NaN : stream.normal()));
  const ones = range(12).map(() => 1);

  it.each([
    ['collinear loadings', panel((i, j) => (j < 2 ? 1 + i : stream.normal()), ones)],
    ['series without noise or loadings', panel((i) => (i === 4 ? 0 : stream.normal()), ones.with(2, 0).with(3, 0))],
    ['a series with next to no noise', panel(() => stream.normal(), ones.with(1, 1e-30))],
    ['a state that one series has to itself', panel((i, j) => (j < 2 || i === 0 ? stream.normal() : 0), ones)],
  ])('copes with a ragged end and %s', (label, system) => expectSmoothed(system, ragged, label));

  it('takes as many scalars as there are states, however many series there are', () => {
    const system = panel(
      () => stream.normal(),
      range(3000).map(() => 0.5 + stream.uniform()),
    );
    const y = dense(20, 3000, () => (stream.uniform() < 0.1 ? NaN : stream.normal()));
    expect(traceOf(system, y).scalars).toBe(20 * 3);
    expect(gap(filterAll(system, y).loglik, filterAll(system, y, { collapse: false }).loglik)).toBeLessThan(1e-12);
  });
});

it.each([
  [
    'a negative variance',
    [
      [-4, 0],
      [0, 1],
    ],
  ],
  [
    'a correlation above one',
    [
      [1, 3],
      [3, 1],
    ],
  ],
])('takes an H with %s, from a proper start', (label, H) => {
  const stream = new Stream(5);
  const system = systemOf({
    T: [0.6, 0.2],
    Q: [1, 1],
    Z: fromRows([
      [1, 0.5],
      [0, 1],
    ]),
    H: fromRows(H),
    W: [1, 1],
    start: 'stationary',
  });
  expectSmoothed(
    system,
    dense(8, 2, (t, i) => (t === 3 && i === 0 ? NaN : stream.normal())),
    label,
  );
});

it('skips a series that repeats another without noise, and refuses one that contradicts it', () => {
  const level = (p) => systemOf({ T: [1], Q: [2], Z: dense(p, 1, () => 1), W: [1], start: 'diffuse' });
  const y = (p) => dense(6, p, (t) => Math.sin(t));
  expect(filterAll(level(2), y(2)).loglik).toBeCloseTo(filterAll(level(1), y(1)).loglik, 12);
  expect(gap(smoothedMarginals(level(2), y(2)).mean, y(1))).toBeLessThan(1e-12);
  expect(() => new Filter(level(2)).update([1, 2])).toThrow(/At step 1 the model leaves no room/);
});

it('names the matrix whose shape is wrong', () => {
  expect(() => systemOf({ T: [1, 1], Q: [1], Z: [1, 1] })).toThrow('Q is 1 × 1, but the other matrices need 2 × 2');
});

it.each([1e-4, 1e-8, 1e-12])(
  'keeps every series when a noise of sd %d is perfectly correlated with a later one',
  (sd) => {
    const stream = new Stream(7);
    const L = fromRows([
      [sd, 0],
      [0.5, 1],
      [-2, 0],
    ]);
    const system = systemOf({
      T: [0.9],
      Q: [1],
      Z: fromRows([[1], [0.7], [1.5]]),
      H: gram(L),
      W: [1],
      start: 'stationary',
    });
    expectSmoothed(
      system,
      dense(6, 3, (t, i) => (t === 2 && i === 1 ? NaN : stream.normal())),
      `sd ${sd}`,
    );
  },
);
