// The sliding window on long series: against a grid, exact posteriors and the Kalman filter, by the errors that it reports.

import { describe, expect, it } from 'vitest';
import { diagnose, filter, forecast, model, smooth } from '../../../src/index.ts';
import { drawerOn } from '../../../src/inference/importance/laws.ts';
import { Stream } from '../../../src/math/random.ts';
import { normalCdf, polygamma } from '../../../src/math/special.ts';
import { dot, mean, range, sum } from '../../../src/math/vector.ts';
import { Context } from '../../../src/runtime/context.ts';
import { prepare } from '../../../src/verbs/query.ts';
import { expectClose } from '../../support/close.js';
import { adapter } from '../../support/devices.js';
import { autoregressionFilter, gridFilter, gridQuantile, poisson, volatilityFilter } from '../../support/grid.js';
import { itLong } from '../../support/long.js';
import { DAX, simulatedReturns } from '../../support/returns.js';

const rms = (values) => Math.sqrt(mean(values.map((value) => value * value)));

/** Errors of the size that is reported. `floor` is the oracle's own error at each time. */
function expectWithin(found, errors, exact, floor, name) {
  const scores = exact.map((value, t) => (found[t] - value) / Math.hypot(errors[t], floor(t)));
  expect(rms(scores), name).toBeLessThan(1.25);
  expect(Math.max(...scores.map(Math.abs)), name).toBeLessThan(5);
}

function expectGrid(band, { grid, masses, filtered }) {
  const floor = (t) => 0.003 * filtered[t].sd;
  const moments = (key) => filtered.map((one) => one[key]);
  const quantiles = (p) => masses.map((mass) => gridQuantile(grid, mass, p));
  expectWithin(band.mean, band.mcse, moments('mean'), floor, 'mean');
  expectWithin(band.sd, band.sdMcse, moments('sd'), floor, 'sd');
  expectWithin(band.lower, band.lowerMcse, quantiles(0.025), floor, 'lower');
  expectWithin(band.upper, band.upperMcse, quantiles(0.975), floor, 'upper');
  expect(rms(band.mcse.map((error, t) => error / band.sd[t]))).toBeLessThan(0.03);
}

function counts(n, seed, sd, start) {
  const stream = new Stream(seed);
  const draw = drawerOn(stream);
  let level = Math.log(start);
  return range(n).map(() => {
    level += sd * stream.normal();
    return draw('poisson', [Math.exp(level)]);
  });
}

async function asked(built, options) {
  const { inference, query } = await prepare(built, options, new Context({ device: 'cpu' }));
  return {
    query,
    rolling: (probabilities, origins) => inference.rolling(query, probabilities, origins),
    resume: (state) => inference.resume(query, [], state),
  };
}

const RETURNS = simulatedReturns(240, DAX, 7).with(200, -9);
const VOLATILITY = volatilityFilter(RETURNS, DAX, 400);
const COUNTS = counts(200, 3, 0.1, 4).with(0, 3);
const LEVEL = autoregressionFilter(COUNTS, 1, 0.1, poisson, { from: -4, to: 5, points: 450 });
const countModel = (y) => model('y ~ level', { y }, { family: 'poisson' });

