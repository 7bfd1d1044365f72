// Autoregressions and VARMA tools, against published figures, direct regressions and closed forms.

import { describe, expect, it } from 'vitest';
import { forecast, model } from '../../src/index.ts';
import {
  autoregression,
  localAutoregression,
  periodicAutoregression,
  varyingAutoregression,
} from '../../src/methods/autoregression/index.ts';
import { fromRoots, roots, varma, varmaProperties } from '../../src/methods/varma/index.ts';
import { autoregressive, expectNear, indices, regress, rowWith } from '../support/applied.js';
import { table } from '../support/data.js';

const lynx = (await table('lynx-log10.csv')).log10_lynx;
const germany = await table('west-german-invest-income-consumption.csv');
const series = ['invest', 'income', 'consum'];

/** The regression of y on a constant and its lags, at these times. */
const direct = (y, order, times) =>
  regress(
    times.map((t) => [1, ...indices(order).map((j) => y[t - 1 - j])]),
    times.map((t) => y[t]),
  );

describe('minimum AIC', () => {
  it.each([1, 1e-8, 1e8])("finds the lynx's AR(11) at a scale of %d", async (scale) => {
    const found = await autoregression(
      { y: lynx.map((y) => y * scale) },
      { series: 'y', maxOrder: 20, mean: 'subtract' },
    );
    expect(found.order).toBe(11);
    expectNear(found.aic - 2 * 94 * Math.log(scale), -298.1301326, 1e-7);
    expectNear([found.ar[0], found.ar[10]], [1.181322, -0.339086], 1e-6);
  });

  it("gives West Germany's VAR(3), its instantaneous form and its variance decomposition", async () => {
    const found = await autoregression(germany, { series, order: 3, steps: 10 });
    expectNear(found.aic, 1397.0762, 1e-4);
    expectNear(found.instantaneous.variances, [295.21042, 190.94664, 59.361516], 1e-5);
    expectNear(found.decomposition.variance[9][2], [452.67794, 1916.1676, 97.660432], 1e-4);
    const { criteria } = await autoregression(germany, { series, maxOrder: 10 });
    expectNear([criteria[3].aic, criteria[4].aic, criteria[5].aic], [1305.2256, 1305.4294, 1305.3676], 1e-4);
  });

  it('chooses orders by equation and by regressor that no single change improves', async () => {
    const chosen = (select) => autoregression(germany, { series, maxOrder: 5, select });
    const [byEquation, { orders, aic }] = [await chosen('equation'), await chosen('regressor')];
    expect(orders[0]).toEqual([5, 2, 0]);
    expect(aic).toBeLessThan(byEquation.aic);
    for (const order of indices(6)) {
      const changed = orders.with(2, orders[2].with(1, order));
      const common = byEquation.orders.with(1, [order, order, order]);
      expect((await autoregression(germany, { series, order: changed })).aic).toBeGreaterThanOrEqual(aic);
      expect((await autoregression(germany, { series, order: common })).aic).toBeGreaterThanOrEqual(byEquation.aic);
    }
  });

  it('is a direct regression on a sample longer than one chunk of rows', async () => {
    const y = autoregressive(1, 2500, () => [0.5, 0.3]);
    const found = await autoregression({ y }, { series: 'y', order: 2 });
    expectNear([found.intercept, found.ar], direct(y, 2, indices(2500).slice(2)).b, 1e-11);
  });

  it('forecasts as the Kalman filter does', async () => {
    const found = await autoregression({ lynx }, { series: 'lynx', order: 2, mean: 'subtract', steps: 6 });
    const [first, second] = found.ar.flat(2);
    const sd = Math.sqrt(found.covariance[0][0]);
    const params = { intercept: found.mean[0], 'ar.1': first, 'ar.2': second, 'arima.sd': sd };
    const exact = await forecast(model('lynx ~ coef(1) + arima(2,0,0)', { lynx }), { params, steps: 6 });
    const { mean, upper } = found.forecast;
    expectNear([mean, upper], [exact.mean, exact.upper], 1e-10);
  });

  it('skips gaps at the ends, and treats inner ones as it is told', async () => {
    const y = [null, ...lynx.with(60, null), null];
    const fitted = async (gaps) => {
      const { intercept, ar } = await autoregression({ y }, { series: 'y', order: 2, gaps });
      return [intercept, ar];
    };
    const times = indices(114).slice(2);
    const untouched = times.filter((t) => t < 60 || t > 62);
    const filled = lynx.with(60, (lynx.reduce((sum, value) => sum + value) - lynx[60]) / 113);
    expectNear(await fitted('first'), direct(lynx, 2, times.slice(0, 58)).b, 1e-10);
    expectNear(await fitted('drop'), direct(lynx, 2, untouched).b, 1e-10);
    expectNear(await fitted('mean'), direct(filled, 2, times).b, 1e-10);
    await expect(fitted()).rejects.toThrow(/"y" has no value in row 62.*"first".*"drop".*"mean"/);
  });

  it.each([
    [{ series: 'lynx', maxOrder: 60 }, /Order 60 is too high: it needs 62 complete cases.*has 54.*Lower the highest/],
    [{ series: 'lynx', order: 2, maxOrder: 3 }, /Both an order and a highest order/],
    [{ series: 'lynx', order: 1.5 }, /whole number/],
    [{ series: '[lynx, 2 * lynx]', order: 1 }, /"2 \* lynx" is constant, or follows exactly/],
    [{ series: 'lynks' }, /Did you mean "lynx"/],
    [{}, /No series is named/],
  ])('refuses %j', (options, message) => expect(autoregression({ lynx }, options)).rejects.toThrow(message));
});

