import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { backtest, compare, fit, model } from '../../src/index.ts';
import { formatEstimates } from '../../src/io.ts';
import { expectClose } from '../support/close.js';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { scratch } from '../support/scratch.js';
import { longTable, noisy, sequence } from '../support/series.js';

const nile = await table('nile.csv');
const flow = [...nile.flow];

const compared = (formulas, data = nile, options = {}) =>
  compare(
    formulas.map((formula) => model(formula, data)),
    options,
  );
const criteria = async (...call) => (await compared(...call)).models.map(({ criterion }) => criterion);
const total = (values) => values.reduce((sum, value) => sum + value);

it('gives the corrected AIC of the steps for a random walk, of the series and of its logarithm', async () => {
  const steps = (y) => y.slice(1).map((value, t) => value - y[t]);
  const meanSquare = (y) => total(steps(y).map((step) => step ** 2)) / 99;
  const deviance = (y) => 99 * (Math.log((2 * Math.PI * meanSquare(y)) / meanSquare(flow)) + 1) + (2 * 99) / 97;
  const logs = flow.map(Math.log);
  const wanted = [deviance(flow), deviance(logs) + 2 * total(logs.slice(1))];
  const found = await compared(['flow ~ arima(0,1,0)', 'log(flow) ~ arima(0,1,0)']);
  expectClose(
    found.models.map(({ criterion }) => criterion),
    wanted,
    1e-8,
  );
  expectClose(found.models[0].weight, 1 / (1 + Math.exp((wanted[0] - wanted[1]) / 2)), 1e-5);
  expect([found.best, found.scored]).toEqual([Number(wanted[1] < wanted[0]), 99]);
});

it.each([
  [['flow ~ level', 'flow ~ arima(0,1,1)', 'diff(flow) ~ arima(0,0,1)', 'flow / 1000 ~ level']],
  [['log(flow) ~ level', 'log10(flow) ~ level', 'returns(flow) ~ arima(0,0,1)']],
])('gives one model the same criterion however it is written: %j', async (formulas) => {
  const found = await criteria([...formulas, 'flow ~ trend(2)']);
  expectClose(
    found.slice(0, -1),
    formulas.map(() => found[0]),
    1e-7,
  );
});

it('does not depend on the units of the series or of a regressor', async () => {
  const formulas = ['y ~ level', 'y ~ level + slope', 'y ~ level + x', 'log(y) ~ 1 + ar(1) + x'];
  const inUnits = (unit, other) => ({
    y: flow.map((value) => unit * value),
    x: sequence(100, (t) => other * (t >= 28)),
  });
  expectClose(await criteria(formulas, inUnits(1e6, 1e-5)), await criteria(formulas, inUnits(1, 1)), 1e-6);
});

it('prefers the model that made the data, whatever its diffuse states', async () => {
  const formulas = ['y ~ 1', 'y ~ level + slope', 'y ~ level + seasonal(4)'];
  const signals = [() => 0, (t) => t, (t) => 3 * (t % 4)];
  for (const [k, signal] of signals.entries())
    expect((await compared(formulas, { y: noisy(80, signal, 1) })).best).toBe(k);
});

it('conditions counts on their first that is not zero', async () => {
  const y = [0, 0, 2, 1, 0, 3, 1, 0, 2, 4, 1, 0];
  const models = ['y ~ 1', 'y ~ coef(1)'].map((formula) => model(formula, { y }, { family: 'poisson' }));
  const { models: found } = await compare(models, { device: 'cpu' });
  // With a flat prior on log λ, the 11 other counts are negative binomial: Γ(14) / 12¹⁴ over Γ(2) / 1².
  const logFactorial = (count) => total([0, ...sequence(count, (k) => Math.log(k + 1))]);
  const integrated = logFactorial(13) - 14 * Math.log(12);
  const maximised = 12 * Math.log(14 / 12) - (11 * 14) / 12;
  const wanted = 2 * (maximised - integrated) - (2 * 11) / 9;
  expect(Math.abs(found[0].criterion - found[1].criterion - wanted)).toBeLessThan(4 * found[0].mcse + 1e-3);
});

