// The particle filter against exact answers: the Kalman filter, a sum over all paths, a grid, and pomp.

import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readTable } from '../../../src/data/node/files.ts';
import { diagnose, filter, forecast, loglik, model, simulate, smooth } from '../../../src/index.ts';
import { inferenceFor } from '../../../src/inference/choose.ts';
import { dense } from '../../../src/math/dense.ts';
import { mean, range, variance } from '../../../src/math/vector.ts';
import { Context } from '../../../src/runtime/context.ts';
import { dataPath, itLongWithShared, itWithShared, table } from '../../support/data.js';
import { adapter, engines } from '../../support/devices.js';
import { exactEpidemic, example, expectWithin, SMALL_EPIDEMIC } from '../../support/dynamics.js';
import { itLong } from '../../support/long.js';

const nile = await table('nile.csv');
const flow = Array.from(nile.flow, (value, t) => (t % 17 === 5 ? null : value));
const gaps = flow.map((_, t) => 1 + (t % 3) / 2);
const other = flow.map((_, t) => (t % 4 === 0 ? nile.flow[99 - t] / 2 + nile.flow[t] : null));

/** A level at uneven times, seen in two series with gaps: in statements, and in matrices. */
function levels(rows = 40) {
  const data = Object.fromEntries(
    Object.entries({ flow, gaps, other }).map(([name, all]) => [name, all.slice(0, rows)]),
  );
  const shared = { series: ['flow', 'other'], parameters: { sd: { range: 'sd' } } };
  const statements = {
    initial: 'level ~ normal(1100, 100)',
    interval: 'gaps',
    step: 'level ~ normal(level, sd * sqrt(dt))',
    observe: ['other ~ normal(1.4 * level, 200)', 'flow ~ normal(level, 120)'],
  };
  const matrices = {
    states: ['level'],
    stateCovariance: 'sd^2 * lead(gaps)',
    loadings: [[1], [1.4]],
    observationCovariance: { diagonal: [120 ** 2, 200 ** 2] },
    initialMean: 1100,
    initialCovariance: 100 ** 2,
    initialTime: 0,
  };
  return [statements, matrices].map((own) => model({ ...shared, ...own }, data));
}

const params = { sd: 40 };

/** Over all the times, the errors are as large as they are said to be, and none is far out. */
function expectBands(found, exact, largest, keys = ['mean', 'sd', 'lower', 'upper']) {
  for (const key of keys) {
    const errors = found[key === 'mean' ? 'mcse' : `${key}Mcse`];
    const scores = exact[key].map((value, t) => (found[key][t] - value) / errors[t]);
    expect(Math.sqrt(mean(scores.map((z) => z * z))), key).toBeLessThan(1.9);
    expect(Math.max(...scores.map(Math.abs)), key).toBeLessThan(6);
  }
  expect(Math.max(...found.mcse.map((error, t) => error / exact.sd[t]))).toBeLessThan(largest);
}

describe.each(engines)('on %s', (device) => {
  const options = { params, device, draws: 8192 };

  it('a linear model has the likelihood, the filter and the smoother of Kalman', async () => {
    const [own, linear] = levels();
    const found = await loglik(own, options);
    expectWithin(found.loglik, found.mcse, (await loglik(linear, { params })).loglik, 0.15);
    for (const [verb, more] of [[filter], [filter, { predicted: true }], [smooth]]) {
      const { components } = await verb(own, { ...options, ...more });
      expectBands(components.level, (await verb(linear, { params, ...more })).components.level, 0.08);
    }
  });

  it('an epidemic has the likelihood and the smoothed means of a sum over all its paths', async () => {
    const cases = [2, 3, null, 2, 0, 1];
    const at = { beta: 1.6, rho: 0.6 };
    const exact = exactEpidemic(cases, at);
    const found = await smooth(model(SMALL_EPIDEMIC, { cases }), { params: at, device, draws: 20_000 });
    expectWithin(found.loglik, found.mcse, exact.loglik, 0.03);
    const { I } = found.components;
    for (const [t, value] of exact.means.entries()) expectWithin(I.mean[t], I.mcse[t], value, 0.06);
    expect(I.lower.every(Number.isInteger)).toBe(true);
  });

  it('the likelihood is unbiased with 16 particles, and no filter depends on those beside it', async () => {
    const [own, linear] = levels(8);
    const query = {
      model: own,
      theta: Float64Array.of(40),
      options: { particles: 16 },
      context: new Context({ device }),
    };
    const likelihoods = await (await inferenceFor(own)).likelihoods(query);
    const thetas = dense(4000, 1, (i) => (i % 2 ? 40 : 150));
    const logs = await likelihoods(thetas, 0);
    for (const [parity, sd] of [150, 40].entries()) {
      const exact = (await loglik(linear, { params: { sd } })).loglik;
      const ratios = logs.filter((_, i) => i % 2 === parity).map((log) => Math.exp(log - exact));
      expectWithin(mean(ratios), Math.sqrt(variance(ratios) / 2000), 1, 0.04);
    }
    expect(
      await likelihoods(
        dense(2, 1, (i) => thetas.data[7 + i]),
        7,
      ),
    ).toEqual(logs.slice(7, 9));
  });
});

