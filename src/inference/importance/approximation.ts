// The best Gaussian for a posterior: numerically accelerated importance sampling (NAIS).
//
// Each factor's quadratic is refitted by quadrature under the present marginals until they settle. That fixed point
// is also the Gaussian with the highest variational lower bound on the likelihood, and the bound guards each round.

import { dot } from '../../math/vector.ts';
import { signalCovariances } from './covariances.ts';
import type { Factor } from './factor.ts';
import { emptyQuadratic, fisherProposal, laplace } from './mode.ts';
import { isProper, type Proposal, proposalFrom, type Quadratic } from './proposal.ts';
import type { Target } from './target.ts';

export interface Approximation {
  readonly target: Target;
  readonly proposal: Proposal;
  /** The n × k × k covariances of each factor's signals. */
  readonly covariances: readonly Float64Array[];
  /** The mean log-weight: a lower bound on the log-likelihood, and close to it. */
  readonly bound: number;
  /** The quadratics of the next round. */
  readonly refitted: readonly Quadratic[];
}

/** The quadratic with the factor's mean slope and curvature, and the mean of its log-density less the old quadratic's curvature. */
function refit(factor: Factor, mean: Float64Array, covariance: Float64Array, old: Quadratic): [Quadratic, number] {
  const { k, seen } = factor;
  const quadratic = emptyQuadratic(factor, mean);
  const { g, C } = quadratic;
  const evaluate = factor.evaluator('quadratic');
  let expected = 0;
  for (const t of seen) {
    const means = evaluate(t, mean, covariance);
    expected += means[0];
    for (let e = t * k * k; e < (t + 1) * k * k; e++) expected += (old.C[e] * covariance[e]) / 2;
    for (let i = 0; i < k; i++) g[t * k + i] = means[1 + i];
    const hessian = means[1 + k + k * k] ? undefined : factor.evaluator('curvature')(t, mean);
    for (let e = 0; e < k * k; e++) C[t * k * k + e] = hessian ? -hessian[1 + k + e] : means[1 + k + e];
  }
  return [quadratic, expected];
}

export function assess(target: Target, proposal: Proposal): Approximation {
  const { signals, quadratics, shocks, logVolume } = proposal;
  const covariances = signalCovariances(target, proposal);
  const fits = target.factors.map((factor, f) => refit(factor, signals[f], covariances[f], quadratics[f]));
  const bound = fits.reduce((total, [, expected]) => total + expected, logVolume - dot(shocks, shocks) / 2);
  return { target, proposal, covariances, bound, refitted: fits.map(([quadratic]) => quadratic) };
}

/** The same quadratic about another centre. */
export function recentred({ k, seen }: Factor, { centre, g, C }: Quadratic, to: Float64Array): Quadratic {
  const slopes = g.slice();
  for (const t of seen) {
    for (let i = 0; i < k; i++)
      for (let j = 0; j < k; j++) slopes[t * k + i] -= C[(t * k + i) * k + j] * (to[t * k + j] - centre[t * k + j]);
  }
  return { centre: to, g: slopes, C };
}

/** The Gaussian of these quadratics, if it is proper and has a bound. */
export function attempt(target: Target, quadratics: readonly Quadratic[]): Approximation | undefined {
  const proposal = proposalFrom(target, quadratics);
  const found = isProper(proposal) ? assess(target, proposal) : undefined;
  return found && Number.isFinite(found.bound) ? found : undefined;
}

/**
 * The quadratics a `share` of the way to those of the next round. No time's curvature moves by more than its signals' own
 * precision: under a wide marginal the mean of an exponential is astronomical, and tells only the way to go.
 */
