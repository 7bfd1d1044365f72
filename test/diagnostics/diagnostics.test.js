// Residuals and their tests, against KFAS, R, statsmodels and the dense joint Gaussian.

import { describe, expect, it } from 'vitest';
import { correlogram, doornikHansen, ljungBox, normality } from '../../src/diagnostics/statistics.ts';
import { diagnose, filter, fit, model } from '../../src/index.ts';
import { auxiliaryResiduals } from '../../src/inference/kalman/residuals.ts';
import { Stream } from '../../src/math/random.ts';
import { mean, range } from '../../src/math/vector.ts';
import { kalmont } from '../support/command.js';
import { table } from '../support/data.js';
import { gap, jointOf, matrixAt, randomModel } from '../support/dense.js';

const flows = await table('nile.csv');
const params = { 'level.sd': Math.sqrt(1469.1), 'noise.sd': Math.sqrt(15099) };

describe('the Nile', () => {
  it.each([1, 1e-8, 1e8])('has the tests of R and statsmodels, in units of %d', async (unit) => {
    const scaled = model('flow ~ level', { flow: Array.from(flows.flow, (flow) => unit * flow) });
    const given = { 'level.sd': unit * params['level.sd'], 'noise.sd': unit * params['noise.sd'] };
    const { diagnostics: checks, auxiliary } = await diagnose(scaled, { params: given, lags: 9 });
    const { ljungBox: Q, normality: N, heteroscedasticity: H } = checks;
    expect([checks.residuals, Q.df, H.h]).toEqual([99, 8, 33]);
    const found = [Q.statistic, N.statistic, N.p, N.skewness, N.kurtosis, H.statistic, H.p, checks.durbinWatson];
    const wanted = [8.843323, 0.0468696, 0.9768376, -0.0305519, 3.0873422, 0.6129587, 0.1650052, 1.7541013];
    expect(gap(found, wanted)).toBeLessThan(1e-6);
    const { outliers, breaks } = auxiliary;
    expect(
      gap([outliers.flow[0], outliers.flow[42], breaks.level[28]], [0.0791992, -3.0390236, -3.2337137]),
    ).toBeLessThan(1e-6);
  });

  it('has an outlier in 1913 and a break in 1899, as large as dummies would make them', async () => {
    const { outliers, breaks } = await diagnose(model('flow ~ level', flows), { params });
    expect([outliers, breaks]).toMatchObject([[{ time: 1913, name: 'flow' }], [{ time: 1899, name: 'level' }]]);
    for (const [term, { statistic, size }] of [
      ['pulse(1913)', outliers[0]],
      ['step(1899)', breaks[0]],
    ]) {
      const { estimate, se } = (await fit(model(`flow ~ level + ${term}`, flows), { fix: params })).coefficients[term];
      expect(gap([size, statistic], [estimate, estimate / se])).toBeLessThan(1e-9);
    }
  });

  it('has no auxiliary residual where a dummy stands', async () => {
    const { auxiliary } = await diagnose(model('flow ~ level + pulse(1913) + step(1899)', flows), { params });
    const absent = (values) => range(100).filter((t) => values[t] === null);
    expect([absent(auxiliary.outliers.flow), absent(auxiliary.breaks.level)]).toEqual([[42], [0, 28]]);
  });

  it('is diagnosed by the command', () => {
    const { status, stdout } = kalmont(['diagnose', 'data/nile.csv', 'flow ~ level']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/H\(33\) +0\.6129.*1913 +flow.*1899 +level/s);
  });
});

it('loses one residual for each diffuse state, however late a regressor starts', async () => {
  const belts = model('log(drivers_killed_or_injured) ~ level + seasonal(12) + law', await table('uk-seatbelts.csv'));
  const { residuals } = await diagnose(belts, {
    params: { 'level.sd': 0.016, 'seasonal.sd': 0.001, 'noise.sd': 0.06 },
  });
  const [own] = Object.values(residuals);
  expect(range(192).filter((t) => own[t] === null)).toEqual([...range(12), 169]);
});

it("gives the dense Gaussian's residuals on random models", async () => {
  for (const seed of range(15)) {
    const { model: drawn, params: given, system, y } = randomModel(seed, { singular: false });
    const joint = jointOf(system, y);
    const all = joint.given();
    const { residuals } = await diagnose(drawn, { params: given });
    const { outliers, breaks } = auxiliaryResiduals(system, y);
    const expectStandardised = ({ statistic }, row, variable, prior) => {
      const smoothed = all.moments(variable);
      for (const [i, variance] of prior.diag().entries()) {
        const [explained, found] = [variance - smoothed.variance[i], statistic.data[row * statistic.cols + i]];
        if (explained > 1e-6) expect(found, `seed ${seed}`).toBeCloseTo(smoothed.mean[i] / Math.sqrt(explained), 6);
      }
    };
    for (const t of range(y.rows)) {
      const next = joint.given(t).moments(joint.observation(t));
      const wanted = next.mean.map((centre, i) => (y.data[t * y.cols + i] - centre) / Math.sqrt(next.variance[i]));
      expect(
        gap(
          drawn.series.map((name) => residuals[name][t]),
          wanted,
        ),
      ).toBeLessThan(1e-8);
      if (wanted.every(Number.isFinite)) expectStandardised(outliers, t, joint.error(t), matrixAt(system.H, t));
      if (t + 1 < y.rows) expectStandardised(breaks, t + 1, joint.shock(t), matrixAt(system.Q, t));
    }
  }
});

