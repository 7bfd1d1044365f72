// A forecast of log(y) in the units of y.

import { expect, it } from 'vitest';
import { forecastRows, forecastTables } from '../../src/api/columns.ts';
import { range, sum } from '../../src/math/vector.ts';
import { model } from '../../src/model/model.ts';
import { forecast } from '../../src/verbs/forecast.ts';

const data = { y: [12, 30, 21, 17], z: [1, 2, 4, 3] };

/** With a known mean and noise, the series ahead is normal with exactly those. */
const ahead = (left, intercept, sd, options) =>
  forecast(model(`${left} ~ coef(1)`, data), { params: { intercept, 'noise.sd': sd }, steps: 1, ...options });

it.each([
  ['log(y)', 3, 0.8, Math.exp],
  ['100 * log(y)', 300, 50, (x) => Math.exp(x / 100)],
  ['log10(y)', 1.3, 0.3, (x) => 10 ** x],
  ['log1p(y)', 3, 0.5, Math.expm1],
  ['log(y + 0.5)', 3, 0.5, (x) => Math.exp(x) - 0.5],
])('%s gives the mean of y, by quadrature, and its quantiles', async (left, centre, sd, inverse) => {
  const { original, lower, upper } = await ahead(left, centre, sd);
  const points = range(2001).map((k) => k / 100 - 10);
  const mean = sum(points.map((z) => inverse(centre + sd * z) * Math.exp((-z * z) / 2))) / 100 / Math.sqrt(2 * Math.PI);
  expect(original.name).toBe('y');
  const wanted = { mean, median: inverse(centre), lower: inverse(lower[0]), upper: inverse(upper[0]) };
  for (const [key, value] of Object.entries(wanted)) expect(original[key][0], key).toBeCloseTo(value, 8);
});

it('other series have none, and the median joins no quantiles', async () => {
  expect(await ahead('diff(log(y))', 0, 1)).not.toHaveProperty('original');
  expect(Object.keys((await ahead('log(y)', 3, 1, { probabilities: [0.1] })).quantiles)).toEqual(['0.1']);
});

it('under t errors y has a median and no mean', async () => {
  const built = model('log(y) ~ coef(1)', data, { family: 'student' });
  const { original } = await forecast(built, {
    params: { intercept: 3, 'noise.sd': 0.5, df: 5 },
    steps: 1,
    seed: 1,
    device: 'cpu',
  });
  expect(original.mean).toEqual([null]);
  expect(Math.abs(original.median[0] - Math.exp(3))).toBeLessThan(4 * original.medianMcse[0]);
});

it('of several series it is keyed by the logarithms, and is printed and written', async () => {
  const params = { 'intercept[z]': 2, 'intercept[log(y)]': 3, 'noise.sd': 1 };
  const result = await forecast(model('[z, log(y)] ~ coef(1) + equal(noise())', data), { params, steps: 1 });
  expect(Object.keys(result.original)).toEqual(['log(y)']);
  expect(forecastTables(result).at(-1)).toMatch(/mean of y.*\n.*33\.115/);
  const [header, ...rows] = forecastRows(result);
  expect(rows.map((row) => row[header.indexOf('originalMedian')])).toEqual([null, Math.exp(3)]);
});
