// A model as it stood before one of its rows. It is built again from the earlier rows alone, so that its starting
// values, its scales and its default priors know nothing of the rows that it is to be judged by.

import { InputError, isNoValue, quoted } from '../errors.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import type { Dense } from '../math/dense.ts';
import { bindersOf } from '../model/bind.ts';
import { checkValues } from '../model/parameters.ts';
import { type Model, observationsOf } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';

/** y with gaps in place of the rows before `first`, and of those from `end` on. */
export const withGaps = (y: Dense, first: number, end: number): Dense => ({
  ...y,
  data: y.data
    .slice()
    .fill(Number.NaN, 0, first * y.cols)
    .fill(Number.NaN, end * y.cols),
});

/** Finds the faults that are not those of the earlier rows, before any fit: in given values, and gaps in later regressors. */
export function checkGiven(model: Model, { params = {}, fix = {} }: ModelRunOptions): void {
  checkValues(model.structure, { ...params, ...fix });
  bindersOf(model);
}

/** Warns if a saved fit that is used as it is has seen more observations than come before `end`. */
export function warnOfHindsight(model: Model, end: number, wayOut: string, context: Context): void {
  const { fittedTo = 0, y, time } = model;
  const known = observationsOf({ ...model, y: withGaps(y, 0, end) });
  if (fittedTo <= known) return;
  context.warn(
    `The saved parameters were fitted to ${fittedTo} observations, and only ${known} come before ${time[end]}, so they may have seen the rows that they are judged by. ${wayOut}.`,
  );
}

const namesOf = ({ structure }: Model): string[] => structure.parameters.map(({ name }) => name);

/** The model of the rows before `end`. It has the same parameters, and keeps any saved fit. */
export function before(model: Model, end: number): Model {
  let without = 0;
  let past = model;
  // A table can have more rows than its model, which leaves out the days with no price.
  while (past.y.rows > end) {
    without += past.y.rows - end;
    past = model.rebuild({ steps: 0, without });
  }
  const own = namesOf(past);
  const all = namesOf(model);
  if (own.join() !== all.join()) {
    const others = [...all, ...own].filter((name) => !own.includes(name) || !all.includes(name));
    throw new InputError(
      `The model has other parameters than it has on all the rows: ${quoted(others)}. Drop that term.`,
    );
  }
  const { params, fixed, posterior } = model;
  const { cols, data } = model.y;
  return {
    ...past,
    y: { rows: end, cols, data: data.slice(0, end * cols) },
    params,
    fixed,
    posterior,
    rebuild: (future, seasons) => model.rebuild({ ...future, without: without + (future.without ?? 0) }, seasons),
  };
}

/** Does some work on the rows before `end`. An error then says that it is about those alone, and gives a further way out. */
export async function onRowsBefore<Value>(
  model: Model,
  end: number,
  wayOut: string,
  work: (past: Model) => Promise<Value>,
): Promise<Value> {
  try {
    return await work(before(model, end));
  } catch (error) {
    if (isNoValue(error))
      error.message = `${error.message} Only the ${end} rows before ${model.time[end]} are fitted: ${wayOut}.`;
    throw error;
  }
}
