// Fits by particle filters, against the exact fits of a linear model and of a grid, and the examples.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { bootstrap, fit, loglik, model, posterior, smooth } from '../../src/index.ts';
import { dataPath, itLongWithShared, table } from '../support/data.js';
import { adapter } from '../support/devices.js';
import { example, expectWithin } from '../support/dynamics.js';
import { itLong } from '../support/long.js';

const data = { flow: Array.from((await table('nile.csv')).flow).slice(30, 70) };

/** An autoregression seen through noise: in statements from a rough start, and in matrices. */
const [own, linear] = [
  {
    parameters: { mean: { start: 300 }, sd: { range: 'positive', start: 500 } },
    initial: 'x = mean',
    step: 'x ~ normal(mean + 0.3 * (x - mean), sd)',
    observe: 'flow ~ normal(x, 80)',
  },
  {
    parameters: { mean: { start: 800 }, sd: { range: 'positive', start: 100 } },
    states: ['x'],
    transition: 0.3,
    stateCovariance: 'sd^2',
    initialCovariance: 'sd^2',
    loadings: 1,
    observationIntercept: 'mean',
    observationCovariance: 6400,
  },
].map((definition) => model({ series: 'flow', ...definition }, data));

it('from a rough start, a fit has the estimates and the standard errors of the exact one', async () => {
  const found = await fit(own, { device: 'cpu', mcse: 0.03 });
  const exact = await fit(linear);
  expect(found.converged).toBe(true);
  for (const [name, se] of Object.entries(exact.se)) {
    expectWithin(found.params[name], found.paramsMcse[name], exact.params[name], se / 4);
    expect(Math.abs(Math.log(found.se[name] / se))).toBeLessThan(0.25);
  }
  expectWithin(found.loglik, found.mcse, (await loglik(linear, { params: found.params })).loglik, 0.03);
});

itLong('the ends of a profile interval are where the exact profile has fallen by 1.92', async () => {
  const { profile } = await fit(own, { device: adapter, profile: ['sd'] });
  const top = await fit(linear);
  for (const end of ['lower', 'upper']) {
    const { loglik: height } = await fit(linear, { fix: { sd: profile.sd[end] } });
    expect(Math.abs(top.loglik - height - 1.92)).toBeLessThan(0.25);
    expect(profile.sd[`${end}Mcse`]).toBeLessThan(top.se.sd / 10);
  }
});

itLong('an sd whose best value is 0 ends on its boundary', async () => {
  const definition = {
    series: 'y',
    parameters: { mean: { start: 1 }, sd: { range: 'sd', start: 1 } },
    initial: 'x = 0',
    step: 'x ~ normal(mean, sd)',
    observe: 'y ~ normal(x, 2)',
  };
  const found = await fit(model(definition, { y: [4, 6, 5, 3, 7, 5, 4, 6, 5, 5] }), { device: 'cpu' });
  expect([found.boundary, found.params.sd]).toEqual([['sd'], 0]);
  expectWithin(found.params.mean, found.paramsMcse.mean, 5, 0.1);
});

itLong('the bootstrap and the posterior are those of the linear model', async () => {
  const { params, se } = await fit(linear);
  const found = await bootstrap(own, { params, fix: { sd: params.sd }, replicates: 24, device: 'cpu' });
  expect(found.failed).toBe(0);
  expectWithin(Math.log(found.bootstrap.mean.sd / se.mean), Math.sqrt(1 / 46), 0, 0.2);

  const prior = { mean: 'normal(800, 100)', sd: 'halfnormal(200)' };
  const ours = (await posterior(own, { prior, ess: 400, device: adapter })).posterior;
  const exact = (await posterior(linear, { prior })).posterior;
  for (const name of ['mean', 'sd'])
    expectWithin(ours[name].mean, Math.hypot(ours[name].mcse, exact[name].mcse), exact[name].mean, exact[name].sd / 10);
});

itLongWithShared("Ricker's model has the maximum of a grid", async () => {
  const [ricker] = JSON.parse(readFileSync(dataPath('../reference/dynamics.json'), 'utf8')).cases;
  const found = await fit(model(ricker.model, await table(ricker.file)), { device: adapter, mcse: 0.02 });
  for (const [name, value] of Object.entries(ricker.maximum.params))
    expectWithin(found.params[name], found.paramsMcse[name], value, found.se[name] / 5);
});

it.each([
  ['influenza', 'boarding-school-flu.csv', undefined, ({ S }) => S.mean[13] < 100],
  ['renewal', 'boarding-school-flu.csv', undefined, ({ R }) => R.lower[2] > 1 && R.upper[11] < 1],
  ['ricker', 'canadian-lynx.csv', '1:30', ({ population }) => population.mean[7] > 4000],
  ['trend-inflation', 'us-macro-quarterly.csv', '2:100', ({ trend }) => trend.lower[82] > trend.upper[10]],
  ['volatility-jumps', 'eu-stock-markets.csv', '1:60', ({ jump }) => jump.mean[34] > 0.99],
])('the example %s finds what its data are known for', async (name, file, rows, holds) => {
  const definition = example(name);
  const params = Object.fromEntries(Object.entries(definition.parameters).map(([key, { start }]) => [key, start]));
  const found = await smooth(model(definition, await table(file), { rows }), { params, device: 'cpu', draws: 4096 });
  expect(holds(found.components)).toBe(true);
});
