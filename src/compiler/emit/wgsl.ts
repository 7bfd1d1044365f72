// Programs as WGSL. Every value has the type `Real`, which the kernel defines; shaders/math.wgsl has the functions.

import { single } from '../../errors.ts';
import type { Operator } from '../operators.ts';
import type { Dialect } from '../program.ts';

const INLINE: Partial<Record<Operator, (x: string, y: string, z: string) => string>> = {
  add: (x, y) => `${x} + ${y}`,
  sub: (x, y) => `${x} - ${y}`,
  mul: (x, y) => `${x} * ${y}`,
  div: (x, y) => `${x} / ${y}`,
  neg: (x) => `-${x}`,
  log: (x) => `log(${x})`,
  sqrt: (x) => `sqrt(${x})`,
  abs: (x) => `abs(${x})`,
  less: (x, y) => `Real(${x} < ${y})`,
  equal: (x, y) => `Real(${x} == ${y})`,
  select: (condition, yes, no) => `select(${no}, ${yes}, ${condition} != Real(0))`,
};

export const wgsl: Dialect = {
  declare: 'let',
  number: (value) => `Real(${single(value).toExponential(8)}f)`,
  operator: (op, args) => INLINE[op]?.(args[0], args[1], args[2]) ?? `op_${op}(${args.join(', ')})`,
};
