// Model files: against formulas, peers and the normal density written out, and the errors that bad ones get.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { addModels, fit, forecast, InputError, loglik, model, smooth, stackModels } from '../../src/index.ts';
import { jsonSchema } from '../../src/model/file/json-schema.ts';
import { expectClose } from '../support/close.js';
import { kalmont, root } from '../support/command.js';
import { table } from '../support/data.js';
import { normalLogDensity } from '../support/normal.js';

const json = (path) => JSON.parse(readFileSync(root + path, 'utf8'));
const [nile, belts] = await Promise.all(['nile.csv', 'uk-seatbelts.csv'].map(table));
const level = json('examples/models/nile.json');
const few = { y: [0.3, -1.2, 0.8, 2.1, 1.4, -0.6], x: [1, 2, 0.5, 1.5, 3, 1] };
const loglikOf = async (definition, data, params) => (await loglik(model(definition, data), { params })).loglik;

it('publishes the schema that it checks files with', () => {
  expect(json('docs/model.schema.json'), 'run node scripts/schema.js').toEqual(jsonSchema());
});

it('fits a file from the command line', () => {
  const { params } = kalmont(['fit', 'data/nile.csv', '--model', 'examples/models/nile.json', '--json']).json();
  expectClose(params, { q: 1469.17, h: 15098.5 }, 1e-4);
  expect(kalmont(['fit', 'data/nile.csv', '--model', 'data/nile.csv'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is not JSON'),
  });
});

it("gives KFAS's likelihood and break for front and rear seats", async () => {
  const series = ['log(front_killed_or_injured)', 'log(rear_killed_or_injured)'];
  const seasonals = stackModels(...series.map((y) => model(`${y} ~ seasonal(12, trig)`, belts)));
  const both = addModels(model(json('examples/models/front-and-rear.json'), belts), seasonals);
  const none = Object.fromEntries(seasonals.structure.parameters.map(({ name }) => [name, 0]));
  const fix = { q1: 2.7e-4, q21: 2e-4, q2: 2.2e-4, h1: 54e-4, h21: 40e-4, h2: 84e-4, ...none };
  const found = await fit(both, { fix });
  expect(found.loglik).toBeCloseTo(340.32026, 5);
  expectClose(found.coefficients.law, { estimate: -0.351884, se: 0.034677 }, 2e-5);
});

describe('the likelihood is that of the joint normal', () => {
  const ar = { series: 'y', transition: 0.6, stateCovariance: 2, loadings: 1, observationCovariance: 0.5 };

  it('with a start at time 0 and inputs in both equations', async () => {
    const start = { initialTime: 0, initialMean: 1, initialCovariance: 3 };
    const inputs = { stateIntercept: 'lead(x)', observationIntercept: '2 * x' };
    const means = few.x.map((_, t) => few.x.slice(0, t + 1).reduce((a, x) => 0.6 * a + x, 1));
    const variance = (t) => (t < 0 ? 3 : 0.36 * variance(t - 1) + 2);
    const deviations = few.y.map((y, t) => y - means[t] - 2 * few.x[t]);
    const wanted = normalLogDensity(deviations, (s, t) => 0.6 ** (t - s) * variance(s) + 0.5 * (s === t));
    expectClose(await loglikOf({ ...ar, states: ['a'], ...start, ...inputs }, few), wanted);
  });

  it('with correlated noise and a stationary start', async () => {
    const definition = { ...ar, states: [{ name: 'a', start: 'stationary' }], crossCovariance: 0.7 };
    const covariance = (s, t) => (0.6 ** (t - s) * 2) / 0.64 + (s === t ? 0.5 : 0.7 * 0.6 ** (t - s - 1));
    expectClose(await loglikOf(definition, few), normalLogDensity(few.y, covariance));
  });

  it('with correlated noise that changes in time', async () => {
    const moving = { stateCovariance: '2 * x', observationCovariance: 'x', crossCovariance: '-x' };
    const variance = (t) => (t === 0 ? 3 : 0.36 * variance(t - 1) + 2 * few.x[t - 1]);
    const covariance = (s, t) => 0.6 ** (t - s) * variance(s) + few.x[s] * (s === t ? 1 : -(0.6 ** (t - s - 1)));
    const found = await loglikOf({ ...ar, states: ['a'], initialCovariance: 3, ...moving }, few);
    expectClose(found, normalLogDensity(few.y, covariance));
  });
});

it('keeps an autoregression stationary and a moving average invertible, as arima does', async () => {
  const arma = {
    series: 'flow',
    parameters: { a1: {}, a2: {}, b: {}, mean: {}, sd: { range: 'sd' } },
    constraints: [{ stationary: ['a1', 'a2'] }, { invertible: ['b'] }],
    states: ['u', 'v'].map((name) => ({ name, start: 'stationary' })),
    transition: [
      ['a1', 1],
      ['a2', 0],
    ],
    selection: [[1], ['b']],
    stateCovariance: 'sd^2',
    loadings: [[1, 0]],
    observationIntercept: 'mean',
    components: { fitted: 'mean + u' },
  };
  const [ours, usual] = await Promise.all([arma, 'flow ~ arima(2,0,1) + coef(1)'].map((one) => fit(model(one, nile))));
  expectClose(
    [ours.loglik, ours.params.b, ours.se.mean],
    [usual.loglik, usual.params['ma.1'], usual.se.intercept],
    1e-4,
  );
  expectClose((await smooth(model(arma, nile), { params: ours.params })).components.fitted.mean, nile.flow);
});

it.each([
  ['variances', { range: 'variance' }, (name) => name],
  ['standard deviations', { range: 'sd' }, (name) => `${name}^2`],
  ['logarithms', {}, (name) => `exp(${name})`],
])('fits %s in any units with no starts given', async (_, range, variance) => {
  const parameters = { q: range, h: range };
  const definition = { ...level, parameters, stateCovariance: variance('q'), observationCovariance: variance('h') };
  for (const unit of [1e-8, 1e8]) {
    const found = await fit(model({ ...definition, series: `flow * ${unit}` }, nile));
    expect(found.loglik + 99 * Math.log(unit)).toBeCloseTo(-632.545625, 5);
  }
});

it.each([
  ['a ratio of variances', { ...level, stateCovariance: 'q * h' }, 99],
  [
    'a mean inside an intercept',
    {
      parameters: { phi: { range: [-1, 1] }, mean: {}, sd: { range: 'sd' } },
      states: [{ name: 'a', start: 'stationary' }],
      transition: 'phi',
      stateIntercept: '(1 - phi) * mean',
      stateCovariance: 'sd^2',
      loadings: 1,
    },
    100,
  ],
  [
    'the loading of a standard factor',
    {
      parameters: { phi: { range: [-1, 1] }, mean: {}, b: {}, weight: {}, h: { range: 'variance' } },
      states: [{ name: 'a', start: 'stationary' }],
      transition: 'phi',
      stateCovariance: 1,
      loadings: 'weight',
      observationIntercept: 'mean + b * year',
      observationCovariance: 'h',
    },
    100,
  ],
])('finds the units of %s', async (_, definition, count) => {
  const of = (series) => fit(model({ ...definition, series }, nile));
  const usual = await of('flow');
  for (const [unit, origin] of [
    [1e-8, 0],
    [1e8, 0],
    [1, 1e6],
  ]) {
    const { loglik: value, warnings } = await of(`flow * ${unit} + ${origin}`);
    expect([value + count * Math.log(unit), warnings]).toEqual([expect.closeTo(usual.loglik, 5), []]);
  }
});

it('fits a covariance matrix to the peak that standard deviations and correlations reach', async () => {
  const formula =
    '[log(front_killed_or_injured), log(rear_killed_or_injured)] ~ level + only(law, log(front_killed_or_injured))';
  const definition = json('examples/models/front-and-rear.json');
  const [ours, usual] = await Promise.all([definition, formula].map((one) => fit(model(one, belts))));
  expect(ours.loglik).toBeCloseTo(usual.loglik, 6);
});

describe('a series that is not Gaussian', () => {
  const counts = { series: 'van_drivers_killed', states: ['level'], stateCovariance: 0.03 ** 2, loadings: 1 };
  const written = { logDensity: 'y * signal - exp(signal) - lgamma(y + 1)', support: 'count' };

  it.each([{ family: 'poisson' }, written])("has the formula's likelihood given %o", async (observed) => {
    const options = { draws: 2000, device: 'cpu' };
    const usual = model('van_drivers_killed ~ level', belts, { family: 'poisson' });
    const wanted = await loglik(usual, { ...options, params: { 'level.sd': 0.03 } });
    const found = await loglik(model({ ...counts, ...observed }, belts), options);
    expect(Math.abs(found.loglik - wanted.loglik)).toBeLessThan(4 * Math.hypot(found.mcse, wanted.mcse));
  });
});

describe('models of models', () => {
  it('add up to the formula with all their terms, and forecast as it does', async () => {
    const of = (terms) => model(`log(drivers_killed) ~ ${terms}`, belts, { rows: '1:180' });
    const options = { params: { 'level.sd': 0.02, 'seasonal.sd': 0.003, 'noise.sd': 0.1 }, steps: 3 };
    const { mean, sd } = await forecast(of('level + seasonal(12) + law'), options);
    expectClose(await forecast(addModels(of('level'), of('seasonal(12) + law')), options), { mean, sd });
  });

  it('stack into the product of their likelihoods', async () => {
    const parts = ['drivers_killed ~ level', 'distance_driven ~ arima(0,1,1)'].map((one) => model(one, belts));
    const [whole, a, b] = await Promise.all([stackModels(...parts), ...parts].map((one) => fit(one)));
    expect(whole.loglik).toBeCloseTo(a.loglik + b.loglik, 6);
    expectClose(whole.params['ma.1[distance_driven]'], b.params['ma.1'], 1e-3);
  });

  it('must share their times', () => {
    expect(() => stackModels(model('flow ~ level', nile), model('y ~ level', few))).toThrow(/different times/);
    expect(() => addModels(model('x ~ level', few), model('y ~ level', few))).toThrow(/different series/);
  });
});

const two = { states: ['a', 'b'], transition: 1, loadings: [[1, 1]], stateCovariance: 'q' };

it.each([
  [{ transition: [[1, 0]] }, /Row 1 of transition has 2 entries, but the model has 1 states/],
  [{ loadings: [[1], [1]] }, /loadings has 2 rows, but the model has 1 series/],
  [{ transition: [[true]] }, /transition\[1\]\[1\] in the model must be a number or a string, not true/],
  [{ transtion: 1 }, /"transtion"\. Did you mean "transition"/],
  [{ version: 2 }, /version in the model must be 1, not 2/],
  [{ states: undefined }, /states in the model must be an array, and is missing/],
  [{ stateCovariance: 'qq' }, /stateCovariance\[1\]: .*"qq"\. Did you mean "q"/],
  [{ stateCovariance: '-q' }, /stateCovariance is not positive semi-definite in "level"/],
  [{ ...two, stateCovariance: [[1], [2, 1]] }, /stateCovariance is not positive semi-definite in "a" and "b"/],
  [
    {
      ...two,
      stateCovariance: [
        [1, 0.1],
        [0.2, 1],
      ],
    },
    /stateCovariance\[1,2\] differs from stateCovariance\[2,1\]/,
  ],
  [{ crossCovariance: 5 }, /not positive semi-definite in "level.shock" and "noise\[flow\]"/],
  [{ states: [{ name: 'level', start: 'stationary' }] }, /transition of "level" is not stable/],
  [two, /"a" and "b": they are collinear, so the diffuse phase never ends/],
  [{ loadings: '1 / (year - 1900)' }, /loadings\[1,1\] is Infinity in row 30 \(1900\)/],
  [{ initialMean: 3 }, /initialMean has an entry for "level", which starts diffuse/],
  [{ components: { odd: 'level^2' } }, /components.odd is not linear/],
  [{ family: 'poisson' }, /Remove observationCovariance/],
  [{ parameters: { q: { range: 'variance', start: -1 }, h: {} } }, /parameters.q: "q" must be at least 0/],
  [{ constraints: [{ stationary: ['q'] }] }, /constraints\[1\]: "q" has a range too/],
])('names the entry that is wrong in %j', async (change, message) => {
  const attempt = loglikOf({ ...level, ...change }, nile, { q: 1, h: 1 });
  await expect(attempt).rejects.toThrow(message);
  await expect(attempt).rejects.toBeInstanceOf(InputError);
});

it('takes no name in a file for a property of objects', async () => {
  const text = `{"series": "flow", "states": ["__proto__"], "loadings": 1, "stateCovariance": "constructor",
    "observationCovariance": 1e4, "parameters": {"constructor": {"range": "variance"}}}`;
  const { components, params } = await smooth(model(JSON.parse(text), nile));
  expect([Object.keys(components), Object.keys(params)]).toEqual([['__proto__'], ['constructor']]);
  expect([{}.mean, components.mean]).toEqual([undefined, undefined]);
});
