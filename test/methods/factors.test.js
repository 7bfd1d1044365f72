// Stationary factor models: against the dense Gaussian, statsmodels, and panels with known factors.

import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { filterAll } from '../../src/inference/kalman/filter.ts';
import { mean, variance } from '../../src/math/vector.ts';
import { blockMaxima, compareFactors, countFactors, factors, simulatePanel } from '../../src/methods/factors/index.ts';
import { factorSystem, shapeFrom } from '../../src/methods/factors/model.ts';
import { fromColumns } from '../../src/methods/factors/panel.ts';
import { parametersFrom } from '../../src/methods/factors/params.ts';
import { kalmont } from '../support/command.js';
import { itWithShared, table } from '../support/data.js';
import { gap, jointOf } from '../support/dense.js';

const matrix = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));
const mapped = (data, change) =>
  Object.fromEntries(Object.entries(data).map(([name, values], i) => [name, change(values, i)]));
const VAR2 = [matrix('0.5 0.2; -0.1 0.4'), matrix('0.2 0; 0.1 -0.3')];

function panel(series, dates, more = {}) {
  const loadings = Array.from({ length: series }, (_, i) => [Math.sin(i + 1), Math.cos(3 * i)]);
  const noiseVariance = loadings.map((_, i) => 0.2 + (i % 30) / 30);
  return simulatePanel(
    { loadings, noiseVariance, transitions: VAR2, shockCovariance: matrix('1 0.3; 0.3 0.5'), ...more },
    { steps: dates },
  );
}

const ragged = (data) =>
  mapped(data, (values, i) => [...values].fill(null, i, i + (i % 7)).fill(null, values.length - (i % 4)));

const systemOf = (params) => factorSystem(shapeFrom([], parametersFrom(params)), parametersFrom(params));
const panelOf = (data) => fromColumns(Object.values(data).map((values) => values.map((value) => value ?? Number.NaN)));

describe('at given parameters', () => {
  const { data, params } = panel(30, 120);

  it("the likelihood is DynamicFactorMQ's, collapsed or not", async () => {
    expect((await factors(ragged(data), { fix: params })).loglik).toBeCloseTo(-4435.571642255, 8);
    expect(filterAll(systemOf(params), panelOf(ragged(data)), { collapse: false }).loglik).toBeCloseTo(
      -4435.571642255,
      8,
    );
  });

  it('common components and forecasts are those of the dense Gaussian, with lagged loadings and gaps', async () => {
    const small = panel(6, 12, {
      loadings: [1, 2, 3, 4, 5, 6].map((i) => [1, 2, 3, 4].map((j) => Math.sin(i * j * j))),
    });
    small.data.x2[11] = small.data.x3[4] = null;
    const { common, forecast } = await factors(small.data, { fix: small.params, common: true, steps: 2 });
    const joint = jointOf(systemOf(small.params), panelOf(mapped(small.data, (values) => [...values, null, null])));
    const [filled, ahead] = [joint.signal(11), joint.observation(13)].map((variable) =>
      joint.given().moments(variable),
    );
    expect(gap([common.x2.mean[11], common.x2.sd[11] ** 2], [filled.mean[1], filled.variance[1]])).toBeLessThan(1e-9);
    expect(gap([forecast.mean.x5[1], forecast.sd.x5[1] ** 2], [ahead.mean[4], ahead.variance[4]])).toBeLessThan(1e-9);
    expect(forecast.time).toEqual([13, 14]);
  });
});

