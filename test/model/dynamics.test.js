// Dynamics in a model file: what the statements mean, and the errors of bad ones.

import { describe, expect, it } from 'vitest';
import { forecast, InputError, loglik, model, simulate } from '../../src/index.ts';
import { engines } from '../support/devices.js';
import { statesOf } from '../support/dynamics.js';

const data = { day: [1, 2, 3, 4], y: [1, 2, 7, 3], z: [1, 2, null, 4] };
const walk = { series: 'y', initial: 'x = 1', step: 'x ~ normal(x, 1)', observe: 'y ~ normal(x, 1)' };

it('t and dt follow the intervals, a column is that of the row being entered, and covariates are interpolated', async () => {
  const definition = {
    covariates: { t: [0, 2, 10], rain: [0, 4, 0] },
    define: { twice: '2 * rain' },
    initial: ['time = t', 'sum = 0', 'seen = w', 'count = 5'],
    interval: 'gap',
    substeps: 2,
    reset: ['count'],
    step: ['time = t', 'sum = sum + twice * dt', 'seen = w', 'count = count + 1'],
  };
  const states = await statesOf(definition, { gap: [2, 0, 4], w: [7, 8, 9] }, { device: 'cpu', draws: 1 });
  const values = Object.fromEntries(Object.entries(states).map(([name, rows]) => [name, rows.flat()]));
  expect(values).toEqual({ time: [1, 2, 4], sum: [4, 4, 32], seen: [7, 8, 9], count: [2, 2, 2] });
});

it('warns where the clock hides a column that is neither the times nor the intervals', () => {
  const table = { month: ['2020-01', '2020-02', '2020-03'], y: [1, 2, 7], t: [20, 18, 25], dt: [1, 2, 1] };
  const file = { ...walk, step: 'x ~ normal(x + t, dt)' };
  expect(model({ ...file, interval: 'dt' }, table).notes).toEqual([expect.stringMatching(/not the column "t"/)]);
  expect(model(file, { t: [1, 2, 3], y: table.y }).notes).toEqual([]);
});

it('with intervals in a column, the dates that a table skips are no rows', () => {
  const table = {
    date: ['01', '02', '05', '06', '07'].map((day) => `2020-01-${day}`),
    y: [1, 2, 3, 4, 5],
    gap: [1, 1, 3, 1, 1],
  };
  const uneven = model({ ...walk, interval: 'gap' }, table);
  expect([uneven.time, uneven.notes]).toEqual([table.date, []]);
  expect(model(walk, table).time).toHaveLength(7);
});

it('a density floor is added to each row, and a gap adds nothing', async () => {
  const own = model({ ...walk, step: 'x = x', observe: 'y ~ poisson(x - 1)', densityFloor: 1e-3 }, { y: [0, null, 2] });
  expect((await loglik(own, { params: {}, device: 'cpu' })).loglik).toBeCloseTo(Math.log(1.001e-3), 9);
});

it("no text of a user's reaches the code", async () => {
  const name = '`x; } fn main() { /* "`';
  const own = {
    series: 'y',
    initial: `${name} = 1`,
    step: `${name} ~ normal(${name}, 1)`,
    observe: `y ~ normal(${name}, 1)`,
  };
  for (const device of engines) {
    const options = { params: {}, device, draws: 256 };
    expect((await loglik(model(own, data), options)).loglik).toBe((await loglik(model(walk, data), options)).loglik);
  }
});