function towards({ target, proposal, covariances, refitted }: Approximation, share: number): readonly Quadratic[] {
  return refitted.map((next, f) => {
    const { k, seen } = target.factors[f];
    const { g, C } = recentred(target.factors[f], proposal.quadratics[f], next.centre);
    const mixed = { centre: next.centre, g, C: C.slice() };
    for (const t of seen) {
      let change = 0;
      for (let e = t * k * k; e < (t + 1) * k * k; e++) change += (next.C[e] - C[e]) * covariances[f][e];
      const own = share / Math.max(Math.abs(change), 1);
      for (let e = t * k * k; e < (t + 1) * k * k; e++) mixed.C[e] += own * (next.C[e] - C[e]);
      for (let e = t * k; e < (t + 1) * k; e++) mixed.g[e] += own * (next.g[e] - g[e]);
    }
    return mixed;
  });
}

/** One time's new curvature from its old one, its signals' covariance, and the log-density's Hessian at their mean. */
type Bend = (C: Float64Array, V: Float64Array, hessian: Float64Array, k: number) => Float64Array;

/** The Gaussian with the same mean and other curvatures, or the same one if those are improper. */
function rebent(approximation: Approximation, bend: Bend): Approximation {
  const { target, proposal, covariances } = approximation;
  const quadratics = target.factors.map((factor, f) => {
    const { k } = factor;
    const { centre, g, C } = recentred(factor, proposal.quadratics[f], proposal.signals[f]);
    const bent = C.slice();
    factor.expand(centre, (t, values) => {
      const [own, V] = [C, covariances[f]].map((A) => A.subarray(t * k * k, (t + 1) * k * k));
      bent.set(bend(own, V, values.subarray(1 + k), k), t * k * k);
    });
    return { centre, g, C: bent };
  });
  const found = proposalFrom(target, quadratics);
  return isProper(found) ? assess(target, found) : approximation;
}

/**
 * A count of zero is a wall on one side of its signal, and nothing on the other. Its mean curvature is the wall's, and
 * keeps the draws from the open side, where the weights then have no variance. So this keeps no more curvature than the
 * density has at the mean, and of that a `share`.
 */
export function widened(approximation: Approximation, share = 1): Approximation {
  let mostKept = 0;
  const keeping = (least: number): Approximation =>
    rebent(approximation, (C, V, hessian) => {
      const ratio = -dot(hessian, V) / dot(C, V);
      const kept = dot(C, V) > 0 && ratio >= 0 && ratio < 1 ? Math.max(ratio, least) : 1;
      if (ratio > mostKept) mostKept = ratio;
      return C.map((value) => share * kept * value);
    });
  const found = keeping(0);
  // Where every observation is a wall, as in long runs of one outcome, nothing else would hold a diffuse state.
  return mostKept > 0.1 ? found : keeping(0.03);
}

/** Fisher's or Laplace's proposal. It does not see a wall far from the mode, so it is narrowed until its quadrature is finite. */
function firstGuess(target: Target): Approximation {
  let found = assess(target, fisherProposal(target) ?? laplace(target));
  for (let round = 0; round < 6 && !Number.isFinite(found.bound); round++)
    found = rebent(found, (C, V, _, k) =>
      C.map((value, e) => value + (e % (k + 1) === 0 && V[e] > 0 ? 100 / V[e] : 0)),
    );
  return found;
}

export interface Refinement {
  /** Quadratics of a similar posterior, to start from in place of the mode. */
  readonly from?: readonly Quadratic[];
  /** Stop when a round adds less than this to the bound. */
  readonly tolerance?: number;
}

export function approximate(target: Target, { from, tolerance = 1e-5 }: Refinement = {}): Approximation {
  let best = (from && attempt(target, from)) || firstGuess(target);
  for (let round = 0, share = 1; round < 200 && share > 1e-3; round++) {
    const next = attempt(target, towards(best, share));
    const gain = (next?.bound ?? -Infinity) - best.bound;
    if (next && gain > 0) best = next;
    if (Math.abs(gain) < tolerance * share + 1e-14 * Math.abs(best.bound)) return best;
    // A start that was too far off for its rounds to settle is no start.
    if (from && round >= 30) break;
    share = gain > 0 ? Math.min(1, 1.3 * share) : share / 2;
  }
  return from ? approximate(target, { tolerance }) : best;
}
