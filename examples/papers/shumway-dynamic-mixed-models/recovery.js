// Shumway's dynamic mixed models. Neither of his data sets is public, so his estimates are recovered from simulations.

import { fit, model, simulate } from 'kalmont';
import { interpolate } from 'kalmont/em';
import { check, compare } from '../compare.js';

const rowsOf = (length, value) => Array.from({ length }, (_, t) => value(t));

/** A table of the model's series, drawn at `params`, with the values that `isSeen` rejects left out. */
async function drawn(formula, columns, params, isSeen, more) {
  const { series } = await simulate(model(formula, columns), { params, draws: 1, conditional: false, ...more });
  const hidden = Object.entries(series).map(([name, { paths }]) => [
    name,
    paths[0].map((value, t) => (isSeen(name, t) ? value : null)),
  ]);
  return { ...columns, ...Object.fromEntries(hidden) };
}

function recovered(label, truth, { params, se }) {
  for (const [name, value] of Object.entries(truth)) compare(`${label}: ${name}`, value, params[name], 3 * se[name]);
}

// Stream flows at three stations: monthly means, one AR(1) factor, a full noise covariance, and 50 months hidden.
const months = rowsOf(12, (k) => `m${k + 1}`);
const dummies = months.map((name, k) => [name, rowsOf(504, (t) => Number(t % 12 === k))]);
const flows = `[a, b, c] ~ common(ar(1), loadings) + ${months.map((name) => `coef(${name})`).join(' + ')}`;
const streams = {
  'ar.1': 0.54,
  'ar.sd': 7.44,
  'ar.loading[b]': 7.2 / 7.44,
  'ar.loading[c]': 22.37 / 7.44,
  'noise.sd[a]': Math.sqrt(45),
  'noise.sd[b]': Math.sqrt(25),
  'noise.sd[c]': Math.sqrt(211),
  'noise.cor[a,b]': 32 / Math.sqrt(45 * 25),
  'noise.cor[a,c]': 92 / Math.sqrt(45 * 211),
  'noise.cor[b,c]': 69 / Math.sqrt(25 * 211),
};
const means = months.flatMap((name, k) => [...'abc'].map((own) => [`${name}[${own}]`, 30 + 20 * Math.sin(k / 2)]));
const blank = Object.fromEntries([...dummies, ...[...'abc'].map((name) => [name, rowsOf(504, Math.sin)])]);
const isSeen = (name, t) => (name === 'a' ? t >= 50 : t < 454);
const rivers = await drawn(flows, blank, { ...streams, ...Object.fromEntries(means) }, isSeen);
recovered('Flows', streams, await fit(model(flows, rivers), { method: 'em' }));

// A pesticide, in fourth roots: a daily sample and a weekly one measure one random walk.
const creek = '[daily, weekly] ~ common(level)';
const pesticide = {
  'level.sd': Math.sqrt(0.005),
  'noise.sd[daily]': Math.sqrt(0.0011),
  'noise.sd[weekly]': Math.sqrt(0.008),
  'noise.cor[daily,weekly]': 0.0004 / Math.sqrt(0.0011 * 0.008),
};
const days = { daily: rowsOf(364, Math.sin), weekly: rowsOf(364, Math.cos) };
const samples = await drawn(creek, days, pesticide, (name, t) => name === 'daily' || t % 7 === 0, {
  start: { level: 3 },
});
const fitted = await fit(model(creek, samples), { method: 'em' });
recovered('Pesticide', pesticide, fitted);
const { signal, original } = await interpolate(model(creek, samples), { params: fitted.params, power: 0.25 });
compare('Upper limit on day 100, mapped back', signal.daily.upper[99] ** 4, original.signal.daily.upper[99], 1e-9);

// Interpolation against conditioning by hand. With white states, the rows are independent normal pairs.
const pair = model('[a, b] ~ ar(1, diagonal)', { a: [2, null, 1], b: [null, 1, null] });
const params = { 'noise.sd[a]': 1, 'noise.sd[b]': 2, 'noise.cor[a,b]': 0.6 };
Object.assign(params, { 'ar.1[a]': 0, 'ar.1[b]': 0, 'ar.sd[a]': 1, 'ar.sd[b]': 1 });
const { b } = (await interpolate(pair, { params })).series;
compare('Interpolated mean: cov / var × y', (1.2 / 2) * 2, b.mean[0], 1e-12);
compare('Interpolated variance: var - cov² / var', 5 - 1.2 ** 2 / 2, b.sd[0] ** 2, 1e-12);
check('A value that was seen has no error', 0, b.sd[1], b.sd[1] === 0);
