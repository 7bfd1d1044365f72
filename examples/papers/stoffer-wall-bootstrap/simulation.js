// Stoffer and Wall (1991), Tables 1 to 4: the sampling distribution of a two-state model with an input.

import { model, study } from 'kalmont';
import { compare, notMatched } from '../compare.js';

const definition = {
  series: 'y',
  parameters: {
    f12: { range: 'real', start: -0.5, scale: 0.2 },
    f22: { range: 'real', start: 1.2, scale: 0.2 },
    g21: { range: 'real', start: 0.3, scale: 0.2 },
    q22: { range: 'sd', start: 0.05 },
    r11: { range: 'sd', start: 0.1 },
  },
  states: ['first', 'second'],
  transition: [
    [0, 'f12'],
    [1, 'f22'],
  ],
  stateIntercept: [0, 'g21 * x'],
  stateCovariance: { diagonal: [0, 'q22^2'] },
  loadings: [[0, 1]],
  observationCovariance: 'r11^2',
  initialMean: [0, 0],
  // The data start at zero, but the paper's filter starts wide: its first variances are "an order of magnitude larger".
  initialCovariance: 1,
};

// The paper does not print its input, which is uniform on ±0.5, and which moves a standard deviation by some 20%.
// So each figure here is the mean over several inputs, from Park and Miller's generator.
const INPUTS = 8;
let word = 20_250_101;
function uniform() {
  word = (48_271 * word) % 2_147_483_647;
  return word / 2_147_483_647 - 0.5;
}

// The length, f12 and f22, and the mean and standard deviation of each estimate in 1,000 data sets.
const TABLES = [
  [50, -0.85, 1.4, [-0.8381, 1.3896, 0.3075, 0.0393, 0.0999], [0.0642, 0.0606, 0.0577, 0.0202, 0.016]],
  [50, -0.32, 1.2, [-0.2258, 1.1025, 0.3225, 0.045, 0.0973], [0.1953, 0.1963, 0.0638, 0.0242, 0.0168]],
  [100, -0.85, 1.4, [-0.8434, 1.3927, 0.3045, 0.0464, 0.1], [0.0388, 0.0397, 0.0389, 0.0099, 0.01]],
  [100, -0.32, 1.2, [-0.252, 1.1259, 0.3139, 0.0508, 0.0981], [0.1486, 0.1536, 0.046, 0.0155, 0.0112]],
];
for (const [i, [n, f12, f22, means, sds]] of TABLES.entries()) {
  const params = { f12, f22, g21: 0.3, q22: 0.05, r11: 0.1 };
  const studies = [];
  for (let seed = 1; seed <= INPUTS; seed++) {
    // Holding the first two values, which are zero, starts every data set at rest. The study draws all the others.
    const data = { x: Array.from({ length: n }, uniform), y: new Array(n).fill(0) };
    studies.push((await study(model(definition, data), { params, hold: 2, datasets: 500, seed })).study);
  }
  Object.keys(params).forEach((name, j) => {
    const [mean, sd] = ['mean', 'sd'].map((key) => studies.reduce((sum, one) => sum + one[name][key], 0) / INPUTS);
    const label = `Table ${i + 1}, ${name}`;
    // With real roots the paper's estimates have a second cluster at f12 = 0, which these fits do not have.
    const isReal = f22 === 1.2;
    // A fifth of an sd is six standard errors of the paper's mean, and leaves room for its input.
    if (isReal && name !== 'r11') notMatched(`${label}: mean`, means[j], mean);
    else compare(`${label}: mean`, means[j], mean, sds[j] / 5);
    if (isReal && n === 100 && j < 2) notMatched(`${label}: sd`, sds[j], sd);
    else compare(`${label}: sd`, sds[j], sd, 0.2 * sds[j]);
  });
}
