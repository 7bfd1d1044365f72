// The tests and intervals of the methods for one series or a few.

import { fit, model } from 'kalmont';
import { autoregression } from 'kalmont/autoregression';
import { beveridgeNelson } from 'kalmont/beveridge-nelson';
import { johansen, vecm } from 'kalmont/cointegration';
import { markov } from 'kalmont/markov';
import { stability } from 'kalmont/stability';
import { add, bandOf, coverage, filtered, holds, rejects, tabulate, within } from './draws.js';

const N = 100;

const line = (n, slope) => tabulate(n, (t) => slope * t);

export const trend = {
  design: "a line and an AR(2), (0.9, −0.3) or GDP's (1.66, −0.68); 200 rows",
  settings: [
    [0.9, -0.3],
    [1.656, -0.68],
  ],
  datasets: 200,
  async trial(cycle, draw, options) {
    const built = model('y ~ trendcycle()', { y: add(line(200, 0.8), draw.ar(200, cycle)) });
    const truth = { 'trend.drift': 0.8, 'trend.sd': 0, 'cycle.1': cycle[0], 'cycle.2': cycle[1], 'cycle.sd': 1 };
    const testAt = async (params) => rejects((await beveridgeNelson(built, { ...options, params })).test ?? { p: 1 });
    return {
      'Deterministic trend, at the true parameters': await testAt(truth),
      'Deterministic trend, at the estimates': await testAt((await fit(built)).params),
    };
  },
};

export const cusum = {
  design: '`y ~ 1 + x`, with x an AR(1), 0.5 or 0.95; 100 rows',
  settings: [0.5, 0.95],
  datasets: 1000,
  async trial(phi, draw) {
    const x = draw.ar(N, [phi]);
    const testOf = (errors) => stability(model('y ~ 1 + x', { y: add(x, errors), x }));
    const white = await testOf(draw.noise(N));
    const persistent = await testOf(draw.ar(N, [phi]));
    const lagged = await stability(model('x ~ 1 + lag(x)', { x }, { rows: `2:${N}` }));
    return {
      CUSUM: rejects(white.cusum),
      'CUSUM of x on its lag': rejects(lagged.cusum),
      'CUSUM if the errors are like x': rejects(persistent.cusum),
      'The same, without a warning': rejects(persistent.cusum) && persistent.warnings.length === 0,
      'Recursive slope, at row 50': holds(white.coefficients.x, 49, 1),
    };
  },
};

/** Two series with one relation. Both it and the trend's steps are an AR(1). */
function cointegrated(phi, drift, n, draw) {
  const a = add(filtered(draw.ar(n, [phi]), [1]), line(n, drift / (1 - phi)));
  return { a, b: add(a, draw.ar(n, [phi])) };
}

const PAIR = { design: 'two series, one relation, a short run of 0.3 or 0.85; 100 rows', settings: [0.3, 0.85] };

export const trace = {
  ...PAIR,
  datasets: 200,
  async trial(phi, draw, options) {
    const walk = () => cointegrated(phi, 1, N, draw).a;
    const cases = [
      ['with drift', 1, cointegrated(phi, 1, N, draw)],
      ['without drift', 1, cointegrated(phi, 0, N, draw)],
      ['of four unrelated series', 0, { a: walk(), b: walk(), c: walk(), d: walk() }],
    ];
    const found = {};
    for (const [label, truth, data] of cases) {
      const { rank, warnings } = await johansen(data, { ...options, series: Object.keys(data) });
      found[`Trace test ${label}: too high a rank`] = rank > truth;
      found[`Trace test ${label}: that, without a warning`] = rank > truth && warnings.length === 0;
    }
    return found;
  },
};

export const correction = {
  ...PAIR,
  datasets: 60,
  async trial(phi, draw) {
    const data = cointegrated(phi, 1, N + 12, draw);
    const { forecast } = await vecm(data, { series: 'a, b', rows: `1:${N}`, rank: 1, order: 2, steps: 12 });
    return { '`vecm` forecasts, 1 to 12 steps': coverage(bandOf(forecast, 'b'), data.b.slice(N)) };
  },
};

export const lags = {
  design: 'an AR(1), 0.5 or 0.95, with its order chosen; 100 rows',
  settings: [0.5, 0.95],
  datasets: 1000,
  async trial(phi, draw) {
    const y = draw.ar(N + 12, [phi]);
    const { forecast } = await autoregression({ y }, { series: 'y', rows: `1:${N}`, maxOrder: 4, steps: 12 });
    return {
      '`autoregression` forecast, 1 step': holds(forecast, 0, y[N]),
      '`autoregression` forecast, 12 steps': holds(forecast, 11, y[N + 11]),
    };
  },
};

export const regimes = {
  design: 'two regimes 3 sds apart, which stay with chance 0.7 or 0.97; 200 rows',
  settings: [0.7, 0.97],
  datasets: 60,
  async trial(stay, draw) {
    let high = draw.uniform() < 0.5;
    const y = draw.noise(212).map((e) => {
      if (draw.uniform() > stay) high = !high;
      return e + 3 * high;
    });
    const { forecast, params, se } = await markov({ y }, { series: 'y', rows: '1:200', steps: 12 });
    return {
      '`markov` chance of a switch ± 1.96 se': within(params['p[1,2]'], se['p[1,2]'], 1 - stay),
      '`markov` forecasts, 1 to 12 steps': coverage(forecast, y.slice(200)),
    };
  },
};
