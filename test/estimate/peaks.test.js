// Fits on which an optimiser can stop short of the peak, and say that it converged.

import { describe, expect, it } from 'vitest';
import { readTable } from '../../src/data/node/files.ts';
import { Coordinates } from '../../src/estimate/coordinates.ts';
import { fit, loglik, model } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { byName } from '../../src/model/parameters.ts';
import { expectClose } from '../support/close.js';
import { root } from '../support/command.js';
import { itWithShared, table } from '../support/data.js';
import { isLong, itLong } from '../support/long.js';
import { randomFit } from '../support/random-fits.js';
import { STATA, sarimaxData } from '../support/sarimax.js';

const files = ['uk-seatbelts.csv', 'us-wholesale-prices.csv', 'us-macro-quarterly.csv'];
const [belts, prices, macro] = await Promise.all(files.map(table));
const wholesale = sarimaxData(Array.from(prices.index));

describe('a regressor far from zero', () => {
  const n = [9, 7, 8, 12, 6, 7, 10, 7, 7, 7, 17, 13, 13, 13, 10, 9, 13, 16, 10, 10, 12, 7, 5, 5, 6, 3, 5, 6, 4, 5];
  const years = { n, year: n.map((_, t) => 1995 + t), centred: n.map((_, t) => t / 10 - 1.5) };

  it('has the least squares coefficient, though it is the square of the year', async () => {
    const found = await fit(model('n ~ coef(1) + coef(year) + coef(year^2)', years));
    expectClose(found, { loglik: -71.55, params: { 'year^2': -0.0304 } }, 2e-4);
  });

  it.each([
    ['poisson', 'coef(1) + coef(X) + coef(X^2)'],
    ['poisson', '1 + X + X^2'],
    ['student', 'coef(1) + coef(X) + coef(X^2)'],
  ])('gives the fit of the centred one, for %s and %s', async (family, terms) => {
    const squareOf = async (x) => {
      const { params, se, coefficients } = await fit(model(`n ~ ${terms.replaceAll('X', x)}`, years, { family }));
      return coefficients[`${x}^2`] ?? { estimate: params[`${x}^2`], se: se[`${x}^2`] };
    };
    const [raw, centred] = [await squareOf('year'), await squareOf('centred')];
    expectClose([100 * raw.estimate, 100 * raw.se], [centred.estimate, centred.se], 0.01);
  });

  itWithShared('may be a Unix time, beside a level', async () => {
    const data = await readTable(`${root}../shared/cases/fits/unix-time.csv`);
    const found = await fit(model('temp ~ level + coef(stamp)', data));
    expectClose(found, { loglik: -409.93, params: { stamp: 0.005175 } }, 1e-4);
    expectClose(found.se.stamp, 0.00011, 0.05);
  });
});

it('leaves a start at which the score vanishes, as where no two observations are adjacent', async () => {
  const petrol = Array.from(belts.petrol_price, (price, t) => (t % 3 === 2 ? 100 * price : null));
  const found = await fit(model('petrol ~ arima(1,0,0) + coef(1)', { petrol }));
  const quarterly = await fit(model('petrol ~ arima(1,0,0) + coef(1)', { petrol: petrol.filter(Boolean) }));
  expectClose([found.loglik, found.params['ar.1'] ** 3], [quarterly.loglik, quarterly.params['ar.1']], 1e-5);
  expect(found.warnings.join()).not.toMatch(/does not depend/);
});

it('refits the other variance when one runs to zero', async () => {
  const stream = new Stream(3);
  const x = [10];
  for (let t = 0; t < 100; t++) x.push(0.2 * stream.normal() * x[t]);
  const y = x.slice(1);
  const multiplied = {
    series: 'y',
    parameters: { q: { range: 'variance' }, h: { range: 'variance' } },
    states: [{ name: 'b', start: 'stationary' }],
    transition: 0,
    stateCovariance: 'q',
    loadings: 'x',
    observationCovariance: 'h',
  };
  const { params } = await fit(model(multiplied, { y, x: x.slice(0, -1) }));
  expectClose(params, { q: y.reduce((sum, value, t) => sum + (value / x[t]) ** 2, 0) / 100, h: 0 }, 1e-4);
});

