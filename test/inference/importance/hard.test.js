// Written densities in extreme units, and posteriors that a Gaussian proposal does not cover, against a grid filter.

import { describe, expect, it } from 'vitest';
import { loglik, model, smooth } from '../../../src/index.ts';
import { Stream } from '../../../src/math/random.ts';
import { range } from '../../../src/math/vector.ts';
import { engines } from '../../support/devices.js';
import { autoregressionFilter } from '../../support/grid.js';

describe.each([
  ['rate', -1, 'signal - y * exp(signal)', (y, x) => Math.exp(x - y * Math.exp(x))],
  ['scale', 1, '-signal - y * exp(-signal)', (y, x) => Math.exp(-x - y * Math.exp(-x))],
  [
    'cubed rate',
    -3,
    'log(3 * y^2) + signal - y^3 * exp(signal)',
    (y, x) => 3 * y * y * Math.exp(x - y ** 3 * Math.exp(x)),
  ],
])('a written density whose signal is the logarithm of a %s', (_, power, logDensity, density) => {
  const stream = new Stream(1);
  const y = range(20).map(() => Math.sqrt(-Math.log(stream.uniform())));
  const exact = autoregressionFilter(y, 1, 0.2, density, { from: -8, to: 8 });
  const file = { series: 'y', states: ['level'], transition: 1, stateCovariance: 0.04, loadings: 1, logDensity };

  it.each([1e-8, 1e8])('has the same likelihood and level on the data × %d', async (unit) => {
    const own = model(file, { y: y.map((value) => value * unit) });
    const found = await smooth(own, { device: 'cpu', draws: 4096 });
    const { mean, sd } = exact.filtered.at(-1);
    expect(Math.abs(found.loglik + y.length * Math.log(unit) - exact.loglik)).toBeLessThan(4 * found.mcse);
    const level = found.components.level.mean.at(-1) - power * Math.log(unit);
    expect(Math.abs(level - mean)).toBeLessThan((4 * sd) / Math.sqrt(found.ess));
  });
});

describe.each(engines)("an outlier under Student's t, on %s", (device) => {
  // With 4 degrees of freedom and a scale of 0.1, whose sd is 0.1 √2.
  const params = { 'ar.1': 0.9, 'ar.sd': 1, 'noise.sd': 0.1 * Math.SQRT2, df: 4 };
  const density = (y, x) => 3.75 * (1 + ((y - x) / 0.1) ** 2 / 4) ** -2.5;
  const run = async (outlier, formula = 'y ~ ar(1)', more = {}) => {
    const y = [0.3, -0.2, 0.1, outlier, 0.4, -0.1, 0.2];
    const found = await loglik(model(formula, { y }, { family: 'student' }), {
      params: { ...params, ...more },
      device,
      draws: 8192,
    });
    const exact = autoregressionFilter(y, 0.9, 1, density, { from: -9, to: 9, points: 600 });
    expect(Math.abs(found.loglik - exact.loglik)).toBeLessThan(4 * found.mcse);
    return found.warnings.join();
  };

  it.each([3.5, 4])(
    'of %d, which may be followed or ignored, has both modes in the likelihood of one state',
    async (size) => {
      expect(await run(size)).toBe('');
    },
  );

  it('leaves a mode beyond the draws if there is a second state, and mcse and a warning say so', async () => {
    expect(await run(4, 'y ~ ar(2)', { 'ar.2': 0 })).toMatch(/beyond the draws/);
  });

  it('that can only be ignored does not', async () => {
    expect(await run(1000, 'y ~ ar(2)', { 'ar.2': 0 })).not.toMatch(/beyond the draws/);
  });
});
