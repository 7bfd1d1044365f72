// A series' own lags are fed back in forecasts and paths, and a model of many states is drawn in one forward pass.

import { expect, it } from 'vitest';
import { forecast, model, simulate, smooth, stackModels } from '../../../src/index.ts';
import { Stream } from '../../../src/math/random.ts';
import { range, sum } from '../../../src/math/vector.ts';

const stream = new Stream(5);
const series = (centre) => range(40).map(() => centre + stream.normal());
const data = { y: series(10), z: series(3), n: series(4).map((x) => Math.max(Math.round(x), 0)) };
const last = data.y.at(-1);
const device = 'cpu';

/** The means and sds of x' = c + phi x + sd e, from x. */
const ar1 = (x, c, phi, sd, steps) => ({
  mean: range(steps).map((h) => c / (1 - phi) + phi ** (h + 1) * (x - c / (1 - phi))),
  sd: range(steps).map((h) => sd * Math.sqrt((1 - phi ** (2 * h + 2)) / (1 - phi * phi))),
});

function expectExact(found, right) {
  for (const key of ['mean', 'sd']) expect(found[key]).toEqual(right[key].map((value) => expect.closeTo(value, 9)));
}

function expectWithinErrors(found, right) {
  right.mean.forEach((mean, h) => {
    expect(Math.abs(found.mean[h] - mean)).toBeLessThan(4 * found.mcse[h] + 1e-9);
    expect(Math.abs(found.sd[h] - right.sd[h])).toBeLessThan(4 * found.sdMcse[h] + 1e-9);
  });
}

const params = { intercept: 1, b: 0.7, 'noise.sd': 0.5 };

it('forecasts an autoregression exactly, however the series is written', async () => {
  const of = (formula) => forecast(model(formula, data), { params, steps: 6 });
  expectExact(await of('y ~ coef(1) + coef(lag(y), name=b)'), ar1(last, 1, 0.7, 0.5, 6));
  expectExact(
    await of('100*log(y) ~ coef(1) + coef(lag(100 * log(y)), name=b)'),
    ar1(100 * Math.log(last), 1, 0.7, 0.5, 6),
  );
  expectExact(await of('y / 2 ~ coef(1) + coef(lag(y) / 2, name=b)'), ar1(last / 2, 1, 0.7, 0.5, 6));
});

it('recovers the level of a differenced series, as error correction needs', async () => {
  const found = await forecast(model('diff(y) ~ coef(1) + coef(lag(y), name=b)', data), {
    params: { ...params, b: -0.3 },
    steps: 5,
  });
  const level = ar1(last, 1, 0.7, 0.5, 4);
  expectExact(found, {
    mean: [last, ...level.mean].map((y) => 1 - 0.3 * y),
    sd: [0, ...level.sd].map((sd) => Math.hypot(0.3 * sd, 0.5)),
  });
});

it('allows for the state: lags beside a level are an ARIMA model', async () => {
  // With no noise, (1 − b B) y = level.
  const lagged = model('y ~ level + coef(lag(y), name=b)', data);
  const found = await forecast(lagged, {
    params: { b: 0.7, 'level.sd': 0.5, 'noise.sd': 0 },
    steps: 8,
    covariances: true,
  });
  const arima = model('y ~ arima(1,1,0)', data);
  const [phi, sd] = arima.structure.parameters.map(({ name }) => name);
  const right = await forecast(arima, { params: { [phi]: 0.7, [sd]: 0.5 }, steps: 8, covariances: true });
  expectExact(found, right);
  expect(found.covariances.flat()).toEqual(right.covariances.flat().map((value) => expect.closeTo(value, 9)));
});

it('feeds one series to another, in a stack too', async () => {
  const both = stackModels(model('y ~ coef(lag(z), name=b)', data), model('z ~ coef(lag(y), name=b)', data));
  const { mean, sd } = await forecast(both, {
    params: { 'b[y]': 2, 'b[z]': 0.3, 'noise.sd[y]': 1, 'noise.sd[z]': 0.5 },
    steps: 2,
  });
  expectExact({ mean: mean.y, sd: sd.y }, { mean: [2 * data.z.at(-1), 0.6 * last], sd: [1, Math.SQRT2] });
});

