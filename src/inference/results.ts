// What every kind of inference returns: plain records of typed arrays, with NaN for a value that does not exist.

import type { Dense } from '../math/dense.ts';

export interface Likelihood {
  readonly loglik: number;
  /** The Monte Carlo standard error of `loglik`; 0 when nothing is drawn. */
  readonly mcse: number;
  /** Set if `loglik` is an approximation, whose own error `mcse` does not cover. */
  readonly approximation?: 'laplace';
  readonly draws?: number;
  /** The effective sample size. Of particle filters, that in the row where it is lowest. */
  readonly ess?: number;
  /** The shape of the weights' tail. Above 0.7, `mcse` may be too small. */
  readonly paretoK?: number;
  /** The size of each of the particle filters that share the draws. */
  readonly particles?: number;
}

export type SimulatedLikelihood = Required<Omit<Likelihood, 'approximation' | 'particles'>>;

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

/** At each time: the effective size of a particle filter, and the independent paths that a smoother's are worth at most. */
export type Survival = { readonly essByTime?: number[]; readonly pathsByTime?: number[] };

/** Quantities by name, with the likelihood if it was found on the way. */
export type Components = Partial<Likelihood> &
  Survival & { readonly names: readonly string[]; readonly marginals: Marginal[] };

/** A filter that simulates also gives the law of each series in each row, given the rows before. */
export type Filtered = Components & { readonly oneStep?: readonly Marginal[] };

/** Element h is for the sum of the first h + 1 steps, and a loss is positive. */
export type Risk = Record<`${'valueAtRisk' | 'expectedShortfall'}${'' | 'Mcse'}`, Float64Array>;

/** The forecast of one series. */
export interface Predictive extends Marginal {
  /** If asked for: with each series, the covariances of this one at each step (rows) and that one at each step. */
  readonly covariances?: readonly Dense[];
  readonly risk?: Risk;
}

/**
 * What a predictive law says beside its moments. The two risks are those of that row alone, at the query's `tail`, and a
 * loss is positive. The rest judge the observation y, and are NaN in a gap: `below` is P(Y < y) and `atOrBelow` is
 * P(Y ≤ y). They differ for a count, whose randomised PIT is uniform between them.
 */
export type Score = 'valueAtRisk' | 'expectedShortfall' | 'logDensity' | 'below' | 'atOrBelow' | 'crps';

/** The predictive laws of one series, so many steps ahead of each origin. */
export interface Scored extends Marginal, Readonly<Record<Score, Float64Array>> {
  /** The Monte Carlo standard errors of the scores, if they were simulated. */
  readonly scoreErrors?: Readonly<Record<Score, Float64Array>>;
}

/** All that a filter needs to go on: the law of the state in the last row that it took in, given the rows so far. */
export interface FilterState {
  /** The rows taken in, which number the random streams of the next. */
  readonly rows: number;
  readonly loglik: number;
  readonly mcse: number;
  /** The inference's own numbers, of a size that does not grow with `rows`. A saved state keeps them under these names. */
  readonly arrays: Readonly<Record<string, Float64Array>>;
}

/** For each new row: the components given the rows up to it, and each series given the rows before it. */
export interface Resumed extends Pick<Components, 'names' | 'marginals'> {
  readonly predictive: Marginal[];
  readonly state: FilterState;
}

/** Each has the shape of y. */
export interface Residuals {
  /** One-step prediction errors over their sds. Only normal ones come with `variances`. */
  readonly standardised: Dense;
  readonly variances?: Dense;
  /** The normal scores of the observations under their one-step laws, where those are not the standardised errors. */
  readonly quantile?: Dense;
  /** The Monte Carlo standard errors of both kinds. */
  readonly errors?: Readonly<Record<'standardised' | 'quantile', Dense>>;
}

/** Draws `first` to `first + count − 1` of each quantity, laid out [time][draw]. */
export interface PathBatch {
  readonly first: number;
  readonly count: number;
  readonly values: readonly Float64Array[];
  /** For each series among them, the mean and the variance of the law that each value was drawn from. */
  readonly moments?: readonly (readonly Float64Array[])[];
}