it.each([
  [{ step: ['x = x + k', 'k ~ normal(0, 1)'] }, /step\[1\], "x = x \+ k": "k" is used before it is set/],
  [{ step: ['k = 1'], observe: 'y ~ normal(k, 1)' }, /observe\[1\].*"k" is used before.*in initial to make it a state/],
  [{ step: 'x == 1' }, /step\[1\], "x == 1": This is no statement/],
  [{ step: 'x = normal(0, 1)' }, /is a distribution. Draw it/],
  [{ step: 'x ~ norml(0, 1)' }, /Did you mean "normal"/],
  [{ step: 'x = lag(x)' }, /Keep an earlier value of "x" in a state/],
  [{ step: 'dt = 1' }, /"dt" has a meaning already/],
  [{ step: 'a, b ~ exits(x, 1)' }, /Write a, b ~ exits\(n, rate of a, rate of b\)/],
  [{ observe: 'z ~ normal(x, 1)' }, /no series "z"/],
  [{ observe: undefined }, /The model has no observe/],
  [{ series: ['y', 'z'] }, /no statement for "z"/],
  [{ series: 'y / 2', observe: 'y / 2 ~ poisson(x)' }, /row 1.*0.5 is not a count/],
  [{ reset: 'w' }, /reset: There is no state "w"/],
  [{ transition: 1 }, /"transition" cannot stand beside "initial" and "step"/],
  [{ parameters: { t: {} } }, /"t" is the time/],
  [{ interval: '2 - day' }, /interval is -1 in row 3/],
  [{ substeps: 10_001 }, /substeps must be a whole number from 1 to 10,000/],
  [{ step: Array(501).fill('x = x') }, /501 statements in step, and the limit is 500/],
  [{ covariates: { t: [0, 0], a: [1, 2] } }, /covariates: t goes from 0 to 0 in row 2/],
])('refuses %j as it is read', (change, message) => {
  expect(() => model({ ...walk, ...change }, data)).toThrow(message);
});

it('a state in a matrix points to statements', () => {
  const definition = { series: 'y', states: ['x'], transition: '1 - x', loadings: 1 };
  expect(() => model(definition, data)).toThrow(/transition\[1\]: "x" is a state.*initial, step and observe/);
});

describe.each(engines)('on %s, an error names the statement, the row and the value', (device) => {
  const counting = (statement) => ({ step: ['x = x + 1', statement] });
  it.each([
    [
      counting('k ~ poisson(3.5 - x)'),
      /step\[2\], "k ~ poisson\(3.5 - x\)": mean is -0.5 in row 3 \(3\), and must be 0 or/,
    ],
    [counting('k ~ binomial(5, x / 2.5)'), /step\[2\].*p is 1.2 in row 2.*from 0 to 1/],
    [counting('k = if(x < 4, log(2.5 - x + 1), sqrt(3 - x))'), /step\[2\].*the argument of sqrt is -1 in row 3/],
    [{ step: 'x = x * 1e10', observe: 'y ~ normal(0, 1)' }, /step\[1\].*the state "x" overflows in row 3.*e\+(29|30)/],
    [{ initial: 'x ~ normal(0, -2)' }, /initial\[1\].*sd is -2 at the start/],
    [{ step: 'x = 5', observe: 'y ~ binomial(x, 0.5)' }, /observe\[1\].*no particle can explain y = 7 in row 3/],
  ])('%j', async (change, message) => {
    const failing = loglik(model({ ...walk, ...change }, data), { params: {}, device, draws: 64 });
    await expect(failing).rejects.toThrow(message);
    await expect(failing).rejects.toBeInstanceOf(InputError);
  });
});

it.each([
  [{ step: 'x = x + z' }, {}, /"z" has no value in row 3/],
  [{ covariates: { t: [0, 2], a: [1, 2] }, step: 'x = a' }, {}, /from t = 0 to 2, but row 4 \(4\) needs them at t = 3/],
  [{}, { particles: 2e6 }, /particles in a filter must be a whole number from 4 to 1,000,000/],
  [{}, { mcse: 1e-7 }, /draws, and the limit is 4,000,000,000. Ask for a larger mcse/],
])('refuses %j with %j as it starts', async (change, options, message) => {
  const own = model({ ...walk, ...change }, data);
  await expect(loglik(own, { params: {}, device: 'cpu', ...options })).rejects.toThrow(message);
});

it("a series' own lag serves a forecast of one step, but no path that would have to feed it back", async () => {
  const own = model({ ...walk, step: 'x = lag(y)' }, data);
  const options = { params: {}, device: 'cpu', draws: 64, particles: 16 };
  expect((await forecast(own, { ...options, steps: 1 })).mean).toEqual([3]);
  await expect(simulate(own, options)).rejects.toThrow(/cannot feed "lag\(y\)" back/);
});

it('warns of an observation that hardly any particle explains', async () => {
  const { warnings } = await loglik(model(walk, { y: [1, 60, 1] }), { params: {}, device: 'cpu', draws: 1000 });
  expect(warnings.join()).toMatch(/Hardly any particle can explain row 2/);
});
