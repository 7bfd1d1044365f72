// Vasicek's model (section 7.3). The paper's Fama-Bliss yields are licensed, so the system is checked at its printed
// optimum, its estimates are recovered from yields simulated there, and the model is fitted to Treasury yields.

import { fit, simulate } from 'kalmont';
import { matrices } from 'kalmont/kalman';
import { vasicekModel } from 'kalmont/yields';
import { check, compare, data } from '../compare.js';

const series = ['yield_3m', 'yield_6m', 'yield_1y', 'yield_5y'];
const factor = { kappa: 0.1188, theta: 0.05729, sigma: 0.02139, lambda: 0.348 };
const errors = [0.002835, 0.00001773, 0.003017, 0.009898];
const params = { ...factor, ...Object.fromEntries(series.map((name, i) => [`noise.sd[${name}]`, errors[i]])) };
const curve = (valuesOf) =>
  vasicekModel(Object.fromEntries(series.map((name) => [name, valuesOf(name)])), { series, period: 12 });

const design = curve(() => Array(405).fill(0.05));
const system = await matrices(design, { params });
compare('State intercept', 5.6437e-4, system.stateIntercept[0], 1e-8);
compare('Transition', 0.990149, system.transition[0][0], 1e-6);
compare('State variance', 3.7753e-5, system.stateCovariance[0][0], 1e-9);
compare('Initial mean', 0.05729, system.initialMean[0], 1e-12);
compare('Initial variance', 1.92564e-3, system.initialCovariance[0][0], 1e-8);
const loadings = [0.985296, 0.970879, 0.942884, 0.754016];
const intercepts = [0.001759, 0.003475, 0.006781, 0.028255];
for (const [i, name] of series.entries()) {
  compare(`Loading of ${name}`, loadings[i], system.loadings[i][0], 1e-6);
  compare(`Intercept of ${name}`, intercepts[i], system.observationIntercept[i], 1e-6);
}

const drawn = await simulate(design, { params, draws: 1, device: 'cpu' });
const recovered = await fit(curve((name) => drawn.series[name].paths[0]));
for (const [name, value] of Object.entries(factor)) {
  compare(`Simulated: ${name}, within 3 standard errors`, value, recovered.params[name], 3 * recovered.se[name]);
}

// The maximum is that of statsmodels' filter and optimiser on the same system.
const treasury = await fit(vasicekModel(await data('us-treasury-yields-monthly.csv'), { series, percent: true }));
compare('Treasury yields: log-likelihood', -474.44724, treasury.loglik, 1e-4);
compare('  sigma', 0.01042, treasury.params.sigma, 1e-5);
const exact = treasury.params['noise.sd[yield_6m]'];
check('  the 6-month error vanishes, as in the paper', 0, exact, treasury.boundary.includes('noise.sd[yield_6m]'));
