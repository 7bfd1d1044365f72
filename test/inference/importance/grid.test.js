// Simulated likelihoods, moments and fits against a grid, on the package's own data. exact.test.js does the same on
// longer series that cannot be shipped.

import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { fit, loglik, smooth } from '../../../src/index.ts';
import { variance } from '../../../src/math/vector.ts';
import { signalMoments } from '../../../src/methods/laplace/index.ts';
import { adapter, engines } from '../../support/devices.js';
import { caseNames, exactCase } from '../../support/exact.js';
import { itLong } from '../../support/long.js';

const errorOf = (found, known) => (found.loglik - known.loglik) / found.mcse;

it("the grid gives the Nile's likelihood under Student's t that another quadrature gave", () => {
  expect(exactCase('student-level').loglik).toBeCloseTo(-633.443544, 5);
});

describe.each(engines)('on %s', (device) => {
  for (const name of caseNames) {
    const test = device === 'cpu' || ['sv-leverage', 'negbin-level'].includes(name) ? it : itLong;
    test(`${name} has the exact likelihood and smoothed moments, within four standard errors`, async () => {
      const known = exactCase(name);
      const found = await smooth(known.model, { params: known.params, device, draws: 8192 });
      expect(found).toMatchObject({ warnings: [], device: { backend: device === 'cpu' ? 'cpu' : 'webgpu' } });
      expect(Math.abs(errorOf(found, known))).toBeLessThan(4);
      const { sv, ar, level } = found.components;
      const band = sv ?? ar ?? level;
      for (const { step, mean, sd } of known.smoothed) {
        expect(Math.abs(band.mean[step - 1] - mean) / sd).toBeLessThan(4 / Math.sqrt(found.ess));
        expect(Math.abs(band.sd[step - 1] / sd - 1)).toBeLessThan(4 / Math.sqrt(found.ess));
      }
    });
  }
});

it.each(['sv', 'poisson-ar'])(
  "Jungbacker and Koopman's recursions give the likelihood and signal of %s",
  async (name) => {
    const known = exactCase(name);
    const found = await signalMoments(known.model, { params: known.params, draws: 500 });
    expect(Math.abs(errorOf(found, known))).toBeLessThan(4);
    for (const { step, mean, sd } of known.smoothed) {
      const error = found.signal.mean[step - 1][0] - (known.params.intercept ?? 0) - mean;
      expect(Math.abs(error)).toBeLessThan((4 * sd) / Math.sqrt(found.ess));
    }
  },
);

for (const [name, options, test] of [
  ['poisson-ar', { draws: 400 }, it],
  ['sv', { draws: 4096 }, itLong],
  ['poisson-ar', { draws: 65_536 }, itLong],
  ['poisson-ar', { draws: 20_000, resample: 48 }, itLong],
]) {
  test(`the standard error of ${name} is honest over 50 seeds, with ${JSON.stringify(options)}`, async () => {
    const known = exactCase(name);
    const errors = [];
    for (let seed = 1; seed <= 50; seed++)
      errors.push(
        errorOf(await loglik(known.model, { params: known.params, device: adapter, seed, ...options }), known),
      );
    expect(Math.sqrt(variance(errors))).toBeGreaterThan(0.75);
    expect(Math.sqrt(variance(errors))).toBeLessThan(1.3);
  });
}

/** Newton's step on the exact likelihood and its standard errors, by central differences, in units of `se`. */
function newtonFrom({ params, se }, solve) {
  const names = Object.keys(params);
  const h = 0.05;
  const at = (...moves) => {
    const moved = { ...params };
    for (const [name, sign] of moves) moved[name] += sign * h * se[name];
    return solve(moved).loglik;
  };
  const centre = at();
  const up = names.map((name) => at([name, 1]));
  const down = names.map((name) => at([name, -1]));
  const information = new Matrix(names.length, names.length);
  for (const [i, name] of names.entries()) {
    information.set(i, i, (2 * centre - up[i] - down[i]) / h ** 2);
    for (const [j, other] of names.slice(0, i).entries()) {
      const both = at([name, 1], [other, 1]) + at([name, -1], [other, -1]);
      const entry = (up[i] + down[i] + up[j] + down[j] - both - 2 * centre) / (2 * h ** 2);
      information.set(i, j, entry).set(j, i, entry);
    }
  }
  const covariance = inverse(information);
  const score = Matrix.columnVector(up.map((value, i) => (value - down[i]) / (2 * h)));
  return { loglik: centre, step: covariance.mmul(score).to1DArray(), se: covariance.diag().map(Math.sqrt) };
}

for (const [name, device, test] of [
  ['sv', 'cpu', it],
  ['sv-leverage', adapter, itLong],
]) {
  test(`the fit of ${name} on ${device} is within a fifth of a standard error of the exact maximum`, async () => {
    const known = exactCase(name);
    const found = await fit(known.model, { device });
    expect(found).toMatchObject({ converged: true, warnings: [] });
    const exact = newtonFrom(found, known.solve);
    expect(Math.abs(errorOf(found, exact))).toBeLessThan(4);
    for (const step of exact.step) expect(Math.abs(step)).toBeLessThan(0.2);
    for (const ratio of exact.se) expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
  });
}
