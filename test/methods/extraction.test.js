import { CholeskyDecomposition, determinant, inverse, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { fit, InputError, loglik, model, simulate } from '../../src/index.ts';
import { range } from '../../src/math/vector.ts';
import { differencedSteps, extract, momentEstimates } from '../../src/methods/extraction/index.ts';
import { itWithShared, table } from '../support/data.js';
import { gap } from '../support/dense.js';
import { casualties, expectRising } from '../support/em.js';

const data = await casualties();
const gas = { y: Array.from((await table('uk-gas.csv')).consumption_million_therms, Math.log) };

describe('a component of any differencing polynomial', () => {
  it('is the seasonal sum, or the smooth trend, for their polynomials', async () => {
    const params = { 'trend.sd': 0.01, 'seasonal.sd': 0.05, 'noise.sd': 0.04 };
    const formula = 'y ~ integrated([1, -2, 1], name=trend) + integrated([1, 1, 1, 1], name=seasonal)';
    const wanted = await loglik(model('y ~ trend(2) + seasonal(4)', gas), { params });
    expect((await loglik(model(formula, gas), { params })).loglik).toBeCloseTo(wanted.loglik, 7);
  });

  it.each(['integrated([2, 1])', 'integrated([1, 0])', 'integrated(3)', 'wave(1)', 'integrated([1])', 'wave(4, ar=1)'])(
    'refuses %s',
    (term) => {
      expect(() => model(`y ~ ${term}`, gas)).toThrow(InputError);
    },
  );
});

describe('the differenced EM', () => {
  it("is the paper's dense update, and has its divergence", async () => {
    const y = gas.y.slice(0, 30);
    const filters = { level: [1, 1, 1, 1], year: [1, 0, -1], half: [1, -1, 1, -1], noise: [1, 0, 0, 0, -1] };
    const params = { 'level.sd': 0.1, 'year.sd': 0.2, 'half.sd': 0.05, 'noise.sd': 0.3 };
    const x = Matrix.columnVector(y.slice(4).map((value, t) => value - y[t]));
    const toeplitz = (f) =>
      new Matrix(
        range(26).map((s) => range(26).map((t) => f.reduce((c, a, k) => c + a * (f[k + Math.abs(s - t)] ?? 0), 0))),
      );
    const parts = Object.entries(filters).map(([name, f]) => ({
      name,
      G: toeplitz(f),
      variance: params[`${name}.sd`] ** 2,
    }));
    const total = parts.reduce((sum, { G, variance }) => sum.add(Matrix.mul(G, variance)), new Matrix(26, 26));
    const precision = inverse(total);
    const logDeterminant = new CholeskyDecomposition(total).lowerTriangularMatrix
      .diag()
      .reduce((s, d) => s + 2 * Math.log(d), 0);

    const one = model('y ~ level + wave(4, name=year) + wave(2, name=half)', { y });
    const { path, divergence } = await differencedSteps(one, { params, iterations: 1 });
    expect(divergence[0]).toBeCloseTo(x.dot(precision.mmul(x)) + logDeterminant, 7);
    for (const { name, G, variance } of parts) {
      const own = Matrix.mul(G, variance);
      const estimate = own.mmul(precision).mmul(x);
      const squares = Matrix.sub(own, own.mmul(precision).mmul(own)).add(estimate.mmul(estimate.transpose()));
      expect(path[1][`${name}.sd`] ** 2 / (inverse(G).mmul(squares).trace() / 26)).toBeCloseTo(1, 6);
    }
  });

  it("is the paper's dense update for two series whose components have ARMA spectra", async () => {
    const size = 22;
    const rows = { a: gas.y.slice(0, size + 2), b: gas.y.slice(41, size + 43) };
    const x = Matrix.columnVector(range(size).flatMap((t) => [rows.a, rows.b].map((y) => y[t + 2] - y[t])));
    // Each term's moving average in (1 − L²) y, and the sds and the correlation of its shocks.
    const arma = (k) => (k < 0 ? 0 : k === 0 ? 1 : (0.6 + 0.3) * 0.6 ** (k - 1));
    const terms = {
      trend: [range(90).map((k) => arma(k) + arma(k - 1)), 0.1, 0.2, 0.5],
      wave: [[1, -1.4, 0.4], 0.3, 0.1, -0.3],
      noise: [[1, 0, -1], 0.2, 0.4, 0.2],
    };
    const parts = Object.entries(terms).map(([name, [f, a, b, cor]]) => {
      const at = (lag) => f.reduce((sum, weight, k) => sum + weight * (f[k + lag] ?? 0), 0);
      const G = new Matrix(range(size).map((s) => range(size).map((t) => at(Math.abs(s - t)))));
      const own = G.kroneckerProduct(Matrix.from1DArray(2, 2, [a * a, a * b * cor, a * b * cor, b * b]));
      return { name, G, own, params: { [`${name}.sd[a]`]: a, [`${name}.sd[b]`]: b, [`${name}.cor[a,b]`]: cor } };
    });
    const total = parts.reduce((sum, { own }) => sum.add(own), new Matrix(2 * size, 2 * size));
    const precision = inverse(total);

    const one = model('[a, b] ~ integrated([1, -1], ar=0.6, ma=[0.3], name=trend) + wave(2, ma=-0.4)', rows);
    const params = Object.assign({}, ...parts.map((part) => part.params));
    const { path, divergence } = await differencedSteps(one, { params, iterations: 1 });
    expect(divergence[0]).toBeCloseTo(x.dot(precision.mmul(x)) + Math.log(determinant(total)), 7);
    for (const { name, G, own } of parts) {
      const estimate = own.mmul(precision).mmul(x);
      const squares = Matrix.sub(own, own.mmul(precision).mmul(own)).add(estimate.mmul(estimate.transpose()));
      const of = (i) => range(size).map((t) => 2 * t + i);
      const entry = (i, j) =>
        inverse(G)
          .mmul(squares.selection(of(i), of(j)))
          .trace() / size;
      const wanted = [
        Math.sqrt(entry(0, 0)),
        Math.sqrt(entry(1, 1)),
        entry(0, 1) / Math.sqrt(entry(0, 0) * entry(1, 1)),
      ];
      expect(
        gap(
          ['sd[a]', 'sd[b]', 'cor[a,b]'].map((key) => path[1][`${name}.${key}`]),
          wanted,
        ),
      ).toBeLessThan(1e-7);
    }
  });

  it.each([{}, { 'noise.sd': 0.03 }])('rises with a stationary ARMA component, holding %j', async (fix) => {
    const one = model('y ~ trend(2) + seasonal(4) + integrated([1], ar=[1.2, -0.5])', gas);
    const found = await extract(one, { fix });
    expectRising(found.history);
    expect(found.divergence).toBeDefined();
    expect(found.loglik).toBeCloseTo((await fit(one, { fix })).loglik, 4);
  });

  itWithShared('has the known divergences on housing starts', async () => {
    const regions = ['south', 'west', 'northeast', 'midwest'];
    const starts = model(`[${regions}] ~ trend(2) + seasonal(12)`, await table('us-housing-starts-regional.csv'));
    const ones = ['trend', 'seasonal', 'noise'].flatMap((term) => regions.map((own) => [`${term}.sd[${own}]`, 1]));
    const { divergence } = await differencedSteps(starts, { params: Object.fromEntries(ones), iterations: 2 });
    for (const [k, value] of [8104.25, 7624.27, 7399.89].entries()) expect(divergence[k]).toBeCloseTo(value, 1);
  });
});

describe('moment estimates', () => {
  it('are centred on the truth', async () => {
    const formula = '[a, b] ~ level + seasonal(4)';
    const variances = { level: 1, seasonal: 0.5, noise: 2 };
    const params = Object.fromEntries(
      Object.entries(variances).flatMap(([term, variance]) => [
        [`${term}.sd[a]`, Math.sqrt(variance)],
        [`${term}.sd[b]`, 2],
        [`${term}.cor[a,b]`, 0.4],
      ]),
    );
    const blank = model(formula, { a: range(2000), b: range(2000) });
    const { series } = await simulate(blank, { params, draws: 20, of: 'series', device: 'cpu' });
    const found = range(20).map((k) => momentEstimates(model(formula, { a: series.a.paths[k], b: series.b.paths[k] })));
    for (const [name, value] of Object.entries(params)) {
      const errors = found.map((one) => one[name] - value);
      const [bias, squares] = [1, 2].map((power) => errors.reduce((sum, e) => sum + e ** power / 20, 0));
      expect(Math.abs(bias)).toBeLessThan(4 * Math.sqrt((squares - bias ** 2) / 19));
    }
  });

  it('need a latent component model', () => {
    expect(() => momentEstimates(model('front ~ level + law', data))).toThrow(/no latent component model/);
  });
});

describe('extract', () => {
  it('ends at the direct maximum, with components that add up', async () => {
    const one = model('y ~ trend(2) + wave(4, name=year) + wave(2, name=half)', gas);
    const { loglik: value, history, components } = await extract(one, { sums: { seasonal: ['year', 'half'] } });
    expectRising(history);
    expect(value).toBeCloseTo((await fit(one)).loglik, 5);
    const { trend, seasonal, adjusted, noise } = components;
    expect(
      gap(
        gas.y.map((_, t) => trend.mean[t] + seasonal.mean[t] + noise.mean[t]),
        gas.y,
      ),
    ).toBeLessThan(1e-9);
    expect(
      gap(
        adjusted.mean,
        gas.y.map((y, t) => y - seasonal.mean[t]),
      ),
    ).toBeLessThan(1e-9);
    expect(gap(adjusted.sd, seasonal.sd)).toBeLessThan(1e-9);
  });

  it('sums terms in each series, and whole names across them', async () => {
    const sums = { all: ['level', 'law'], total: ['level[front]', 'level[rear]'] };
    const { components } = await extract(model('[front, rear] ~ level + law', data), { sums });
    expect(gap(components['all[rear]'].sd, components['signal[rear]'].sd)).toBeLessThan(1e-9);
    const [front, rear] = sums.total.map((name) => components[name].mean[9]);
    expect(components.total.mean[9]).toBeCloseTo(front + rear, 9);
  });

  it('names the nearest component to one that is misspelt', async () => {
    await expect(extract(model('y ~ level', gas), { sums: { s: ['levle'] } })).rejects.toThrow(/Did you mean "level"/);
  });
});
