// A saved filter that is moved on by new rows, against filtering all the rows again.

import { copyFileSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { filter, forecast, model, update } from '../../src/index.ts';
import { liveFilter } from '../../src/methods/kalman/index.ts';
import { readTable } from '../../src/node.ts';
import { indices, normals } from '../support/applied.js';
import { expectClose } from '../support/close.js';
import { kalmont, root } from '../support/command.js';
import { itLong } from '../support/long.js';
import { scratch } from '../support/scratch.js';

const belts = await readTable(`${root}data/uk-seatbelts.csv`);
const nile = await readTable(`${root}data/nile.csv`);
const NILE = { 'level.sd': 38, 'noise.sd': 123 };

const rowsOf = (table, from, to) =>
  Object.fromEntries(Object.entries(table).map(([name, cells]) => [name, Array.from(cells).slice(from, to)]));

/** The state after so many rows, as it comes back from a file. */
async function stateAt(formula, table, rows, options) {
  const { state } = await filter(model(formula, rowsOf(table, 0, rows), options), { ...options, keep: true });
  return JSON.parse(JSON.stringify(state));
}

const weekdays = (count, closed = []) =>
  indices(2 * count)
    .map((day) => new Date(Date.UTC(2023, 0, 2 + day)))
    .filter((date) => date.getUTCDay() % 6 !== 0)
    .map((date) => date.toISOString().slice(0, 10))
    .filter((_, k) => !closed.includes(k))
    .slice(0, count);

describe('update', () => {
  const x = normals(1, 200);
  const plain = { y: normals(2, 200).map((noise, t) => 50 + noise + x[t] + t / 10), x };
  const shop = { ...plain, date: weekdays(200), kind: indices(200).map((t) => (t === 3 ? 'rare' : 'ab'[t % 2])) };

  it.each([
    [
      'log(drivers_killed) ~ level(raise="1970-01") + seasonal(12) + log(petrol_price) + step("1973-01") + ramp("1974-06")',
      belts,
      { 'level.sd': 0.02, 'level.raised.sd': 0.1, 'seasonal.sd': 0.01, 'noise.sd': 0.1 },
    ],
    ['diff(y) ~ drift + coef(lag(y, 2), name=b) + lag(x)', plain, { drift: 0.01, b: 0.001, 'noise.sd': 1 }],
    ['y ~ spline + kind', shop, { 'spline.sd': 0.01, 'noise.sd': 1 }],
  ])('of %s is the filter of all the rows', async (formula, table, params) => {
    const whole = await filter(model(formula, rowsOf(table, 0, 190)), { params });
    const first = await update(await stateAt(formula, table, 180, { params }), rowsOf(table, 180, 181));
    const second = await update(first.state, rowsOf(table, 181, 190));
    expect([...first.time, ...second.time]).toEqual(whole.time.slice(-10));
    expectClose(second.loglik, whole.loglik);
    for (const [name, { mean, sd }] of Object.entries(whole.components))
      expectClose(second.components[name], { mean: mean.slice(-9), sd: sd.slice(-9) }, 1e-7, name);
  });

  it('forecasts as forecast does, and takes empty last rows for the future', async () => {
    const formula = 'log(y) ~ level + x';
    const params = { 'level.sd': 0.01, 'noise.sd': 0.02 };
    const table = { y: plain.y.map((y, t) => (t < 197 ? y : null)), x };
    const { mean, upper, time, original } = await forecast(model(formula, table), { params });
    const found = await update(await stateAt(formula, table, 190, { params }), rowsOf(table, 190, 200));
    expectClose(found.forecast, { mean, upper, time, original: { median: original.median } });
    expect(found.state.last).toBe(197);
    const blind = await update(found.state, { y: [70], x: [0] });
    expect([blind.forecast, blind.warnings]).toEqual([
      undefined,
      [expect.stringMatching(/no forecast. "x" has no value/)],
    ]);
  });

  it('takes dated rows with no observation, as gaps unless they are given again', async () => {
    const flow = Array.from(nile.flow, (value, t) => (t >= 94 && t < 97 ? null : value));
    const gapped = { ...nile, flow };
    const saved = await stateAt('flow ~ level', gapped, 95, { params: NILE });
    const idle = await update(saved, rowsOf(gapped, 95, 96));
    expect([idle.time, idle.state.last]).toEqual([[], 1964]);
    await expect(update(idle.state, rowsOf(gapped, 97))).rejects.toThrow(/from 1967 on/);
    for (const [table, from] of [
      [gapped, 96],
      [{ ...nile, flow: flow.with(95, 700) }, 95],
    ]) {
      const whole = await filter(model('flow ~ level', table), { params: NILE });
      const found = await update(idle.state, rowsOf(table, from));
      expectClose(
        [found.loglik, ...found.components.level.mean],
        [whole.loglik, ...whole.components.level.mean.slice(94)],
      );
    }
    const undated = await stateAt('flow ~ level', { flow }, 90, { params: NILE });
    expect((await update(undated, { flow: [800, null] })).warnings).toEqual([expect.stringMatching(/in row 91/)]);
    await expect(update(undated, { flow: [null] })).rejects.toThrow(/no dates/);
  });

  it('of returns is the filter of all the rows within its errors, from a state that does not grow', async () => {
    const formula = 'returns(dax) ~ sv(leverage)';
    const prices = await readTable(`${root}data/eu-stock-markets.csv`);
    const params = { 'sv.phi': 0.957, 'sv.sd': 0.23, 'sv.scale': 0.88, 'sv.rho': -0.375 };
    const state = await stateAt(formula, { dax: prices.dax }, 120, { params });
    const found = await update(state, rowsOf({ dax: prices.dax }, 120, 200));
    const whole = await filter(model(formula, rowsOf(prices, 0, 200)), { params, seed: 2 });
    const { mean, mcse } = whole.components.sv;
    for (const [k, own] of found.components.sv.mean.entries())
      expect(Math.abs(own - mean[119 + k])).toBeLessThan(4 * Math.hypot(mcse[119 + k], found.components.sv.mcse[k]));
    expect(Math.abs(found.loglik - whole.loglik)).toBeLessThan(4 * Math.hypot(found.mcse, whole.mcse));
    expect(found.state.contents.length).toBeLessThan(1.2 * state.contents.length);
  });

  itLong('moves the particles of dynamics in statements on', async () => {
    const file = JSON.parse(readFileSync(`${root}examples/dynamics/influenza.json`, 'utf8'));
    const table = await readTable(`${root}data/boarding-school-flu.csv`);
    const built = model(file, table);
    const params = Object.fromEntries(built.structure.parameters.map(({ name, start }) => [name, start]));
    const found = await update(await stateAt(file, table, 4, { params }), rowsOf(table, 4, 7));
    const { mean, mcse } = (await filter(model(file, rowsOf(table, 0, 7)), { params })).components.I;
    expect(Math.abs(found.components.I.mean[2] - mean[6])).toBeLessThan(
      4 * Math.hypot(mcse[6], found.components.I.mcse[2]),
    );
  });

  it('refuses rows that overlap, skip or have no dates, and a state that is damaged', async () => {
    const state = await stateAt('flow ~ level', nile, 95, { params: NILE });
    await expect(update(state, rowsOf(nile, 94))).rejects.toThrow(/already taken in all up to 1965.* from 1966 on/);
    await expect(update(state, rowsOf(nile, 96))).rejects.toThrow(/begin at 1967, but the state ends at 1965/);
    await expect(update(state, { flow: [800] })).rejects.toThrow(/no dates/);
    await expect(update(state, { year: [1966, 1967], flow: [800, 'x'] })).rejects.toThrow(/row 2 \(1967\)/);
    await expect(update(state, rowsOf(nile, 95), { by: 'year' })).rejects.toThrow(/one group/);
    await expect(update({ ...state, contents: state.contents.replace('9', '8') }, nile)).rejects.toThrow(/damaged/);
    await expect(update({ ...state, version: 2 }, nile)).rejects.toThrow(/version/);
  });

  it('takes a weekend for no gap, and a missing weekday for a holiday only if there have been holidays', async () => {
    const params = { 'level.sd': 0.3, 'noise.sd': 1 };
    const savedOn = (date) => stateAt('y ~ level', { date, y: plain.y.slice(0, 100) }, 100, { params });
    const open = await savedOn(weekdays(100));
    const [monday, tuesday] = weekdays(102).slice(100);
    expect((await update(open, { date: [monday], y: [60] })).warnings).toEqual([]);
    await expect(update(open, { date: [tuesday], y: [60] })).rejects.toThrow(/Give the rows from/);
    const closed = await savedOn(weekdays(100, [80]));
    const found = await update(closed, { date: [weekdays(103)[102]], y: [60] });
    expect(found.warnings).toEqual([expect.stringMatching(/As with the earlier holidays/)]);
  });

  it('as a command replaces its state, and leaves it whole after a refusal', () => {
    const path = scratch();
    copyFileSync(`${root}test/samples/state-v1.json`, path('state.json'));
    const call = ['update', path('state.json'), 'data/nile.csv', '--rows', '96:', '--json'];
    const found = kalmont(call).json();
    expect([found.time.length, found.forecast.time, found.state]).toEqual([5, [1971], undefined]);
    expect(found.loglik).toBeCloseTo(-632.545826, 5);
    const moved = readFileSync(path('state.json'), 'utf8');
    expect(JSON.parse(moved).last).toBe(1970);
    expect(kalmont(['update', 'data/nile.csv', path('state.json')]).stderr).toMatch(/state comes before/);
    expect([kalmont(call).status, readFileSync(path('state.json'), 'utf8')]).toEqual([2, moved]);
  });

  it('opens a stored state of counts', async () => {
    const state = JSON.parse(readFileSync(`${root}test/samples/state-counts-v1.json`, 'utf8'));
    const found = await update(state, rowsOf(belts, 60, 66));
    const built = model(state.model, rowsOf(belts, 0, 66), { family: 'poisson' });
    const { mean, mcse } = (await filter(built, { params: state.params })).components.level;
    expect(Math.abs(found.components.level.mean[5] - mean[65])).toBeLessThan(
      4 * Math.hypot(mcse[65], found.components.level.mcse[5]),
    );
  });
});

it('a live filter of counts follows the filter of all the rows, and refuses what is no count', async () => {
  const formula = 'van_drivers_killed ~ level + log(petrol_price)';
  const options = { family: 'poisson', params: { 'level.sd': 0.05 } };
  const whole = await filter(model(formula, rowsOf(belts, 0, 34), options), options);
  const live = await liveFilter(model(formula, rowsOf(belts, 0, 30), options), options);
  expect(() => live.push({ van_drivers_killed: 2.5, petrol_price: 0.1 })).toThrow(/not a count/);
  for (const t of [30, 31, 32, 33]) {
    const row = { van_drivers_killed: belts.van_drivers_killed[t], petrol_price: belts.petrol_price[t] };
    const expected = live.predict(row).van_drivers_killed;
    const { components, state } = live.push(row);
    const { signal } = whole.components;
    expect(Math.abs(expected.mean - whole.oneStep.mean[t])).toBeLessThan(
      4 * Math.hypot(expected.mcse, whole.oneStep.mcse[t]),
    );
    expect(Math.abs(components.signal.mean - signal.mean[t])).toBeLessThan(
      4 * Math.hypot(components.signal.mcse, signal.mcse[t]),
    );
    expect(Object.keys(state)).toEqual(['level', 'log(petrol_price)']);
  }
});
