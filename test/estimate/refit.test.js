// The parts of a refit: the innovations form, the compiled filter, and the searches on each engine.

import { describe, expect, it } from 'vitest';
import { compileFilter } from '../../kernels/kalman/likelihood.ts';
import { rebuilder } from '../../kernels/refit/rebuild.ts';
import { Coordinates } from '../../src/estimate/coordinates.ts';
import { SeriesLikelihood } from '../../src/estimate/refit/likelihood.ts';
import { refitMany } from '../../src/estimate/refit/many.ts';
import { recipeOf } from '../../src/estimate/refit/recipe.ts';
import { bootstrap, fit, model } from '../../src/index.ts';
import { restored } from '../../src/inference/kalman/compiled/centre.ts';
import { innovationsForm } from '../../src/inference/kalman/compiled/innovations.ts';
import { score } from '../../src/inference/kalman/score.ts';
import { apply, dense, fromRows, gram } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { mean } from '../../src/math/vector.ts';
import { fitEach } from '../../src/methods/resampling/index.ts';
import { bind } from '../../src/model/bind.ts';
import { vectorOf } from '../../src/model/parameters.ts';
import { Context } from '../../src/runtime/context.ts';
import { itWithShared, table } from '../support/data.js';
import { gap, jointOf } from '../support/dense.js';
import { adapter, adapters } from '../support/devices.js';
import { randomModel } from '../support/random-model.js';

const [nile, belts, air] = await Promise.all(
  ['nile', 'uk-seatbelts', 'air-passengers'].map((name) => table(`${name}.csv`)),
);
const AIRLINE = 'log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)';
const startOf = ({ structure }) => Float64Array.from(structure.parameters, ({ start }, i) => start || 0.1 + i / 20);
const punctured = (values, ...rows) => [...values].map((value, t) => (rows.includes(t) ? null : value));

const SHAPES = [
  { p: 1, starts: ['diffuse', 'diffuse', 'stationary'] },
  { p: 3, correlated: true, gaps: 0.2, varying: true, intercepts: true, starts: ['diffuse', 'known', 'diffuse'] },
  { p: 2, late: true, varying: true, starts: ['diffuse', 'diffuse', 'diffuse'] },
];

describe('the innovations form', () => {
  it.each(SHAPES)('rebuilds a series whose innovations are the ones drawn: %j', (shape) => {
    const { system, y } = randomModel(3, { n: 14, m: 3, ...shape });
    const centre = { baseline: dense(y.rows, y.cols, () => 0), unit: 1 };
    const recipe = recipeOf(system, y, centre, { scheme: 'parametric', hold: 0, gaps: 'kept' });
    const stream = new Stream(1, 0, recipe.purpose);
    const given = dense(y.rows, y.cols, () => stream.normal());
    const rebuilt = restored(centre, rebuilder(recipe, 1)(0));
    const found = innovationsForm(system, rebuilt);
    const wanted = found.map(({ free }, t) => free.map((i) => given.data[t * y.cols + i]));
    expect(wanted.flat().length).toBeGreaterThan(8);
    expect(
      gap(
        found.map(({ free, e }) => free.map((i) => e[i])),
        wanted,
      ),
    ).toBeLessThan(1e-7);
    expect([...rebuilt.data].map(Number.isNaN)).toEqual([...y.data].map(Number.isNaN));
  });

  it('standardises with the symmetric root of the variance that the dense Gaussian gives', () => {
    const { system, y } = randomModel(5, { n: 6, m: 2, p: 3, correlated: true, starts: ['known', 'known'] });
    const joint = jointOf(system, y);
    const { mean, covariance } = joint.given(4).moments(joint.observation(4));
    const { response, e } = innovationsForm(system, y)[4];
    expect(response.data[1]).toBeCloseTo(response.data[3], 10);
    expect(gap([...gram(response).data], covariance.data ? [...covariance.data] : covariance.flat())).toBeLessThan(
      1e-9,
    );
    expect(
      gap(
        [...apply(response, e)],
        [...mean].map((value, i) => y.data[12 + i] - value),
      ),
    ).toBeLessThan(1e-9);
  });

  const drawn = (data, resampling, count) => {
    const own = model('flow ~ level', data);
    const theta = Float64Array.of(38, 123);
    const { centre } = new SeriesLikelihood(own, new Coordinates(own.structure), theta);
    const draw = rebuilder(
      recipeOf(bind(own, theta), own.y, centre, { scheme: 'innovations', hold: 0, gaps: 'kept', ...resampling }),
      1,
    );
    const innovations = (y) => innovationsForm(bind(own, theta), y).map(({ e }) => e[0]);
    return { own, innovations, series: Array.from({ length: count }, (_, i) => restored(centre, draw(i))) };
  };

  it('holds the diffuse step and the first innovations, and draws the rest from the others', () => {
    const { own, innovations, series } = drawn(nile, { hold: 3 }, 1);
    expect(gap([...series[0].data.subarray(0, 4)], [...own.y.data.subarray(0, 4)])).toBeLessThan(1e-12);
    const rest = innovations(own.y).slice(4);
    const pool = rest.map((e) => e - mean(rest));
    const places = innovations(series[0])
      .slice(4)
      .map((e) => pool.findIndex((other) => Math.abs(other - e) < 1e-9));
    expect(places).not.toContain(-1);
    expect(new Set(places).size).toBeLessThan(80);
  });

  it('draws gaps afresh at the rate of the data', () => {
    const { series } = drawn(
      { flow: punctured(nile.flow, 10, 11, 12, 13, 14, 50, 51, 52, 53, 54) },
      { gaps: 'random' },
      400,
    );
    const rate = (t) => series.filter(({ data }) => Number.isNaN(data[t])).length / 400;
    for (const t of [11, 80]) expect(Math.abs(rate(t) - 10 / 99)).toBeLessThan(4 * Math.sqrt(0.09 / 400));
    expect(rate(0)).toBe(0);
  });
});