describe('the filter', () => {
  it.each(['cpu', adapter])('has the volatility of a grid on %s, through a crash', async (device) => {
    const found = await filter(model('y ~ sv(leverage)', { y: RETURNS }), { params: DAX, device });
    expectGrid(found.components.sv, VOLATILITY);
    expect(Math.abs(found.loglik - VOLATILITY.loglik)).toBeLessThan(4 * found.mcse);
    const variances = VOLATILITY.grid.map((h) => DAX['sv.scale'] ** 2 * Math.exp(h));
    const sds = VOLATILITY.predicted.map((mass) => Math.sqrt(dot(mass, variances)));
    expectWithin(found.oneStep.sd, found.oneStep.sdMcse, sds, () => 1e-4, 'the sd of the next return');
    expect(found.warnings).toEqual([]);
  });

  it('has the diffuse level of a grid', async () => {
    expectGrid((await filter(countModel(COUNTS), { params: { 'level.sd': 0.1 } })).components.level, LEVEL);
  });

  itLong('stays with a grid over 3,000 counts whose level moves slowly', async () => {
    const y = counts(3000, 4, 0.02, 2).with(0, 2);
    const exact = autoregressionFilter(y, 1, 0.02, poisson, { from: -5, to: 4, points: 700 });
    expectGrid((await filter(countModel(y), { params: { 'level.sd': 0.02 } })).components.level, exact);
  });

  itLong('knows a constant rate of rare events as the gamma law that it has', async () => {
    const y = counts(400, 5, 0, 0.2).with(0, 2);
    const { level } = (await filter(countModel(y), { params: { 'level.sd': 0 } })).components;
    const events = y.map((_, t) => sum(y.slice(0, t + 1)));
    const means = events.map((total, t) => polygamma(0, total) - Math.log(t + 1));
    const sds = events.map((total) => Math.sqrt(polygamma(1, total)));
    expectWithin(level.mean, level.mcse, means, () => 0, 'mean');
    expectWithin(level.sd, level.sdMcse, sds, () => 0, 'sd');
    expect(rms(means.map((value, t) => (level.mean[t] - value) / sds[t]))).toBeLessThan(0.03);
  });

  it("is Kalman's under a normal density, with a seasonal, gaps and a regressor that begins late", async () => {
    const stream = new Stream(6);
    const law = range(150).map((t) => Number(t >= 130));
    const y = law.map((on, t) => (t % 17 === 9 ? null : 0.05 * t + (t % 4) + 2 * on + stream.normal()));
    const formula = 'y ~ level + slope + seasonal(4) + law';
    const params = { 'level.sd': 0.2, 'slope.sd': 0, 'seasonal.sd': 0.05, 'noise.sd': 1 };
    const exact = await filter(model(formula, { y, law }), { params });
    const found = await filter(model(formula, { y, law }, { family: 'student' }), { params: { ...params, df: 1e9 } });
    for (const name of ['signal', 'level', 'seasonal']) {
      const own = found.components[name];
      const wanted = exact.components[name];
      const errors = ['mean', 'sd', 'upper'].flatMap((key) =>
        range(146).map((k) => (own[key][k + 4] - wanted[key][k + 4]) / wanted.sd[k + 4]),
      );
      expect(Math.max(...errors.map(Math.abs)), name).toBeLessThan(1e-6);
    }
    expect(found.oneStep.mean.flatMap((value, t) => (value === null ? [t] : []))).toEqual([0, 1, 2, 3, 4, 130]);
  });

  itLong('holds both modes of a squared signal', async () => {
    const stream = new Stream(1);
    let x = 1;
    const y = range(30).map(() => {
      x = 0.3 + 0.7 * x + 0.7 * stream.normal();
      return x * x + 0.3 * stream.normal();
    });
    const matrices = { transition: 0.7, stateIntercept: 0.3, stateCovariance: 0.49, loadings: 1 };
    const start = { initialMean: 1, initialCovariance: 0.96 };
    const file = { series: 'y', states: ['x'], ...matrices, ...start, logDensity: '-((y - signal^2) / 0.3)^2 / 2' };
    const { mean, mcse, sd } = (await filter(model(file, { y }), { device: 'cpu' })).components.x;
    const { filtered } = gridFilter(y, {
      from: -6,
      to: 7,
      points: 300,
      start: (state) => Math.exp(-((state - 1) ** 2) / 1.92),
      density: (value, state) => Math.exp(-(((value - state * state) / 0.3) ** 2) / 2),
      next: (_, state) => [0.3 + 0.7 * state, 0.7],
    });
    // Batches of particles give rough errors, so those of all times are pooled.
    const usual = rms(mcse.map((error, t) => error / sd[t]));
    expect(Math.max(...filtered.map((exact, t) => Math.abs(mean[t] - exact.mean) / exact.sd))).toBeLessThan(4 * usual);
    expect(sd[24]).toBeGreaterThan(0.8 * filtered[24].sd);
  });

  it('waits out a long run of zeros', async () => {
    const y = [...new Array(300).fill(0), 2, 1, 3];
    const { level } = (await filter(countModel(y), { params: { 'level.sd': 0.1 } })).components;
    expect(level.mean.findIndex((value) => value !== null)).toBe(300);
  });
});

