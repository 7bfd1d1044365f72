// The likelihood of a series with many states through its differences, against the Kalman filter's.

import { expect, it } from 'vitest';
import { Coordinates } from '../../src/estimate/coordinates.ts';
import { byFilter, quickestOf } from '../../src/estimate/likelihood.ts';
import { startsOf } from '../../src/estimate/maximise.ts';
import { fit, loglik, model } from '../../src/index.ts';
import { Stream } from '../../src/math/random.ts';
import { expectClose } from '../support/close.js';
import { table } from '../support/data.js';
import { itLong } from '../support/long.js';

const belts = await table('uk-seatbelts.csv');
const whole = Array.from(belts.drivers_killed);
const gaps = [0, 40, 41, 191];
const data = { ...belts, whole, gapped: whole.map((y, t) => (gaps.includes(t) ? null : y)) };

it.each([
  'whole ~ level + seasonal(52, trig) + cycle() + ar(4, tied)',
  'whole ~ coef(1) + ar(30)',
  'whole ~ level + slope(damped) + seasonal(24) + coef(law)',
  'whole ~ arima(1,1,1, 1,1,1, 12)',
  'gapped ~ level + slope + seasonal(36) + law + log(petrol_price) + coef(van_drivers_killed)',
  'gapped ~ 1 + arima(2,0,1, 0,0,1, 36)',
])("has the filter's value and score in %s", async (formula) => {
  const subject = model(formula, data);
  const coordinates = new Coordinates(subject.structure);
  const stream = new Stream(1);
  const near = () => coordinates.natural(startsOf(coordinates)[0].map((u) => u + 0.2 * stream.normal()));
  const quick = await quickestOf(subject, near());
  const exact = byFilter(subject);
  expect(quick.cost).toBeGreaterThan(0);
  const theta = near();
  expectClose(quick.score(theta), exact.score(theta), 1e-7);
  const { loglik, squares, count } = exact.summary(theta);
  expectClose(quick.summary(theta), { loglik, squares, count }, 1e-9);
});

it.each(['level + seasonal(36) + tvp(petrol_price)', 'level(raise="1983-02") + seasonal(36)'])(
  'leaves %s, whose matrices move, to the filter',
  async (terms) => {
    const subject = model(`whole ~ ${terms}`, data);
    const theta = Float64Array.from(subject.structure.parameters, ({ start }) => start);
    expect((await quickestOf(subject, theta)).cost).toBeUndefined();
  },
);

itLong("leads to a peak of the filter's likelihood", async () => {
  const subject = model('log(gapped) ~ level + seasonal(36, trig) + ar(1) + law', data);
  const { params, loglik: highest, converged } = await fit(subject);
  expect(converged).toBe(true);
  expectClose((await loglik(subject, { params })).loglik, highest, 1e-12);
  for (const [name, value] of Object.entries(params)) {
    for (const moved of [0.99 * value, value + 1e-3])
      expect((await loglik(subject, { params: { ...params, [name]: moved } })).loglik).toBeLessThan(highest + 1e-9);
  }
});