describe('the estimators', () => {
  it('give the common components a 95% band that holds them 95% of the time', async () => {
    const loadings = Array.from({ length: 40 }, (_, i) => [2 * Math.sin(i + 1)]);
    const design = { loadings, noiseVariance: Array(40).fill(1), transitions: [[[0.5]]] };
    const shares = [];
    for (let seed = 1; seed <= 8; seed++) {
      const { data, factors: truth } = simulatePanel(design, { steps: 60, seed });
      const { common } = await factors(data, { factors: 1, common: true });
      const held = Object.values(common).flatMap(({ lower, upper }, i) =>
        truth.f1.filter((f, t) => lower[t] <= loadings[i][0] * f && loadings[i][0] * f <= upper[t]),
      );
      shares.push(held.length / (40 * 60));
    }
    expect(Math.abs(mean(shares) - 0.95)).toBeLessThan(3.5 * Math.sqrt(variance(shares) / shares.length));
  });

  const { data, factors: truth } = panel(100, 200);

  it.each(['pca', 'ml', 'two-step', 'em'])('%s recovers the factors through gaps, in any units', async (method) => {
    const fitted = await factors(ragged(data), { method });
    const large = await factors(
      mapped(ragged(data), (values) => values.map((value) => value && 1e8 * value)),
      { method },
    );
    expect([fitted.converged, Object.keys(fitted.factors)]).toEqual([true, ['f1', 'f2']]);
    expect(compareFactors(truth, fitted.factors).trace).toBeGreaterThan(0.98);
    expect(gap(large.factors.f1.mean, fitted.factors.f1.mean)).toBeLessThan(1e-6);
  });

  it("principal components are the SVD's, with Λ'Λ / n = I", async () => {
    const centred = new Matrix(Object.values(data)).transpose().center('column').scale('column');
    const svd = new SingularValueDecomposition(centred);
    const { factors: found } = await factors(data, { method: 'pca', factors: 4 });
    Object.values(found).forEach(({ mean }, j) => {
      const wanted = svd.leftSingularVectors.getColumn(j).map((u) => Math.abs(u * svd.diagonal[j]) / 10);
      expect(gap(mean.map(Math.abs), wanted)).toBeLessThan(1e-7);
    });
  });

  it("static maximum likelihood has the uniquenesses of R's factanal", async () => {
    const { explained } = await factors(panel(7, 150).data, { method: 'ml', factors: 2, tolerance: 1e-13 });
    expect(
      gap(
        Object.values(explained).map((share) => ((1 - share) * 150) / 149),
        [0.05291, 0.097654, 0.1621, 0.093385, 0.138035, 0.276322, 0.223777],
      ),
    ).toBeLessThan(1e-4);
  });

  it.each([{ order: 2 }, { order: 3, tiedLags: true }])(
    'EM rests at a peak of the exact likelihood for %o',
    async (options) => {
      const small = ragged(panel(10, 60).data);
      const { params, loglik, history } = await factors(small, { factors: 2, tolerance: 1e-13, ...options });
      expect(history.every((value, k) => k === 0 || value >= history[k - 1])).toBe(true);
      const moves = [
        (moved, step) => (moved.transitions[0][0][1] += step),
        (moved, step) => moved.transitions.slice(1).map((A) => (A[1][1] += step)),
        (moved, step) => (moved.shockCovariance[0][0] += step),
        (moved, step) => (moved.loadings[3][1] += step),
        (moved, step) => (moved.noiseVariance[5] += step),
      ];
      for (const [move, step] of moves.flatMap((one) => [
        [one, 1e-4],
        [one, -1e-4],
      ])) {
        const moved = structuredClone(params);
        move(moved, step);
        expect((await factors(small, { fix: moved })).loglik).toBeLessThan(loglik);
      }
      if (options.tiedLags) expect(params.transitions[2]).toEqual(params.transitions[1]);
    },
  );

  it('lagged loadings tell a factor from its lags', async () => {
    const loadings = Array.from({ length: 60 }, (_, i) => [1, 2, 3].map((j) => Math.sin((i + 1) * j * j)));
    const drawn = simulatePanel(
      { loadings, noiseVariance: loadings.map(() => 0.5), transitions: [[[0.3]]] },
      { steps: 200 },
    );
    const fitted = await factors(drawn.data, { loadingLags: 2 });
    expect(compareFactors(drawn.factors, fitted.factors).trace).toBeGreaterThan(0.98);
    expect(fitted.loglik).toBeGreaterThan((await factors(drawn.data, { fix: drawn.params })).loglik);
  });

  it('the criteria find two factors and two shocks, and none in noise', async () => {
    expect(await countFactors(data)).toMatchObject({ factors: 2, shocks: 2 });
    const noise = panel(60, 100, { loadings: Array(60).fill([0, 0]) }).data;
    expect(await countFactors(noise)).toMatchObject({ factors: 0, shocks: 0 });
  });

  it("EM fits the US series under FRED-QD's codes, and forecasts from a ragged end", async () => {
    const macro = await table('us-macro-quarterly.csv');
    const codes = { real_gdp: 5, real_consumption: 5, real_investment: 5, cpi: 6, tbill_rate: 2, unemployment_rate: 2 };
    const data = {
      quarter: macro.quarter,
      ...Object.fromEntries(Object.keys(codes).map((name) => [name, [...macro[name]]])),
    };
    data.real_gdp[202] = null;
    const transforms = { series: Object.keys(codes), transform_code: Object.values(codes) };
    const { series, converged, explained, forecast } = await factors(data, { transforms, factors: 1, steps: 1 });
    expect([series.length, converged, forecast.time]).toEqual([6, true, ['2009Q4']]);
    expect(explained.real_gdp).toBeGreaterThan(0.7);
  });

  itWithShared('EM fits FRED-QD under its codes, and forecasts from its ragged end', async () => {
    const options = { transforms: await table('fred-qd-transforms.csv'), factors: 6, steps: 1 };
    const { series, converged, explained, forecast } = await factors(await table('fred-qd.csv'), options);
    expect([series.length, converged, forecast.time]).toEqual([233, true, ['2023Q4']]);
    expect(explained.payems).toBeGreaterThan(0.9);
  });
});

