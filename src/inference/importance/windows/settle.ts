// The best Gaussian for a window, from that of the window before it, and how far a new row has moved it.

import { type Approximation, approximate, assess } from '../approximation.ts';
import { isProper, proposalFrom, type Quadratic } from '../proposal.ts';
import type { Stretch } from './stretch.ts';

/** A fit from the last one's quadratics stops when a round would gain less than this in its bound. */
const SETTLED = 0.005;

/** About what the next round would add to the bound, if each row's quadratic acted alone. */
function nextGain({ target, proposal, covariances, refitted }: Approximation): number {
  let gain = 0;
  for (const [f, { k, seen }] of target.factors.entries()) {
    const { centre, g, C } = proposal.quadratics[f];
    const next = refitted[f];
    const V = covariances[f];
    for (const t of seen) {
      for (let i = t * k; i < (t + 1) * k; i++) {
        const variance = V[i * k + (i % k)];
        let slope = next.g[i] - g[i];
        for (let j = 0; j < k; j++) {
          slope += C[i * k + j] * (next.centre[t * k + j] - centre[t * k + j]);
          gain += ((next.C[i * k + j] - C[i * k + j]) ** 2 * variance * V[(t * k + j) * k + j]) / 4;
        }
        gain += (slope * slope * variance) / 2;
      }
    }
  }
  return gain;
}

/** The best Gaussian from quadratics that are near its own. Most often they will do as they are. */
export function settled(stretch: Stretch, quadratics: readonly Quadratic[]): Approximation {
  let from = quadratics;
  for (let round = 0; round < 3; round++) {
    const proposal = proposalFrom(stretch, from);
    const found = isProper(proposal) ? assess(stretch, proposal) : undefined;
    const gain = found ? nextGain(found) : Infinity;
    if (found && gain < SETTLED) return found;
    // A long step needs the guards of a full search.
    if (!(found && gain < 1)) break;
    from = found.refitted;
  }
  return approximate(stretch, { from, tolerance: SETTLED });
}

/** A move of so many sds in a window's first row is felt in the rows before it, whose quadratics then no longer fit. */
const FAR = 0.4;

/** Whether the signals of the first row have moved that far from those of row t under an earlier Gaussian. */
export function hasDrifted({ target, proposal }: Approximation, earlier: Approximation, t: number): boolean {
  return target.factors.some(({ k }, f) => {
    for (let i = 0; i < k; i++) {
      const shift = proposal.signals[f][i] - earlier.proposal.signals[f][t * k + i];
      const variance = earlier.covariances[f][(t * k + i) * k + i];
      if (variance > 0 && shift * shift > FAR * FAR * variance) return true;
    }
    return false;
  });
}
