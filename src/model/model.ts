// The way into a model.

import { type FamilyOptions, readFormula } from './formula.ts';
import { type Future, frameOf, type Table } from './frame.ts';
import { type Model, modelOf } from './structure.ts';

export interface ModelOptions extends FamilyOptions {
  /** `A:B` uses the rows from A to B, counted from 1, before any transform. */
  readonly rows?: string;
}

/** The model that a formula describes, of the columns in `data`. */
export function model(formula: string, data: Table, options: ModelOptions = {}): Model {
  const build = (future?: Future): Model => {
    const { part, sample } = readFormula(formula, frameOf(data, options.rows, future), options);
    return modelOf(formula, part, sample, build);
  };
  return build();
}
