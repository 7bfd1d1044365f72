// Models of the package's own data, with their exact likelihoods and smoothed states from a grid.

import { model } from '../../src/index.ts';
import { table } from './data.js';
import { autoregressionFilter, logFactorial, poisson, student, volatilityFilter } from './grid.js';

const [prices, belts, lynx, nile] = await Promise.all(
  ['eu-stock-markets', 'uk-seatbelts', 'canadian-lynx', 'nile'].map((name) => table(`${name}.csv`)),
);

const returnsOf = (closes) => [...closes].slice(1, 401).map((close, t) => 100 * Math.log(close / closes[t]));
const vans = [...belts.van_drivers_killed];

/** Whether the catch rose, with gaps. */
const rises = [...lynx.trappings].slice(1).map((count, t) => (t % 9 > 6 ? null : Number(count > lynx.trappings[t])));

const negbin = (size) => (y, signal) => {
  const p = size / (size + Math.exp(signal));
  return Math.exp(logFactorial(y + size - 1) - logFactorial(y) - logFactorial(size - 1)) * p ** size * (1 - p) ** y;
};

const volatility = (formula, y, params) => ({ formula, y, params, solve: (at) => volatilityFilter(y, at, 200) });

const level = (family, y, params, density, range) => ({
  formula: 'y ~ level',
  family,
  y,
  params,
  solve: (at) => autoregressionFilter(y, 1, at['level.sd'], density, range),
});

// The first 400 returns of each index hold the crash of August 1991, and days without a change.
const CASES = {
  sv: volatility('y ~ sv()', returnsOf(prices.ftse), { 'sv.phi': 0.93, 'sv.sd': 0.25, 'sv.scale': 0.8 }),
  'sv-leverage': volatility('y ~ sv(leverage)', returnsOf(prices.cac), {
    'sv.phi': 0.93,
    'sv.sd': 0.25,
    'sv.scale': 1,
    'sv.rho': -0.6,
  }),
  'sv-student': volatility('y ~ sv(student)', returnsOf(prices.dax), {
    'sv.phi': 0.96,
    'sv.sd': 0.15,
    'sv.scale': 0.8,
    'sv.df': 6,
  }),
  'poisson-ar': {
    formula: 'y ~ coef(1) + ar(1)',
    family: 'poisson',
    y: vans,
    params: { intercept: 2.1, 'ar.1': 0.65, 'ar.sd': 0.4 },
    solve: (at) =>
      autoregressionFilter(vans, at['ar.1'], at['ar.sd'], (y, x) => poisson(y, at.intercept + x), {
        from: -4,
        to: 4,
        points: 120,
      }),
  },
  'negbin-level': level('negbin', vans, { 'level.sd': 0.15, size: 5 }, negbin(5), { from: -2, to: 7, points: 120 }),
  'binomial-level-gaps': level('binomial', rises, { 'level.sd': 0.5 }, (y, x) => 1 / (1 + Math.exp(y ? -x : x)), {
    from: -20,
    to: 20,
    points: 160,
  }),
  'student-level': level('student', [...nile.flow], { 'level.sd': 38, 'noise.sd': 130, df: 4 }, student(130, 4), {
    from: -500,
    to: 2500,
    points: 200,
  }),
};

export const caseNames = Object.keys(CASES);

const solved = new Map();

/** A case's model and parameters, its `loglik` and some `smoothed` states, and `solve` for other parameters. */
export function exactCase(name) {
  if (!solved.has(name)) {
    const { formula, family, y, params, solve } = CASES[name];
    const { loglik, smoothed } = solve(params);
    const states = smoothed();
    const steps = [1, 35, y.length >> 1, y.length];
    solved.set(name, {
      model: model(formula, { y }, { family }),
      params,
      solve,
      loglik,
      smoothed: steps.map((step) => ({ step, ...states[step - 1] })),
    });
  }
  return solved.get(name);
}
