// The tests and intervals of the verbs, at estimated parameters.

import { bootstrap, diagnose, filter, fit, forecast, model, smooth } from 'kalmont';
import { lrTest } from 'kalmont/resampling';
import { add, coverage, holds, mean, rejects, within } from './draws.js';

const N = 100;
const STEPS = 12;

const past = (path, n = N) => path.slice(0, n);

const forecasts = (band, y, n = N) => ({
  'Forecast, 1 step': holds(band, 0, y[n]),
  [`Forecast, ${STEPS} steps`]: holds(band, STEPS - 1, y[n + STEPS - 1]),
});

export const regression = {
  design: 'three `coef(x)`, `coef(1)` and AR(1) errors, 0.5 or 0.95; 100 rows',
  settings: [0.5, 0.95],
  datasets: 300,
  async trial(phi, draw) {
    const [a, b, c, errors] = [0, 1, 2, 3].map(() => draw.ar(N, [phi]));
    const built = model('y ~ coef(1) + coef(a) + coef(b) + coef(c) + arima(1,0,0)', { y: add(a, errors), a, b, c });
    const { params, se, diagnostics } = await fit(built);
    return {
      'Ljung-Box': rejects(diagnostics.ljungBox),
      'Bowman-Shenton': rejects(diagnostics.normality),
      'Doornik-Hansen': rejects(diagnostics.doornikHansen),
      'Heteroscedasticity, H': rejects(diagnostics.heteroscedasticity),
      'A slope ± 1.96 se': within(params.a, se.a, 1),
      'The intercept ± 1.96 se': within(params.intercept, se.intercept, 0),
      '`ar.1` ± 1.96 se': within(params['ar.1'], se['ar.1'], phi),
    };
  },
};

/** A level that moves little has a long memory: its estimate is a slow moving average. */
const LEVEL = { design: '`level`, with an sd 0.7 or 0.1 of the noise; 100 rows', settings: [0.7, 0.1] };

function localLevel(sd, draw) {
  const path = draw.walk(N + STEPS, sd);
  const y = add(path, draw.noise(N + STEPS));
  return { path, y, built: model('y ~ level', { y: past(y) }) };
}

export const level = {
  ...LEVEL,
  datasets: 400,
  async trial(sd, draw) {
    const { path, y, built } = localLevel(sd, draw);
    const { params, se, boundary } = await fit(built);
    const { diagnostics, outliers, breaks } = await diagnose(built, { params });
    return {
      'Ljung-Box': rejects(diagnostics.ljungBox),
      'Any outlier or break is listed': outliers.length + breaks.length > 0,
      '`level.sd` is on its boundary': boundary.includes('level.sd'),
      '`level.sd` ± 1.96 se': within(params['level.sd'], se['level.sd'], sd),
      'Smoothed level': coverage((await smooth(built, { params })).components.level, path),
      'Filtered level': coverage((await filter(built, { params })).components.level, path),
      ...forecasts(await forecast(built, { params, steps: STEPS }), y),
    };
  },
};

export const resampling = {
  ...LEVEL,
  datasets: 60,
  async trial(sd, draw, options) {
    const { path, y, built } = localLevel(sd, draw);
    const found = await bootstrap(built, { ...options, replicates: 99, steps: STEPS, smooth: true });
    const spread = found.bootstrap['level.sd'];
    const contains = ({ lower, upper }) => lower <= sd && sd <= upper;
    return {
      '`level.sd`, percentile interval': contains(spread),
      '`level.sd`, basic interval': contains(spread.basic),
      'Smoothed level': coverage(found.smooth.components.level, path),
      ...forecasts(found.forecast, y),
    };
  },
};

export const ratio = {
  design: '`lr-test` of `level.sd=0` beside an AR(1), 0.5 or 0.95; 100 rows',
  settings: [0.5, 0.95],
  datasets: 60,
  async trial(phi, draw, options) {
    const built = model('y ~ level + ar(1)', { y: draw.ar(N, [phi]) });
    const hypothesis = { fix: { 'noise.sd': 0 }, restrict: { 'level.sd': 0 } };
    const test = await lrTest(built, { ...options, ...hypothesis, replicates: 39 });
    return {
      'Bootstrap test': rejects(test),
      'The same, without a warning': rejects(test) && test.warnings.length === 0,
      'Chi-square test': rejects(test.nominal),
    };
  },
};

/** The few draws keep a study short. Their error is small beside that of the estimates. */
async function sampled(built, y, n, options) {
  const { params } = await fit(built, { ...options, draws: 64 });
  const given = { ...options, params, draws: 512 };
  const { diagnostics } = await diagnose(built, { ...given, draws: 256 });
  const ahead = await forecast(built, { ...given, draws: 2000, steps: STEPS });
  const shared = {
    'Ljung-Box': rejects(diagnostics.ljungBox),
    'Ljung-Box of the squares': rejects(diagnostics.ljungBoxSquares),
    ...forecasts(ahead, y, n),
  };
  return { shared, ahead, components: (await smooth(built, given)).components };
}

export const counts = {
  design: 'Poisson, mean 5, with an AR(1) of sd 0.5, 0.5 or 0.95; 100 rows',
  settings: [0.5, 0.95],
  datasets: 30,
  async trial(phi, draw, options) {
    const signal = draw.ar(N + STEPS, [phi], 0.5 * Math.sqrt(1 - phi ** 2)).map((x) => x + 1.5);
    const y = signal.map((x) => draw.poisson(Math.exp(x)));
    const built = model('y ~ coef(1) + ar(1)', { y: past(y) }, { family: 'poisson' });
    const { shared, components } = await sampled(built, y, N, options);
    return { ...shared, 'Smoothed signal': coverage(components.signal, signal) };
  },
};

export const volatility = {
  design: '`sv()`, with a log variance of sd 1, 0.8 or 0.98; 250 rows',
  settings: [0.8, 0.98],
  datasets: 30,
  async trial(phi, draw, options) {
    const n = 250;
    const sds = draw.ar(n + STEPS, [phi], Math.sqrt(1 - phi ** 2)).map((h) => Math.exp(h / 2));
    const y = draw.noise(n + STEPS).map((e, t) => sds[t] * e);
    const { shared, ahead, components } = await sampled(model('y ~ sv()', { y: past(y, n) }), y, n, options);
    return {
      ...shared,
      'Smoothed volatility': coverage(components.volatility, sds),
      'Breaches of the 5% value at risk': mean(draw.noise(1000, sds[n]).map((next) => -next > ahead.valueAtRisk[0])),
    };
  },
};
