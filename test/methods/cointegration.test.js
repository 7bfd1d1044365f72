import { describe, expect, it } from 'vitest';
import { fit, forecast, InputError, simulate, smooth } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import { shapeOf } from '../../src/methods/cointegration/coefficients.ts';
import { vecmEm } from '../../src/methods/cointegration/em.ts';
import { johansen, vecm, vecmModel } from '../../src/methods/cointegration/index.ts';
import { traceTail } from '../../src/methods/cointegration/johansen.ts';
import { Context } from '../../src/runtime/context.ts';
import { expectClose } from '../support/close.js';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { gap } from '../support/dense.js';
import { expectRising } from '../support/em.js';
import { itLong } from '../support/long.js';

const germany = await table('west-german-invest-income-consumption.csv');
const logs = 'log(invest), log(income), log(consum)';

/** Two series with one relation, a - 2 b, and one lagged difference. */
function pair(length) {
  const stream = new Stream(5);
  const [a, b] = [
    [0, 0],
    [0, 0],
  ];
  for (let t = 1; t < length - 1; t++) {
    const error = a[t] - 2 * b[t];
    a.push(a[t] - 0.2 * error + 0.5 * (a[t] - a[t - 1]) + 0.3 + stream.normal());
    b.push(b[t] + 0.1 * error + 0.3 + 0.5 * stream.normal());
  }
  const quarterly = (value) => b.map((_, t) => (t % 3 === 2 ? value(t) : null));
  return { a, b, flow: quarterly((t) => b[t] + b[t - 1] + b[t - 2]), late: quarterly((t) => b[t - 1]) };
}
const data = pair(240);
const shape = { series: 'a, sum(flow)', rank: 1, order: 2 };

describe("Johansen's method", () => {
  it('matches statsmodels', async () => {
    const { trace, loglik, alpha, beta } = await johansen(germany, { series: logs, order: 3, rank: 1 });
    expect(
      gap(
        trace.map(({ statistic }) => statistic),
        [29.77973574, 9.51521266, 2.14593367],
      ),
    ).toBeLessThan(1e-7);
    expect(loglik).toBeCloseTo(752.34535963, 6);
    expect(gap([alpha, beta], [-0.01235338912, 0.00259903433, 0.00473375369, 1, 51.523525, -54.278137])).toBeLessThan(
      1e-6,
    );
    const bare = await johansen(germany, { series: logs, order: 3, intercept: false });
    expect(bare.trace[0].statistic).toBeCloseTo(39.39262477, 5);
    expect(bare.rank).toBe(1);
  });

  it('lets few false rejections pass without a warning, where the series have no drift', async () => {
    let rejected = 0;
    let silent = 0;
    for (const seed of range(60)) {
      const walk = new Stream(seed).normals(40);
      for (let t = 1; t < 40; t++) walk[t] += walk[t - 1];
      const other = new Stream(seed, 1).normals(40).map((noise, t) => walk[t] + noise);
      const { rank, warnings } = await johansen({ walk, other }, { series: 'walk, other', order: 1 });
      rejected += rank === 2;
      silent += rank === 2 && !warnings.some((text) => text.includes('rejects rank 1'));
    }
    const most = 60 * 0.05 + 3 * Math.sqrt(60 * 0.05 * 0.95);
    expect(rejected).toBeGreaterThan(most);
    expect(silent).toBeLessThan(most);
  });

  it.each([
    ['restricted-constant', [9.1645, 20.2618, 35.1928]],
    ['restricted-trend', [12.518, 25.8721, 42.9152]],
    ['trend', [3.8415, 18.3977, 35.0109]],
    ['constant', [3.8415, 15.4943, 29.7961]],
    ['none', [4.1296, 12.3212, 24.2761]],
  ])('gives p near 0.05 at the tabulated critical values, with the deterministic term %s', (deterministic, values) => {
    for (const [k, value] of values.entries())
      expect(Math.abs(traceTail(value, k + 1, deterministic) - 0.05)).toBeLessThan(0.004);
  });
});

