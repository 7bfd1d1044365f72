// The compiled steps of a proposal's passes, against the general ones.

import { expect, it } from 'vitest';
import { model } from '../../../src/index.ts';
import { approximate, attempt } from '../../../src/inference/importance/approximation.ts';
import { stepBack, stepCovariance, stepMean } from '../../../src/inference/importance/steps.ts';
import { targetOf } from '../../../src/inference/importance/target.ts';
import { addScaled, maxAbs } from '../../../src/math/vector.ts';
import { table } from '../../support/data.js';

const belts = await table('uk-seatbelts.csv');
const counts = { family: 'poisson', rows: '100:192' };

const drifting = {
  series: 'van_drivers_killed',
  family: 'poisson',
  parameters: { phi: { range: [-1, 1], start: 0.6 }, sd: { range: 'sd', start: 0.2 } },
  states: ['x', 'z'],
  transition: [
    ['phi - 0.2 * law', 0.1],
    [0, -0.5],
  ],
  stateIntercept: ['0.8 + petrol_price', 0],
  stateCovariance: [
    ['sd^2 * (1 + law)', 0.002],
    [0.002, 0.01],
  ],
  loadings: [[1, 1]],
};

function withGeneralSteps(target) {
  const transition = { ...target.system, R: target.R, Rt: target.Rt, Tt: target.Tt };
  const steps = { back: stepBack(transition), mean: stepMean(transition), covariance: stepCovariance(transition) };
  return { ...target, steps };
}

it.each([
  [
    'a seasonal, a slope and a regressor',
    model('van_drivers_killed ~ level + slope + seasonal(12) + law', belts, counts),
  ],
  [
    'three correlated shocks',
    model('[van_drivers_killed, rear_killed_or_injured, front_killed_or_injured] ~ level', belts, counts),
  ],
  ['leverage', model('returns(petrol_price) ~ sv(leverage)', belts)],
  ['matrices that change with time, and an intercept', model(drifting, belts, { rows: counts.rows })],
])('give the same Gaussian with %s', (_, subject) => {
  const target = targetOf(
    subject,
    Float64Array.from(subject.structure.parameters, ({ start }) => start),
  );
  const { refitted } = approximate(target);
  const [compiled, general] = [target, withGeneralSteps(target)].map((one) => attempt(one, refitted));
  const numbersOf = ({ proposal, covariances }) => [proposal.gains, proposal.states, proposal.shocks, ...covariances];
  const gaps = numbersOf(general).map(
    (wanted, k) => maxAbs(addScaled(numbersOf(compiled)[k], -1, wanted)) / maxAbs(wanted),
  );
  expect(Math.max(...gaps)).toBeLessThan(1e-9);
  // The two round differently, so equal numbers would mean that one kind of step has made both.
  expect(Math.max(...gaps)).toBeGreaterThan(0);
  expect(compiled.bound).toBeCloseTo(general.bound, 8);

  const convex = refitted.map((own) => ({ ...own, C: own.C.map((value) => -1e6 * value) }));
  expect([target, withGeneralSteps(target)].map((one) => attempt(one, convex))).toEqual([undefined, undefined]);
});
