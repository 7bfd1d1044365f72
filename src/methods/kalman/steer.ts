// The inputs that take a state to a target. The smallest are the smoothed shocks of a path that is seen to end there.

import { InfeasibleError, InputError, wholeNumber } from '../../errors.ts';
import { systemOf } from '../../kalman/numeric.ts';
import { Smoother } from '../../kalman/smoother.ts';
import { traceOf } from '../../kalman/trace.ts';
import { limits } from '../../limits.ts';
import { apply, type Dense, dense, fromRows, identity, transpose } from '../../math/dense.ts';

type Rows = readonly (readonly number[])[];

/** The system α' = transition · α + inputs · u, and the way that it is to go. */
export interface SteerOptions {
  readonly transition: Rows;
  readonly inputs: Rows;
  readonly from: readonly number[];
  readonly to: readonly number[];
  /** The default is the number of states, which is always enough if any number is. */
  readonly steps?: number;
}

function checked(name: string, rows: Rows, height: number, width: number = rows?.[0]?.length): Dense {
  const fits = (row: unknown): boolean => Array.isArray(row) && row.length === width && row.every(Number.isFinite);
  if (Array.isArray(rows) && rows.length === height && rows.every(fits)) return fromRows(rows);
  throw new InputError(`"${name}" must hold ${height} × ${width ?? 1} numbers, to match the transition. Correct it.`);
}

/** The u of each step, with the least sum of squares. */
export function steer({ transition, inputs, from, to, steps }: SteerOptions): number[][] {
  const m = transition?.length ?? 1;
  const [T, R] = [checked('transition', transition, m, m), checked('inputs', inputs, m)];
  const [a1, target] = [checked('from', [from], 1, m).data, checked('to', [to], 1, m).data];
  const n = wholeNumber('The number of steps', steps ?? m, 1, limits.steps);
  const system = systemOf({ T, R, Q: identity(R.cols), Z: identity(m), a1 });
  const y = dense(n + 1, m, (t, i) => (t === n ? target[i] : Number.NaN));
  const path: number[][] = [];
  try {
    const smoother = new Smoother(traceOf(system, y), { variances: false });
    smoother.run({ state: () => path.push([...apply(transpose(R), smoother.r)]) });
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    throw new InputError(`No inputs reach the target in ${n} steps. Allow more steps, or add an input.`);
  }
  return path.slice(1).reverse();
}
