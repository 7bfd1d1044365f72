// A Gaussian for the log-variance h of a series whose mean μ moves too, by expectation propagation (Minka, 2001).
//
// Each observation has one site in μ and one in h. Given the other sites, μ is N(m, v), so y is N(m, v + scale² eʰ). The
// site in h matches the moments that this gives h. That in μ is y itself, with the variance that matches the mean of μ.

import { gaussHermite } from '../../math/quadrature.ts';
import { signalCovariances } from './covariances.ts';
import { emptyQuadratic } from './mode.ts';
import { isProper, type Proposal, proposalFrom, type Quadratic } from './proposal.ts';
import type { Target } from './target.ts';

const RULE = gaussHermite(12, 1);

/** All sites are updated at once, so each goes only this share of the way. */
const DAMPING = 0.6;
const MOST_ROUNDS = 40;

/** The rounds end when no site would move its marginal by this many standard deviations. */
const SETTLED = 0.02;

/** A log-variance with less variance than this is as good as known, and differences of its precision are rounding. */
const KNOWN = 1e-8;

/** The next sites, and the largest change that they ask of a marginal. */
function updated({ factors: [factor] }: Target, scale: number, proposal: Proposal, V: Float64Array) {
  const { centre, g, C } = proposal.quadratics[0];
  const [means] = proposal.signals;
  const next = { centre, g: g.slice(), C: C.slice() };
  let change = 0;
  for (const t of factor.seen) {
    const precision = C[4 * t];
    const kept = Math.max(1 - precision * V[4 * t], 1e-12);
    const v = V[4 * t] / kept;
    const error = (factor.y[t] - means[2 * t]) / kept;
    const h = means[2 * t + 1];
    const sd = Math.sqrt(Math.max(V[4 * t + 3], 0));
    const bend = C[4 * t + 3];
    const slope = g[2 * t + 1] - bend * h;

    // The moments of z = (h − its mean) / sd under the marginal, with the density in place of the site.
    let top = -Infinity;
    const sums = { mass: 0, z: 0, square: 0, precision: 0, share: 0 };
    const noises = RULE.nodes.map((z) => scale * scale * Math.exp(h + sd * z));
    const logs = RULE.nodes.map((z, i) => {
      const log =
        -(Math.log(v + noises[i]) + error ** 2 / (v + noises[i])) / 2 - sd * z * (slope - (bend * sd * z) / 2);
      top = Math.max(top, log);
      return log;
    });
    RULE.nodes.forEach((z, i) => {
      const weight = RULE.weights[i] * Math.exp(logs[i] - top);
      sums.mass += weight;
      sums.z += weight * z;
      sums.square += weight * z * z;
      sums.precision += weight / (v + noises[i]);
      sums.share += (weight * noises[i]) / (v + noises[i]);
    });
    const ratio = sums.precision / sums.share / precision;
    next.C[4 * t] *= ratio ** DAMPING;
    change = Math.max(change, Math.abs(Math.log(ratio)) / 10);
    if (sd * sd < KNOWN) continue;

    const shift = sums.z / sums.mass;
    // Mass that piles up on the last node has a variance of 0, and tells only the way to go.
    const narrowing = 1 / Math.max(sums.square / sums.mass - shift * shift, 0.25) - 1;
    const further = Math.max(narrowing / (sd * sd), -bend);
    next.C[4 * t + 3] += DAMPING * further;
    next.g[2 * t + 1] += DAMPING * (shift / sd + further * (h + shift * sd));
    change = Math.max(change, Math.abs(shift));
  }
  return { next, change };
}

/** The proposal of the sites, in which μ and h are independent; undefined if there is none. Any is fit to be drawn from. */
export function propagated(
  target: Target,
  scale: number,
): { proposal: Proposal; covariances: Float64Array[] } | undefined {
  const [factor] = target.factors;
  let sites: Quadratic = emptyQuadratic(factor, new Float64Array(2 * target.n));
  for (const t of factor.seen) {
    sites.centre[2 * t] = factor.y[t];
    sites.C[4 * t] = 1 / (scale * scale);
    // Fisher's information on a log-variance.
    sites.C[4 * t + 3] = 1 / 2;
  }
  for (let round = 1; ; round++) {
    const proposal = proposalFrom(target, [sites]);
    if (!isProper(proposal)) return undefined;
    const covariances = signalCovariances(target, proposal);
    const { next, change } = updated(target, scale, proposal, covariances[0]);
    if (!Number.isFinite(change)) return undefined;
    if (change < SETTLED || round === MOST_ROUNDS) return { proposal, covariances };
    sites = next;
  }
}