describe('a seasonal ARIMA of wholesale prices', () => {
  const HARD = [
    'y ~ arima(0,0,0, 3,0,2, 4)',
    'y ~ arima(0,0,0, 3,0,2, 4) + coef(1) + coef(t)',
    'y ~ arima(0,0,0, 3,0,2, 4) + coef(1) + coef(t3)',
    'y ~ arima(3,0,3)',
    'y ~ arima(3,0,2) + coef(1)',
    'y ~ arima(3,0,2) + coef(x)',
  ];

  it.each(isLong ? HARD : HARD.slice(-1))("reaches Stata's peak in %s", async (formula) => {
    const found = await fit(model(formula.replace('coef(1) +', 'coef(one) +'), wholesale));
    expect(found.loglik).toBeGreaterThan(STATA[formula] - 1e-3);
    expect(found.converged).toBe(true);
    expect(found.boundary.filter((name) => name in wholesale)).toEqual([]);
    expect(found.warnings.join()).not.toMatch(/no finite estimate/);
  });

  it('has one fit however its constant is spelt', async () => {
    const spelt = (constant) => fit(model(`y ~ arima(0,0,3) + coef(${constant})`, wholesale));
    const [usual, column] = [await spelt('1'), await spelt('one')];
    expectClose([usual.loglik, column.loglik], [-379.8598, -379.8598], 1e-6);
    expect(column.boundary).toEqual(usual.boundary);
    expectClose(column.se.one, usual.se.intercept, 1e-3);
  });

  itLong('is not said to be flat in a corner of the invertible region', async () => {
    const found = await fit(model('y ~ arima(3,2,2, 0,2,0, 4)', wholesale));
    expectClose(found.loglik, -190.8858, 1e-6);
    expect(found.warnings.join()).not.toMatch(/does not depend/);
  });
});

describe('volatility', () => {
  it('has a likelihood beside a level and two moving coefficients', async () => {
    const formula = 'inflation ~ level + tvp(lag(inflation)) + tvp(unemployment_rate) + sv()';
    const sds = { 'level.sd': 0.6, 'lag(inflation).sd': 0.05, 'unemployment_rate.sd': 0.05 };
    const params = { ...sds, 'sv.phi': 0.9, 'sv.sd': 0.5, 'sv.scale': 1.3 };
    const found = await loglik(model(formula, macro, { rows: '2:203' }), { params, mcse: 0.05, device: 'cpu' });
    expect(Math.abs(found.loglik + 406.5)).toBeLessThan(0.05 + 4 * found.mcse);
  });

  it('has no peak if a quarter of the returns are zero, and the fit says so', async () => {
    const stream = new Stream(1);
    const ret = Array.from({ length: 500 }, (_, t) => (t < 137 ? 0 : stream.normal()));
    await expect(fit(model('ret ~ sv()', { ret }))).rejects.toThrow(/no interior peak/);
  });
});

describe('a random model of random data', () => {
  /** The highest of the peaks to which given starts lead. Such a fit takes no random starts of its own. */
  async function bestOfRandomStarts(subject, seed, starts) {
    const coordinates = new Coordinates(subject.structure);
    const stream = new Stream(seed, 1);
    let best = -Infinity;
    for (let start = 0; start < starts; start++) {
      const params = byName(subject.structure, coordinates.natural(stream.normals(coordinates.size)));
      best = Math.max(best, (await fit(subject, { params })).loglik);
    }
    return best;
  }

  async function checkFit(seed, starts) {
    const { formula, data } = randomFit(seed);
    const subject = model(formula, data);
    const found = await fit(subject);
    expect(found.converged, formula).toBe(true);
    expect(found.loglik, formula).toBeGreaterThan((await bestOfRandomStarts(subject, seed, starts)) - 0.01);

    const moved = { ...data, y: data.y.map((y) => 1e4 * y - 3e6), x: data.x.map((x) => x / 1e3 + 2e3) };
    const other = await fit(model(formula, moved));
    const jacobian = (found.observations - found.diffuse.length) * Math.log(1e4);
    expect(Math.abs(other.loglik + jacobian - found.loglik), formula).toBeLessThan(0.01);
    expect(Math.abs(other.params.x / 1e7 - found.params.x), formula).toBeLessThan(0.01 * found.se.x);
  }

  const title = (seed) => `is no lower than from random starts, in any units and from any origin: seed ${seed}`;
  for (let seed = 1; seed < 24; seed++) (seed % 9 === 1 ? it : itLong)(title(seed), () => checkFit(seed, 10));
});

it('says that a coefficient has no finite estimate where its counts are all zero', async () => {
  const closed = Array.from({ length: 40 }, (_, t) => Number(t % 4 === 0));
  const y = closed.map((is, t) => (is ? 0 : 3 + (t % 5)));
  const found = await fit(model('y ~ coef(1) + coef(closed)', { y, closed }, { family: 'poisson' }), { device: 'cpu' });
  expect(found.warnings.join()).toMatch(/no finite estimate of "closed"/);
  expectClose(found.params.intercept, Math.log(5), 1e-3);
});

it('changes the AIC with the units of a diffuse coefficient, and not of a fitted one', async () => {
  const of = (term) => fit(model(`log(drivers_killed) ~ level + ${term}`, belts));
  const [held, scaled] = [await of('law'), await of('(law * 1000)')];
  expect(held.diffuse).toEqual(['level', 'law']);
  expectClose(scaled.aic - held.aic, 2 * Math.log(1000), 1e-6);
  expectClose((await of('coef(law * 1000)')).aic, (await of('coef(law)')).aic, 1e-6);
});
