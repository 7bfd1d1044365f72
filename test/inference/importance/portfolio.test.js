// Correlated returns against quadrature over both log-variances, and portfolios against exact risks.

import { describe, expect, it } from 'vitest';
import { forecast, loglik, model } from '../../../src/index.ts';
import { Stream } from '../../../src/math/random.ts';
import { normalCdf, normalQuantile } from '../../../src/math/special.ts';
import { dot, range, sum } from '../../../src/math/vector.ts';
import { engines } from '../../support/devices.js';
import { isLong } from '../../support/long.js';

const density = (z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);

const expectWithin = (found, error, exact) =>
  expect(Math.abs(found - exact), `${found} ± ${error} for ${exact}`).toBeLessThan(4 * error + 1e-4);

const ASSETS = { a: { phi: 0.9, sd: 0.25, scale: 1 }, b: { phi: 0.8, sd: 0.35, scale: 2 } };

const paramsAt = (cor) => ({
  ...Object.fromEntries(
    Object.entries(ASSETS).flatMap(([name, own]) =>
      Object.entries(own).map(([key, value]) => [`sv.${key}[${name}]`, value]),
    ),
  ),
  'noise.cor[a,b]': cor,
});

function returnsOf(n, cor) {
  const stream = new Stream(3, 0, 0);
  const data = { a: [], b: [] };
  const h = { a: 0, b: 0 };
  for (let t = 0; t < n; t++) {
    const first = stream.normal();
    const errors = { a: first, b: cor * first + Math.sqrt(1 - cor * cor) * stream.normal() };
    for (const [name, { phi, sd, scale }] of Object.entries(ASSETS)) {
      h[name] = phi * h[name] + sd * stream.normal();
      data[name].push(t === 5 && name === 'a' ? null : scale * Math.exp(h[name] / 2) * errors[name]);
    }
  }
  return data;
}

/** The log-likelihood under the bivariate normal density, and the law of the two sds in the row that follows. */
function gridOf({ a, b }, cor) {
  const h = range(41).map((k) => (k - 20) * 0.18);
  const [first, second] = Object.values(ASSETS).map(({ phi, sd, scale }) => ({
    start: h.map((x) => (0.18 * density((x * Math.sqrt(1 - phi * phi)) / sd) * Math.sqrt(1 - phi * phi)) / sd),
    moves: h.map((to) => h.map((from) => (0.18 * density((to - phi * from) / sd)) / sd)),
    sds: h.map((x) => scale * Math.exp(x / 2)),
  }));
  const rest = Math.sqrt(1 - cor * cor);
  let mass = first.start.map((p) => second.start.map((q) => p * q));
  let total = 0;
  for (const t of a.keys()) {
    const joint = mass.map((row, i) =>
      row.map((p, j) => {
        const z = b[t] / second.sds[j];
        const given = a[t] === null ? 1 : density((a[t] / first.sds[i] - cor * z) / rest) / (rest * first.sds[i]);
        return (p * given * density(z)) / second.sds[j];
      }),
    );
    const evidence = sum(joint.flat());
    total += Math.log(evidence);
    const half = second.moves.map((move) => joint.map((row) => dot(move, row) / evidence));
    mass = first.moves.map((move) => half.map((column) => dot(move, column)));
  }
  return { loglik: total, mass: mass.flat(), sds: first.sds.flatMap((s) => second.sds.map((u) => [s, u])) };
}