it('weighs the evidence only where the diffuse states allow it', async () => {
  const options = { posterior: true, ess: 200 };
  const same = await compared(['flow ~ level', 'flow / 1000 ~ level'], nile, options);
  expect(same.models[1].evidence.log - same.models[0].evidence.log).toBeGreaterThan(600);
  expect(Math.abs(same.models[0].evidence.weight - 0.5)).toBeLessThan(2 * same.models[0].evidence.mcse);
  const other = await compared(['flow ~ level', 'flow ~ coef(1)'], nile, options);
  expect([other.models[0].evidence.weight, other.bestByEvidence]).toEqual([null, undefined]);
  expect(other.warnings).toEqual([expect.stringMatching(/no common scale/)]);
});

it('ranks by the log score of a backtest, in the units of the column', async () => {
  const options = { origins: 20, steps: 2 };
  const { scores } = await backtest(model('flow ~ level', nile), options);
  const pooled = (key) => (20 * scores[0][key] + 19 * scores[1][key]) / 39;
  const same = await compared(['flow ~ arima(0,2,0)', 'flow ~ level'], nile, options);
  expectClose(same.models[1].backtest, { count: 39, logScore: pooled('logScore'), crps: pooled('crps') });
  expect(same.bestByBacktest).toBe(1);
  const scaled = await compared(['flow / 1000 ~ level', 'flow ~ level'], nile, options);
  expectClose(scaled.models[0].backtest, { logScore: pooled('logScore'), crps: null }, 1e-6);
  await expect(compared(['diff(flow) ~ 1', 'flow ~ level'], nile, options)).rejects.toThrow(/one step/);
});

it('gives each group its table, and each model the values of its own parameters', async () => {
  const models = ['y ~ level + drift', 'y ~ level + drift + seasonal(4)'].map((formula) =>
    model(formula, longTable(2, 40), { by: 'id' }),
  );
  const { groups } = await compare(models, { fix: { 'seasonal.sd': 0 } });
  expect([groups.s0.best, groups.s1.best]).toEqual([0, 1]);
  expect(groups.s0.models.map(({ fixed }) => fixed)).toEqual([[], ['seasonal.sd']]);
});

it('refuses models that are not of the same observations', async () => {
  const level = model('flow ~ level', nile);
  await expect(compare([level])).rejects.toThrow(/two or more/);
  await expect(compared(['flow ~ level', 'year ~ level'])).rejects.toThrow(/explain different things/);
  await expect(compared(['flow ~ level', '(flow - 900)^2 ~ level'])).rejects.toThrow(/does not rise or fall/);
  await expect(compare([level, model('flow ~ level', nile, { rows: '1:50' })])).rejects.toThrow(/end at different/);
  await expect(compare([level, model('flow ~ level', { ...nile, flow: flow.with(9, 1) })])).rejects.toThrow(/row 10/);
  await expect(compared(['flow ~ level', 'flow ~ 1'], nile, { fix: { 'slope.sd': 0 } })).rejects.toThrow(
    /no parameter/,
  );
});

it('writes estimates to the third digit of their errors, with their names escaped', async () => {
  const found = await fit(model('flow ~ 1 + after_dam', { flow, after_dam: sequence(100, (t) => Number(t >= 28)) }));
  expect(formatEstimates(found)).toContain('| after\\_dam | -247.8 (28.4) |');
  expect(formatEstimates(found, { format: 'latex' })).toContain('after\\_dam & $-247.8$ ($28.4$) \\\\');
});

it('is a command that takes formulas and files, and writes LaTeX', () => {
  const [saved, out] = ['fit.json', 'table.tex'].map(scratch());
  expect(kalmont(['fit', 'data/nile.csv', 'flow ~ level', '--save', saved]).status).toBe(0);
  const { models, best } = kalmont(['compare', 'data/nile.csv', 'flow ~ 1', saved, '--json', '--out', out]).json();
  expect([models.map((one) => one.model), best]).toEqual([['flow ~ 1', 'flow ~ level'], 1]);
  expect(readFileSync(out, 'utf8')).toMatch(/^\\begin\{tabular\}\{lrr\}$.*^level\.sd & +& \$38\.3\$/ms);
});