describe('a long series', () => {
  const params = { 'sv.phi': 0.9, 'sv.sd': 0.3, 'sv.scale': 1, 'sv.rho': -0.4 };
  const y = simulatedReturns(450, params, 11);
  const exact = volatilityFilter([...y, null], params, 160);
  const built = model('y ~ sv(leverage)', { y });

  it('is smoothed in pieces as a grid smooths it', async () => {
    const { sv } = (await smooth(built, { params, device: 'cpu' })).components;
    const wanted = exact.smoothed().slice(0, -1);
    expectWithin(
      sv.mean,
      sv.mcse,
      wanted.map((one) => one.mean),
      () => 0,
      'mean',
    );
    expectWithin(
      sv.sd,
      sv.sdMcse,
      wanted.map((one) => one.sd),
      () => 0,
      'sd',
    );
  });

  it('is forecast from its latest rows as from all', async () => {
    const { sd, sdMcse } = await forecast(built, { params, steps: 1, device: 'cpu' });
    expect(Math.abs(sd[0] - Math.sqrt(dot(exact.predicted[450], exact.grid.map(Math.exp))))).toBeLessThan(
      4 * sdMcse[0],
    );
  });
});

it('quantile residuals lie within the jumps of the distribution function, and show counts that vary too much', async () => {
  const { quantileResiduals, quantileDiagnostics } = await diagnose(countModel(COUNTS), {
    params: { 'level.sd': 0.1 },
  });
  const places = range(40).map((k) => {
    const y = COUNTS[160 + k];
    const masses = range(y + 1).map((x) =>
      dot(
        LEVEL.predicted[160 + k],
        LEVEL.grid.map((signal) => poisson(x, signal)),
      ),
    );
    return (sum(masses) - normalCdf(quantileResiduals.y[160 + k])) / masses[y];
  });
  expect(Math.max(...places.map((place) => Math.abs(place - 0.5)))).toBeCloseTo(0.5, 1);
  expect(Math.abs(quantileDiagnostics.sd - 1)).toBeLessThan(4 / Math.sqrt(2 * 199));
  const tripled = await diagnose(countModel(COUNTS.slice(0, 60).map((y) => 3 * y)), { params: { 'level.sd': 0.1 } });
  expect(tripled.quantileDiagnostics.sd).toBeGreaterThan(1 + 4 / Math.sqrt(2 * 59));
});