describe('a compiled filter', () => {
  const cases = [
    ['flow ~ level + slope(damped)', { flow: punctured(nile.flow, 0, 2, 40, 99) }],
    ['flow ~ coef(1) + arima(3,0,1)', nile],
    ['flow ~ coef(1) + arima(1,1,1)', nile],
    ['flow ~ arima(1,1,1)', { flow: punctured(nile.flow, 30) }],
    ['flow ~ level + cycle()', nile],
    ['log(drivers_killed_or_injured) ~ level + log(petrol_price) + law + tvp(petrol_price, ar)', belts],
    [
      '[log(front), log(rear)] ~ level',
      { front: punctured(belts.front_killed_or_injured, 0, 7), rear: punctured(belts.rear_killed_or_injured, 7, 9) },
    ],
    ['[log(front_killed_or_injured), log(rear_killed_or_injured)] ~ common(level)', belts],
  ];
  it.each(cases)('has the value and the gradient of the score, away from its centre: %s', (formula, data) => {
    const own = model(formula, data);
    const coordinates = new Coordinates(own.structure);
    const likelihood = new SeriesLikelihood(own, coordinates, startOf(own));
    expect(likelihood.obstacle).toBeUndefined();
    const u = likelihood.point.map((value, j) => value + 0.3 * Math.cos(j));
    const found = likelihood.objective(likelihood.series, compileFilter(likelihood.filter))(u);
    const wanted = coordinates.objective((theta) => score(own, theta))(u);
    expect(found.value).toBeCloseTo(wanted.value, 6);
    expect(gap([...found.gradient], [...wanted.gradient])).toBeLessThan(1e-6);
  });
});

