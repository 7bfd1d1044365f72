// Minimum-AIC autoregressions: the lynx (Figures 10.1 to 10.4, 10.23 and 10.24) and West Germany (10.5 to 10.8,
// and Example 10.1).

import { autoregression } from 'kalmont/autoregression';
import { roots } from 'kalmont/varma';
import { compare, data } from '../compare.js';

const lynx = await data('lynx-log10.csv');
const ofLynx = (options) => autoregression(lynx, { series: 'log10_lynx', mean: 'subtract', ...options });

const best = await ofLynx({ maxOrder: 20 });
compare('Lynx: order', 11, best.order, 0);
compare('  AIC', -298.1301326, best.aic, 1e-7);
compare('  variance', 0.03318558, best.covariance[0][0], 1e-8);
const printed = [
  1.181322, -0.551571, 0.231372, -0.17804, 0.019874, -0.062573, 0.028569, -0.05071, 0.199896, 0.161819, -0.339086,
];
for (const [i, value] of printed.entries()) compare(`  coefficient ${i + 1}`, value, best.ar[i][0][0], 1e-6);
compare('  AIC at order 20', -289.67855, best.criteria[20].aic, 1e-5);
compare('  AIC with the order fixed at 11', -318.7984105, (await ofLynx({ order: 11 })).aic, 1e-7);
const [largest] = roots((await ofLynx({ maxOrder: 5 })).ar.flat(2));
compare('  AR(5): modulus of the largest root', 0.9194, largest.modulus, 1e-4);
compare('  AR(5): its angle', 35.866, largest.degrees, 1e-4);

const germany = await data('west-german-invest-income-consumption.csv');
const ofGermany = (options) => autoregression(germany, { series: '[invest, income, consum]', ...options });

compare('West Germany: order, of at most 10', 3, (await ofGermany({ maxOrder: 10 })).order, 0);
const third = await ofGermany({ order: 3, steps: 10 });
compare('  AIC', 1397.0762, third.aic, 1e-4);
compare('  AIC of the instantaneous form', 1403.0762, (await ofGermany({ order: 3, select: 'equation' })).aic, 1e-4);
compare('  intercept of consumption', 17.066894, third.intercept[2], 1e-6);
compare('  A₁ at (3, 2)', 0.4591573, third.ar[0][2][1], 1e-7);
compare('  A₁* at (3, 2)', -0.154018, third.instantaneous.ar[0][2][1], 1e-6);
compare('  L⁻¹ at (3, 2)', -0.500803, third.instantaneous.present[2][1], 1e-6);
compare('  Ψ₄ at (2, 2)', 1.4134792, third.responses[4][1][1], 1e-7);
compare('  Ψ₂ L at (3, 1)', 0.4395957, third.orthogonalResponses[2][2][0], 1e-7);
const shares = [86.859008, 11.003572, 2.1374196, 20.453602, 79.512409, 0.0339894, 18.353004, 77.687531, 3.9594646];
for (const [e, ours] of third.decomposition.percent[9].flat().entries()) {
  compare(`  10 steps: % of ${third.series[Math.floor(e / 3)]} from ${third.series[e % 3]}`, shares[e], ours, 1e-6);
}
compare('  10 steps: variance of income', 4573.9809, third.mse[9][1][1], 1e-4);

const each = await ofGermany({ maxOrder: 5, select: 'backward', mean: 'select' });
compare('  Figure 10.6, orders by regressor: AIC', 1347.619775, each.aic, 1e-6);
const covariances = [256.64375, 29.803549, 76.846777, 228.973407, 119.603867, 134.217637];
for (const [e, ours] of each.covariance.flatMap((row, i) => row.slice(i)).entries()) {
  compare(`    Σ, entry ${e + 1} of its upper triangle`, covariances[e], ours, 1e-6);
}
compare('    A₅ at (1, 1)', -0.389644, each.ar[4][0][0], 1e-6);
compare('    A₁ at (2, 2)', 1.005709, each.ar[0][1][1], 1e-6);
compare('    A₂ at (1, 2)', -0.201035, each.ar[1][0][1], 1e-6);
compare('    A₄ at (3, 3)', -0.191437, each.ar[3][2][2], 1e-6);
