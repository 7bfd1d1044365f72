// States that move by a user's own statements: a partially observed Markov process, which can be simulated and whose
// observations have a density. Expressions are in parameters, columns and the variables named here.

import type { Law, Requirement } from '../compiler/distributions/law.ts';
import type { Expr } from '../compiler/graph.ts';
import type { Dense } from '../math/dense.ts';

/** The variable that stands for the latest value of a state, or of a name that lasts for one step. */
export const latest = (name: string): string => `value ${name}`;

/** The variable that stands for the length of a step. */
export const DT = 'clock dt';

/** The variables that change from step to step: number 0 is the time, and the covariates follow. */
export const clocked = (k: number): string => `clock ${k}`;

export type Assignment = {
  /** The statement, as an error names it. */
  readonly place: string;
  readonly name: string;
  /** What must hold of it. For a draw, these take the place of its law's own requirements. */
  readonly requires?: (resolve: (value: Expr) => Expr) => Requirement[];
} & ({ readonly value: Expr } | { readonly law: Law });

export interface Observation {
  readonly place: string;
  readonly law: Law;
}

export interface Dynamics {
  readonly states: readonly string[];
  /** They run at time 0, one interval before the first row. */
  readonly initial: readonly Assignment[];
  /** They run once on the way into each row, before its steps. */
  readonly enter: readonly Assignment[];
  readonly step: readonly Assignment[];
  /** One for each series. */
  readonly observe: readonly Observation[];
  /** What is reported, in the order of the block's `components`. */
  readonly components: readonly Expr[];
  readonly substeps: number;
  /** The time at which the way into each row starts, and the last row's own. It is NaN after an unknown interval. */
  readonly times: Float64Array;
  /** A row for each time on their own clock, which is the first column. Between rows they are linear. */
  readonly covariates?: Dense;
  /** Added to the density of each row's observations. */
  readonly densityFloor: number;
}