it('simulates a forecast whose lags are not linear', async () => {
  const found = await forecast(model('log(y) ~ coef(1) + coef(log(lag(y)), name=b)', data), {
    params,
    steps: 4,
    draws: 4000,
    device,
  });
  expectWithinErrors(found, ar1(Math.log(last), 1, 0.7, 0.5, 4));
});

it('forecasts counts two steps ahead as the sum over the first step does', async () => {
  const counts = model('n ~ coef(1) + coef(log(1 + lag(n)), name=b)', data, { family: 'poisson' });
  const found = await forecast(counts, { params: { intercept: 0.3, b: 0.8 }, steps: 2, draws: 8000, device });
  const rate = (n) => Math.exp(0.3) * (1 + n) ** 0.8;
  const first = rate(data.n.at(-1));
  const chances = [Math.exp(-first)];
  for (let n = 1; n < 60; n++) chances.push((chances[n - 1] * first) / n);
  const [mean, square] = [1, 2].map((power) => sum(chances.map((p, n) => p * rate(n) ** power)));
  expectWithinErrors(found, { mean: [first, mean], sd: [first, mean + square - mean ** 2].map(Math.sqrt) });
});

it('paths from the model leave the data behind, and conditional ones keep them', async () => {
  const lagged = model('y ~ coef(1) + coef(lag(y), name=b)', data);
  const free = await simulate(lagged, { params, of: 'y', reduce: 'quantiles', draws: 2000, device });
  expectWithinErrors(free.series.y, ar1(data.y[0], 1, 0.7, 0.5, 39));
  const { series: drawn, components } = await simulate(lagged, { params, steps: 3, from: 39, draws: 2, device });
  for (const [i, path] of drawn.y.paths.entries()) {
    expect(path.slice(0, 2)).toEqual(data.y.slice(-2));
    expect(components.b.paths[i].slice(1)).toEqual(path.slice(0, -1).map((y) => expect.closeTo(0.7 * y, 9)));
  }
});

it('takes given disturbances, and the present value in a transition', async () => {
  const smoothing = {
    series: 'y',
    parameters: { a: { start: 0.3 } },
    states: [{ name: 'level', start: 'known' }],
    transition: '1 - a',
    stateIntercept: 'a * y',
    stateCovariance: 0,
    loadings: 1,
    observationCovariance: 1,
  };
  const disturbances = { y: range(40).map((t) => Number(t === 0)) };
  const { series: drawn } = await simulate(model(smoothing, data), {
    params: { a: 0.3 },
    disturbances,
    of: 'y',
    device,
  });
  expect(drawn.y.paths[0]).toEqual(range(40).map((t) => expect.closeTo(t === 0 ? 1 : 0.3, 12)));
});

it('refuses a lag that cannot be found, and warns of one that explodes', async () => {
  const lost = model('abs(y) ~ coef(1) + coef(lag(y), name=b)', data);
  await expect(forecast(lost, { params, steps: 2 })).rejects.toThrow('as in lag(abs(y))');
  await expect(forecast(model('y ~ coef(lag(y) * z, name=b)', data), { steps: 2 })).rejects.toThrow(
    '"z" has no value for 41',
  );
  const counts = model('n ~ coef(1) + coef(lag(n), name=b)', data, { family: 'poisson' });
  const { mean, warnings } = await forecast(counts, { params: { intercept: 1, b: 1 }, steps: 6, draws: 200, device });
  expect(mean.at(-1)).toBeNull();
  expect(warnings.join()).toContain('overflows');
});

it('draws many seasons forward from their smoothed start', async () => {
  const long = model('y ~ level + seasonal(36)', { y: [...data.y, ...data.z] });
  const options = { params: { 'level.sd': 1, 'seasonal.sd': 0.3, 'noise.sd': 2 }, device };
  const { components } = await smooth(long, options);
  const found = await simulate(long, { ...options, of: ['y', 'level'], to: 30, reduce: 'quantiles', draws: 1000 });
  const start = components.level.mean[0];
  expectWithinErrors(found.components.level, { mean: range(30).map(() => start), sd: range(30).map(Math.sqrt) });
  expectWithinErrors(found.series.y, { mean: [components.signal.mean[0]], sd: [2] });
});
