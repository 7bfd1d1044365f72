// The covariances between the steps of a forecast.

import { inverse, Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { forecast, model } from '../../src/index.ts';
import { expectNear, indices, normals } from '../support/applied.js';
import { table } from '../support/data.js';

it('are those of the random walk plus noise in closed form', async () => {
  const nile = model('flow ~ level', await table('nile.csv'));
  const found = await forecast(nile, { params: { 'level.sd': 38, 'noise.sd': 123 }, steps: 4, covariances: true });
  // After 100 years the filter has settled.
  const predicted = (38 ** 2 + Math.sqrt(38 ** 4 + 4 * 38 ** 2 * 123 ** 2)) / 2;
  const wanted = indices(4).map((h) =>
    indices(4).map((k) => predicted + Math.min(h, k) * 38 ** 2 + (h === k) * 123 ** 2),
  );
  expectNear(found.covariances, wanted, 1e-7);
});

it('are those of the joint Gaussian, for two series with a gap and loadings that change', async () => {
  const x = normals(1, 9);
  const data = { a: normals(2, 9).with(2, null), b: normals(3, 9), x };
  const H = [
    [0.5, 0.2],
    [0.2, 0.3],
  ];
  const file = {
    series: ['a', 'b'],
    transition: [[-0.7]],
    loadings: [[1], ['x']],
    stateCovariance: [[1]],
    observationCovariance: H,
    states: [{ name: 'f', start: 'stationary' }],
  };
  const { covariances, sd } = await forecast(model(file, data, { rows: '1:6' }), { steps: 3, covariances: true });
  const loading = (e) => (e % 2 ? x[e >> 1] : 1);
  const joint = new Matrix(
    indices(18).map((e) =>
      indices(18).map((f) => {
        const lag = Math.abs((e >> 1) - (f >> 1));
        return (loading(e) * loading(f) * (-0.7) ** lag) / (1 - 0.49) + (lag === 0 ? H[e % 2][f % 2] : 0);
      }),
    ),
  );
  const seen = indices(12).filter((e) => e !== 4);
  const ahead = (i) => indices(3).map((h) => 12 + 2 * h + i);
  for (const [i, row] of ['a', 'b'].entries()) {
    for (const [j, col] of ['a', 'b'].entries()) {
      const explained = joint
        .selection(ahead(i), seen)
        .mmul(inverse(joint.selection(seen, seen)))
        .mmul(joint.selection(seen, ahead(j)));
      expectNear(covariances[row][col], joint.selection(ahead(i), ahead(j)).sub(explained).to2DArray(), 1e-10);
    }
    expectNear(
      indices(3).map((h) => Math.sqrt(covariances[row][row][h][h])),
      sd[row],
      1e-12,
    );
  }
});

it('are refused for a model that is not Gaussian, and for too many steps', async () => {
  const data = { y: [2, 0, 1, 5, 3] };
  const counts = model('y ~ level', data, { family: 'poisson' });
  await expect(forecast(counts, { covariances: true })).rejects.toThrow(/need a Gaussian model.*simulate/);
  const options = { params: { 'level.sd': 1, 'noise.sd': 1 }, steps: 3000, covariances: true };
  await expect(forecast(model('y ~ level', data), options)).rejects.toThrow(/fewer steps/);
});