describe('the error correction model', () => {
  it.each([0, 1, 2])("with no gaps and rank %i, is taken to Johansen's estimate by EM alone", async (rank) => {
    const options = { series: 'a, b', rank, order: 2 };
    const start = { 'gamma1[a,a]': 0, 'shock.sd[b]': 2, ...(rank === 1 && { 'beta[b,1]': -1.5 }) };
    const run = await vecmEm(vecmModel(data, options), shapeOf(['a', 'b'], rank, 2, {}), new Context(), start);
    const wanted = await johansen(data, options);
    expectRising(run.history);
    expect(run.loglik).toBeCloseTo(wanted.loglik, 4);
    expect(run.point['gamma1[a,a]']).toBeCloseTo(wanted.gamma[0][0][0], 3);
    if (rank === 1) expect(run.point['beta[b,1]']).toBeCloseTo(wanted.beta[1][0], 4);
  });

  it('finds the rank, the order and the relation behind a quarterly flow, whose months add up', async () => {
    const found = await vecm(data, { series: shape.series, maxOrder: 3, steps: 6 });
    expect([found.rank, found.order]).toEqual([1, 2]);
    expect(Math.abs(found.beta[1][0] + 2)).toBeLessThan(3 * found.se['beta[flow,1]']);
    expectRising(found.history);
    const one = vecmModel(data, shape);
    expect(found.loglik).toBeCloseTo((await fit(one)).loglik, 5);

    const { mean } = found.components['latent[flow]'];
    const ends = range(mean.length).filter((t) => t > 0 && t % 3 === 0);
    expect(
      gap(
        ends.map((t) => mean[t] + mean[t - 1] + mean[t - 2]),
        ends.map((t) => data.flow[t + 2]),
      ),
    ).toBeLessThan(1e-9);
    expect(Math.max(...ends.map((t) => found.components['signal[flow]'].sd[t]))).toBeLessThan(1e-6);

    const ahead = await forecast(one, { params: found.params, steps: 6 });
    const months = found.forecast.components['latent[flow]'].mean;
    expect(months[3] + months[4] + months[5]).toBeCloseTo(ahead.mean.flow[5], 8);
    expect(found.forecast).toMatchObject({ time: ahead.time, series: ahead.series });
    for (const key of ['mean', 'sd', 'lower', 'upper']) expectClose(found.forecast[key], ahead[key], 1e-7);
    expect(found.criteria.map(({ order }) => order)).toEqual([1, 2, 3]);
  });

  it('holds a parameter as fit does', async () => {
    const fix = { 'beta[flow,1]': -2 };
    const found = await vecm(data, { ...shape, fix });
    expect([found.beta[1][0], found.fixed]).toEqual([-2, ['beta[flow,1]']]);
    expect(found.loglik).toBeCloseTo((await fit(vecmModel(data, shape), { fix })).loglik, 5);
  });

  it('has bands that cover the hidden months, at the true parameters', async () => {
    const one = vecmModel(data, shape);
    const params = Object.fromEntries(one.structure.parameters.map(({ name }) => [name, 0]));
    Object.assign(params, { 'alpha[a,1]': -0.2, 'alpha[flow,1]': 0.1, 'beta[flow,1]': -2, 'gamma1[a,a]': 0.5 });
    Object.assign(params, { 'intercept[a]': 0.3, 'intercept[flow]': 0.3, 'shock.sd[a]': 1, 'shock.sd[flow]': 0.5 });
    const { mean, sd } = (await smooth(one, { params })).components['latent[flow]'];
    const squares = mean.reduce((sum, x, t) => sum + ((x - data.b[t + 2]) / sd[t]) ** 2, 0) / mean.length;
    // Each of 79 quarters leaves two months free.
    expect(Math.abs(squares - 1)).toBeLessThan(3 * Math.sqrt(2 / 158));
  });

  it('takes a stock that is published a month late', async () => {
    const { components } = await smooth(vecmModel(data, { ...shape, series: ['a', 'weighted(late, [0, 1])'] }));
    expect(components['latent[late]'].mean[2]).toBeCloseTo(data.b[4], 8);
  });

  it('is the same fit on the data × 1e8', async () => {
    const large = { a: data.a.map((x) => 1e8 * x), flow: data.flow.map((x) => x && 1e8 * x) };
    const [found, other] = [await vecm(data, shape), await vecm(large, shape)];
    expect(gap([other.alpha, other.beta, other.gamma], [found.alpha, found.beta, found.gamma])).toBeLessThan(1e-4);
  });

  it('draws latent months that add up to the quarters', async () => {
    const options = { conditional: true, draws: 2, of: 'latent[flow]', device: 'cpu' };
    const [path] = (await simulate(vecmModel(data, shape), options)).components['latent[flow]'].paths;
    expect(path[4] + path[5] + path[6]).toBeCloseTo(data.flow[8], 6);
  });

  it.each([
    [{ rank: 3 }, /2 series, the rank must be a whole number from 0 to 2, not 3/],
    [{ series: 'a' }, /two series or more/],
    [{ series: 'a, sum(empty, 3)' }, /"empty" has no observations/],
    [{ series: 'a, 2 * a' }, /follows exactly from the others/],
    [{ series: 'a, weighted(late, [1, -1])' }, /sum is not 0/],
    [{ rows: '1:8' }, /too few/],
    [{ lags: 2 }, /Give "order"/],
    [{ order: 0 }, /order must be/],
  ])('refuses %j', async (options, message) => {
    const call = vecm({ ...data, empty: data.a.map(() => null) }, { ...shape, ...options });
    await expect(call).rejects.toThrow(InputError);
    await expect(call).rejects.toThrow(message);
  });

  it('runs as a command', async () => {
    const args = [
      'vecm',
      'data/west-german-invest-income-consumption.csv',
      logs,
      '--rank',
      '1',
      '--order',
      '3',
      '--json',
    ];
    expect(kalmont(args).json().loglik).toBeCloseTo(752.34535963, 5);
  });
});

