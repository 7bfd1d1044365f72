// What a verb may ask of a model at given parameters. kalman/ answers exactly, and importance/ by simulation.
//
// An implementation keeps no state. So a rolling origin or a replicate is a query with other data, `{ ...model, y }`,
// and an average over a posterior is many queries with other parameters.

import type { Dense } from '../math/dense.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { SamplingOptions } from './importance/options.ts';
import type { Auxiliaries } from './kalman/residuals.ts';
import type { Reduced, Request } from './paths/reduce.ts';
import type { Setting } from './paths/setting.ts';
import type {
  Components,
  Filtered,
  FilterState,
  Likelihood,
  PathBatch,
  Predictive,
  Residuals,
  Resumed,
  Scored,
} from './results.ts';

export interface InferenceOptions extends SamplingOptions {
  /** Use the square-root filter, for an ill-conditioned Gaussian model. */
  readonly squareRoot?: boolean;
  /** Expressions in components, states and parameters, by name, to be reported beside the components. */
  readonly derive?: Readonly<Record<string, string>>;
  /** The probability of a loss beyond the value at risk. The default is 0.05. */
  readonly tail?: number;
  /** The weight of each series in a portfolio, which a forecast is to have too. */
  readonly weights?: readonly number[];
  /** Whether a forecast is to have the covariances between its steps. */
  readonly covariances?: boolean;
}

export interface Query {
  readonly model: Model;
  readonly theta: Float64Array;
  readonly options: InferenceOptions;
  readonly context: Context;
}

/**
 * For each row of `thetas`, the logarithm of an unbiased estimate of the likelihood, or −∞ where the model has none.
 * Row i draws from the random stream `first + i`, so its estimate does not depend on the rows beside it.
 */
export type Likelihoods = (thetas: Dense, first: number) => Promise<Float64Array>;

/** Forecasts from each of the origins `from` up to `to`. That from origin t is given the rows before t, and starts at t. */
export interface Origins {
  readonly from: number;
  readonly to: number;
  readonly steps: number;
  /** The parameters of each origin, in place of the query's. Origins that share theirs should share the array. */
  readonly thetas?: readonly Float64Array[];
}

/**
 * Rolling forecasts, in one pass of the filter. Element k of result [i][h] is for series i in row `from + k + h`, from
 * origin `from + k`. It is NaN if that row lies beyond the data, or depends on a state that is still diffuse.
 */
export type Rolling = (query: Query, probabilities: readonly number[], origins: Origins) => Promise<Scored[][]>;

export interface Inference {
  /** Whether it draws nothing but the paths that are asked for. */
  readonly exact: boolean;
  /** The options that it cannot serve, each with the message that says so. */
  readonly refuses: Partial<Record<keyof InferenceOptions, string>>;
  likelihood(query: Query): Promise<Likelihood>;
  /**
   * Plans the likelihood at many parameters. Near the query's own, the variance of each logarithm is 1 or less. The
   * device is chosen for the number of rows that are `expected` in all.
   */
  likelihoods(query: Query, expected?: number): Promise<Likelihoods>;
  /** The components given the data up to each time; with `past`, given the data before it. */
  filter(query: Query, probabilities: readonly number[], past: boolean): Promise<Filtered>;
  smooth(query: Query, probabilities: readonly number[]): Promise<Components>;
  /** Each series in the rows from `first` on, which hold no observation. */
  forecast(query: Query, probabilities: readonly number[], first: number): Promise<Predictive[]>;
  readonly rolling?: Rolling;
  /**
   * Filters the query's rows, on the CPU and without yielding. With a `state`, row 0 is the last row that it took in:
   * only its transition is used, and the result begins at row 1. Rows with no observation give a forecast.
   */
  resume?(query: Query, probabilities: readonly number[], state?: FilterState): Resumed;
  residuals(query: Query): Promise<Residuals>;
  /** Auxiliary residuals, where there are any. */
  auxiliary?(query: Query): Auxiliaries;
  paths(query: Query, setting: Setting): AsyncGenerator<PathBatch>;
  /** Reduces the paths where they are drawn, if it can. */
  reduce?(query: Query, setting: Setting, request: Request): Promise<Reduced[]> | undefined;
}
