// Numbers in two parts, units × 4096 + rest, whose sums and differences f32 keeps exact far beyond its 2²⁴.
//
// The usual pair of floats (Dekker, 1971) recovers a rounding error as (a + b) − a − b, which shader compilers are free
// to simplify to 0. Here the units are whole, and pass through an integer.

import { add, call, type Expr, less, lift, mul, neg, select, sub, ZERO } from '../../src/compiler/graph.ts';
import type { Operator } from '../../src/compiler/operators.ts';

export const UNIT = 4096;

/** f32 holds every whole number up to this. With more units than that, the rest takes over. */
export const EXACT = 2 ** 24;

/** A number without `units` is an ordinary one. */
export interface Parts {
  readonly units?: Expr;
  readonly rest: Expr;
}

export const unitsIn = (x: number): number => Math.trunc(Math.min(Math.max(x / UNIT, -EXACT), EXACT));

export const joined = ({ units = ZERO, rest }: Parts): Expr => add(mul(units, UNIT), rest);

/** The same number, with all the units that it has. */
export function normalised(x: Parts): Required<Parts> {
  const scaled = mul(joined(x), 1 / UNIT);
  const bounded = select(less(scaled, EXACT), select(less(-EXACT, scaled), scaled, -EXACT), EXACT);
  const units = call('toReal', call('toInteger', bounded));
  return { units, rest: add(mul(sub(x.units ?? ZERO, units), UNIT), x.rest) };
}

const split = (x: Parts): Required<Parts> => (x.units ? { units: x.units, rest: x.rest } : normalised(x));

export const literal = (value: number): Parts =>
  Math.abs(value) < UNIT ? { rest: lift(value) } : normalised({ rest: lift(value) });

/** An operator's value. Those that cannot keep both parts round their arguments to ordinary numbers. */
export function operateOn(op: Operator, args: readonly Parts[]): Parts {
  const plain = (): Parts => ({ rest: call(op, ...args.map(joined)) });
  if (args.every(({ units }) => !units)) return plain();
  const [x, y, z] = args.map(split);
  switch (op) {
    case 'add':
    case 'sub':
      return { units: call(op, x.units, y.units), rest: call(op, x.rest, y.rest) };
    case 'neg':
      return { units: neg(x.units), rest: neg(x.rest) };
    case 'floor':
      return { units: x.units, rest: call(op, x.rest) };
    case 'less':
    case 'equal':
      return { rest: call(op, joined(operateOn('sub', [x, y])), 0) };
    case 'select':
      return { units: select(joined(args[0]), y.units, z.units), rest: select(joined(args[0]), y.rest, z.rest) };
    default:
      return plain();
  }
}