describe('locally stationary and periodic', () => {
  it('switches at a change, pools elsewhere, and fits each span as a direct regression does', async () => {
    const y = autoregressive(2, 1000, (t) => (t < 610 ? [0.9, -0.5] : [-0.4]));
    const { spans, decisions } = await localAutoregression({ y }, { series: 'y', maxOrder: 10, block: 300 });
    expect(spans.map(({ from, to }) => `${from}-${to}`)).toEqual(['11-610', '611-1000']);
    expect(decisions.map(({ from, switched, pooled }) => [from, switched < pooled])).toEqual([
      [311, false],
      [611, true],
      [911, false],
    ]);
    const [{ order, intercept, ar, aic }] = spans;
    const { b, squares } = direct(y, order, indices(610).slice(10));
    expectNear([intercept, ar, aic], [b, 600 * Math.log(squares / 600) + 2 * (order + 2)], 1e-9);
    await expect(localAutoregression({ y }, { series: 'y', order: 9, block: 8 })).rejects.toThrow(
      /lengthen the blocks/,
    );
  });

  it('finds a change in how one series drives another', async () => {
    const x = autoregressive(3, 803, () => [0.5]);
    const y = autoregressive(4, 803, () => []).map((e, t) => e + (t < 403 ? 0.8 : -0.8) * (x[t - 1] ?? 0));
    const { spans } = await localAutoregression({ x, y }, { series: '[x, y]', maxOrder: 3, block: 200 });
    expect(spans.map(({ from }) => from)).toEqual([4, 404]);
    expectNear([spans[0].ar[0][1][0], spans[1].ar[0][1][0]], [0.8, -0.8], 4 / Math.sqrt(400));
  });

  it('fits each season as a direct regression does, and as the VAR of whole periods', async () => {
    const y = autoregressive(5, 600, (t) => [[0.8, -0.5], [-0.6], []][t % 3]);
    const { seasons, vectorOrder } = await periodicAutoregression({ y }, { series: 'y', period: 3, order: 3 });
    for (const [j, { intercept, ar }] of seasons.entries()) {
      const times = indices(199).map((year) => 3 * year + 3 + j);
      expectNear([intercept, ar], direct(y, 3, times).b, 1e-11);
    }
    const years = Object.fromEntries(['a', 'b', 'c'].map((name, j) => [name, y.filter((_, t) => t % 3 === j)]));
    const whole = await autoregression(years, { series: '[a, b, c]', order: vectorOrder });
    expectNear(whole.ar[0][0].toReversed(), seasons[0].ar, 1e-11);
    await expect(periodicAutoregression({ y }, { series: 'y', period: 100, order: 5 })).rejects.toThrow(/season of/);
  });
});

describe('time-varying', () => {
  it.each([
    [1, [-1, 1], 0, 0],
    [2, [1, -2, 1], 0.3, 0.5],
  ])('minimises the penalised squares with difference %i', async (difference, weights, roughness, shrinkage) => {
    const [y, n] = [autoregressive(6, 32, () => [0.5, -0.3]), 30];
    const params = { 'ar.sd': 0.1, 'noise.sd': 0.8 };
    const options = { series: 'y', order: 2, mean: 'none', varying: difference, roughness, shrinkage, fix: params };
    const { components } = await varyingAutoregression({ y }, options);
    const cases = indices(n).map((t) => rowWith(2 * n, t, [y[t + 1]]).with(n + t, y[t]));
    const smoothness = weights.map((weight) => 8 * weight);
    const penalties = [0, 1].flatMap((i) => [
      ...indices(n - difference).map((t) => rowWith(2 * n, i * n + t, smoothness)),
      ...indices(n).map((t) => rowWith(2 * n, i * n + t, [Math.hypot(roughness * (i + 1), shrinkage)])),
    ]);
    const { b } = regress([...cases, ...penalties], [...y.slice(2), ...penalties.map(() => 0)]);
    expectNear([components['ar.1'].mean, components['ar.2'].mean], b, 1e-9);
  });

  it('follows a spectral peak that moves', async () => {
    const peak = (t) => 0.1 + (0.25 * t) / 600;
    const y = autoregressive(7, 600, (t) => [1.8 * Math.cos(2 * Math.PI * peak(t)), -0.81]).with(300, null);
    const { spectrum } = await varyingAutoregression({ y }, { series: 'y', order: 2, varying: 2 });
    const found = spectrum.power.map((power) => spectrum.frequency[power.indexOf(Math.max(...power))]);
    // The peak of such a process is about 0.03 wide.
    expectNear(found, spectrum.time.map(peak), 0.03);
    await expect(varyingAutoregression({ y }, { series: 'y', order: 9, rows: '1:20' })).rejects.toThrow(/too high/);
  });
});

