// Simulation-based calibration of `posterior` (Talts, Betancourt, Simpson, Vehtari and Gelman, 2018): parameters are drawn
// from their priors and data from the model, so each true value is a uniform quantile of its posterior. And the spread
// of a posterior mean over seeds, against its `mcse`.

import { model, posterior } from 'kalmont';
import { add, filtered, generator, mean } from './draws.js';

const SAMPLES = 400;

/** Where each true value falls among its draws. The rows' shares should be those in their labels. */
async function ranks(built, prior, truth, options) {
  const { samples } = await posterior(built, { ...options, prior, samples: SAMPLES, ess: SAMPLES });
  const rows = Object.entries(truth).flatMap(([name, value]) => {
    const rank = mean(samples[name].map((draw) => Number(draw < value)));
    return [
      [`\`${name}\` below its median: 50`, rank < 0.5],
      [`\`${name}\` in its central half: 50`, Math.abs(rank - 0.5) < 0.25],
      [`\`${name}\` in its 90% interval: 90`, Math.abs(rank - 0.5) < 0.45],
    ];
  });
  return Object.fromEntries(rows);
}

const halfNormal = (draw, scale) => Math.abs(draw.noise(1, scale)[0]);

/** An AR(1) from its stationary distribution. */
function stationary(draw, n, phi, sd) {
  const shocks = draw.noise(n, sd);
  return filtered(shocks.with(0, shocks[0] / Math.sqrt(1 - phi ** 2)), [phi]);
}

const levelPrior = (scale) => ({ 'level.sd': `halfnormal(${scale})`, 'noise.sd': 'halfnormal(1)' });

export const posteriorLevel = {
  design: '`posterior` of `level`, whose sd has the scale 1 or 0.1 of the noise; 50 rows',
  settings: [1, 0.1],
  datasets: 400,
  trial(scale, draw, options) {
    const truth = { 'level.sd': halfNormal(draw, scale), 'noise.sd': halfNormal(draw, 1) };
    const y = add(draw.walk(50, truth['level.sd']), draw.noise(50, truth['noise.sd']));
    return ranks(model('y ~ level', { y }), levelPrior(scale), truth, options);
  },
};

export const posteriorCounts = {
  design: '`posterior` of Poisson `coef(1) + ar(1)`, with `ar.1` from −0.5 or 0.8 up to 0.95; 60 rows',
  settings: [-0.5, 0.8],
  datasets: 150,
  trial(least, draw, options) {
    const prior = { intercept: 'normal(1, 0.5)', 'ar.1': `uniform(${least}, 0.95)`, 'ar.sd': 'halfnormal(0.3)' };
    const phi = least + (0.95 - least) * draw.uniform();
    const truth = { intercept: 1 + draw.noise(1, 0.5)[0], 'ar.1': phi, 'ar.sd': halfNormal(draw, 0.3) };
    const y = stationary(draw, 60, phi, truth['ar.sd']).map((x) => draw.poisson(Math.exp(truth.intercept + x)));
    return ranks(model('y ~ coef(1) + ar(1)', { y }, { family: 'poisson' }), prior, truth, options);
  },
};

export const posteriorVolatility = {
  design: '`posterior` of `sv()`, with `sv.phi` from 0 or 0.9 up to 0.99; 150 rows',
  settings: [0, 0.9],
  datasets: 150,
  trial(least, draw, options) {
    const prior = { 'sv.phi': `uniform(${least}, 0.99)`, 'sv.sd': 'halfnormal(0.3)', 'sv.scale': 'lognormal(0, 0.5)' };
    const phi = least + (0.99 - least) * draw.uniform();
    const truth = { 'sv.phi': phi, 'sv.sd': halfNormal(draw, 0.3), 'sv.scale': Math.exp(draw.noise(1, 0.5)[0]) };
    const y = stationary(draw, 150, phi, truth['sv.sd']).map(
      (h) => draw.noise(1, truth['sv.scale'] * Math.exp(h / 2))[0],
    );
    return ranks(model('y ~ sv()', { y }), prior, truth, options);
  },
};

/** One series for each setting, and a long run on it. */
const longRuns = new Map();

export const posteriorErrors = {
  design: '`posterior` of one series with `level`, or with Poisson `coef(1) + ar(1)` at 0.9, over seeds; 60 rows',
  settings: ['gaussian', 'poisson'],
  datasets: 100,
  async trial(family, _, options) {
    const draw = generator(0);
    const y =
      family === 'gaussian'
        ? add(draw.walk(60, 0.3), draw.noise(60))
        : stationary(draw, 60, 0.9, 0.3).map((x) => draw.poisson(Math.exp(1 + x)));
    const built = model(family === 'gaussian' ? 'y ~ level' : 'y ~ coef(1) + ar(1)', { y }, { family });
    if (!longRuns.has(family)) longRuns.set(family, await posterior(built, { ...options, seed: 0, ess: 100_000 }));
    const long = longRuns.get(family);
    const found = await posterior(built, { ...options, ess: 1000 });
    const square = (gap, a, b) => gap ** 2 / (a.mcse ** 2 + b.mcse ** 2);
    const squares = Object.entries(found.posterior).map(([name, own]) =>
      square(own.mean - long.posterior[name].mean, own, long.posterior[name]),
    );
    return {
      "A mean's squared error over `mcse`²: 100": mean(squares),
      'The same of the evidence: 100': square(found.evidence.log - long.evidence.log, found.evidence, long.evidence),
    };
  },
};
