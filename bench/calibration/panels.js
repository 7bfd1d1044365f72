// The tests and intervals of the factor models.

import { commonTrends, countFactors, ensemble, factors } from 'kalmont/factors';
import { integratedPanel } from '../../examples/papers/barigozzi-luciani-factors/panel.mjs';
import { add, bandOf, coverage, filtered, mean, rejects } from './draws.js';

const named = (columns) => Object.fromEntries(columns.map((values, i) => [`x${i + 1}`, values]));

/** The common components of so many series, each with a normal loading on the factor. */
const loaded = (factor, series, draw) => draw.noise(series).map((loading) => factor.map((f) => loading * f));

export const roots = {
  design: '30 random walks and one trend, whose steps are an AR(1), 0.3 or 0.8; 150 rows',
  settings: [0.3, 0.8],
  datasets: 50,
  async trial(phi, draw, options) {
    const walk = (sd) => filtered(draw.ar(150, [phi], sd), [1]);
    const data = named(loaded(walk(2), 30, draw).map((common) => add(common, walk(1))));
    const sizes = { factors: 1, maxFactors: 2, integrated: true };
    const { trendTests, randomWalks } = await countFactors(data, { ...options, ...sizes });
    const once = { factors: 1, shocks: 1, trends: 1, randomWalks: [], iterations: 1 };
    const { slope } = (await commonTrends(data, once)).params;
    return {
      'MQc test of the trend': rejects(trendTests.at(-1)),
      'Dickey-Fuller tests': 1 - randomWalks.length / 30,
      'The test of drift in `detrend`': mean(slope.map(Boolean)),
    };
  },
};

const ONE_FACTOR = { settings: [0.5, 0.95], fitted: { factors: 1, rows: '1:100', steps: 12 } };

function stationary(phi, series, draw) {
  const common = named(loaded(draw.ar(112, [phi], Math.sqrt(1 - phi ** 2)), series, draw));
  return { common, data: named(Object.values(common).map((values) => add(values, draw.noise(112)))) };
}

const meanOver = (data, share) => mean(Object.keys(data).map(share));

export const factor = {
  design: '30 series on one AR(1), 0.5 or 0.95; 100 rows',
  settings: ONE_FACTOR.settings,
  datasets: 40,
  async trial(phi, draw) {
    const { common, data } = stationary(phi, 30, draw);
    const found = await factors(data, { ...ONE_FACTOR.fitted, common: true });
    return {
      'Common components': meanOver(data, (name) => coverage(found.common[name], common[name])),
      'Forecasts, 1 to 12 steps': meanOver(data, (name) =>
        coverage(bandOf(found.forecast, name), data[name].slice(100)),
      ),
    };
  },
};

export const members = {
  design: '`ensemble` of 6 AR(1) series, 0.5 or 0.95, with a common shock; 100 rows',
  settings: ONE_FACTOR.settings,
  datasets: 20,
  async trial(phi, draw, options) {
    const shared = draw.ar(112, [phi]);
    const data = named(loaded(shared, 6, draw).map((common) => add(common, draw.ar(112, [phi]))));
    const found = await ensemble(data, {
      ...options,
      ...ONE_FACTOR.fitted,
      terms: 'coef(1) + arima(1,0,0)',
      replicates: 20,
    });
    const share = (band) => meanOver(data, (name) => coverage(bandOf(band, name), data[name].slice(100)));
    return {
      'Predictive band': share(found),
      '`spread`, as a band for the future': share(found.spread),
      'Ljung-Box of the innovations': meanOver(data, (name) => rejects({ p: found.innovations.ljungBox[name] })),
    };
  },
};

export const gap = {
  design: '60 series on a trend and an AR(1) cycle, 0.6 or 0.9; 200 rows',
  settings: [0.6, 0.9],
  datasets: 20,
  async trial(persistence, _, options) {
    const { data, cycles, randomWalks } = integratedPanel(60, 200, options.seed, { persistence, lagged: false });
    const sizes = { factors: 2, shocks: 2, trends: 1, randomWalks, draws: 100, replicates: 20 };
    const found = await commonTrends(data, { ...options, ...sizes, gap: 'x1' });
    return { 'Output gap': coverage(found.gap, cycles.x1) };
  },
};
