// The density of one series, given the signals.

import type { Law as Stated } from '../compiler/distributions/law.ts';
import type { Expr } from '../compiler/graph.ts';

/** The variable that stands for the observation. */
export const OBSERVED = 'observed y';

/** The variable that stands for a density's k-th signal. */
export const signal = (k: number): string => `signal ${k}`;

export type Support = 'real' | 'positive' | 'count';

/** The arguments: mean and sd; mean, sd and df; mean; mean and size; trials and probability; mean and shape. */
export type FamilyKind = 'normal' | 'student' | 'poisson' | 'negbin' | 'binomial' | 'gamma';

/** A named distribution, from which values can be drawn. Its arguments are expressions in the signals. */
export interface Law {
  /** A stated law has the arguments of the vocabulary. */
  readonly kind: FamilyKind | `stated ${Stated['name']}`;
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
  /** The law as a user stated it. Its arguments may leave their ranges, which those of a family cannot. */
  readonly stated?: Stated;
  /** Whether its noise correlates with that of other series, through a signal. */
  readonly isCorrelated?: boolean;
  /** For returns: which of its signals is their log-variance. */
  readonly logVariance?: number;
  /** Functions of the signals that are reported beside the components, such as a rate. */
  readonly derived?: readonly { readonly name: string; readonly value: Expr }[];
}
