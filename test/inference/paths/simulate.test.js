// The simulation smoother and `simulate`, against the dense Gaussian and closed forms.

import { describe, expect, it } from 'vitest';
import { forecast, model, simulate, simulateInBatches, smooth } from '../../../src/index.ts';
import { Distribution } from '../../../src/inference/paths/distribution.ts';
import { drawPaths } from '../../../src/inference/paths/paths.ts';
import { planPaths } from '../../../src/inference/paths/plan.ts';
import { quantitiesOf, wantedOf } from '../../../src/inference/paths/quantities.ts';
import { Stream } from '../../../src/math/random.ts';
import { selection } from '../../../src/math/sparse.ts';
import { normalCdf } from '../../../src/math/special.ts';
import { addScaled, dot, maxAbs, mean, quantile, range, sum, variance } from '../../../src/math/vector.ts';
import { bind } from '../../../src/model/bind.ts';
import { vectorOf } from '../../../src/model/parameters.ts';
import { Context } from '../../../src/runtime/context.ts';
import { table } from '../../support/data.js';
import { gap, jointOf, randomModel } from '../../support/dense.js';
import { adapters, engines } from '../../support/devices.js';

const EVERYTHING = ['components', 'states', 'series', 'shocks'];
const NILE = { 'level.sd': 38, 'noise.sd': 123 };
const AIRLINE = { 'ma.1': -0.4, 'sma.1': -0.56, 'arima.sd': 0.037 };
const nile = model('flow ~ level', await table('nile.csv'));

/** A random model, and the dense moments of all its quantities at all times. */
function denseCase(seed, features) {
  const { model: built, system, y } = randomModel(seed, features);
  const joint = jointOf(system, y);
  const variables = range(y.rows).flatMap((t) => [
    joint.components(t),
    joint.state(t),
    joint.observation(t),
    joint.shock(t),
  ]);
  return {
    system,
    y,
    wanted: wantedOf(system, quantitiesOf(built, EVERYTHING)),
    ...joint.given().moments(...variables),
  };
}

/** The loadings of each track at each step on all the normals of a draw. */
function loadingsOf({ steps, states, reflections, tracks }) {
  const fresh =
    Math.max(states + reflections.length, ...tracks.flatMap(({ loadings }) => [...loadings.keys()].map((j) => j + 1))) -
    states;
  const unit = (k) => new Float64Array(states + steps * fresh).with(k, 1);
  const combined = (weights, vectors) => vectors[0].map((_, l) => sum(weights.map((w, j) => w * vectors[j][l])));
  let registers = range(states).map(unit);
  return range(steps).flatMap((t) => {
    const inputs = [...registers, ...range(fresh).map((j) => unit(states + t * fresh + j))];
    let turned = inputs.slice(0, states + reflections.length);
    for (const g of reflections) {
      const along = combined(
        g.map((column) => column[t]),
        turned,
      );
      turned = turned.map((x, j) => x.map((value, l) => value - g[j][t] * along[l]));
    }
    registers = turned.slice(0, states);
    return tracks.map(({ sd, loadings }) =>
      combined(
        inputs.map((_, j) => sd[t] * (loadings.get(j)?.[t] ?? 0)),
        inputs,
      ),
    );
  });
}

it("a plan holds exactly the dense Gaussian's means, and its covariances across times", async () => {
  for (const seed of range(40)) {
    const { system, y, wanted, mean: centre, covariance } = denseCase(seed);
    const plan = await planPaths(system, y, wanted, async () => {});
    const loadings = loadingsOf(plan);
    const means = range(y.rows).flatMap((t) => plan.tracks.map((track) => track.mean[t]));
    const products = loadings.map((a) => loadings.map((b) => dot(a, b)));
    expect(gap([means, products], [centre, covariance]), `seed ${seed}`).toBeLessThan(1e-7);
  }
});

