// The inputs that take a state to a target. The smallest are the smoothed shocks of a path that is seen to end there.

import { InfeasibleError, InputError, wholeNumber } from '../../errors.ts';
import { systemOf } from '../../inference/kalman/numeric.ts';
import { Smoother } from '../../inference/kalman/smoother.ts';
import { traceOf } from '../../inference/kalman/trace.ts';
import { limits } from '../../limits.ts';
import { apply, dense, identity, transpose } from '../../math/dense.ts';
import { matrixFrom, vectorFrom } from '../given.ts';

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

/** The u of each step, with the least sum of squares. */
export function steer(options: SteerOptions): number[][] {
  const { transition, inputs, from, to, steps } = options ?? {};
  const m = transition?.length || 1;
  const T = matrixFrom('transition', transition, m, m);
  const R = matrixFrom('inputs', inputs, m);
  const a1 = vectorFrom('from', from, m, 'state');
  const target = vectorFrom('to', to, m, 'state');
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
