// Stochastic volatility by quasi-maximum likelihood (section 6.1). The paper's random numbers cannot be repeated, so
// its design is, and the estimates must come within three sandwich standard errors of it.

import { fit, model, simulate } from 'kalmont';
import { compare } from '../compare.js';

const params = { 'sv.phi': 0.9646, 'sv.sd': Math.sqrt(0.0312), 'sv.scale': Math.exp(-0.3556 / (1 - 0.9646) / 2) };
const design = model('x ~ ar(1)', { x: Array.from({ length: 1000 }, (_, t) => t) });
async function autoregression(phi, sd, seed) {
  const drawn = await simulate(design, { params: { 'ar.1': phi, 'ar.sd': sd, 'noise.sd': 0 }, draws: 1, seed });
  return drawn.series.x.paths[0];
}
const [h, shocks] = [await autoregression(params['sv.phi'], params['sv.sd'], 1), await autoregression(0, 1, 2)];
const r = shocks.map((shock, t) => params['sv.scale'] * Math.exp(h[t] / 2) * shock);

const found = await fit(model('log(r^2) ~ logsv()', { r }), { se: 'sandwich' });
for (const [name, value] of Object.entries(params)) compare(name, value, found.params[name], 3 * found.se[name]);
