// Backtests, against fits and forecasts of the earlier rows alone, closed forms, and R.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { breachTests, dieboldMariano } from '../../src/evaluate/backtest/tests.ts';
import { backtest, fit, forecast, InputError, model, saveFit } from '../../src/index.ts';
import { mean, range, variance } from '../../src/math/vector.ts';
import { expectClose } from '../support/close.js';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { itLong } from '../support/long.js';
import { scratch } from '../support/scratch.js';

const nile = await table('nile.csv');
const belts = await table('uk-seatbelts.csv');
const flow = Array.from(nile.flow, Number);
const params = { 'level.sd': 38, 'noise.sd': 123 };
const level = (rows) => model('flow ~ level', nile, { rows });

/** The table with some columns multiplied from a row on. */
const changed = (data, names, from, factor) => ({
  ...data,
  ...Object.fromEntries(names.map((name) => [name, Array.from(data[name], (x, t) => (t < from ? x : factor * x))])),
});

describe('backtest', () => {
  it('at given parameters, forecasts from each origin what forecast does from the earlier rows', async () => {
    const found = await backtest(level(), { params, origins: 4, steps: 2 });
    expect(found.oneStep.time).toEqual([1967, 1968, 1969, 1970]);
    expect(found.laterSteps[0].time).toEqual([1968, 1969, 1970]);
    expect(found.fits.time).toEqual([]);
    for (const k of range(3)) {
      const own = await forecast(level(`1:${96 + k}`), { params, steps: 2 });
      for (const key of ['mean', 'sd', 'lower', 'upper'])
        expectClose([found.oneStep[key][k], found.laterSteps[0][key][k]], own[key]);
    }
  });

  it('scores the model and the naive forecast by their definitions', async () => {
    const { scores, naive, oneStep } = await backtest(level(), { params, origins: 30, steps: 2, level: 0.5 });
    const errors = oneStep.actual.map((y, k) => y - oneStep.mean[k]);
    const scale = mean(range(69).map((t) => Math.abs(flow[t + 1] - flow[t])));
    expectClose(scores[0], {
      count: 30,
      rmse: Math.sqrt(mean(errors.map((e) => e * e))),
      mase: mean(errors.map(Math.abs)) / scale,
      logScore: mean(errors.map((e, k) => -0.5 * (e / oneStep.sd[k]) ** 2 - Math.log(oneStep.sd[k] * 2.50662827463))),
      coverage: mean(oneStep.pit.map((u) => Number(u > 0.25 && u < 0.75))),
    });
    expectClose(naive[1], { count: 29, mae: mean(range(29).map((k) => Math.abs(flow[71 + k] - flow[69 + k]))) });
  });

  it('takes the seasonal naive forecast from the last value of that season, across gaps', async () => {
    const y = [1, 5, 2, 7, 4, null, 3, 9];
    const given = { 'level.sd': 1, 'seasonal.sd': 1, 'noise.sd': 1 };
    const found = await backtest(model('y ~ level + seasonal(2)', { y }), { params: given, origins: 4, steps: 3 });
    expect([found.period, found.scores[0].count]).toEqual([2, 3]);
    expect(found.oneStep.naive).toEqual([2, 7, 4, 7]);
    expect(found.laterSteps[1].naive).toEqual([2, 7]);
  });

  it.each([
    ['all the earlier rows', 'flow ~ level', undefined],
    ['a window', 'flow ~ level', 50],
    ['a window, with a regressor', 'flow ~ level + sin(year)', 50],
  ])('refits to %s as fit does', async (_, formula, window) => {
    const { fits, oneStep } = await backtest(model(formula, nile), { origins: 45, refit: 20, window });
    expect(fits.time).toEqual([1926, 1946, 1966]);
    for (const [k, end] of [55, 75, 95].entries()) {
      const own = await fit(model(formula, nile, { rows: `${end - (window ?? end) + 1}:${end}` }));
      for (const [name, values] of Object.entries(fits.params))
        expect(Math.abs(values[k] - own.params[name])).toBeLessThan(0.02 * (own.se[name] ?? 1));
    }
    const last = Object.fromEntries(Object.entries(fits.params).map(([name, values]) => [name, values[2]]));
    const held = await backtest(model(formula, nile), { origins: 5, params: last });
    expectClose(oneStep.sd.slice(-5), held.oneStep.sd);
  });

  it.each([
    ['log(drivers_killed_or_injured) ~ level + coef(petrol_price)', { refit: 2 }],
    ['drivers_killed_or_injured ~ level + coef(lag(drivers_killed_or_injured))', { steps: 3 }],
    ['drivers_killed_or_injured ~ level', { refit: 3, window: 60, tail: 0.1 }],
  ])('lets no later row reach a forecast of %s', async (formula, options) => {
    const later = changed(changed(belts, ['drivers_killed_or_injured'], 186, 1000), ['petrol_price'], 187, 1000);
    const [a, b] = await Promise.all(
      [belts, later].map((data) => backtest(model(formula, data), { origins: 12, ...options })),
    );
    const early = ({ oneStep, laterSteps }) =>
      [oneStep, ...laterSteps].map((own) => [own.mean, own.sd, own.naive].map((values) => values.slice(0, 7)));
    expect(early(b)).toEqual(early(a));
    expect(b.oneStep.mean[7]).not.toBe(a.oneStep.mean[7]);
  });

  it('counts origins among the rows that have a return, and gives their value at risk', async () => {
    const price = flow.map((value, t) => (t % 7 === 3 ? null : value));
    const {
      oneStep,
      valueAtRisk,
      params: fitted,
    } = await backtest(model('returns(price) ~ 1', { price }), { origins: 20 });
    const earlier = await fit(model('returns(price) ~ 1', { price: price.slice(0, oneStep.time[0] - 1) }));
    expectClose(fitted['noise.sd'], earlier.params['noise.sd']);
    expectClose(valueAtRisk.values[3], 1.6448536269514722 * oneStep.sd[3] - oneStep.mean[3]);
    expect(valueAtRisk.breaches).toBe(oneStep.pit.filter((u) => u < 0.05).length);
    expect(valueAtRisk.expected).toBe(1);
  });

  it('gives each of several series its own record', async () => {
    const both = model('[front_killed_or_injured, rear_killed_or_injured] ~ level', belts, { rows: '1:60' });
    const { scores, oneStep } = await backtest(both, { origins: 5 });
    expect(Object.keys(scores)).toEqual(both.series);
    expect(oneStep.rear_killed_or_injured.actual).toEqual(
      Array.from(belts.rear_killed_or_injured.slice(55, 60), Number),
    );
  });

  it('blames a window that is too short, and not the origins', () =>
    expect(backtest(level(), { origins: 5, window: 2 })).rejects.toThrow(/window holds the last 2/));

  it('scores counts alike, whether a family or a statement observes them', async () => {
    const data = { y: [3, 1, 4, 1, 5, 9, 2, 6] };
    const file = { series: 'y', initial: 'x = 4', step: 'x = x', observe: 'y ~ poisson(x)' };
    const options = { origins: 3, device: 'cpu' };
    const stated = await backtest(model(file, data), { ...options, particles: 16, draws: 64 });
    const plain = await backtest(model('y ~ coef(1)', data, { family: 'poisson' }), {
      ...options,
      params: { intercept: Math.log(4) },
    });
    expect(stated.naive).toEqual(plain.naive);
  });

  it('uses a saved fit as it is, unless it is asked to refit', async () => {
    const saved = model(saveFit(level(), await fit(level())), nile);
    const { params: used, warnings } = await backtest(saved, { origins: 50 });
    expect([used, warnings]).toEqual([saved.params, [expect.stringMatching(/fitted to 100 .* 50 come before 1921/)]]);
    const earlier = model(saveFit(level('1:50'), await fit(level('1:50'))), nile);
    expect((await backtest(earlier, { origins: 50 })).warnings).toEqual([]);
    expectClose((await backtest(saved, { origins: 50, refit: 50 })).params, (await fit(level('1:50'))).params, 1e-6);
  });

  it('prints its tables, and writes a row for each origin and step', () => {
    const out = scratch()('forecasts.csv');
    const flags = ['--from', '1961', '--steps', '2', '--tail', '0.1', '--out', out];
    const { stdout } = kalmont(['backtest', 'data/nile.csv', 'flow ~ level', ...flags]);
    expect(stdout).toMatch(/^10 origins, forecasting 1961 to 1970.*model, step 2 +9 .*Kupiec/s);
    const [header, ...rows] = readFileSync(out, 'utf8').trim().split('\n');
    expect(header).toMatch(/^time,series,step,actual,mean,.*,valueAtRisk,expectedShortfall,breach$/);
    expect([rows.length, rows.at(-1)]).toEqual([19, expect.stringMatching(/^1970,flow,2,740,.*,,,$/)]);
  });

  it.each([
    [{ origins: 100 }, /origins must be a whole number from 1 to 99/],
    [{ origins: 98 }, /too few.*Only the 2 rows before 1873 are fitted/],
    [{ origins: 5, steps: 6 }, /With 5 origins, the number of steps/],
    [{ origins: 30, window: 71 }, /With 70 rows before the first origin/],
    [{ origins: 5, from: 1960 }, /Leave one out/],
    [{ refit: 0 }, /between refits/],
  ])('refuses %j', async (options, message) => {
    const error = await backtest(level(), options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('a backtest over the posterior', () => {
  it("has the scores of Student's t, for a normal mean", async () => {
    const prior = { 'noise.sd^2': 'invgamma(0.001, 0.001)' };
    const found = await backtest(model('flow ~ 1', nile, { rows: '1:9' }), { origins: 1, tail: 0.025, prior });
    const { oneStep, scores, valueAtRisk, expectedShortfall } = found;
    const centre = mean(flow.slice(0, 8));
    const scale = Math.sqrt((variance(flow.slice(0, 8)) * 9) / 8);
    // With 7 degrees of freedom: the density, the 97.5% point, and the distribution function by the midpoint rule.
    const density = (t) => (16 / (5 * Math.PI * Math.sqrt(7))) * (1 + (t * t) / 7) ** -4;
    const cut = 2.364624;
    const z = (flow[8] - centre) / scale;
    let below = 0;
    let crps = 0;
    for (let t = z - 59.9995; t < 60; t += 0.001) {
      below += 0.001 * density(t);
      crps += 0.001 * scale * (below - Number(t > z)) ** 2;
    }
    const near = (value, wanted, error) => expect(Math.abs(value - wanted)).toBeLessThan(4 * error);
    near(scores[0].logScore, Math.log(density(z) / scale), scores[0].mcse.logScore);
    near(scores[0].crps, crps, scores[0].mcse.crps);
    near(oneStep.upper[0], centre + cut * scale, oneStep.upperMcse[0]);
    near(valueAtRisk.values[0], cut * scale - centre, valueAtRisk.mcse[0]);
    const shortfall = (scale * density(cut) * (7 + cut ** 2)) / 6 / 0.025 - centre;
    near(expectedShortfall.values[0], shortfall, expectedShortfall.mcse[0]);
    expect(expectedShortfall.mcse[0]).toBeLessThan(0.1 * scale);
  });
});

describe('a backtest of counts', () => {
  const vans = (data, rows = '1:84') => model('van_drivers_killed ~ level', data, { family: 'poisson', rows });

  it('has the negative binomial of a constant rate, with a PIT between its two steps', async () => {
    const y = [3, 5, 4, 2, 6, 4, 2];
    const { oneStep, scores } = await backtest(model('y ~ 1', { y }, { family: 'poisson' }), { origins: 1 });
    const mass = [1, 24 / 7, 300 / 49].map((factor) => factor * (6 / 7) ** 24);
    expect(Math.abs(scores[0].logScore - Math.log(mass[2]))).toBeLessThan(4 * scores[0].mcse.logScore);
    expect(oneStep.pit[0]).toBeGreaterThan(mass[0] + mass[1]);
    expect(oneStep.pit[0]).toBeLessThan(mass[0] + mass[1] + mass[2]);
  });

  itLong('refits as fit does, and lets no later row reach a forecast', async () => {
    const options = { origins: 12, refit: 2, steps: 2, device: 'cpu' };
    const a = await backtest(vans(belts), options);
    const b = await backtest(vans(changed(belts, ['van_drivers_killed'], 78, 3)), options);
    for (const key of ['mean', 'sd', 'upper']) expect(b.oneStep[key].slice(0, 7)).toEqual(a.oneStep[key].slice(0, 7));
    expect(b.laterSteps[0].mean.slice(0, 7)).toEqual(a.laterSteps[0].mean.slice(0, 7));
    const own = await fit(vans(changed(belts, ['van_drivers_killed'], 78, 3), '1:82'));
    expect(Math.abs(b.fits.params['level.sd'][5] - own.params['level.sd'])).toBeLessThan(0.1 * own.se['level.sd']);
  });
});

describe('the tests of a backtest', () => {
  it("agree with dm.test of R's forecast 8.20", () => {
    const differences = Float64Array.from(
      range(30),
      (k) => (flow[70 + k] - 900) ** 2 - (flow[70 + k] - flow[68 + k]) ** 2,
    );
    expectClose(dieboldMariano(differences, 1), { statistic: -1.3906883278, p: 0.1749003809 });
    expectClose(dieboldMariano(differences, 3), { statistic: -2.38144793156, p: 0.02402711578 });
    expect(dieboldMariano(new Float64Array(9), 1)).toBeNull();
  });

  it('reject too few breaches, and a right number that come in a run', () => {
    const none = breachTests(new Float64Array(250), 0.01);
    expectClose(none.kupiec.statistic, -500 * Math.log(0.99));
    expectClose(none.christoffersen.p, 0.99 ** 250);
    const { kupiec, independence } = breachTests(new Float64Array(100).fill(1, 40, 45), 0.05);
    const { log } = Math;
    const markov = 93 * log(93 / 94) - log(94) + 4 * log(0.8) + log(0.2);
    expect(kupiec.statistic).toBeCloseTo(0, 10);
    expectClose(independence.statistic, 2 * (markov - 94 * log(94 / 99) - 5 * log(5 / 99)));
  });
});
