// Barigozzi and Luciani, Proposition 1: the error of the common component shrinks like 1 / min(√n, √T).

import { commonTrends } from 'kalmont/factors';
import { check, compare } from '../compare.js';
import { integratedPanel } from './panel.mjs';

const SEEDS = [1, 2, 3, 4];

const rms = (values) => Math.sqrt(values.reduce((total, value) => total + value ** 2, 0) / values.length);

let unexplained = 0;

// A loading's error of 1 / √T multiplies a trend of size √T. Where the idiosyncratic part is stationary the loading
// on the trend is found faster, and the rate holds in levels. For the other series it holds in differences.
async function errorsAt(series, dates) {
  const [levels, changes] = [[], []];
  for (const seed of SEEDS) {
    const { data, common, randomWalks } = integratedPanel(series, dates, seed);
    const { parts } = await commonTrends(data, { factors: 3, shocks: 2, trends: 1, randomWalks, detrend: 'mean' });
    for (const [name, part] of Object.entries(parts)) {
      const error = common[name].map((value, t) => part.trend[t] + part.cycle[t] + part.residualCycle[t] - value);
      changes.push(...error.slice(1).map((value, t) => value - error[t]));
      if (!randomWalks.includes(name)) levels.push(...error);
      const left = data[name].map((value, t) => Object.values(part).reduce((rest, values) => rest - values[t], value));
      unexplained = Math.max(unexplained, ...left.map(Math.abs));
    }
  }
  return { levels: rms(levels), changes: rms(changes) };
}

const sizes = [40, 80, 160];
const errors = [];
for (const n of sizes) errors.push(await errorsAt(n, 2 * n));
for (const kind of ['levels', 'changes']) {
  for (const [k, n] of sizes.entries()) {
    const [before, error] = [errors[k - 1]?.[kind] ?? 1, errors[k][kind]];
    check(`error in ${kind}, n = ${n} and T = ${2 * n}`, `< ${before.toFixed(3)}`, error, error < before);
  }
  compare(`error in ${kind}: its power of n`, -0.5, Math.log(errors[2][kind] / errors[0][kind]) / Math.log(4), 0.12);
}
compare('the data less all its parts, at most', 0, unexplained, 1e-10);
