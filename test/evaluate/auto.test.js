import { expect, it } from 'vitest';
import { addModels, backtest, fit, forecast, model, saveFit, simulate, smooth } from '../../src/index.ts';
import { fitEach } from '../../src/methods/resampling/index.ts';
import { expectClose } from '../support/close.js';
import { table } from '../support/data.js';
import { itLong } from '../support/long.js';
import { noisy, sequence, wave } from '../support/series.js';

const nile = await table('nile.csv');

const auto = (data, options, formula = 'y ~ auto') => forecast(model(formula, data), { steps: 4, ...options });

const instant = (hours) => new Date(Date.UTC(2020, 0, 6, hours)).toISOString();
const day = (t) => instant(24 * t).slice(0, 10);

it('gives a verb the local level for the Nile, and just what that formula gives', async () => {
  const open = model('flow ~ auto', nile);
  const found = await fit(open);
  const byHand = model('flow ~ level', nile);
  expect(found.chosen).toEqual(['flow ~ level']);
  expect(found.params).toEqual((await fit(byHand)).params);
  expect((await smooth(open)).components).toEqual((await smooth(byHand)).components);
  expect(saveFit(open, found).model).toBe('flow ~ level');
});

it('averages the forecasts that its formulas give by hand', async () => {
  const { chosen, weights, mean, median, upper } = await auto(nile, {}, 'flow ~ auto');
  expect(chosen.filter((formula) => formula.startsWith('log(')).length).toBeGreaterThan(1);
  const members = await Promise.all(chosen.map((formula) => forecast(model(formula, nile), { steps: 4 })));
  const wanted = { mean: 0, median: 0, upper: 0 };
  for (const [isLog, back] of [
    [false, Number],
    [true, Math.exp],
  ]) {
    const own = members.flatMap((one, i) =>
      Boolean(one.original) === isLog ? [[weights[i], one.mean[3], one.sd[3]]] : [],
    );
    const total = (term) => own.reduce((sum, [weight, ...moments]) => sum + weight * term(...moments), 0);
    const share = total(() => 1);
    const centre = total((one) => one) / share;
    const sd = Math.sqrt(total((one, spread) => one ** 2 + spread ** 2) / share - centre ** 2);
    wanted.mean += share * back(isLog ? centre + sd ** 2 / 2 : centre);
    wanted.median += share * back(centre);
    wanted.upper += share * back(centre + 1.959964 * sd);
  }
  expectClose({ mean: mean[3], median: median[3], upper: upper[3] }, wanted, 1e-3);
});

it('finds the airline model, and forecasts in the units of the series as R does', async () => {
  const found = await auto(await table('air-passengers.csv'), { steps: 12 }, 'passengers_thousands ~ auto');
  expect(found.chosen).toEqual(['log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)']);
  expectClose(found.median[11], Math.exp(6.16802), 1e-4);
});

it('does not compound an unsure growth far beyond the data, but follows a sure one', async () => {
  // A yearly series of M3, which fell back to between 7,000 and 26,000.
  const y = [2032, 2085, 2069, 1979, 2472, 2820, 3016, 2732, 2507, 5834, 4474, 7209, 15586, 25052];
  const unsure = await auto({ y }, { steps: 6 });
  expect(unsure.median[5]).toBeLessThan(2 * y.at(-1));
  expect(unsure.mean[5]).toBeLessThan(3 * y.at(-1));
  const sure = await auto({ y: noisy(20, (t) => 0.4 * t, 0.01).map(Math.exp) });
  expect(Math.abs(Math.log(sure.mean[3]) - 0.4 * 23)).toBeLessThan(0.05);
});

itLong('gives smooth a model with components, although an ARIMA model fits better', async () => {
  const open = model('passengers_thousands ~ auto', await table('air-passengers.csv'));
  expect((await fit(open)).chosen[0]).toMatch(/arima/);
  expect(Object.keys((await smooth(open)).components)).toEqual(expect.arrayContaining(['level', 'seasonal']));
});

it('does not depend on the units of the series', async () => {
  const y = noisy(40, (t) => 30.5 + t, 3);
  const [small, large] = await Promise.all([1e-8, 1e8].map((unit) => auto({ y: y.map((value) => unit * value) })));
  expect(large.chosen).toEqual(small.chosen);
  expectClose(
    large.upper,
    small.upper.map((value) => 1e16 * value),
    1e-4,
  );
});

const recovers = async (rows, date, signal, term) => {
  const found = await auto({ ...(date && { date: sequence(rows, date) }), y: noisy(rows, signal, 1) });
  for (const formula of found.chosen) expect(formula).toMatch(term);
  for (const [h, value] of found.mean.entries()) expect(Math.abs(value - signal(rows + h))).toBeLessThan(2);
};

