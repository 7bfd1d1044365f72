// Forecasts: against R and closed forms, and where their times and regressors come from.

import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { forecast, model } from '../../src/index.ts';
import { expectClose } from '../support/close.js';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { scratch } from '../support/scratch.js';

const [nile, belts] = await Promise.all(['nile.csv', 'uk-seatbelts.csv'].map(table));
const params = { 'level.sd': Math.sqrt(1468), 'noise.sd': Math.sqrt(15100) };
const sliced = (data, from, to) =>
  Object.fromEntries(Object.entries(data).map(([name, x]) => [name, x.slice(from, to)]));

it("gives R's forecast of the airline model", async () => {
  const airline = model('log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)', await table('air-passengers.csv'));
  const { time, mean, sd } = await forecast(airline, { steps: 12 });
  expect([time[11], mean[11], sd[11]]).toEqual(['1961-12', expect.closeTo(6.16802, 5), expect.closeTo(0.08157, 5)]);
});

it('includes the noise in the band', async () => {
  const found = await forecast(model('flow ~ level', nile), { params, steps: 3, level: 0.9 });
  const sd = [1, 2, 3].map((h) => Math.sqrt(4031.034732 + 1468 * h + 15100));
  expectClose(found, { time: [1971, 1972, 1973], sd, upper: sd.map((s) => 798.399444 + 1.644853627 * s) });
});

it('starts after the last row when the series ends in gaps', async () => {
  const gappy = model('flow ~ level', { ...nile, flow: nile.flow.map((y, t) => (t < 97 ? y : null)) });
  const whole = await forecast(model('flow ~ level', nile, { rows: '1:97' }), { params, steps: 5 });
  expectClose(await forecast(gappy, { params, steps: 2 }), { time: [1971, 1972], sd: whole.sd.slice(3) });
  expectClose(await forecast(gappy, { params }), { time: [1968, 1969, 1970], sd: whole.sd.slice(0, 3) });
});

it('takes regressors from a table, from the next rows, or from empty last rows', async () => {
  const [formula, options] = ['drivers_killed ~ level + coef(log(petrol_price))', { steps: 4 }];
  const byRows = await forecast(model(formula, belts, { rows: '1:188' }), options);
  const effects = belts.petrol_price.slice(188).map((x) => byRows.params['log(petrol_price)'] * Math.log(x));
  expectClose(
    byRows.mean,
    effects.map((effect) => byRows.mean[0] - effects[0] + effect),
  );
  const { time, mean, sd } = byRows;
  const past = model(formula, sliced(belts, 0, 188));
  expect(await forecast(past, { future: { petrol_price: belts.petrol_price.slice(188) } })).toMatchObject({
    time,
    mean,
    sd,
  });
  const emptied = { ...belts, drivers_killed: belts.drivers_killed.map((y, t) => (t < 188 ? y : null)) };
  const byGaps = await forecast(model(formula, emptied), { ...options, params: byRows.params });
  expect(byGaps).toMatchObject({ time, mean, sd });
  await expect(forecast(past, options)).rejects.toThrow(/"log\(petrol_price\)" has no value for 1984-09, step 1/);
});

it('does not read the outcome through a lag of the series', async () => {
  const lagged = model('flow ~ 1 + lag(flow)', nile, { rows: '1:90' });
  expect((await forecast(lagged, { steps: 1 })).time).toEqual([1961]);
  const cut = model('flow ~ 1 + lag(flow)', { flow: nile.flow.slice(0, 90) });
  expect((await forecast(lagged, { steps: 3 })).mean).toEqual((await forecast(cut, { steps: 3 })).mean);
});

it('keys several series by name', async () => {
  const both = model('[a, b] ~ level(diagonal) + noise(diagonal)', { a: nile.flow, b: nile.flow.map((y) => 2 * y) });
  const { mean, sd } = await forecast(both, { steps: 2 });
  expectClose(
    [mean.b, sd.b],
    [mean.a, sd.a].map((values) => values.map((value) => 2 * value)),
    1e-4,
  );
});

it('reads --future, and refuses a horizon that is no count', () => {
  const future = scratch()('future.csv');
  writeFileSync(future, 'law\n1\n0\n');
  const call = ['forecast', 'data/uk-seatbelts.csv', 'drivers_killed ~ level + coef(law)'];
  const { time, mean, params: fitted } = kalmont([...call, '--future', future, '--json']).json();
  expect(time).toEqual(['1985-01', '1985-02']);
  expectClose(mean[0] - mean[1], fitted.law);
  expect(kalmont([...call, '--steps', '0'])).toMatchObject({ status: 2, stderr: expect.stringContaining('steps') });
});

it('gives further quantiles', async () => {
  const found = await forecast(model('flow ~ level', nile), { params, steps: 2, probabilities: [0.5, 0.975] });
  expectClose(found.quantiles, { 0.5: found.mean, 0.975: found.upper });
});

it('forecasts counts by sampling', async () => {
  // Under a flat prior on its log, a constant rate has a gamma posterior, so the next count is negative binomial.
  const counts = model('y ~ 1', { y: [3, 7, 4, 6, 5, 2, 8, 5] }, { family: 'poisson' });
  const draws = 10_000;
  const { time, mean, sd, valueAtRisk } = await forecast(counts, { steps: 1, draws, device: 'cpu' });
  const error = Math.sqrt(40 / 64 / draws);
  expect([time, valueAtRisk]).toEqual([[9], undefined]);
  expect(Math.abs(mean[0] - 5)).toBeLessThan(4 * error);
  expect(Math.abs(sd[0] ** 2 - 5 - 40 / 64)).toBeLessThan(4 * (error + (40 / 64) * Math.sqrt(2.15 / draws)));
});