describe('sv(correlated)', () => {
  it.each([0.7, -0.9])('has the likelihood of the bivariate density at a correlation of %f', async (cor) => {
    const data = returnsOf(60, cor);
    const made = model('[a, b] ~ sv(correlated, diagonal)', data);
    for (const device of cor > 0 && isLong ? engines : ['cpu']) {
      const found = await loglik(made, { params: paramsAt(cor), draws: 8192, device });
      expectWithin(found.loglik, found.mcse, gridOf(data, cor).loglik);
      expect(found.mcse).toBeLessThan(0.05);
    }
  });

  it('is a multivariate normal where the volatilities stand still', async () => {
    const data = { a: [0.3, -1.2], b: [0.5, -0.4], c: [-1, 0.2] };
    const [r, s, u] = [0.9, -0.3, 0.1];
    const still = ['a', 'b', 'c'].flatMap((name) =>
      Object.entries({ phi: 0, sd: 0, scale: 1 }).map(([key, value]) => [`sv.${key}[${name}]`, value]),
    );
    const params = { ...Object.fromEntries(still), 'noise.cor[a,b]': r, 'noise.cor[a,c]': s, 'noise.cor[b,c]': u };
    const determinant = 1 + 2 * r * s * u - r * r - s * s - u * u;
    const exact = sum(
      data.a.map((x, t) => {
        const [y, z] = [data.b[t], data.c[t]];
        const own = (1 - u * u) * x * x + (1 - s * s) * y * y + (1 - r * r) * z * z;
        const cross = (s * u - r) * x * y + (r * u - s) * x * z + (r * s - u) * y * z;
        return -(3 * Math.log(2 * Math.PI) + Math.log(determinant) + (own + 2 * cross) / determinant) / 2;
      }),
    );
    const found = await loglik(model('[a, b, c] ~ sv(correlated, diagonal)', data), { params, device: 'cpu' });
    expect(found.loglik).toBeCloseTo(exact, 8);
  });

  it('is what the warning about correlated residuals points to, and ends it', async () => {
    const data = returnsOf(150, 0.7);
    const { 'noise.cor[a,b]': _, ...params } = paramsAt(0.7);
    const warningsOf = async (term, own) =>
      (
        await forecast(model(`[a, b] ~ ${term}`, data), { params: own, steps: 1, draws: 4000, device: 'cpu' })
      ).warnings.join();
    expect(await warningsOf('sv(diagonal)', params)).toContain('Write sv(correlated)');
    expect(await warningsOf('sv(diagonal, correlated)', paramsAt(0.7))).not.toContain('correlate');
  });

  it('refuses one series, and Student errors', () => {
    const data = returnsOf(20, 0.5);
    expect(() => model('a ~ sv(correlated)', data)).toThrow('needs several series');
    expect(() => model('[a, b] ~ sv(correlated, student)', data)).toThrow('For heavy tails');
  });
});

describe('a portfolio', () => {
  it('of correlated returns has the risks of its mixture of normals', async () => {
    const data = returnsOf(60, 0.7);
    const { mass, sds } = gridOf(data, 0.7);
    const spreads = sds.map(([s, u]) => Math.sqrt((1.5 * s) ** 2 + (0.5 * u) ** 2 - 2 * 0.7 * 0.75 * s * u));
    const over = (f) => dot(mass, spreads.map(f));
    let loss = 0;
    for (let step = 8; step > 1e-7; step /= 2) loss += over((sd) => normalCdf(-loss / sd)) > 0.01 ? step : -step;
    const options = { params: paramsAt(0.7), weights: [1.5, -0.5], tail: 0.01, steps: 1, device: 'cpu' };
    const { portfolio: found } = await forecast(model('[a, b] ~ sv(correlated, diagonal)', data), options);
    expectWithin(found.valueAtRisk[0], found.valueAtRiskMcse[0], loss);
    expectWithin(
      found.expectedShortfall[0],
      found.expectedShortfallMcse[0],
      over((sd) => sd * density(loss / sd)) / 0.01,
    );
    expectWithin(found.sd[0], found.sdMcse[0], Math.sqrt(over((sd) => sd * sd)));
    expect(found.valueAtRiskMcse[0]).toBeLessThan(0.02 * loss);
  });

  it('of Gaussian series has normal risks, on the sum of its steps', async () => {
    const made = model('[a, b] ~ noise()', returnsOf(20, 0.5));
    const params = { 'noise.sd[a]': 1, 'noise.sd[b]': 2, 'noise.cor[a,b]': 0.5 };
    const { portfolio: found, mean } = await forecast(made, {
      params,
      weights: [0.6, 0.4],
      tail: 0.025,
      steps: 4,
      device: 'cpu',
    });
    const z = -normalQuantile(0.025);
    for (const h of range(4)) {
      const sd = Math.sqrt((h + 1) * (0.36 + 0.64 + 0.48));
      expectWithin(found.valueAtRisk[h], found.valueAtRiskMcse[h], z * sd);
      expectWithin(found.expectedShortfall[h], found.expectedShortfallMcse[h], (sd * density(z)) / 0.025);
    }
    expect(Object.keys(mean)).toEqual(['a', 'b']);
    await expect(forecast(made, { params, weights: [1] })).rejects.toThrow('one for each of "a" and "b"');
  });
});