describe('the tools', () => {
  it('a simulated VAR(2) gets the shocks that give its factors variance 1', () => {
    const { params } = panel(3, 1, { shockCovariance: undefined });
    const { P1 } = systemOf(params);
    expect(gap([P1.data[0], P1.data[1], P1.data[5]], [1, 0, 1])).toBeLessThan(1e-12);
  });

  it('estimates are matched to factors by order and sign', () => {
    const { factors: truth } = panel(3, 50);
    const { trace, matches } = compareFactors(truth, { a: truth.f2.map((value) => 5 - 2 * value), b: truth.f1 });
    expect(trace).toBeCloseTo(1, 12);
    expect(matches).toEqual({
      f1: { factor: 'b', correlation: expect.closeTo(1) },
      f2: { factor: 'a', correlation: expect.closeTo(-1) },
    });
  });

  it('the seven codes are the transforms of McCracken and Ng', async () => {
    const data = Object.fromEntries([...'abcdefg'].map((name) => [name, [1, 2, 6, 12, 60]]));
    const transforms = Object.fromEntries([...'abcdefg'].map((name, i) => [name, i + 1]));
    const { params } = await factors(data, { transforms, method: 'pca', factors: 1 });
    const means = [81 / 5, 59 / 4, 47 / 3, Math.log(8640) / 5, Math.log(60) / 4, Math.log(2.5) / 3, 1];
    expect(gap(params.mean, means)).toBeLessThan(1e-12);
  });

  it('weeks leave out 29 February and 31 December, and a period that lacks a day is a gap', () => {
    const date = Array.from({ length: 376 }, (_, t) => new Date(Date.UTC(2008, 0, 1 + t)).toISOString().slice(0, 10));
    const days = { date, count: date.map((day, t) => (day === '2008-04-10' ? null : t + 1)) };
    const weeks = blockMaxima(days, { per: 'week' });
    expect([0, 7, 8, 14, 51, 52, 53].map((k) => weeks.count[k])).toEqual([7, 56, 64, null, 365, 373, null]);
    expect(weeks.time[52]).toBe(2009);
    const months = blockMaxima(days, { per: 'month' });
    expect([months.time[1], ...months.count.slice(0, 4), months.count[12]]).toEqual([
      '2008-02',
      31,
      60,
      91,
      null,
      null,
    ]);
  });
});

describe('bad input', () => {
  const { data, params } = panel(6, 40);
  const growing = mapped(data, (values) => values.map((value, t) => value + 1.2 ** t));

  it.each([
    [{ ...data, flat: Array(40).fill(0.1) }, {}, /"flat" is constant/],
    [{ ...data, blank: Array(40).fill(null) }, {}, /"blank" is empty/],
    [{ ...data, brief: [1, 2, 4, ...Array(37).fill(null)] }, { factors: 2 }, /"brief" is too short/],
    [data, { factors: 7 }, /7 factors needs more than 7 series, but there are 6/],
    [data, { factors: 1.5 }, /whole number/],
    [data, { factors: 2, order: 20 }, /do not determine a VAR\(20\)/],
    [data, { series: ['x1', 'x22'] }, /Did you mean "x2"/],
    [data, { method: 'pca', steps: 3 }, /static, so it takes no steps/],
    [data, { transforms: { x1: 5 } }, /No transform is given for "x2"/],
    [data, { transforms: mapped(data, () => 5) }, /"x1", row \d+: .* has no logarithm/],
    [data, { fix: { ...params, loadings: [[1, 2]] } }, /"loadings" must be a list of 6 rows/],
    [data, { fix: { ...params, transitions: [matrix('1 0; 0 1')] } }, /not stable/],
    [data, { params, fix: params }, /but not both/],
    [data, { params, method: 'pca' }, /takes no params/],
    [growing, { factors: 1 }, /not stationary/],
  ])('is named in the error (%#)', async (given, options, message) => {
    await expect(factors(given, options)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });

  it('a repeated series, which leaves the likelihood no maximum, is named in a warning', async () => {
    const { converged, warnings } = await factors({ ...data, twin: data.x1 }, { factors: 2 });
    expect([converged, warnings.at(-1)]).toEqual([false, expect.stringContaining('"x1" and "twin" almost exactly')]);
  });

  it('ends the command with status 2', () => {
    const { status, stderr } = kalmont(['factors', 'data/us-macro-quarterly.csv', '--factors', '13']);
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining('13 factors needs more than 13 series, but there are 12'),
    ]);
  });
});