it('the mcse is the spread over seeds, and is drawn down to what is asked', async () => {
  const [own, linear] = levels(12);
  const exact = (await loglik(linear, { params })).loglik;
  const runs = [];
  for (const seed of range(60)) runs.push(await loglik(own, { params, device: 'cpu', draws: 1000, seed }));
  const ratio = Math.sqrt(mean(runs.map((one) => (one.loglik - exact) ** 2)) / mean(runs.map((one) => one.mcse ** 2)));
  expectWithin(ratio, Math.sqrt(1 / 120), 1, 0.1);
  const asked = await loglik(own, { params, device: 'cpu', mcse: 0.02 });
  expectWithin(asked.loglik, asked.mcse, exact, 0.02);
});

it('forecasts, residuals and paths given the data are those of Kalman', async () => {
  const [own, linear] = levels(20);
  const options = { params, device: 'cpu', draws: 4000, particles: 256 };
  const future = { gaps: [1, 3, 0.5] };
  const [found, exact] = [await forecast(own, { ...options, future }), await forecast(linear, { params, future })];
  const flowOf = (result) => Object.fromEntries(Object.entries(result).map(([key, values]) => [key, values.flow]));
  const [ahead, truth] = [found, exact].map(flowOf);
  for (const [key, error] of Object.entries({ mean: 'mcse', sd: 'sdMcse', upper: 'upperMcse' }))
    for (const h of range(3)) expectWithin(ahead[key][h], ahead[error][h], truth[key][h], truth.sd[h] / 10);

  const { components } = await simulate(own, { ...options, conditional: true, of: 'level', from: 3, to: 4 });
  const { level } = (await smooth(linear, { params })).components;
  const third = components.level.paths.map(([value]) => value);
  expectWithin(mean(third), level.sd[2] / Math.sqrt(1000), level.mean[2], 3);

  const { residuals, quantileResiduals, quantileResidualsMcse } = await diagnose(own, options);
  const ours = residuals.flow;
  const theirs = (await diagnose(linear, { params })).residuals.flow;
  const scores = theirs.flatMap((exact, t) =>
    exact === null ? [] : ((quantileResiduals.flow[t] - exact) / quantileResidualsMcse.flow[t]) ** 2,
  );
  expect(scores.reduce((a, b) => a + b) / scores.length).toBeLessThan(2);
  for (const [t, value] of theirs.entries()) expect(Math.abs(ours[t] - value)).toBeLessThan(0.06);
});

it('rolling forecasts and a resumed filter are those of Kalman', async () => {
  const [[own, ours], [linear, theirs]] = await Promise.all(
    levels(16).map(async (one) => [one, await inferenceFor(one)]),
  );
  const queryOf = (one) => ({
    model: one,
    theta: Float64Array.of(40),
    options: { draws: 4096 },
    context: new Context({ device: 'cpu' }),
  });
  const origins = { from: 12, to: 15, steps: 2 };
  const [[, found]] = await ours.rolling(queryOf(own), [0.1], origins);
  const [[, exact]] = await theirs.rolling(queryOf(linear), [0.1], origins);
  for (const k of range(3)) {
    expectWithin(found.mean[k], found.errors.mean[k], exact.mean[k], 4);
    for (const [score, largest] of Object.entries({ logDensity: 0.05, below: 0.02, crps: 5, valueAtRisk: 12 }))
      expectWithin(found[score][k], found.scoreErrors[score][k], exact[score][k], largest);
  }

  const { state } = ours.resume(queryOf(levels(10)[0]), []);
  const rest = model(own.source.model, { flow: flow.slice(9, 16), gaps: gaps.slice(9, 16), other: other.slice(9, 16) });
  const resumed = ours.resume(queryOf(rest), [], state);
  const whole = theirs.resume(queryOf(linear), []);
  expect(resumed.state.rows).toBe(16);
  expectWithin(resumed.state.loglik, resumed.state.mcse, whole.state.loglik, 0.1);
  expectWithin(resumed.marginals[0].mean[5], resumed.marginals[0].errors.mean[5], whole.marginals[0].mean[15], 4);
});