describe.each(engines)('on %s', (device) => {
  it.each([
    ['diffuse, noise-free and time-varying', { starts: ['diffuse'], singular: true, varying: true, late: true }],
    ['with a full H', { starts: ['known', 'stationary'], correlated: true, singular: false }],
  ])('draws have the covariance of the dense Gaussian: %s', async (_, features) => {
    const draws = 8000;
    const found = denseCase(3, { n: 7, m: 2, p: 2, gaps: true, ...features });
    const { covariance, variance: spread } = found;
    const paths = await drawPaths(found.system, found.y, found.wanted, draws, new Context({ device }));
    const deviations = found.mean.map((centre, i) => Float64Array.from(paths, ({ data }) => data[i] - centre));
    const random = range(spread.length).filter((i) => spread[i] > 1e-9);
    const errors = random.flatMap((i) => [
      mean(deviations[i]) / Math.sqrt(spread[i] / draws),
      ...random.map((j) => {
        const error = dot(deviations[i], deviations[j]) / draws - covariance[i][j];
        return error / Math.sqrt((spread[i] * spread[j] + covariance[i][j] ** 2) / draws);
      }),
    ]);
    // The largest of some 1,500 distinct standard normals exceeds 4.5 once in a hundred times.
    expect(maxAbs(errors)).toBeLessThan(4.5);
    for (const [i, own] of deviations.entries()) if (!random.includes(i)) expect(maxAbs(own)).toBeLessThan(1e-6);
  });

  it('reduces the very paths that it would return', async () => {
    const options = { params: NILE, device, steps: 10, of: 'flow', draws: 3001 };
    const { paths } = (await simulate(nile, options)).series.flow;
    const reduce = ['quantiles', 'sum', 'maximum', 'run'];
    const found = (await simulate(nile, { ...options, reduce, threshold: 850, level: 0.8 })).series.flow;
    const longest = (path) =>
      Math.max(
        ...path
          .map((x) => Number(x > 850))
          .join('')
          .split('0')
          .map(({ length }) => length),
      );
    for (const [name, statistic] of Object.entries({ sum, maximum: (path) => Math.max(...path), run: longest })) {
      const values = Float64Array.from(paths, statistic).sort();
      const wanted = [mean(values), ...[0.1, 0.5, 0.9].map((p) => quantile(values, p))];
      expect(
        gap([found[name].mean, found[name].lower, found[name].quantiles[0.5], found[name].upper], wanted),
      ).toBeLessThan(1e-6);
    }
    expect(found.run.shares[2]).toBe(paths.filter((path) => longest(path) === 2).length / 3001);
    const last = Float64Array.from(paths, (path) => path[9]).sort();
    expect(found.mean[9]).toBeCloseTo(mean(last), 3);
    // One bin of the histogram.
    expect(Math.abs(found.upper[9] - quantile(last, 0.9))).toBeLessThan(0.03 * found.sd[9]);
  });
});

describe.each(adapters)('on %s, draw by draw as on the CPU', (device) => {
  async function expectAgreement(built, options, name) {
    const [found, wanted] = await Promise.all([device, 'cpu'].map((on) => simulate(built, { ...options, device: on })));
    const { sd } = (await smooth(built, { params: options.params, squareRoot: true })).components[name];
    expect(found.device.backend).toBe('webgpu');
    const errors = found.components[name].paths.flatMap((path, i) =>
      path.map((x, t) => x - wanted.components[name].paths[i][t]),
    );
    expect(maxAbs(errors)).toBeLessThan(1e-4 * maxAbs(sd));
    return found;
  }

  it('a noise-free ARIMA model passes through the data, and fills its gaps', async () => {
    const logs = Array.from((await table('air-passengers.csv')).passengers_thousands, Math.log);
    const y = logs.map((x, t) => (t === 3 || (t > 60 && t < 80) ? null : x));
    const airline = model('y ~ arima(0,1,1, 0,1,1, 4)', { y });
    const found = await expectAgreement(
      airline,
      { params: AIRLINE, conditional: true, draws: 5, of: 'signal' },
      'signal',
    );
    for (const path of found.components.signal.paths)
      expect(maxAbs(path.map((x, t) => (y[t] ?? x) - x))).toBeLessThan(1e-10);
  });

  it('all the states, which take a shorter step and share their lags', async () => {
    const built = model(
      'log(drivers_killed_or_injured) ~ level + slope + seasonal(4) + law',
      await table('uk-seatbelts.csv'),
    );
    const params = { 'level.sd': 0.03, 'slope.sd': 0.001, 'seasonal.sd': 0.003, 'noise.sd': 0.06 };
    const options = { params, conditional: true, draws: 6 };
    const system = bind(built, vectorOf(built.structure, params));
    expect(
      (await planPaths(system, built.y, wantedOf(system, quantitiesOf(built, 'states')), async () => {})).direct,
    ).toBeDefined();
    const { states } = await simulate(built, { ...options, of: 'states', device });
    for (const [name, { paths }] of Object.entries(states)) {
      // Drawn alone, a state takes the long step and is no lag of another.
      const W = selection([Object.keys(states).indexOf(name)], system.states.length);
      const wanted = await drawPaths(system, built.y, { W }, 6, new Context({ device: 'cpu' }));
      const spread = Math.sqrt(variance(wanted.map(({ data }) => data[0])));
      expect(maxAbs(paths.map((path, i) => maxAbs(addScaled(path, -1, wanted[i].data)))), name).toBeLessThan(
        1e-4 * spread,
      );
    }
  });

  it('a long series far from zero, in huge units', async () => {
    const stream = new Stream(1);
    const built = model('y ~ level + slope', { y: range(5000).map((t) => 1e30 + 1e22 * (t + stream.normal())) });
    const params = { 'level.sd': 0, 'slope.sd': 1e18, 'noise.sd': 1e22 };
    await expectAgreement(built, { params, conditional: true, draws: 4, of: 'level' }, 'level');
  });
});

