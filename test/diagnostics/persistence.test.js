// Intervals and tests that fall short where a series is persistent say so there, and only there.

import { expect, it } from 'vitest';
import { bootstrap, filter, fit, forecast, model, smooth } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { mean, range } from '../../src/math/vector.ts';
import { autoregression } from '../../src/methods/autoregression/index.ts';
import { vecm } from '../../src/methods/cointegration/index.ts';
import { detrend } from '../../src/methods/factors/detrend.ts';
import { stability } from '../../src/methods/stability/index.ts';
import { table } from '../support/data.js';
import { itLong } from '../support/long.js';

function filtered(shocks, phi) {
  const path = [];
  for (const shock of shocks) path.push(phi * (path.at(-1) ?? 0) + shock);
  return path;
}

const ar = (phi, seed, n = 100) => filtered([...new Stream(seed).normals(n + 60)], phi).slice(60);
const said = async (result) => (await result).warnings.join();

function localLevel(sd, seed) {
  const path = filtered([...new Stream(seed, 1).normals(100)], 1).map((x) => sd * x);
  const noise = ar(0, seed);
  return { path, built: model('y ~ level', { y: path.map((x, t) => x + noise[t]) }) };
}

it('says nothing of the Nile or the airline model', async () => {
  const nile = await table('nile.csv');
  const airline = model('log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)', await table('air-passengers.csv'));
  for (const built of [model('flow ~ level', nile), model('flow ~ 1 + arima(1,0,1)', nile), airline])
    for (const verb of [fit, smooth, filter, forecast]) expect(await said(verb(built))).toBe('');
});

it('warns of the smoothed bands that miss a slow level, and leaves those that cover it', async () => {
  const shares = { warned: [], silent: [] };
  for (const seed of range(30)) {
    const { path, built } = localLevel(0.1, seed);
    const { components, warnings } = await smooth(built);
    const { lower, upper } = components.level;
    const share = mean(path.map((x, t) => Number(lower[t] <= x && x <= upper[t])));
    shares[warnings.join().includes('--posterior') ? 'warned' : 'silent'].push(share);
  }
  expect(mean(shares.warned)).toBeLessThan(0.8);
  expect(mean(shares.silent)).toBeGreaterThan(0.9);
});

it('warns of standard errors and distant forecasts near a unit root', async () => {
  const [mild, persistent] = [0.5, 0.99].map((phi) => ({ y: ar(phi, 1) }));
  const formula = (data) => model('y ~ coef(1) + arima(1,0,0)', data);
  expect(await said(fit(formula(persistent)))).toContain('± 1.96 se');
  expect(await said(fit(formula(persistent), { fix: { 'ar.1': 0.99 } }))).toBe('');
  expect(await said(fit(formula(mild)))).toBe('');
  const byLeastSquares = (data, steps) => autoregression(data, { series: 'y', maxOrder: 4, steps });
  for (const ahead of [(data, steps) => forecast(formula(data), { steps }), byLeastSquares]) {
    expect(await said(ahead(persistent, 12))).toContain('--posterior');
    for (const quiet of [ahead(persistent, 2), ahead(mild, 12)]) expect(await said(quiet)).not.toContain('bands');
  }
});

itLong('warns of the forecasts of an error correction model that adjusts slowly', async () => {
  const a = filtered(ar(0.3, 1), 1).map((x, t) => x + t);
  const pair = (phi) => ({ a, b: ar(phi, 2).map((gap, t) => gap + a[t]) });
  const ahead = (phi) => said(vecm(pair(phi), { series: 'a, b', rank: 1, order: 2, steps: 12 }));
  expect(await ahead(0.99)).toContain('too narrow');
  expect(await ahead(0.3)).not.toContain('too narrow');
});

it("warns of the bootstrap's interval for a small sd", async () => {
  const of = (sd) => said(bootstrap(localLevel(sd, 1).built, { replicates: 60, device: 'cpu' }));
  expect(await of(0.02)).toContain('"level.sd" at zero');
  expect(await of(0.7)).toBe('');
});

it('warns where the CUSUM test rejects a persistent series on its own lag', async () => {
  const of = (seed) => stability(model('y ~ 1 + lag(y)', { y: ar(0.95, seed) }, { rows: '2:100' }));
  const found = await Promise.all(range(30).map(of));
  const rejected = found.map(({ cusum }) => cusum.p < 0.05);
  expect(rejected).toContain(true);
  expect(found.map(({ warnings }) => warnings.join().includes('own lag'))).toEqual(rejected);
});

it('finds a drift in about 5% of the series whose steps are persistent and have none', () => {
  const count = 400;
  const finds = (drift) => (seed) => {
    const data = Float64Array.from(filtered(ar(0.8, seed, 150), 1), (x, t) => x + drift * t);
    return Number(detrend({ series: ['y'], y: { rows: 150, cols: 1, data } }, 'auto', []).slope[0] !== 0);
  };
  expect(Math.abs(mean(range(count).map(finds(0))) - 0.05)).toBeLessThan(4 * Math.sqrt((0.05 * 0.95) / count));
  expect(mean(range(40).map(finds(2)))).toBeGreaterThan(0.9);
});
