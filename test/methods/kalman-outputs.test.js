// kalmont/kalman and the verb `filter`, against the dense joint Gaussian.

import { inverse, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { filter, model } from '../../src/index.ts';
import { range } from '../../src/math/vector.ts';
import { kalman, matrices, score } from '../../src/methods/kalman/index.ts';
import { table } from '../support/data.js';
import { gap, jointOf, matrixAt, randomModel } from '../support/dense.js';

const SEEDS = Number(process.env.KALMONT_TEST_SEEDS ?? 30);

const at = (path, t) => [path.mean[t], path.variance[t], path.covariance?.[t] ?? []];

async function expectDense(seed, features, covariances, squareRoot = false) {
  const { model, params, system, y } = randomModel(seed, features);
  const joint = jointOf(system, y);
  const given = range(y.rows + 1).map((times) => joint.given(times));
  const all = given.at(-1);
  const found = await kalman(model, { params, covariances, squareRoot });
  const check = (what, ours, wanted) => expect(gap(ours, wanted), `${what}, seed ${seed}`).toBeLessThan(1e-7);
  const checkPath = (what, path, t, { mean, variance, covariance }) =>
    check(`${what} at ${t}`, at(path, t), [mean, variance, covariances ? covariance : []]);
  check('loglik', found.loglik, all.loglik);
  expect(found.diffuseSteps).toBe(given.findIndex(({ proper }) => proper));
  checkPath('next state', found.predicted.state, y.rows, all.moments(joint.state(y.rows)));
  for (const t of range(y.rows)) {
    for (const [kind, data] of Object.entries({ predicted: given[t], filtered: given[t + 1], smoothed: all })) {
      checkPath(`${kind} state`, found[kind].state, t, data.moments(joint.state(t)));
      checkPath(`${kind} signal`, found[kind].signal, t, data.moments(joint.signal(t)));
    }
    checkPath('shock', found.smoothed.shock, t, all.moments(joint.shock(t)));
    checkPath('noise', found.smoothed.noise, t, all.moments(joint.error(t)));
    const next = given[t].moments(joint.observation(t));
    const { value, variance, covariance } = found.innovations;
    check(
      'innovations',
      [value[t], variance[t]],
      [next.mean.map((mean, i) => y.data[t * y.cols + i] - mean), next.variance],
    );
    if (covariances) check('F', covariance[t], next.covariance);
    if (!covariances || squareRoot) continue;
    const m = system.states.length;
    const pair = all.moments(joint.state(t + 1), joint.state(t)).covariance;
    check(
      'lag one',
      found.smoothed.lagOne[t],
      pair.slice(0, m).map((row) => row.slice(m)),
    );
    const whitened = range(y.cols).map((i) => {
      const one = joint.given(t, i).moments(joint.observation(t));
      return (y.data[t * y.cols + i] - one.mean[i]) / Math.sqrt(one.variance[i]);
    });
    check('whitened', found.innovations.whitened[t], whitened);
    const seen = range(y.cols).filter((i) => value[t][i] !== null);
    if (!given[t].proper || seen.length === 0) continue;
    const P = new Matrix(given[t].moments(joint.state(t)).covariance);
    const update = P.mmul(matrixAt(system.Z, t).subMatrixRow(seen).transpose()).mmul(
      inverse(new Matrix(next.covariance).selection(seen, seen)),
    );
    const gains = [found.innovations.updateGain[t], found.innovations.gain[t]].map((K) =>
      K.map((row) => seen.map((i) => row[i])),
    );
    check('gains', gains, [update.to2DArray(), matrixAt(system.T, t).mmul(update).to2DArray()]);
  }
}

it("gives the dense Gaussian's value of every output, the diffuse phase included", async () => {
  for (const seed of range(SEEDS)) await expectDense(seed, {}, seed % 3 > 0);
});

it('gives them in square-root form', async () => {
  for (const seed of range(SEEDS / 3)) await expectDense(seed, {}, seed % 3 > 0, true);
});

it('gives them for a wide panel too', async () => {
  for (const seed of range(SEEDS / 10)) await expectDense(seed, { n: 6, m: 2, p: 12, correlated: false }, false);
});

it('filters and predicts the components', async () => {
  for (const seed of range(SEEDS / 3)) {
    const { model, params, system, y } = randomModel(seed);
    const joint = jointOf(system, y);
    const predicted = seed % 2 === 0;
    const { mixed } = (await filter(model, { params, predicted })).components;
    const wanted = range(y.rows).map((t) => joint.given(predicted ? t : t + 1).moments(joint.components(t)));
    const variances = mixed.sd.map((sd) => sd && sd * sd);
    expect(
      gap([mixed.mean, variances], [wanted.map(({ mean }) => mean[1]), wanted.map(({ variance }) => variance[1])]),
    ).toBeLessThan(1e-8);
  }
});

it('has a score of zero at the estimate, and results that survive JSON', async () => {
  const nile = model('flow ~ level', await table('nile.csv'));
  for (const slope of Object.values((await score(nile)).score)) expect(Math.abs(slope)).toBeLessThan(1e-5);
  const found = await kalman(nile, { covariances: true });
  expect(JSON.parse(JSON.stringify(found))).toEqual(found);
  expect(found).toMatchObject({ diffuseSteps: 1, terms: { count: 99, squares: expect.closeTo(99, 2) } });
});

it('gives the matrices of a chosen step', async () => {
  const moving = model('y ~ ar(1) + x', { y: [1, 2, 4, 3], x: [5, 6, 7, 8] });
  const params = { 'ar.1': 0.5, 'ar.sd': 3, 'noise.sd': 2 };
  expect(await matrices(moving, { params, at: 3 })).toMatchObject({
    transition: [
      [0.5, 0],
      [0, 1],
    ],
    loadings: [[1, 7]],
    observationCovariance: [[4]],
    start: ['stationary', 'diffuse'],
    initialCovariance: [
      [expect.closeTo(12, 12), 0],
      [0, 0],
    ],
    varying: ['loadings'],
  });
  await expect(matrices(moving, { params, at: 5 })).rejects.toThrow(
    'The time in "at" must be a whole number from 1 to 4',
  );
});

it('refuses a model that is not Gaussian, and a diffuse phase that never ends', async () => {
  const data = { y: [1, 2, 4, 3, 6] };
  await expect(kalman(model('y ~ level', data, { family: 'poisson' }))).rejects.toThrow('needs a Gaussian model');
  const params = { 'level.sd': 1, 'noise.sd': 1 };
  await expect(kalman(model('y ~ level + 1', data), { params })).rejects.toThrow(/"level" and "intercept".*never ends/);
});
