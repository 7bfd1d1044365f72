// The bootstrap of a regressor's effect, which is held in the state.

import { expect, it } from 'vitest';
import { bootstrap, fit, model } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { table } from '../support/data.js';

const N = 40;
const x = [...new Stream(3).normals(N)].map((z, t) => z * (1 + t / 10));
const y = [...new Stream(4).normals(N)].map((z, t) => 2 * x[t] + z * Math.abs(x[t]));
const total = (term) => x.reduce((sum, _, t) => sum + term(t), 0);
const squares = total((t) => x[t] ** 2);
const slope = total((t) => x[t] * y[t]) / squares;
const residual = (t) => y[t] - slope * x[t];
const centre = total(residual) / N;

const expectNear = (found, wanted, mcse) => expect(Math.abs(found - wanted)).toBeLessThan(4 * mcse);

it.each([
  ['parametric', Math.sqrt(total((t) => residual(t) ** 2) / (N - 1) / squares)],
  ['innovations', Math.sqrt(total((t) => (residual(t) - centre) ** 2) / N / squares)],
  // White's standard error, which here is far from the others.
  ['wild', Math.sqrt(total((t) => (x[t] * residual(t)) ** 2)) / squares],
])('the %s scheme gives a least squares slope its exact sd', async (scheme, sd) => {
  const result = await bootstrap(model('y ~ x', { x, y }), { scheme, replicates: 4000, device: 'cpu' });
  const found = result.bootstrap.x;
  expect(found.estimate).toBeCloseTo(slope, 9);
  expectNear(found.mean, slope, found.mcse.mean);
  expectNear(found.sd, sd, found.mcse.sd);
});

it('a late step beside a level is centred on its estimate, with the spread that fit gives it', async () => {
  const belts = model('log(drivers_killed) ~ level + law', await table('uk-seatbelts.csv'));
  const { law } = (await fit(belts)).coefficients;
  const result = await bootstrap(belts, { scheme: 'parametric', replicates: 400, device: 'cpu' });
  expect(result.coefficients.law).toEqual({ estimate: expect.closeTo(law.estimate, 6), se: expect.closeTo(law.se, 6) });
  expectNear(result.bootstrap.law.mean, law.estimate, result.bootstrap.law.mcse.mean);
  expectNear(result.bootstrap.law.sd, law.se, result.bootstrap.law.mcse.sd);
});

it('so is one in counts', async () => {
  const options = { family: 'poisson', rows: '133:192' };
  const vans = model('van_drivers_killed ~ level + log(distance_driven)', await table('uk-seatbelts.csv'), options);
  const result = await bootstrap(vans, { replicates: 100, draws: 64, device: 'cpu' });
  const [[name, { estimate, se }]] = Object.entries(result.coefficients);
  const found = result.bootstrap[name];
  expectNear(found.mean, estimate, found.mcse.mean);
  expectNear(found.sd, se, found.mcse.sd);
});

it('resumes its own checkpoint with the coefficient', async () => {
  let stored;
  const save = async (bytes) => {
    stored = bytes;
  };
  const checkpoint = { load: async () => stored, save };
  const run = () => bootstrap(model('y ~ x', { x, y }), { replicates: 50, device: 'cpu', checkpoint });
  const first = await run();
  expect((await run()).bootstrap.x).toEqual(first.bootstrap.x);
});
