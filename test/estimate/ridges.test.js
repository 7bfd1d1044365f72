// Likelihoods whose highest point lies at the end of a ridge, outside the parameters' ranges. Each is compared with the
// model that stands at that end.

import { expect, it } from 'vitest';
import { fit, model } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';

const times = Array.from({ length: 90 }, (_, t) => t);
const sine = (t) => Math.sin((2 * Math.PI * t) / 9.3);

/** With about half of all seeds, the noise moves the peak a little way inside. These tests take the others. */
function noisy(signal, seed) {
  const stream = new Stream(seed, 0, 0);
  return { y: times.map((t) => 10 + signal(t) + stream.normal()) };
}

/** Noise about a mean and a wave that never changes, whose two states start as N(0, size). */
const wave = (cos, sin, parameters) => ({
  series: 'y',
  parameters: { ...parameters, size: { range: 'variance' }, noise: { range: 'sd' } },
  states: [{ name: 'mean', start: 'diffuse' }, 'a', 'b'],
  transition: [
    [1, 0, 0],
    [0, cos, sin],
    [0, `-${sin}`, cos],
  ],
  stateCovariance: { diagonal: [0, 0, 0] },
  initialCovariance: { diagonal: [0, 'size', 'size'] },
  loadings: [[1, 1, 0]],
  observationCovariance: 'noise^2',
});

it('fits a cycle that is best with no damping and no shocks', async () => {
  const data = noisy((t) => 2 * sine(t), 3);
  const found = await fit(model('y ~ 1 + cycle()', data));
  const period = { range: [2, null], start: 9.3, scale: 1 };
  const end = await fit(model(wave('cos(2 * pi / period)', 'sin(2 * pi / period)', { period }), data));
  expect(found).toMatchObject({ converged: true, boundary: ['cycle.damping', 'cycle.sd'] });
  expect(found.loglik).toBeCloseTo(end.loglik, 3);
  expect(found.params['cycle.period']).toBeCloseTo(end.params.period, 3);
  expect(found.se['cycle.period'] / end.se.period).toBeCloseTo(1, 2);
  expect(found.se['noise.sd'] / end.se.noise).toBeCloseTo(1, 2);
});

it('fits an autoregression that is best as a fixed zigzag', async () => {
  const data = noisy((t) => (-1) ** t, 5);
  const found = await fit(model('y ~ 1 + ar(1)', data));
  const end = await fit(model(wave(-1, 0), data));
  expect(found).toMatchObject({ converged: true, boundary: ['ar.1', 'ar.sd'] });
  expect(found.loglik).toBeCloseTo(end.loglik, 3);
});

it('takes no ridge for a peak where the likelihood has no bound', async () => {
  expect((await fit(model('y ~ cycle()', { y: times.map(sine) }))).converged).toBe(false);
});