it('paths into the future have the distribution of the forecast', async () => {
  const options = { params: NILE, steps: 5 };
  const draws = 20_000;
  const wanted = await forecast(nile, options);
  const found = await simulate(nile, { ...options, draws, of: 'flow', reduce: ['quantiles', 'run'], threshold: 900 });
  expect(found.time).toEqual(wanted.time);
  // The standard errors of a normal sample's mean, sd and 2.5% quantiles.
  for (const [key, error] of Object.entries({ mean: 1, sd: 0.71, lower: 2.67, upper: 2.67 })) {
    const errors = found.series.flow[key].map((x, t) => (x - wanted[key][t]) / wanted.sd[t]);
    expect(maxAbs(errors), key).toBeLessThan((4 * error) / Math.sqrt(draws));
  }
});

it('from the model, the maximum of white noise has its known distribution', async () => {
  const options = { params: { 'level.sd': 0, 'noise.sd': 2 }, start: { level: 10 }, draws: 20_000, to: 1890 };
  const { maximum, sum: total } = (await simulate(nile, { ...options, reduce: ['maximum', 'sum'] })).series.flow;
  expect(Math.abs(normalCdf((maximum.quantiles[0.5] - 10) / 2) ** 20 - 0.5)).toBeLessThan(4 * Math.sqrt(0.25 / 20_000));
  expect(Math.abs(total.mean - 200)).toBeLessThan(4 * total.mcse);
  expect(Math.abs(total.sd / Math.sqrt(80) - 1)).toBeLessThan(4 / Math.sqrt(40_000));
});

it('from the model, a diffuse state starts at its smoothed value', async () => {
  const [{ components }, smoothed] = await Promise.all([
    simulate(nile, { params: NILE }),
    smooth(nile, { params: NILE }),
  ]);
  expect(components.level.paths[0][0]).toBeCloseTo(smoothed.components.level.mean[0], 8);
});

it('follows given disturbances', async () => {
  const disturbances = { level: [1, 2, 4], y: [0.5, 0, -0.5] };
  const found = await simulate(model('y ~ level', { y: [0, 0, 0] }), {
    params: NILE,
    start: { level: 10 },
    disturbances,
  });
  expect(found.series.y.paths).toEqual([[10.5, 11, 12.5]]);
});

it('gives every state, lags included, in batches that leave no trace', async () => {
  const gas = model('log(gas) ~ level + seasonal(4)', { gas: Object.values(await table('uk-gas.csv')).at(-1) });
  const options = {
    params: { 'level.sd': 0.04, 'seasonal.sd': 0.06, 'noise.sd': 0.02 },
    conditional: true,
    device: 'cpu',
  };
  const { sd, mean: centre } = (await smooth(gas, options)).components.seasonal;
  const lastDraws = [];
  const early = [];
  for await (const { first, count, states } of simulateInBatches(gas, { ...options, of: 'states', draws: 10_000 })) {
    const [, now, , lagged] = Object.values(states);
    lastDraws.push({ draw: first + count - 1, values: range(108).map((t) => now[t * count + count - 1]) });
    // At the third time, the second lag is the first seasonal effect.
    early.push(...lagged.subarray(2 * count, 3 * count).map((x) => ((x - centre[0]) / sd[0]) ** 2));
  }
  expect(Math.abs(mean(early) - 1)).toBeLessThan(4 * Math.sqrt(2 / 10_000));
  expect(lastDraws.length).toBeGreaterThan(1);
  const { draw, values } = lastDraws[0];
  for await (const { first, count, states } of simulateInBatches(gas, { ...options, of: 'states', draws: draw + 1 })) {
    if (first + count > draw)
      expect(range(108).map((t) => Object.values(states)[1][t * count + count - 1])).toEqual(values);
  }
});

it('keeps quantiles, ties included, beyond the draws that it holds', () => {
  const values = new Stream(2).normals(50_000).map((x) => Math.max(x, 0));
  const distribution = new Distribution(1000);
  for (const value of values) distribution.add(value);
  values.sort();
  expect(distribution.quantile(0.3)).toBe(0);
  for (const p of [0.6, 0.9, 0.975]) expect(distribution.quantile(p)).toBeCloseTo(quantile(values, p), 2);
});

it.each([
  [{ of: 'levle' }, /no quantity "levle". Did you mean "level"/],
  [{ reduce: 'max' }, /no reduction "max"/],
  [{ reduce: 'run' }, /threshold/],
  [{ draws: 0 }, /number of draws/],
  [{ draws: 1e6 }, /too many to hold/],
  [{ from: 1700 }, /No row has the time "1700"/],
  [{ from: 1900, to: 1890 }, /back to 1890/],
  [{ start: { slope: 0 } }, /no state "slope"/],
  [{ reduce: 'sum', probabilities: [50] }, /between 0 and 1/],
  [{ disturbances: { level: [1, 2] } }, /each of the 100 times/],
])('refuses %j', async (options, message) => {
  await expect(simulate(nile, { params: NILE, ...options })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

it('takes a month for the row that is dated at its end', async () => {
  const date = ['2012-01-31', '2012-02-29', '2012-03-31', '2012-04-30'];
  const monthly = model('y ~ level', { date, y: [1, 3, 2, 5] });
  const { time } = await simulate(monthly, { params: NILE, from: '2012-02', to: '2012-03' });
  expect(time).toEqual(date.slice(1, 3));
});
