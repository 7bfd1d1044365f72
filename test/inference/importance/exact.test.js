// Simulated likelihoods, moments and fits against values that were worked out by quadrature. grid.test.js has
// their twins on shorter series, so each case is on one engine here, except in a long run.

import { describe, expect } from 'vitest';
import { fit, loglik, model, smooth } from '../../../src/index.ts';
import { variance } from '../../../src/math/vector.ts';
import { exact, itLongWithShared, itWithShared, table } from '../../support/data.js';
import { adapter, engines } from '../../support/devices.js';

const MAIN = ['sv', 'sv-leverage', 'sv-zero-returns', 'poisson-ar'];
const OTHERS = ['sv-leverage-long', 'sv-student', 'negbin-level', 'binomial-level-gaps', 'student-level'];

/** The reference values are good to this. */
const QUADRATURE = 1e-6;

async function load(list, name) {
  const known = exact(list, name);
  return { ...known, model: model(known.formula, await table(known.file), { family: known.family, rows: known.rows }) };
}

const errorOf = (found, known) => (found.loglik - known.loglik) / Math.hypot(found.mcse, QUADRATURE);

describe.each(engines)('on %s', (device) => {
  // The second adapter is ten times slower, and runs the same shaders.
  const quick = device === 'cpu' || device === adapter;
  for (const name of quick ? [...MAIN, ...OTHERS] : ['sv-leverage', 'negbin-level', 'student-level']) {
    const isUsual =
      device === (['sv', 'sv-leverage-long', 'poisson-ar', 'negbin-level'].includes(name) ? 'cpu' : adapter);
    (isUsual ? itWithShared : itLongWithShared)(
      `${name} has the exact likelihood and smoothed moments, within four standard errors`,
      async () => {
        const known = await load('cases', name);
        const { params } = known;
        const draws = quick && MAIN.includes(name) ? 200_000 : 16_384;
        const found = await loglik(known.model, { params, device, draws });
        expect(found).toMatchObject({ draws, warnings: [], device: { backend: device === 'cpu' ? 'cpu' : 'webgpu' } });
        expect(Math.abs(errorOf(found, known))).toBeLessThan(4);

        const { components, ess } = await smooth(known.model, { params, device, draws: 4096 });
        const band = components.sv ?? components.ar ?? components.level;
        for (const { step, mean, sd } of known.smoothed) {
          // A pair's members have the same squared deviation, so for the sd they count as one.
          expect(Math.abs(band.mean[step - 1] - mean) / sd).toBeLessThan(4 / Math.sqrt(ess));
          expect(Math.abs(band.sd[step - 1] / sd - 1)).toBeLessThan(4 / Math.sqrt(ess));
        }
      },
    );
  }
});

for (const [name, draws, options] of [
  ['sv', 400],
  ['sv', 4096],
  ['sv', 65_536],
  ['sv-leverage', 400],
  ['poisson-ar', 400],
  ['poisson-ar', 100_000],
  ['poisson-ar', 20_000, { resample: 42 }],
  ['student-level', 65_536],
]) {
  (draws > 4096 ? itLongWithShared : itWithShared)(
    `the standard error of ${name} is honest over 50 seeds, at ${draws} draws${options ? ' with resampling' : ''}`,
    async () => {
      const known = await load('cases', name);
      const errors = [];
      for (let seed = 1; seed <= 50; seed++) {
        errors.push(
          errorOf(await loglik(known.model, { params: known.params, device: adapter, draws, seed, ...options }), known),
        );
      }
      expect(Math.sqrt(variance(errors))).toBeGreaterThan(0.75);
      expect(Math.sqrt(variance(errors))).toBeLessThan(1.3);
    },
  );
}

for (const [name, device, test = itLongWithShared] of [
  ['sv', 'cpu'],
  ['sv', adapter, itWithShared],
  ['sv-leverage', 'cpu', itWithShared],
  ['sv-leverage', adapter],
  ['sv-leverage-dax', 'cpu'],
  ['sv-leverage-dax', adapter, itWithShared],
  ['sv-leverage-long', 'cpu'],
  ['sv-leverage-long', adapter],
]) {
  test(`the fit of ${name} on ${device} is within a fifth of a standard error of the exact maximum`, async () => {
    const known = await load('maxima', name);
    const found = await fit(known.model, { device });
    expect(found).toMatchObject({ converged: true, warnings: [] });
    expect(found.mcse).toBeLessThan(0.02);
    expect(Math.abs(found.loglik - known.loglik)).toBeLessThan(4 * found.mcse + 1e-3);
    for (const [key, value] of Object.entries(known.params)) {
      expect(Math.abs(found.params[key] - value) / found.se[key], key).toBeLessThan(0.2);
      expect(found.paramsMcse[key] / found.se[key], key).toBeLessThan(0.05);
    }
  });
}
