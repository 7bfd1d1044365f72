// Table 1: stochastic volatility with leverage. The returns are not public, so each row is simulated and fitted again.
// An estimate must lie within three of its standard errors of the row.

import { fit, model, simulate } from 'kalmont';
import { compare } from '../compare.js';

const ROWS = {
  DAX: { phi: 0.978, shock: 0.016, variance: 1.314, rho: -0.834 },
  FTSE: { phi: 0.981, shock: 0.0081, variance: 0.546, rho: -0.993 },
  Nikkei: { phi: 0.974, shock: 0.028, variance: 1.255, rho: -0.611 },
};

const blank = model('y ~ sv(leverage)', { y: Array.from({ length: 965 }, (_, t) => (t % 2 ? 1 : -1)) });
const derive = { phi: 'sv.phi', shock: 'sv.sd^2', variance: 'sv.scale^2', rho: 'sv.rho' };

for (const [index, row] of Object.entries(ROWS)) {
  const params = { 'sv.phi': row.phi, 'sv.sd': row.shock ** 0.5, 'sv.scale': row.variance ** 0.5, 'sv.rho': row.rho };
  const [y] = (await simulate(blank, { params, of: 'y' })).series.y.paths;
  const { derived } = await fit(model('y ~ sv(leverage)', { y }), { derive });
  for (const [name, { estimate, se }] of Object.entries(derived)) {
    // An estimate of rho on its boundary has no standard error of its own, so the paper's largest stands in.
    compare(`${index} ${name} (se ${se?.toPrecision(2) ?? 'none'})`, row[name], estimate, 3 * (se ?? 0.035));
  }
}
