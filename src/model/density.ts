// The density of one series, given the signals.

import type { Expr } from '../compiler/graph.ts';

/** The variable that stands for the observation. */
export const OBSERVED = 'observed y';

/** The variable that stands for a density's k-th signal. */
export const signal = (k: number): string => `signal ${k}`;

export type Support = 'real' | 'positive' | 'count';

/** A named distribution, from which values can be drawn. Its arguments are expressions in the signals. */
export interface Law {
  /** The arguments: mean and sd; mean, sd and df; mean; mean and size; trials and probability; mean and shape. */
  readonly kind: 'normal' | 'student' | 'poisson' | 'negbin' | 'binomial' | 'gamma';
  readonly args: readonly Expr[];
}

/** A model that is not Gaussian has one density for each series, in their order. */
export interface Density {
  /** How errors name it. */
  readonly name: string;
  /** The rows of Z that `signal(0)`, `signal(1)`, … stand for. */
  readonly signals: readonly number[];
  /** In `OBSERVED`, the signals, parameters and columns, with every constant. */
  readonly logDensity: Expr;
  readonly support: Support;
  readonly law?: Law;
  /** For returns: which of its signals is their log-variance. */
  readonly logVariance?: number;
  /** Functions of the signals that are reported beside the components, such as a rate. */
  readonly derived?: readonly { readonly name: string; readonly value: Expr }[];
}
