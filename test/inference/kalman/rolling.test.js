// Forecasts from many origins in one pass, and a filter that goes on from its state.

import { expect, it } from 'vitest';
import { forecast, model } from '../../../src/index.ts';
import { Context } from '../../../src/runtime/context.ts';
import { prepare } from '../../../src/verbs/query.ts';
import { indices, normals } from '../../support/applied.js';
import { expectClose } from '../../support/close.js';

const n = 30;
const x = normals(1, n);
const y = normals(2, n).map((noise, t) => 10 + 0.3 * t + 2 * x[t] + (t % 4) + noise);

it.each([
  ['y ~ level + slope + seasonal(4) + x', { 'level.sd': 0.5, 'slope.sd': 0.1, 'seasonal.sd': 0.2, 'noise.sd': 1 }],
  ['y ~ level + x + coef(lag(y), name=phi)', { 'level.sd': 0.5, 'noise.sd': 1, phi: 0.6 }],
])('the rolling forecasts of %s are the forecasts from the rows before each origin', async (formula, params) => {
  const whole = model(formula, { x, y });
  const skipped = n - whole.y.rows;
  const { inference, query } = await prepare(whole, { params }, new Context());
  const rows = whole.y.rows;
  const [bySteps] = await inference.rolling(query, [0.025], { from: rows - 6, to: rows, steps: 3 });
  for (const k of indices(4)) {
    const cut = rows - 6 + k + skipped;
    const past = model(formula, { x: x.slice(0, cut), y: y.slice(0, cut) });
    const wanted = await forecast(past, { params, future: { x: x.slice(cut, cut + 3) } });
    expectClose(
      bySteps.map(({ mean }) => mean[k]),
      wanted.mean,
    );
    expectClose(
      bySteps.map(({ quantiles }) => quantiles[0][k]),
      wanted.lower,
    );
  }
  expect(bySteps.map(({ mean }) => Number.isNaN(mean[5]))).toEqual([false, true, true]);
});

it('the scores of a normal law are the integrals that define them', async () => {
  const params = { 'level.sd': 0.5, 'noise.sd': 1 };
  const { inference, query } = await prepare(model('y ~ level', { y }), { params, tail: 0.1 }, new Context());
  const [[found]] = await inference.rolling(query, [0.1], { from: 1, to: n, steps: 1 });
  const { loglik } = await inference.likelihood(query);
  expectClose(
    found.logDensity.reduce((a, b) => a + b),
    loglik,
  );
  const step = 1e-4;
  const sums = { below: 0, crps: 0, expectedShortfall: 0 };
  for (let z = -9, share = 0; z < 9; z += step) {
    const value = found.mean[9] + found.sd[9] * z;
    const mass = (step * Math.exp(-(z * z) / 2)) / Math.sqrt(2 * Math.PI);
    share += mass;
    if (value < y[10]) sums.below += mass;
    if (share < 0.1) sums.expectedShortfall -= (value * mass) / 0.1;
    sums.crps += (share - (value >= y[10])) ** 2 * step * found.sd[9];
  }
  for (const [name, value] of Object.entries(sums)) expectClose(found[name][9], value, 1e-3, name);
  expect(found.valueAtRisk[9]).toBe(-found.quantiles[0][9]);
});

it('each origin may have parameters of its own', async () => {
  const params = { 'level.sd': 0.5, 'noise.sd': 1 };
  const { inference, query } = await prepare(model('y ~ level', { y }), { params }, new Context());
  const doubled = query.theta.map((value) => 2 * value);
  const origins = { from: 20, to: 23, steps: 2 };
  const [[, same]] = await inference.rolling(query, [], origins);
  const [[, own]] = await inference.rolling(query, [], { ...origins, thetas: [doubled, doubled, query.theta] });
  expectClose(own.mean, same.mean);
  expectClose(own.sd, [2 * same.sd[0], 2 * same.sd[1], same.sd[2]]);
});

it('a filter that goes on from its state ends as one that ran through', async () => {
  const params = { 'level.sd': 0.5, 'seasonal.sd': 0.2, 'noise.sd': 1 };
  const resumed = async (from, to, state) => {
    const part = model('y ~ level + seasonal(4) + x', { x: x.slice(from, to), y: y.slice(from, to) });
    const { inference, query } = await prepare(part, { params }, new Context());
    return inference.resume(query, [], state);
  };
  const whole = await resumed(0, n);
  const second = await resumed(19, n, (await resumed(0, 20)).state);
  expect(second.state.rows).toBe(n);
  expectClose(second.state.loglik, whole.state.loglik);
  expectClose(second.marginals[0].mean, whole.marginals[0].mean.slice(20));
  expectClose(second.predictive[0].sd, whole.predictive[0].sd.slice(20));
});
