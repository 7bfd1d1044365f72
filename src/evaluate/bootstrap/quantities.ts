// What is reported of each refit: its free parameters, and expressions in them.

import { compile } from '../../compiler/emit/javascript.ts';
import { ComputationError, InputError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import { readDerived } from '../../estimate/derived.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import { tabulate } from '../../math/vector.ts';
import type { Block } from '../../model/block.ts';
import type { Context } from '../../runtime/context.ts';
import { movedBy } from './nominal.ts';

export interface Quantity {
  readonly name: string;
  /** Its place among the parameters, if it is one. */
  readonly parameter?: number;
  at(theta: Float64Array): number;
  of(refits: Refits): Float64Array;
}

export function quantitiesOf(
  structure: Block,
  coordinates: Coordinates,
  derive: Readonly<Record<string, string>> = {},
): Quantity[] {
  const names = structure.parameters.map(({ name }) => name);
  const own = movedBy(coordinates).map(
    (i): Quantity => ({ name: names[i], parameter: i, at: (theta) => theta[i], of: (refits) => refits.values(i) }),
  );
  const derived = readDerived(structure, derive).map(([name, expr]): Quantity => {
    if (names.includes(name)) throw new InputError(`"${name}" in derive is a parameter already. Choose another name.`);
    const run = compile([expr], [names]);
    const out = new Float64Array(1);
    const at = (theta: Float64Array): number => run(out, theta)[0];
    return { name, at, of: (refits) => tabulate(refits.table.rows, (i) => at(refits.theta(i))) };
  });
  return [...own, ...derived];
}

/** The finite values of a quantity, with a warning if there are others. */
export function finite(name: string, values: Float64Array, context: Context): Float64Array {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) count++;
  if (count === values.length) return values;
  const trouble = `"${name}" has no finite value in ${values.length - count} of ${values.length} refits`;
  if (count < 2) throw new ComputationError(`${trouble}. Check the model, or the expression.`);
  context.warn(`${trouble}. Its summary is that of the others.`);
  return values.filter(Number.isFinite);
}