it('has tests that reject 5% of white noise: Ljung-Box with gaps, and Doornik-Hansen in small samples', () => {
  const [stream, runs] = [new Stream(11), 4000];
  const rejected = (test) => mean(range(runs).map(() => Number(test().p < 0.05)));
  const gappy = () => stream.normals(400).map((x) => (stream.uniform() < 0.3 ? NaN : x));
  const rates = [
    rejected(() => ljungBox(correlogram(gappy(), 5))),
    rejected(() => doornikHansen(normality(stream.normals(50)), 50)),
  ];
  for (const rate of rates) expect(Math.abs(rate - 0.05)).toBeLessThan(3.5 * Math.sqrt((0.05 * 0.95) / runs));
});

it('has an R² of zero for the very model that it is measured against', async () => {
  const data = await table('uk-gas.csv');
  const y = Array.from(Object.values(data).at(-1), Math.log);
  const checksOf = async (formula, given) =>
    (await diagnose(model(formula, { y }), { params: given, period: 4 })).diagnostics;
  const walk = { 'level.sd': 1, 'slope.sd': 0, 'noise.sd': 0 };
  // What is left is the doubt about the drifts, in the last prediction's variance.
  expect((await checksOf('y ~ 1', { 'noise.sd': 1 })).r2).toBeCloseTo(-1 / 107, 9);
  expect((await checksOf('y ~ level + slope', walk)).r2Differences).toBeCloseTo(-1 / 106, 9);
  expect((await checksOf('y ~ level + slope + seasonal(4)', { ...walk, 'seasonal.sd': 0 })).r2Seasonal).toBeCloseTo(
    -1 / 26,
    9,
  );
});

it('says so when there are too few residuals, and refuses bad options', async () => {
  const short = model('y ~ level', { y: [1, 3, 2, 5] });
  expect(await diagnose(short, { params })).toMatchObject({
    diagnostics: { residuals: 3 },
    warnings: [expect.stringContaining('too few')],
  });
  await expect(diagnose(short, { params, lags: 4 })).rejects.toThrow('from 1 to 3');
  await expect(diagnose(short, { params, threshold: -1 })).rejects.toThrow('above 0');
});

it('filters and diagnoses by sampling what is not Gaussian, and nearly Gaussian noise gives the exact answer', async () => {
  const [exact, heavy] = ['gaussian', 'student'].map((family) =>
    model('flow ~ ar(1)', { flow: Array.from(flows.flow, (flow) => flow - 900).slice(0, 30) }, { family }),
  );
  const given = { 'ar.1': 0.8, 'ar.sd': 60, 'noise.sd': 120 };
  const sampling = { params: { ...given, df: 1e6 }, draws: 4096, device: 'cpu' };
  const [wanted, found] = [await diagnose(exact, { params: given }), await diagnose(heavy, sampling)];
  // A mean of 4096 draws has an error of 1/64 of their sd.
  expect(gap(found.residuals.flow, wanted.residuals.flow)).toBeLessThan(5 / 64);
  expect(Object.keys(found.diagnostics)).toEqual(['residuals', 'ljungBox', 'durbinWatson', 'ljungBoxSquares']);
  const [{ ar }, sampled] = [
    (await filter(exact, { params: given })).components,
    (await filter(heavy, sampling)).components,
  ];
  for (const [t, centre] of ar.mean.entries())
    expect(Math.abs(sampled.ar.mean[t] - centre) / ar.sd[t]).toBeLessThan(5 / 64);
});

it('takes degrees of freedom from Ljung-Box for the dynamics alone, as R does for an ARMA with regressors', async () => {
  const [y, a, b] = [1, 2, 3].map((seed) => new Stream(seed).normals(100));
  const regression = model('y ~ coef(1) + coef(a) + coef(b) + arima(2,0,0)', { y, a, b });
  expect((await fit(regression)).diagnostics.ljungBox).toMatchObject({ lags: 10, df: 8 });
  expect((await diagnose(regression, { fix: { 'ar.2': 0, b: 0 } })).diagnostics.ljungBox.df).toBe(9);
});
