// The intervals of `impact` where there is no effect, and the bands and tests of `backtest` where the model is right.

import { backtest, impact, model } from 'kalmont';
import { add, coverage, rejects, tabulate } from './draws.js';

/** Fewer draws than the defaults, whose noise can only lower the coverage. */
const QUICK = { ess: 300, samples: 64, draws: 2048 };

const coversZero = ({ lower, upper }) => lower <= 0 && upper >= 0;

const effects = ({ effect, pointwise, actual }) => ({
  'Total effect': coversZero(effect.total),
  'Effect at each time': coverage(
    pointwise,
    tabulate(actual.length, () => 0),
  ),
});

export const noEffect = {
  design: '`impact` of `level` and a control, with a level sd 0.7 or 0.1 of the noise; 70 rows and then 30',
  settings: [0.7, 0.1],
  datasets: 500,
  async trial(sd, draw, options) {
    const x = draw.ar(100, [0.9]);
    const built = model('y ~ level + x', { y: add(draw.walk(100, sd), x, draw.noise(100)), x });
    const call = { ...options, from: 71 };
    const known = await impact(built, { ...call, method: 'ml', draws: QUICK.draws });
    return {
      ...effects(await impact(built, { ...call, ...QUICK })),
      'Total effect, taking the estimates as known': coversZero(known.effect.total),
    };
  },
};

export const noEffectOnCounts = {
  design: '`impact` of a Poisson `level` from a mean of 10, with an sd of 0.08 or 0.02; 60 rows and then 12',
  settings: [0.08, 0.02],
  datasets: 100,
  async trial(sd, draw, options) {
    const y = draw.walk(72, sd).map((level) => draw.poisson(10 * Math.exp(level)));
    return effects(await impact(model('y ~ level', { y }, { family: 'poisson' }), { ...options, ...QUICK, from: 61 }));
  },
};

export const origins = {
  design: '`backtest` of `level`, with an sd 0.7 or 0.1 of the noise; 250 rows and then 250 origins',
  settings: [0.7, 0.1],
  datasets: 300,
  async trial(sd, draw, options) {
    const built = model('y ~ level', { y: add(draw.walk(500, sd), draw.noise(500)) });
    const { scores, valueAtRisk } = await backtest(built, { ...options, origins: 250, tail: 0.05 });
    return {
      'Forecast, 1 step': scores[0].coverage,
      'Kupiec, 5% tail': rejects(valueAtRisk.kupiec),
      Christoffersen: rejects(valueAtRisk.christoffersen),
    };
  },
};
