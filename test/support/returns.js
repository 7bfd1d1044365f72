// Returns from the stochastic volatility model, written out as its definition.

import { Stream } from '../../src/math/random.ts';

export function simulatedReturns(n, { 'sv.phi': phi, 'sv.sd': sd, 'sv.scale': scale, 'sv.rho': rho = 0 }, seed) {
  const stream = new Stream(seed);
  let h = (sd / Math.sqrt(1 - phi * phi)) * stream.normal();
  return Array.from({ length: n }, () => {
    const eta = stream.normal();
    const y = scale * Math.exp(h / 2) * (rho * eta + Math.sqrt(1 - rho * rho) * stream.normal());
    h = phi * h + sd * eta;
    return y;
  });
}

/** Rows of Jungbacker and Koopman's Table 1. */
export const DAX = { 'sv.phi': 0.978, 'sv.sd': Math.sqrt(0.016), 'sv.scale': Math.sqrt(1.314), 'sv.rho': -0.834 };
export const FTSE = { 'sv.phi': 0.981, 'sv.sd': 0.09, 'sv.scale': Math.sqrt(0.546), 'sv.rho': -0.993 };
