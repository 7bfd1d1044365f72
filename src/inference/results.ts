// What every kind of inference returns: plain records of typed arrays, with NaN for a value that does not exist.

import type { Dense } from '../math/dense.ts';

export interface Likelihood {
  readonly loglik: number;
  /** The Monte Carlo standard error of `loglik`; 0 when nothing is drawn. */
  readonly mcse: number;
  /** Set if `loglik` is an approximation, whose own error `mcse` does not cover. */
  readonly approximation?: 'laplace';
  readonly draws?: number;
  /** The effective sample size. */
  readonly ess?: number;
  /** The shape of the weights' tail. Above 0.7, `mcse` may be too small. */
  readonly paretoK?: number;
}

export type SimulatedLikelihood = Required<Omit<Likelihood, 'approximation'>>;

/** One quantity at each time. */
export interface Marginal {
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  /** One for each probability asked for. */
  readonly quantiles: readonly Float64Array[];
  /** The Monte Carlo standard error of each of those, if they were simulated. */
  readonly errors?: Marginal;
}

/** Normal moments, with a row for each time and a column for each quantity. */
export type Moments = Readonly<Record<'mean' | 'variance', Dense>>;

/** Quantities by name, with the likelihood if it was found on the way. */
export type Components = Partial<Likelihood> & { readonly names: readonly string[]; readonly marginals: Marginal[] };

/** Element h is for the sum of the first h + 1 steps, and a loss is positive. */
export type Risk = Record<`${'valueAtRisk' | 'expectedShortfall'}${'' | 'Mcse'}`, Float64Array>;

/** The forecast of one series. */
export interface Predictive extends Marginal {
  /** If asked for: with each series, the covariances of this one at each step (rows) and that one at each step. */
  readonly covariances?: readonly Dense[];
  readonly risk?: Risk;
}

/** One-step prediction errors over their sds, in the shape of y. Only normal ones come with `variances`. */
export type Residuals = { readonly standardised: Dense; readonly variances?: Dense };

/** Draws `first` to `first + count − 1` of each quantity, laid out [time][draw]. */
export interface PathBatch {
  readonly first: number;
  readonly count: number;
  readonly values: readonly Float64Array[];
  /** For each series among them, the mean and the variance of the law that each value was drawn from. */
  readonly moments?: readonly (readonly Float64Array[])[];
}