describe('rolling forecasts', () => {
  /** The scores of a law on a lattice of this spacing, at y. */
  function scoresOn(values, masses, spacing, y, tail) {
    const scores = { atOrBelow: 0, crps: 0, expectedShortfall: 0 };
    let passed = 0;
    for (const [i, x] of values.entries()) {
      if (passed < tail) scores.valueAtRisk = -x;
      scores.expectedShortfall -= (x * Math.max(Math.min(masses[i], tail - passed), 0)) / tail;
      passed += masses[i];
      if (x <= y) scores.atOrBelow = passed;
      scores.crps += spacing * (passed - (x >= y)) ** 2;
    }
    return scores;
  }

  function expectScores(found, exact, floors) {
    for (const [name, floor] of Object.entries(floors)) {
      const values = exact.map((one) => one[name]);
      expectWithin(found[name], found.scoreErrors[name], values, () => floor, name);
    }
  }

  it('of returns have the risks and the scores of a grid, on the day of a crash too', async () => {
    const { rolling } = await asked(model('y ~ sv(leverage)', { y: RETURNS }), { params: DAX, tail: 0.01 });
    const [[found]] = await rolling([], { from: 195, to: 205, steps: 1 });
    const sds = VOLATILITY.grid.map((h) => DAX['sv.scale'] * Math.exp(h / 2));
    const densityAt = (y, mass) =>
      dot(
        mass,
        sds.map((sd) => Math.exp(-((y / sd) ** 2) / 2) / sd),
      ) / Math.sqrt(2 * Math.PI);
    const exact = range(10).map((k) => {
      const y = RETURNS[195 + k];
      const mass = VOLATILITY.predicted[195 + k];
      const values = range(5000).map((i) => y + 0.01 * (i - 2500.5));
      const masses = values.map((x) => 0.01 * densityAt(x, mass));
      const below = dot(
        mass,
        sds.map((sd) => normalCdf(y / sd)),
      );
      return { ...scoresOn(values, masses, 0.01, y, 0.01), below, logDensity: Math.log(densityAt(y, mass)) };
    });
    expectScores(found, exact, { valueAtRisk: 0.005, expectedShortfall: 1e-3, crps: 0.005, below: 0, logDensity: 0 });
    expect(found.scoreErrors.logDensity[5]).toBeLessThan(0.05);
    expect(Math.abs(Math.log(found.below[5] / exact[5].below))).toBeLessThan(0.2);
  });

  it('of counts three steps ahead have the scores of a grid', async () => {
    const { rolling } = await asked(countModel(COUNTS), { params: { 'level.sd': 0.1 }, tail: 0.2 });
    const [[, , found]] = await rolling([], { from: 180, to: 200, steps: 3 });
    const { grid, predicted } = LEVEL;
    const exact = range(18).map((k) => {
      // Two more steps add a variance of 0.02.
      const spread = grid.map((to) =>
        dot(
          predicted[180 + k],
          grid.map((from) => Math.exp(-((to - from) ** 2) / 0.04)),
        ),
      );
      const masses = range(80).map(
        (y) =>
          dot(
            spread,
            grid.map((signal) => poisson(y, signal)),
          ) / sum(spread),
      );
      return { ...scoresOn(range(80), masses, 1, COUNTS[182 + k], 0.2), logDensity: Math.log(masses[COUNTS[182 + k]]) };
    });
    expectScores(found, exact, { expectedShortfall: 1e-4, crps: 0.002, atOrBelow: 1e-5, logDensity: 1e-4 });
    expect([...found.mean.slice(18)]).toEqual([Number.NaN, Number.NaN]);
  });

  it('of large counts, whose noise is far below the shocks, are lognormal', async () => {
    const y = counts(40, 8, 0.1, 1e6);
    const { rolling } = await asked(countModel(y), { params: { 'level.sd': 0.1 } });
    const [[found]] = await rolling([0.975], { from: 36, to: 40, steps: 1 });
    for (const k of range(4)) {
      const z = Math.log(y[36 + k] / y[35 + k]) / 0.1;
      expectClose(found.quantiles[0][k], y[35 + k] * Math.exp(0.196), 1e-3);
      expectClose(found.below[k], normalCdf(z), 1e-3);
      expectClose(found.logDensity[k], -(z * z) / 2 - Math.log(0.1 * y[36 + k] * Math.sqrt(2 * Math.PI)), 1e-3);
    }
  });

  it('see nothing after their origin', async () => {
    const from = async (y) => {
      const { rolling } = await asked(model('y ~ sv(leverage)', { y }), { params: DAX });
      return (await rolling([0.1], { from: 100, to: 140, steps: 2 }))[0][1].quantiles[0].slice(0, 21);
    };
    expect(await from(RETURNS.map((y, t) => (t < 120 ? y : 5 * y)))).toEqual(await from(RETURNS));
  });

  it('at parameters that change with the origin are those at each', async () => {
    const { rolling, query } = await asked(model('y ~ sv(leverage)', { y: RETURNS }), { params: DAX });
    const others = { ...DAX, 'sv.scale': 1.4, 'sv.rho': -0.6 };
    const theta = Float64Array.from(query.model.structure.parameters, ({ name }) => others[name]);
    const thetas = range(20).map((k) => (k % 4 < 2 ? query.theta : theta));
    const [[found]] = await rolling([], { from: 170, to: 190, steps: 1, thetas });
    const grids = [VOLATILITY, volatilityFilter(RETURNS.slice(0, 190), others)];
    const sds = thetas.map((own, k) => {
      const { grid, predicted } = grids[Number(own === theta)];
      return (own === theta ? others : DAX)['sv.scale'] * Math.sqrt(dot(predicted[170 + k], grid.map(Math.exp)));
    });
    expectWithin(found.sd, found.errors.sd, sds, () => 1e-4, 'sd');
  });
});

it('a filter that goes on from its state stays with the grid, in a state that does not grow', async () => {
  const y = [0, 0, ...COUNTS];
  const exact = autoregressionFilter(y, 1, 0.1, poisson, { from: -6, to: 5, points: 450 });
  const cuts = [0, 1, 2, 3, 90, 91, 92, 202];
  const found = { mean: [], errors: [] };
  let state;
  for (const [k, to] of cuts.slice(1).entries()) {
    const whole = countModel(y);
    const from = Math.max(cuts[k] - 1, 0);
    const part = { ...whole, y: { rows: to - from, cols: 1, data: whole.y.data.slice(from, to) } };
    const resumed = (await asked(part, { params: { 'level.sd': 0.1 } })).resume(state);
    state = resumed.state;
    found.mean.push(...resumed.marginals[0].mean);
    found.errors.push(...resumed.marginals[0].errors.mean);
    expect(Number.isNaN(state.loglik)).toBe(to < 3);
  }
  const means = exact.filtered.slice(2).map((one) => one.mean);
  expectWithin(found.mean.slice(2), found.errors.slice(2), means, () => 1e-4, 'mean');
  expect(Math.abs(state.loglik - exact.loglik)).toBeLessThan(4 * state.mcse);
  expect(state.rows).toBe(202);
  expect(state.arrays.y.length).toBeLessThan(100);
});
