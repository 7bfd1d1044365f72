// The variational bound on a log-likelihood, as an objective. It is smooth, takes no draws, and peaks close by.

import { variablesOf } from '../compiler/graph.ts';
import { InfeasibleError } from '../errors.ts';
import { type Approximation, approximate } from '../inference/importance/approximation.ts';
import { isProper, type Proposal, proposalFrom, quadraticsAt } from '../inference/importance/proposal.ts';
import { priorOf, type Target, targetFrom, targetOf } from '../inference/importance/target.ts';
import type { Objective } from '../math/optimise.ts';
import { addScaled, dot } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import type { Model } from '../model/structure.ts';
import type { Coordinates } from './coordinates.ts';

const STEP = 1e-6;

/** The logarithm of the integral of prior × exp(quadratics). */
const logIntegral = (target: Target, proposal: Proposal): number =>
  proposal.logVolume - dot(proposal.shocks, proposal.shocks) / 2 + quadraticsAt(target, proposal, proposal.signals);

/** The mean derivatives of the log-densities in the parameters. */
const densitySlopes = ({ target, proposal, covariances }: Approximation): Float64Array =>
  target.factors
    .map((factor, f) => factor.meanSlopes(proposal.signals[f], covariances[f]))
    .reduce((total, own) => addScaled(total, 1, own));

/** No returns have a log-variance this uncertain, with a standard deviation of 4, at a time when they were seen. */
const WILDEST = 16;

/** The greatest variance of a log-variance. It grows on the way to where returns of exactly zero make the likelihood unbounded. */
function wildness({ target, covariances }: Approximation): number {
  let most = 0;
  target.factors.forEach(({ form: { rows, density }, k, seen }, f) => {
    const i = rows.indexOf(density.signals[density.logVariance ?? -1]);
    if (i >= 0) for (const t of seen) most = Math.max(most, covariances[f][(t * k + i) * k + i]);
  });
  return most;
}

export class Elbo {
  /** The approximation with the highest bound so far, or the latest near it, from which the next one starts. */
  private nearby?: Approximation;
  /** Whether the present search has met parameters on the way to an unbounded likelihood. */
  ranOff = false;
  /** The coordinates that move the prior, and not the densities alone. */
  private readonly inPrior: readonly boolean[];

  /** The rounds at each point stop when they gain less than `tolerance`. */
  constructor(
    readonly model: Model,
    readonly coordinates: Coordinates,
    private readonly tolerance = 1e-7,
  ) {
    const { T, R, Q, d, Z, c, a1, P1, parameters } = model.structure;
    const used = variablesOf([T, R, Q, d, Z, c, a1, P1].flat().map(({ value }) => value));
    const moved = variablesOf(coordinates.expressions.filter((_, i) => used.includes(parameters[i].name)));
    this.inPrior = coordinates.variables.map((name) => moved.includes(name));
  }

  /** The best Gaussian at these parameters. */
  at(theta: Float64Array, tolerance = this.tolerance): Approximation {
    const found = approximate(targetOf(this.model, theta), { from: this.nearby?.refitted, tolerance });
    if (!Number.isFinite(found.bound))
      throw new InfeasibleError(`"${this.model.title}" has no finite likelihood at these parameters. Give others.`);
    if (wildness(found) > WILDEST) {
      this.ranOff = true;
      throw new InfeasibleError(
        `The volatility of "${this.model.title}" is boundless at these parameters. Give others.`,
      );
    }
    if (!(found.bound < (this.nearby?.bound ?? -Infinity) - 3)) this.nearby = found;
    return found;
  }

  /** Forgets the last approximation, before a search that starts elsewhere. */
  reset(): void {
    this.nearby = undefined;
    this.ranOff = false;
  }

  /**
   * The best quadratics make the bound stationary, so its gradient is that with the quadratics held: the densities' mean
   * derivatives, plus the derivative of the Gaussian integral, which is taken by differences.
   */
  readonly objective: Objective = (u) => {
    // A search that has followed the likelihood half way there would only creep along that limit.
    if (this.ranOff && this.nearby && wildness(this.nearby) > WILDEST / 2) return undefined;
    let inPrior: Float64Array = u;
    const found = this.coordinates.objective((theta) => {
      const approximation = this.at(theta);
      inPrior = this.priorSlopes(u, approximation);
      return { value: approximation.bound, gradient: densitySlopes(approximation) };
    })(u);
    return found && { value: found.value, gradient: addScaled(found.gradient, 1, inPrior) };
  };

  /** The bound alone. A probe does not become the start of the next approximation. */
  readonly probe = (x: Float64Array): { x: Float64Array; value: number } | undefined => {
    const { nearby, ranOff } = this;
    const found = this.coordinates.objective((theta) => ({ value: this.at(theta, 1e-4).bound, gradient: theta }))(x);
    this.nearby = nearby;
    this.ranOff = ranOff;
    return found && { x, value: found.value };
  };

  private priorSlopes(u: Float64Array, { target, proposal }: Approximation): Float64Array {
    const here = logIntegral(target, proposal);
    return u.map((x, j) => {
      if (!this.inPrior[j]) return 0;
      const prior = priorOf(bind(this.model, this.coordinates.natural(u.with(j, x + STEP))), target.n);
      const moved = targetFrom(prior, this.model, target.theta, target.factors);
      const there = proposalFrom(moved, proposal.quadratics);
      return isProper(there) ? (logIntegral(moved, there) - here) / STEP : Number.NaN;
    });
  }
}