describe('deterministic terms', () => {
  it.each([
    ['restricted-constant', 751.02745109, { restricted: [7.8055388], beta: [[1], [40.82700644], [-43.29427707]] }],
    [
      'restricted-trend',
      756.48690978,
      { restricted: [-0.28690828], intercept: [1.07865124, -0.08791362, -0.27014455] },
    ],
    [
      'trend',
      757.48543726,
      { trend: [3.93029253e-3, -4.26033833e-4, -1.06955733e-3], intercept: [1.084934, -0.0815269, -0.266384] },
    ],
  ])('%s gives the estimates of statsmodels, directly and by the filter', async (deterministic, loglik, wanted) => {
    for (const method of [johansen, vecm]) {
      const found = await method(germany, { series: logs, order: 3, rank: 1, deterministic });
      expect(found.loglik).toBeCloseTo(loglik, 6);
      expectClose(found, wanted, 1e-6);
    }
  });

  it.each(['restricted-constant', 'restricted-trend', 'trend'])(
    "%s is taken to Johansen's by EM alone",
    async (deterministic) => {
      const options = { series: 'a, b', rank: 1, order: 2, deterministic };
      const start = { 'gamma1[a,a]': 0, 'beta[b,1]': -1.9 };
      const run = await vecmEm(vecmModel(data, options), shapeOf(['a', 'b'], 1, 2, options), new Context(), start);
      expectRising(run.history);
      expect(run.loglik).toBeCloseTo((await johansen(data, options)).loglik, 3);
    },
  );

  itLong('recovers a trend in the relation behind a flow, and carries it into the forecast', async () => {
    const tilted = { ...data, a: data.a.map((value, t) => value + 0.1 * t) };
    const found = await vecm(tilted, { ...shape, deterministic: 'restricted-trend', steps: 3 });
    const level = await vecm(data, { ...shape, deterministic: 'restricted-trend', steps: 3 });
    expect(Math.abs(found.restricted[0] + 0.1)).toBeLessThan(3 * found.se['restricted[1]']);
    // Only the prior of the first latent values differs.
    expectClose(
      found.forecast.mean.a,
      level.forecast.mean.a.map((value, h) => value + 0.1 * (240 + h)),
      1e-4,
    );
  });

  it.each([
    [{ deterministic: 'drift' }, /restricted-constant/],
    [{ deterministic: 'trend', intercept: false }, /has a free intercept/],
  ])('refuses %j', (options, message) =>
    expect(johansen(data, { series: 'a, b', ...options })).rejects.toThrow(message),
  );
});

it('warns of a second peak when a series is seen in every other row, and reports the higher', async () => {
  const halved = {
    c: Array.from(germany.consum, Math.log),
    y: Array.from(germany.income, (x, t) => (t % 2 ? Math.log(x) : null)),
  };
  const options = { series: 'c, y', rank: 1, order: 2 };
  const found = await vecm(halved, options);
  const lower = await fit(vecmModel(halved, options), { fix: { 'gamma1[y,y]': 0.38 } });
  const between = await fit(vecmModel(halved, options), { fix: { 'gamma1[y,y]': 0 } });
  expect(between.loglik).toBeLessThan(lower.loglik);
  expect(found.warnings.join()).toMatch(`the next is ${(found.loglik - lower.loglik).toFixed(2)} lower`);
  expect((await vecm(data, { ...options, series: 'a, b' })).warnings).toEqual([]);
});