describe('VARMA', () => {
  it('has the closed forms of an ARMA(1,1)', () => {
    const { responses, mse, roots, spectrum } = varmaProperties({ ar: [0.5], ma: [0.4], covariance: 2 }, { steps: 3 });
    expectNear([responses, mse], [1, 0.9, 0.45, 0.225, 2, 3.62, 4.025], 1e-14);
    expectNear([roots.ar[0].re, roots.ma[0].re], [0.5, -0.4], 1e-15);
    const cosines = spectrum.frequency.map((f) => Math.cos(2 * Math.PI * f));
    const closed = cosines.map((cos) => (2 * (1.16 + 0.8 * cos)) / (1.25 - cos));
    expectNear(spectrum.power, closed, 1e-12);
  });

  it('gives the coherence and phase of a series that follows another by one step', () => {
    const follows = [
      [0, 0],
      [2, 0],
    ];
    const { frequency, pairs } = varmaProperties({ ar: [follows] }, { frequencies: 5 }).spectrum;
    expectNear(pairs[0].coherence, Array(5).fill(0.8), 1e-14);
    expectNear(
      pairs[0].phase.slice(0, 4),
      [0, 1, 2, 3].map((j) => 2 * Math.PI * frequency[j]),
      1e-14,
    );
  });

  it('forecasts as the Kalman filter does, once the start has faded', async () => {
    const coefficients = { ar: [1.3, -0.7], ma: [0.2], covariance: 0.04, mean: [2.9], steps: 4 };
    const { mean, sd } = (await varma({ lynx }, { series: 'lynx', ...coefficients })).forecast;
    const params = { intercept: 2.9, 'ar.1': 1.3, 'ar.2': -0.7, 'ma.1': 0.2, 'arima.sd': 0.2 };
    const exact = await forecast(model('lynx ~ coef(1) + arima(2,0,1)', { lynx }), { params, steps: 4 });
    expectNear([mean, sd], [exact.mean, exact.sd], 1e-10);
  });

  it('goes from roots to coefficients and back, for complex coefficients too', () => {
    const parts = (values) => values.map(({ re, im }) => [re, im]);
    expectNear(parts(fromRoots([0.5, { re: 0, im: 1 }])), [0.5, 1, 0, -0.5], 0);
    const given = [
      { re: 0.3, im: -0.9 },
      { re: -0.6, im: 0.2 },
      { re: 0.5, im: 0 },
      { re: 0.1, im: 0.1 },
    ];
    expectNear(parts(roots(fromRoots(given))), parts(given), 1e-7);
    expect(roots([])).toEqual([]);
  });

  it('refuses gaps, matrices of the wrong size and a covariance that is none', async () => {
    const gapped = { y: lynx.with(5, null) };
    await expect(varma(gapped, { series: 'y', ar: [0.5] })).rejects.toThrow(/no value in row 6.*formula/);
    await expect(varma(germany, { series, ar: [0.5] })).rejects.toThrow(/"ar\[0\]" must be a list of 3 rows/);
    expect(() => varmaProperties({ covariance: -1 })).toThrow(/positive semi-definite/);
  });
});

it.each([1e-12, 1e-8, 1e12])('finds the same roots of a VAR when one series is multiplied by %d', async (unit) => {
  const moduli = async (data) =>
    (await autoregression(data, { series, order: 5, steps: 1 })).roots.ar.map(({ modulus }) => modulus);
  const invest = Array.from(germany.invest, (value) => value * unit);
  expectNear(await moduli({ ...germany, invest }), await moduli(germany), 1e-9);
});

it('takes a list of headings as they stand, a minus as a minus, and no formula', async () => {
  const data = {
    'Invest (DM)': germany.invest,
    'Net income': germany.income,
    a: germany.consum,
    b: germany.invest,
    ab: lynx.slice(0, 92),
  };
  const found = await autoregression(data, { series: 'Invest (DM), net income, a - b', order: 1, mean: 'subtract' });
  expect(found.series).toEqual(['Invest (DM)', 'net income', 'a - b']);
  expect(found.mean[2]).toBeGreaterThan(100);
  await expect(autoregression(data, { series: 'a ~ ar(2)' })).rejects.toThrow(/is a formula/);
});

it('refuses a time-varying fit of a series that follows its lag exactly', async () => {
  const y = indices(40).map((t) => t % 2);
  await expect(varyingAutoregression({ y }, { series: 'y', order: 1 })).rejects.toThrow(/explains "y" exactly/);
});