/** A long series, and an autoregression of order 2 in statements, whose transition has no density. */
async function cycle() {
  const y = Array.from((await table('sunspots-yearly.csv')).sunspot_number, (count) => Math.sqrt(count) - 6.4);
  const data = { y: [...y, ...y.toReversed()] };
  const statements = {
    initial: ['x ~ normal(0, 2)', 'before ~ normal(0, 2)'],
    step: ['next ~ normal(1.3 * x - 0.6 * before, 1.1)', 'before = x', 'x = next'],
    observe: 'y ~ normal(x, 1.5)',
  };
  const matrices = {
    states: ['x', 'before'],
    transition: [
      [1.3, -0.6],
      [1, 0],
    ],
    stateCovariance: { diagonal: [1.21, 0] },
    loadings: [[1, 0]],
    observationCovariance: 2.25,
    initialCovariance: 4,
    initialTime: 0,
  };
  return [statements, matrices].map((own) => model({ series: 'y', ...own }, data));
}

itLong(
  'a long series with no transition density is smoothed well at early times, by a lag that is reported',
  async () => {
    const [own, linear] = await cycle();
    const found = await smooth(own, { params: {}, device: adapter, draws: 16_384 });
    expectBands(found.components.x, (await smooth(linear, { params: {} })).components.x, 0.25, ['mean']);
    expect(Math.min(...found.pathsByTime)).toBeGreaterThan(40);
    expect(found.warnings.join()).toMatch(/each time is given the next \d+ rows or more/);
  },
);

itLong('a filter of a million particles is right', async () => {
  const [own, linear] = levels(6);
  const found = await loglik(own, { params, device: adapter, particles: 1e6, draws: 4e6 });
  expect(Math.abs(found.loglik - (await loglik(linear, { params })).loglik)).toBeLessThan(0.004);
});

const reference = (name) =>
  JSON.parse(readFileSync(dataPath('../reference/dynamics.json'), 'utf8')).cases.find((one) => one.name === name);

itWithShared("Ricker's model has the likelihood and the smoother of a grid", async () => {
  const ricker = reference('ricker');
  const own = model(ricker.model, await table(ricker.file));
  const found = await smooth(own, { params: ricker.params, device: adapter, draws: 30_000 });
  expectWithin(found.loglik, found.mcse, ricker.loglik, 0.1);
  const { x } = found.components;
  for (const { step, mean, sd } of ricker.smoothed) {
    expectWithin(x.mean[step - 1], x.mcse[step - 1], mean, 0.002);
    expectWithin(x.sd[step - 1], x.sdMcse[step - 1], sd, 0.002);
  }
});

it("the influenza has pomp's likelihood", async () => {
  const own = model(example('influenza'), await table('boarding-school-flu.csv'));
  const params = { beta: 1.9, gamma: 0.48, rho: 0.97, size: 20 };
  const found = await loglik(own, { params, device: adapter, draws: 20_000 });
  // pomp 6.4, from 40 filters of 50,000 particles.
  expectWithin(found.loglik, Math.hypot(found.mcse, 0.004), -60.7487, 0.05);
});

itLongWithShared('cholera in Dhaka has its published likelihood', async () => {
  const definition = example('cholera');
  const covariates = await readTable(dataPath('dhaka-covariates.csv'), { time: 'none' });
  const params = Object.fromEntries(Object.entries(definition.parameters).map(([name, { start }]) => [name, start]));
  const own = model({ ...definition, covariates }, await table('dhaka-cholera.csv'));
  const found = await loglik(own, { params, device: adapter, draws: 40_000 });
  // The log of the mean of pomp's filters of 5,000 particles, whose logs average −3748.6.
  expectWithin(found.loglik, Math.hypot(found.mcse, 0.3), -3748.25, 0.7);
});
