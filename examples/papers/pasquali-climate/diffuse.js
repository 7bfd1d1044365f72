// Sections 2.1 and 5.2: how many observations the diffuse start takes. That does not depend on their values.

import { model } from 'kalmont';
import { kalman } from 'kalmont/kalman';
import { compare } from '../compare.js';

const table = { y: Array.from({ length: 120 }, (_, t) => Math.sin(t * t)) };
const lengthOf = async (formula, params) => (await kalman(model(formula, table), { params })).diffuseSteps;

const monthly = await lengthOf('y ~ level + slope + seasonal(12, trig) + cycle()', {
  'level.sd': 0.4,
  'slope.sd': 0.5,
  'seasonal.sd': 0,
  'cycle.period': (2 * Math.PI) / 0.5,
  'cycle.damping': 1,
  'cycle.sd': Math.sqrt(0.02),
  'noise.sd': 0.4,
});
compare('Diffuse steps: trend, seasonal and undamped cycle', 15, monthly, 0);

const weekly = await lengthOf('y ~ level + seasonal(52, trig) + cycle() + ar(8, tied)', {
  'level.sd': 0.1,
  'seasonal.sd': 0,
  'cycle.period': 13,
  'cycle.damping': 0.8,
  'cycle.sd': 0.3,
  'ar.1': 0.3,
  'ar.2': 0.02,
  'ar.sd': 1,
  'noise.sd': 0,
});
compare('Diffuse steps: the weekly model', 52, weekly, 0);
