// A formula with the term `auto`, and what a result says of the choice.

import type { Syntax } from '../compiler/syntax.ts';
import type { Model } from './structure.ts';

export interface Outline {
  readonly left: Syntax;
  /** The term itself, with any periods as its arguments. */
  readonly auto: Syntax;
  /** The further terms, as they were written. */
  readonly others: readonly string[];
  /** The model with a level in place of `auto`. It has the data, the times and the notes of any other. */
  readonly basis: Model;
  /** The model of a formula on the same rows, in the family that was given or else in this one. */
  build(formula: string, family?: string): Model;
}

/** What `model` gives for such a formula. */
export interface Undecided extends Model {
  readonly outline: Outline;
}

/** The further keys of a result whose formula has the term `auto`. */
export interface Choice {
  /** The formulas that were used. A forecast may average several, of which the first has the most weight. */
  readonly chosen: string[];
  readonly weights: number[];
  /** The family, if `auto` chose one for counts. */
  readonly family?: string;
}

export const isUndecided = (model: unknown): model is Undecided => 'outline' in Object(model);

/** The model that a result is of: the one that was given, or the first that was chosen for it. */
export const decided = (model: Model, { chosen, family }: Partial<Choice>): Model =>
  isUndecided(model) && chosen ? model.outline.build(chosen[0], family) : model;