it.each([
  ['weeks', 130, (t) => day(7 * t), (t) => 100 + 20 * wave(t, 52.18), /seasonal\(52.18, harmonics=\d\)/],
  ['working days', 60, (t) => day(t + 2 * Math.floor(t / 5)), (t) => 100 + 20 * (t % 5 === 1), /seasonal\(5\)|, 5\)/],
  ['rows with no dates', 42, undefined, (t) => 100 + 20 * wave(t, 7), /seasonal\(7\)|, 7\)/],
  ['years on a line', 40, (t) => 1980 + t, (t) => 10 + 2 * t, /drift|slope/],
])('follows the signal of %s', (_, ...rest) => recovers(...rest));

itLong('finds both the day and the week in hours', () =>
  recovers(
    400,
    (t) => instant(t).slice(0, 16),
    (t) => 100 + 20 * wave(t, 24) + 10 * wave(t, 168),
    /\(24, .*\(168, /,
  ),
);

it('keeps further terms in every formula, and gives them their future', async () => {
  const x = noisy(41, () => 0, 1, 2);
  const y = noisy(40, (t) => 5 * x[t], 0.1);
  const found = await auto({ y, x: x.slice(0, 40) }, { steps: 1, future: { x: [3] } }, 'y ~ auto + x');
  for (const formula of found.chosen) expect(formula).toMatch(/ \+ x$/);
  expect(Math.abs(found.mean[0] - 15)).toBeLessThan(0.3);
});

itLong('gives small counts a family, and a band of counts', async () => {
  const y = noisy(40, () => 3, 1.7).map((value) => Math.max(Math.round(value), 0));
  const found = await auto({ y }, { steps: 1 });
  expect(found.family).toMatch(/poisson|negbin/);
  expect([found.lower[0], found.upper[0]].every((end) => Number.isInteger(end) && end >= 0)).toBe(true);
  expect(Math.abs(found.mean[0] - 3)).toBeLessThan(1);
});

it.each([
  [[3], [3, 3], /fewer than 7/],
  [[3.5, 5, null, 4], [4, 4], /fewer than 7/],
  [sequence(20, () => 0), [0, 0], /constant/],
  [sequence(9, (t) => 2 * t), [18, 20], /follows a line/],
  [sequence(24, (t) => [5, 1, 7, 2][t % 4]), [5, 1], /repeats its pattern/],
  [sequence(20, (t) => (t === 3 || t === 12 ? 5 : 0)), [0.5, 0.5], /mostly zero/],
])('gives %j a plain forecast and a note', async (y, mean, note) => {
  const found = await auto({ y }, { steps: 2 });
  expect(found.mean).toEqual(mean);
  expect(found.warnings).toEqual([expect.stringMatching(note)]);
});

itLong('leaves the left side as it is for a verb whose result could not say otherwise', async () => {
  const open = model('y ~ auto', { y: noisy(40, (t) => t / 5, 0.1).map(Math.exp) });
  expect((await fit(open)).chosen[0]).toMatch(/^log\(y\) ~/);
  expect((await simulate(open, { draws: 2 })).chosen[0]).toMatch(/^y ~/);
});

it('chooses for a backtest from the rows before its first origin', async () => {
  const y = noisy(60, (t) => Math.max(t - 39, 0) ** 2, 1);
  expect((await backtest(model('y ~ auto', { y }), { origins: 20 })).chosen).toEqual(['y ~ 1']);
  expect((await fit(model('y ~ auto', { y }))).chosen).not.toEqual(['y ~ 1']);
});

it('chooses for each column of fitEach', async () => {
  const { fits } = await fitEach('each ~ auto', { flat: noisy(40, () => 0, 1), rising: noisy(40, (t) => t, 1) });
  expect([fits.flat.chosen, fits.rising.chosen]).toEqual([['each ~ 1'], [expect.stringMatching(/drift|slope/)]]);
});

it('takes a column named auto for that column', async () => {
  const found = await fit(model('y ~ 1 + auto', { y: noisy(20, (t) => t, 1), Auto: sequence(20, Number) }));
  expect([found.chosen, Object.keys(found.coefficients)]).toEqual([undefined, ['intercept', 'auto']]);
});

it('refuses what needs the terms to be known', async () => {
  const open = model('flow ~ auto', nile);
  await expect(fit(open, { fix: { 'level.sd': 0 } })).rejects.toThrow(/takes no fix/);
  await expect(fit(model('flow ~ auto(0.5)', nile))).rejects.toThrow(/2 or more/);
  expect(() => addModels(open, model('flow ~ ar(1)', nile))).toThrow(/cannot choose the terms/);
  expect(() => model('[flow, year] ~ auto', nile)).toThrow(/one series/);
});
