// Section 6.2: stochastic volatility of the pound/dollar rate by simulated maximum likelihood.
// The paper gives neither its Monte Carlo error, nor whether it removed the mean. The returns as they are match it to
// within its distance from Durbin and Koopman's estimates. Less their mean, they match to a fifth of a standard error.

import { fit, model } from 'kalmont';
import { compare, data } from '../compare.js';

const PRINTED = { sigma: [0.6352, 0.0014], phi: [0.9744, 0.0013], shock: [0.0278, 0.002] };
const derive = { sigma: 'sv.scale', phi: 'sv.phi', shock: 'sv.sd^2' };

const returns = [...(await data('pound-dollar.csv')).log_return_percent];
const mean = returns.reduce((a, b) => a + b) / returns.length;
const raw = await fit(model('y ~ sv()', { y: returns }), { derive });
const centred = await fit(model('y ~ sv()', { y: returns.map((value) => value - mean) }), { derive });

for (const [name, [printed, distance]] of Object.entries(PRINTED)) {
  compare(name, printed, raw.derived[name].estimate, distance);
  compare(`${name}, mean removed`, printed, centred.derived[name].estimate, centred.derived[name].se / 5);
}
