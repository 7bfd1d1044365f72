// The likelihoods of a batch of models, against a grid and against the sampler of a single model.

import { describe, expect, it } from 'vitest';
import { model } from '../../../src/index.ts';
import { approximate } from '../../../src/inference/importance/approximation.ts';
import { QuadraticsPredictor } from '../../../src/inference/importance/batch/predictor.ts';
import { inference } from '../../../src/inference/importance/inference.ts';
import { targetOf } from '../../../src/inference/importance/target.ts';
import { columnOf, dense, fromRows } from '../../../src/math/dense.ts';
import { Stream } from '../../../src/math/random.ts';
import { mean, range, variance } from '../../../src/math/vector.ts';
import { byName, vectorOf } from '../../../src/model/parameters.ts';
import { Context } from '../../../src/runtime/context.ts';
import { table } from '../../support/data.js';
import { adapter, engines } from '../../support/devices.js';
import { caseNames, exactCase } from '../../support/exact.js';
import { volatilityFilter } from '../../support/grid.js';
import { itLong } from '../../support/long.js';

/** The batch is planned at `reference`, and then asked `count` times for the likelihood at θ. */
async function estimateAt(subject, theta, reference, device, count = 256) {
  const context = new Context({ device });
  const likelihoods = await inference.likelihoods({ model: subject, theta: reference, options: {}, context });
  const values = await likelihoods(
    dense(count, theta.length, (_, j) => theta[j]),
    0,
  );
  const weights = values.map((value) => Math.exp(value - values[0]));
  return {
    loglik: values[0] + Math.log(mean(weights)),
    mcse: Math.sqrt(variance(weights) / count) / mean(weights),
    spread: variance(values),
    context,
  };
}

const single = (subject, theta) =>
  inference.likelihood({ model: subject, theta, options: { mcse: 0.02 }, context: new Context({ device: 'cpu' }) });

describe.each(engines)('on %s', (device) => {
  for (const name of caseNames) {
    const test = device === 'cpu' || name === 'sv-leverage' ? it : itLong;
    test(`${name} has the exact likelihood on average, from a reference at other parameters`, async () => {
      const known = exactCase(name);
      const theta = vectorOf(known.model.structure, known.params);
      const found = await estimateAt(
        known.model,
        theta,
        theta.map((value) => 0.97 * value),
        device,
      );
      expect(found.context.warnings).toEqual([]);
      expect(found.context.device.backend).toBe(device === 'cpu' ? 'cpu' : 'webgpu');
      expect(found.spread).toBeLessThan(1);
      expect(Math.abs(found.loglik - known.loglik)).toBeLessThan(4 * found.mcse);
    });
  }
});

const belts = await table('uk-seatbelts.csv');
const stream = new Stream(5, 0, 0);
let level = 0;
const millions = range(120).map((t) => {
  level += 0.002 * stream.normal();
  return t % 17 === 3 ? null : Math.round(3e6 * Math.exp(level) + 1700 * stream.normal());
});

it.each([
  ['counts in the millions, with gaps', model('y ~ level', { y: millions }, { family: 'poisson' }), adapter],
  [
    'diffuse states and a regressor',
    model('van_drivers_killed ~ level + slope + law', belts, { family: 'negbin' }),
    'cpu',
  ],
  [
    'an ARMA state and a coefficient',
    model('van_drivers_killed ~ coef(1) + coef(law) + arima(2,0,1)', belts, { family: 'poisson' }),
    'cpu',
  ],
  [
    'two series with correlated levels',
    model('[van_drivers_killed, rear_killed_or_injured] ~ level', belts, { family: 'poisson' }),
    'cpu',
  ],
])('%s agree with the sampler of one model', async (_, subject, device) => {
  const reference = Float64Array.from(subject.structure.parameters, ({ start }) => start);
  const theta = reference.map((value) => 1.05 * value);
  const [found, wanted] = [await estimateAt(subject, theta, reference, device), await single(subject, theta)];
  expect(found.context.warnings).toEqual([]);
  // Single precision is good to a few thousandths.
  expect(Math.abs(found.loglik - wanted.loglik)).toBeLessThan(
    4 * Math.hypot(found.mcse, wanted.mcse) + (device === 'cpu' ? 0 : 0.005),
  );
});

it('gives a row the same value whatever stands beside it, and none where there is no model', async () => {
  const subject = model('van_drivers_killed ~ coef(1) + ar(2)', belts, { family: 'poisson' });
  const rows = [0.2, 0.3, 0.9, 0.1].map((first) =>
    vectorOf({ ...subject.structure, constraints: [] }, { intercept: 2.2, 'ar.1': first, 'ar.2': 0.4, 'ar.sd': 0.1 }),
  );
  const context = new Context({ device: 'cpu' });
  const likelihoods = await inference.likelihoods({ model: subject, theta: rows[0], options: {}, context });
  const ofRows = (from) =>
    likelihoods(
      dense(rows.length - from, 4, (i, j) => rows[from + i][j]),
      10 + from,
    );
  const all = await ofRows(0);
  expect([...all].map(Number.isFinite)).toEqual([true, true, false, true]);
  expect(await ofRows(1)).toEqual(all.subarray(1));
});

describe.each(engines)('across a posterior, on %s', (device) => {
  const stream = new Stream(8);
  const returns = range(300).map((t) => Math.exp(Math.sin(t / 25)) * stream.normal() * (t === 150 ? 6 : 1));
  const subject = model('y ~ sv(leverage)', { y: returns });
  const at = ([a, b, c, d]) => [
    Math.tanh(2 + 0.15 * a),
    0.25 * Math.exp(0.12 * b - 0.1 * a),
    Math.exp(0.2 * c),
    Math.tanh(0.1 * d),
  ];
  const theta = Float64Array.from(at([0, 0, 0, 0]));
  const sample = fromRows(range(400).map(() => at(stream.normals(4))));

  it('guesses the quadratics, and has the likelihood of a grid near the centre and far from it', async () => {
    const predictor = new QuadraticsPredictor(approximate(targetOf(subject, theta)), range(4), sample);
    const isNear = (thetas) => columnOf(predictor.guessesOf(thetas), 8);
    expect(mean(isNear(sample))).toBeGreaterThan(0.7);

    const context = new Context({ device });
    const likelihoods = await inference.likelihoods({ model: subject, theta, options: {}, context });
    await likelihoods(sample, 0);
    const points = [at([1, -1, 1.2, 0.5]), at([-4, 0, -5, -4]), at([8, 0, 10, 0])];
    expect([...isNear(fromRows(points))]).toEqual([1, 0, 0]);
    for (const point of points) {
      const values = await likelihoods(fromRows(range(256).map(() => point)), 1000);
      const weights = values.map((value) => Math.exp(value - values[0]));
      const mcse = Math.sqrt(variance(weights) / 256) / mean(weights);
      const exact = volatilityFilter(returns, byName(subject.structure, point), 400).loglik;
      expect(Math.abs(values[0] + Math.log(mean(weights)) - exact)).toBeLessThan(4 * mcse);
      expect(mcse).toBeLessThan(0.15);
    }
  });
});