describe('single precision', () => {
  async function expectAgreement(own, device, { within = 1e-3, ...options }) {
    const [single, double] = [
      await bootstrap(own, { ...options, device, keep: true }),
      await bootstrap(own, { ...options, device: 'cpu', keep: true }),
    ];
    expect(single.device.backend).toBe('webgpu');
    expect(single.checked).toBeGreaterThan(0);
    expect(single.failed).toBe(0);
    expect(single.refitted).toBeLessThan(0.02 * options.replicates);
    const apart = single.logliks.filter((value, i) => !(Math.abs(value - double.logliks[i]) < within));
    expect(apart.length).toBeLessThanOrEqual(0.01 * options.replicates);
    for (const [name, { sd }] of Object.entries(single.bootstrap))
      expect(Math.abs(sd / double.bootstrap[name].sd - 1)).toBeLessThan(0.01);
  }

  it.each(adapters)('agrees with f64 for Nile on %s', (device) =>
    expectAgreement(model('flow ~ level', nile), device, { replicates: 600 }),
  );

  itWithShared('agrees with f64 for Newbold and Bos', async () => {
    const data = await table('newbold-bos-inflation-interest.csv');
    await expectAgreement(model('inflation ~ coef(1) + tvp(interest_rate, ar)', data, { rows: '1:50' }), adapter, {
      replicates: 2000,
    });
  });

  it("agrees with f64 for Newbold and Bos's model on later data", async () => {
    const data = await table('us-macro-quarterly.csv');
    const built = model('inflation ~ coef(1) + tvp(tbill_rate, ar)', data, { rows: '40:99' });
    await expectAgreement(built, adapter, { replicates: 400 });
  });

  it('agrees with f64 for the airline model', () => expectAgreement(model(AIRLINE, air), adapter, { replicates: 32 }));

  it.each([{ scheme: 'wild' }, { scheme: 'parametric', gaps: 'random' }])(
    'agrees with f64 for two series with gaps: %j',
    (options) => {
      const data = {
        front: punctured(belts.front_killed_or_injured, 0, 7, 30),
        rear: punctured(belts.rear_killed_or_injured, 7, 9, 41),
      };
      return expectAgreement(model('[log(front), log(rear)] ~ level(diagonal)', data, { rows: '1:60' }), adapter, {
        ...options,
        replicates: 200,
      });
    },
  );

  it('finishes searches that take more loop turns than llvmpipe allows a thread', () => {
    const stream = new Stream(2);
    let level = 0;
    const y = Array.from({ length: 16_000 }, () => {
      level += 0.3 * stream.normal();
      return level + stream.normal();
    });
    const params = { 'level.sd': 0.3, 'noise.sd': 1 };
    return expectAgreement(model('y ~ level', { y }), adapter, { params, replicates: 4, within: 0.02 });
  });
});

describe.each(['cpu', adapter])('many series on %s', (device) => {
  const stream = new Stream(4);
  const columns = [1, 1e3, 1e-4, 2].map((unit) => nile.flow.map((value) => unit * (value + 150 * stream.normal())));

  it('reach the peak that fit reaches, from one start', async () => {
    const own = model('flow ~ level', nile);
    const series = [0, 1, 2].map(() => fromRows([...nile.flow].map((value) => [value + 100 * stream.normal()])));
    const { loglik } = await refitMany(
      own,
      vectorOf(own.structure, { 'level.sd': 38, 'noise.sd': 123 }),
      series,
      new Context({ device }),
    );
    for (const [i, y] of series.entries()) expect(loglik[i]).toBeCloseTo((await fit({ ...own, y })).loglik, 3);
  });

  it('get the fits of fit, whatever their units and gaps, and an error each where there is none', async () => {
    const [a, b, c, d] = columns;
    const data = { a, b, c: punctured(c, 20, 21), d: punctured(d, 0, 1), flat: a.map(() => 1) };
    const { fits, errors, failed } = await fitEach('each ~ level', data, { device });
    expect([failed, Object.keys(fits)]).toEqual([1, ['a', 'b', 'c', 'd']]);
    expect(errors.flat).toMatch(/constant/);
    for (const [name, { params, se, loglik }] of Object.entries(fits)) {
      const wanted = await fit(model(`${name} ~ level`, data));
      expect(loglik).toBeCloseTo(wanted.loglik, 6);
      for (const key in params)
        expect(
          Math.max(Math.abs(params[key] / wanted.params[key] - 1), Math.abs(se[key] / wanted.se[key] - 1)),
        ).toBeLessThan(1e-3);
    }
  });

  it('may be named singly, in any letter case', async () => {
    const { fits } = await fitEach(
      'each ~ level',
      { north: columns[0], south: columns[1] },
      { device, series: 'South' },
    );
    expect(Object.keys(fits)).toEqual(['south']);
  });
});
