// The Laplace approximation with diffuse states, against KFAS and against Newton's method on the whole path.

import { determinant, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { bootstrap, fit, loglik, model, smooth } from '../../../src/index.ts';
import { signalMode } from '../../../src/methods/laplace/index.ts';
import { expectNear, indices, rowWith } from '../../support/applied.js';
import { table } from '../../support/data.js';

const method = 'laplace';

describe('the van drivers', async () => {
  const vans = model('van_drivers_killed ~ level + seasonal(12) + law', await table('uk-seatbelts.csv'), {
    family: 'poisson',
  });

  it("have KFAS's likelihood, labelled as an approximation", async () => {
    const params = { 'level.sd': 0.0245, 'seasonal.sd': 0 };
    const found = await loglik(vans, { params, method });
    expect(found).toMatchObject({ approximation: 'laplace', mcse: 0 });
    expectNear([found.loglik, (await signalMode(vans, { params })).loglik], [-488.870748, -488.870748], 1e-6);
  });

  it("have KFAS's estimates", async () => {
    const found = await fit(vans, { fix: { 'seasonal.sd': 0 }, method });
    expect(found).toMatchObject({ approximation: 'laplace', converged: true, warnings: [] });
    expectNear(found.params['level.sd'], 0.0244, 5e-5);
    expectNear(found.coefficients.law.se, 0.148, 5e-4);
  });

  it('are not refitted by it, and a call for no draws is pointed to it', async () => {
    await expect(bootstrap(vans, { method })).rejects.toThrow(/Leave the method out/);
    await expect(loglik(vans, { draws: 0 })).rejects.toThrow(/method "laplace"/);
  });
});

const y = [2, 0, null, 5, 3, 9, 4, 1, 0, 14, 6, 7];
const x = y.map((_, t) => Math.sin(t));
const n = y.length;

const logFactorial = (k) => indices(k).reduce((sum, j) => sum + Math.log(j + 1), 0);

/** For each family: its parameters, and the log-density of y with its two derivatives in the signal s. */
const FAMILIES = {
  poisson: [{}, (k, s) => [k * s - Math.exp(s) - logFactorial(k), k - Math.exp(s), -Math.exp(s)]],
  student: [
    { 'noise.sd': 2 * Math.sqrt(2), df: 4 },
    (k, s, e = k - s) => [
      Math.log(3 / 16) - 2.5 * Math.log1p((e * e) / 16),
      (5 * e) / (16 + e * e),
      (5 * (e * e - 16)) / (16 + e * e) ** 2,
    ],
  ],
};

/** `y ~ level + x` in the unknowns (level₁ … levelₙ, coefficient), with flat priors on the first and the last. */
function denseLaplace(density, sd) {
  const D = new Matrix(indices(n - 1).map((t) => rowWith(n + 1, t, [-1 / sd, 1 / sd])));
  const prior = D.transpose().mmul(D);
  const Z = new Matrix(indices(n).map((t) => rowWith(n + 1, t, [1]).with(n, x[t])));
  let mode = Matrix.columnVector(rowWith(n + 1, 0, Array(n).fill(3)));
  let terms;
  let information;
  for (let step = 0; step < 60; step++) {
    terms = Z.mmul(mode)
      .to1DArray()
      .map((s, t) => (y[t] === null ? [0, 0, 0] : density(y[t], s)));
    information = Matrix.sub(
      prior,
      Z.transpose()
        .mmul(Matrix.diag(terms.map((term) => term[2])))
        .mmul(Z),
    );
    const slope = Z.transpose()
      .mmul(Matrix.columnVector(terms.map((term) => term[1])))
      .sub(prior.mmul(mode));
    mode = Matrix.add(mode, inverse(information).mmul(slope).mul(0.5));
  }
  const height = terms.reduce((sum, [value]) => sum + value, -mode.dot(prior.mmul(mode)) / 2);
  const loglik = height - (n - 1) * Math.log(sd) + Math.log(2 * Math.PI) - Math.log(determinant(information)) / 2;
  const covariance = inverse(information);
  const signalSd = Z.mmul(covariance).mmul(Z.transpose()).diag().map(Math.sqrt);
  return {
    loglik,
    mode: mode.to1DArray(),
    sd: covariance.diag().map(Math.sqrt),
    signal: Z.mmul(mode).to1DArray(),
    signalSd,
  };
}

it.each(Object.keys(FAMILIES))('is that of the whole path for the %s family', async (family) => {
  const [own, density] = FAMILIES[family];
  const one = model('y ~ level + x', { y, x }, { family });
  const params = { 'level.sd': 0.4, ...own };
  const wanted = denseLaplace(density, 0.4);
  const { loglik, components, warnings } = await smooth(one, { params, method });
  expectNear(
    [loglik, components.level.mean, components.level.sd],
    [wanted.loglik, wanted.mode.slice(0, n), wanted.sd.slice(0, n)],
    1e-7,
  );
  expect(warnings.join()).toMatch(/Laplace approximation.*posterior mode/);
  const { mode, indefinite } = await signalMode(one, { params });
  expectNear(mode, wanted.signal, 1e-7);
  expect(indefinite).toBe(y.filter((k, t) => k !== null && density(k, wanted.signal[t])[2] > 0).length);
  if (family !== 'poisson') return;
  const { mean, sd, upper } = components.expected;
  const each = (value) => wanted.signal.map((s, t) => value(Math.exp(s), wanted.signalSd[t]));
  expectNear(
    [mean, sd, upper],
    [each((rate) => rate), each((rate, s) => rate * s), each((rate, s) => rate * Math.exp(1.959963985 * s))],
    1e-6,
  );
});

it('is fitted at the maximum of that, with its curvature and its coefficient', async () => {
  const { params, se, coefficients, loglik } = await fit(model('y ~ level + x', { y, x }, { family: 'poisson' }), {
    method,
  });
  const [below, here, above] = [-1e-3, 0, 1e-3].map((step) =>
    denseLaplace(FAMILIES.poisson[1], params['level.sd'] + step),
  );
  expectNear([loglik, coefficients.x.estimate, coefficients.x.se], [here.loglik, here.mode[n], here.sd[n]], 1e-7);
  expectNear((above.loglik - below.loglik) / 2e-3, 0, 1e-3);
  expectNear(se['level.sd'], 1e-3 / Math.sqrt(2 * here.loglik - above.loglik - below.loglik), 1e-3);
});

it('is the exact likelihood of a Gaussian model', async () => {
  const found = await fit(model('flow ~ level', await table('nile.csv')), { method });
  expect(found.approximation).toBeUndefined();
  expectNear(found.loglik, -632.5456, 1e-4);
});
