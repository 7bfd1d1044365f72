// Statements of observe beside matrices, zero-inflated counts and censored values, against quadrature over the state.

import { describe, expect, it } from 'vitest';
import {
  backtest,
  bootstrap,
  diagnose,
  fit,
  forecast,
  loglik,
  model,
  posterior,
  simulate,
} from '../../../src/index.ts';
import { drawerOn } from '../../../src/inference/importance/laws.ts';
import { Stream } from '../../../src/math/random.ts';
import { normalCdf } from '../../../src/math/special.ts';
import { dot, mean, range, sum } from '../../../src/math/vector.ts';
import { adapter, engines } from '../../support/devices.js';
import { autoregressionFilter, poisson, student } from '../../support/grid.js';
import { itLong } from '../../support/long.js';

const PHI = 0.8;
const SD = 0.3;

const normal = (z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
const logistic = (x) => 1 / (1 + Math.exp(-x));

function seriesOf(n, observe) {
  const stream = new Stream(5, 0, 0);
  const draw = drawerOn(stream);
  let x = 0;
  return range(n).map((t) => {
    x = PHI * x + SD * stream.normal();
    return t === 7 ? null : observe(x, draw, stream);
  });
}

const fileOf = (observe, more) => ({
  series: 'y',
  states: [{ name: 'x', start: 'stationary' }],
  transition: PHI,
  stateCovariance: SD ** 2,
  loadings: 1,
  observe: [`y ~ ${observe}`],
  ...more,
});

const gridOf = (y, density) => autoregressionFilter(y, PHI, SD, density, { from: -3.5, to: 3.5, points: 141 });

const TOBIT = {
  observe: 'censored(normal(signal, 0.4), lower=0, upper=0.8)',
  draw: (x, draw) => Math.min(Math.max(draw('normal', [x, 0.4]), 0), 0.8),
  density: (y, x) =>
    y === 0 ? normalCdf(-x / 0.4) : y === 0.8 ? normalCdf((x - 0.8) / 0.4) : normal((y - x) / 0.4) / 0.4,
  cdf: (y, x) => (y < 0 ? 0 : y >= 0.8 ? 1 : normalCdf((y - x) / 0.4)),
};

const INFLATED = {
  observe: 'zeroinflated(poisson(exp(1.5 + signal)), 0.25)',
  draw: (x, draw, stream) => (stream.uniform() < 0.25 ? 0 : draw('poisson', [Math.exp(1.5 + x)])),
  density: (y, x) => 0.25 * (y === 0) + 0.75 * poisson(y, 1.5 + x),
};

const SOLD_OUT = {
  observe: 'censored(poisson(exp(1.5 + signal)), upper=6)',
  draw: (x, draw) => Math.min(draw('poisson', [Math.exp(1.5 + x)]), 6),
  density: (y, x) => (y < 6 ? poisson(y, 1.5 + x) : Math.max(1 - sum(range(6).map((k) => poisson(k, 1.5 + x))), 0)),
  cpuOnly: true,
};

const CASES = [
  TOBIT,
  INFLATED,
  SOLD_OUT,
  {
    observe: 'lognormal(signal, 0.5)',
    draw: (x, draw) => Math.exp(draw('normal', [x, 0.5])),
    density: (y, x) => normal((Math.log(y) - x) / 0.5) / (0.5 * y),
  },
  {
    observe: 'gamma(3, 3 * exp(-signal))',
    draw: (x, draw) => draw('gamma', [Math.exp(x), 3]),
    density: (y, x) => ((3 * Math.exp(-x)) ** 3 * y * y * Math.exp(-3 * Math.exp(-x) * y)) / 2,
  },
  {
    observe: 'student(4, 0, exp(signal))',
    draw: (x, draw) => draw('student', [0, Math.SQRT2 * Math.exp(x), 4]),
    density: (y, x) => student(Math.SQRT2 * Math.exp(x), 4)(y, 0),
  },
  {
    observe: 'bernoulli(pnorm(2 * signal))',
    draw: (x, _, stream) => Number(stream.normal() < 2 * x),
    density: (y, x) => normalCdf(y ? 2 * x : -2 * x),
  },
  {
    observe: 'beta(10 * logistic(signal), 1)',
    draw: (x, _, stream) => stream.uniform() ** (1 / (10 * logistic(x))),
    density: (y, x) => 10 * logistic(x) * y ** (10 * logistic(x) - 1),
  },
];

const expectWithin = (found, error, exact, floor = 1e-4) =>
  expect(Math.abs(found - exact), `${found} ± ${error} for ${exact}`).toBeLessThan(4 * error + floor);

describe('observe beside matrices', () => {
  it.each(CASES)('gives the likelihood of $observe', async ({ observe, draw, density, cpuOnly }) => {
    const y = seriesOf(60, draw);
    const exact = gridOf(y, density).loglik;
    const isModified = /censored|zeroinflated/.test(observe);
    for (const device of isModified && !cpuOnly ? engines : ['cpu']) {
      const found = await loglik(model(fileOf(observe), { y }), { params: {}, device, draws: 2048 });
      expectWithin(found.loglik, found.mcse, exact);
      expect(found.mcse).toBeLessThan(0.03);
    }
  });

  it('is the model of the family that it spells out', async () => {
    const data = { y: seriesOf(60, INFLATED.draw), size: range(60).map((t) => 1 + (t % 3)) };
    const options = { params: {}, device: 'cpu', draws: 512 };
    const { observe, ...file } = fileOf('');
    const named = { ...file, family: 'poisson', observationIntercept: 'log(size)' };
    const wanted = await loglik(model(named, data), options);
    expect((await loglik(model(fileOf('poisson(size * exp(signal))'), data), options)).loglik).toBeCloseTo(
      wanted.loglik,
      6,
    );
  });

  it('forecasts zero-inflated counts, and simulates their zeros', async () => {
    const y = seriesOf(40, INFLATED.draw);
    const { grid, predicted } = gridOf([...y, null], INFLATED.density);
    const chances = range(80).map((k) =>
      dot(
        predicted[40],
        grid.map((x) => INFLATED.density(k, x)),
      ),
    );
    const centre = dot(chances, range(80));
    const made = model(fileOf(INFLATED.observe), { y });
    const found = await forecast(made, { params: {}, steps: 1, draws: 8000, device: 'cpu' });
    expectWithin(found.mean[0], found.mcse[0], centre);
    expectWithin(
      found.sd[0],
      found.sdMcse[0],
      Math.sqrt(
        dot(
          chances,
          range(80).map((k) => (k - centre) ** 2),
        ),
      ),
    );
    const { series } = await simulate(made, { params: {}, steps: 1, draws: 4000, of: 'series', device: 'cpu' });
    expectWithin(mean(series.y.paths.flat().map((value) => Number(value === 0))), 0.5 / Math.sqrt(4000), chances[0]);
  });

  it('scores censored values by their predictive laws, which have mass at the limits', async () => {
    const y = seriesOf(40, TOBIT.draw);
    const { grid, predicted } = gridOf(y, TOBIT.density);
    const over = (t, of, value) =>
      dot(
        predicted[t],
        grid.map((x) => of(value, x)),
      );
    const made = model(fileOf(TOBIT.observe), { y });
    const { oneStep, scores } = await backtest(made, { params: {}, origins: 12, level: 0.5, device: 'cpu' });
    const rows = range(12).map((k) => 28 + k);
    const cuts = range(200).map((k) => (k + 0.5) / 250);
    const crpsAt = (t) => sum(cuts.map((cut) => (over(t, TOBIT.cdf, cut) - (y[t] <= cut)) ** 2)) / 250;
    expect(scores[0].crps).toBeCloseTo(mean(rows.map(crpsAt)), 2.7);
    expect(scores[0].logScore).toBeCloseTo(mean(rows.map((t) => Math.log(over(t, TOBIT.density, y[t])))), 2);
    for (const [k, t] of rows.entries()) {
      expect(oneStep.mean[k]).toBeCloseTo(sum(cuts.map((cut) => 1 - over(t, TOBIT.cdf, cut))) / 250, 2);
      if (oneStep.lower[k] === 0) expect(over(t, TOBIT.cdf, 0)).toBeGreaterThan(0.24);
      else expect(over(t, TOBIT.cdf, oneStep.lower[k])).toBeCloseTo(0.25, 1.7);
    }
    expect(oneStep.lower).toContain(0);
  });

  it.each([
    TOBIT,
    INFLATED,
    {
      observe: 'student(1.5, signal, 1)',
      draw: (x, _, stream) => x + stream.normal() / Math.sqrt(drawerOn(stream)('gamma', [1, 0.75])),
    },
  ])('gives standard normal quantile residuals under $observe', async ({ observe, draw }) => {
    const made = model(fileOf(observe), { y: seriesOf(200, draw) });
    const { quantileDiagnostics: found } = await diagnose(made, { params: {}, draws: 256, device: 'cpu' });
    expect(found.residuals).toBe(199);
    expectWithin(found.mean, 1 / Math.sqrt(199), 0);
    expectWithin(found.sd, 1 / Math.sqrt(398), 1);
  });

  it.each([TOBIT, INFLATED, SOLD_OUT])(
    'has the same likelihood under dynamics: $observe',
    async ({ observe, draw, density }) => {
      const y = seriesOf(30, draw);
      const file = {
        series: 'y',
        initial: [`signal ~ normal(0, ${SD / Math.sqrt(1 - PHI ** 2)})`],
        step: [`signal ~ normal(${PHI} * signal, ${SD})`],
        observe: [`y ~ ${observe}`],
      };
      const found = await loglik(model(file, { y }), { params: {}, draws: 16384, device: 'cpu' });
      expectWithin(found.loglik, found.mcse, gridOf(y, density).loglik);
    },
  );

  itLong('has the posterior of a grid over its parameter, and a bootstrap that agrees', async () => {
    for (const [{ draw }, observe, density, device] of [
      [
        TOBIT,
        'censored(normal(signal + a, 0.4), lower=0, upper=0.8)',
        (a) => (y, x) => TOBIT.density(y, x + a),
        adapter,
      ],
      [
        INFLATED,
        'zeroinflated(poisson(exp(1.5 + signal + a)), 0.25)',
        (a) => (y, x) => INFLATED.density(y, x + a),
        adapter,
      ],
      [
        SOLD_OUT,
        'censored(poisson(exp(1.5 + signal + a)), upper=6)',
        (a) => (y, x) => SOLD_OUT.density(y, x + a),
        'auto',
      ],
    ]) {
      const y = seriesOf(50, draw);
      const made = model(fileOf(observe, { parameters: { a: { prior: 'normal(0, 1)' } } }), { y });
      const values = range(31).map((k) => (k - 15) / 10);
      const weights = values.map((a) => Math.exp(gridOf(y, density(a)).loglik) * normal(a));
      const found = await posterior(made, { ess: 500, device });
      expectWithin(found.posterior.a.mean, found.posterior.a.mcse, dot(weights, values) / sum(weights));
      expectWithin(found.evidence.log, found.evidence.mcse, Math.log(sum(weights) / 10));
      const refits = await bootstrap(made, { replicates: 100, device });
      expectWithin(refits.bootstrap.a.sd, refits.se.a / Math.sqrt(200), refits.se.a);
    }
  });

  it.each([
    ['poisson(exp(x))', {}, '"x" is a state, and observe sees only the rows of loadings.'],
    ['poisson(3)', {}, 'must depend on a signal'],
    ['uniform(signal - 9, signal + 9)', {}, 'must be numbers or columns'],
    ['binomial(2, logistic(signal))', {}, /row 3.*: 3 is not a value that binomial can give/],
    ['censored(normal(signal, 1), upper=2)', {}, /row 3.*: 3 is beyond the limit/],
    ['normal(signal, y - 2)', {}, /sd is -1 in row 1.*, and must be 0 or more/],
    ['poisson(exp(signal))', { family: 'poisson' }, 'observe takes the place of family.'],
    ['poisson(exp(signal))', { observationCovariance: 1 }, 'Remove observationCovariance'],
  ])('refuses %s %o', (observe, more, message) => {
    expect(() => model(fileOf(observe, more), { y: [1, 2, 3] })).toThrow(message);
  });

  it('names the statement whose argument leaves its range in a draw', async () => {
    const made = model(fileOf('poisson(signal)'), { y: [1, 2, 3] });
    await expect(simulate(made, { params: {}, draws: 20, device: 'cpu' })).rejects.toThrow(
      /"y ~ poisson\(signal\)": mean is -.* in row/,
    );
  });
});

describe('the terms zeroinflated and censored', () => {
  const params = { 'ar.1': PHI, 'ar.sd': SD };

  it.each([
    ['censored(lower=0, upper=top)', 'gaussian', { 'noise.sd': 0.4 }, TOBIT],
    ['offset(top + 0.7) + zeroinflated()', 'poisson', { 'zero.probability': 0.25 }, INFLATED],
    ['offset(top + 0.7) + censored(upper=6)', 'poisson', {}, SOLD_OUT],
  ])('%s has the likelihood of the grid', async (terms, family, own, { draw, density }) => {
    const y = seriesOf(60, draw);
    const made = model(`y ~ ar(1) + ${terms}`, { y, top: y.map(() => 0.8) }, { family });
    const found = await loglik(made, { params: { ...params, ...own }, draws: 2048, device: 'cpu' });
    expectWithin(found.loglik, found.mcse, gridOf(y, density).loglik);
  });

  it('fits a Tobit regression to the maximum that R finds with dnorm, pnorm and nlm', async () => {
    const x = range(30).map((t) => t / 10);
    const y = x.map((value, t) => Math.max(value - 1 + Math.sin(7 * t), 0));
    const found = await fit(model('y ~ coef(1) + coef(x) + censored(lower=0)', { y, x }), { device: 'cpu' });
    expect(found.loglik).toBeCloseTo(-27.8745744, 4);
    expect(found.params['noise.sd']).toBeCloseTo(0.720432, 2.7);
  });

  it('gives each of several series its own, or one for all', () => {
    const data = { a: [0, 1, 4, 0], b: [2, 0, 0, 5] };
    const namesIn = (terms) =>
      model(`[a, b] ~ level + ${terms}`, data, { family: 'poisson' })
        .structure.parameters.map(({ name }) => name)
        .filter((name) => name.startsWith('zero'));
    expect(namesIn('zeroinflated()')).toEqual(['zero.probability[a]', 'zero.probability[b]']);
    expect(namesIn('equal(zeroinflated())')).toEqual(['zero.probability']);
    expect(namesIn('only(zeroinflated(), b)')).toEqual(['zero.probability[b]']);
  });

  it('refuses what they cannot change, and a shader for censored counts', async () => {
    const data = { y: [0, 1, 4, 0] };
    expect(() => model('y ~ level + zeroinflated()', data)).toThrow('is for counts');
    expect(() => model('y ~ level + censored()', data)).toThrow('has no limit');
    expect(() => model('y ~ sv() + censored(lower=0)', data)).toThrow('cannot stand beside sv()');
    const counts = model('y ~ level + censored(upper=4)', data, { family: 'poisson' });
    await expect(loglik(counts, { device: 'gpu' })).rejects.toThrow('run on the CPU alone');
  });
});
