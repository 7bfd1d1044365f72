// Programs as f64 JavaScript.

import { recent } from '../cache.ts';
import type { Expr } from '../graph.ts';
import { type Operator, operate, operators } from '../operators.ts';
import { type Dialect, linearise, type Program, print } from '../program.ts';

const INLINE: Partial<Record<Operator, (x: string, y: string, z: string) => string>> = {
  add: (x, y) => `${x} + ${y}`,
  sub: (x, y) => `${x} - ${y}`,
  mul: (x, y) => `${x} * ${y}`,
  div: (x, y) => `${x} / ${y}`,
  neg: (x) => `-${x}`,
  exp: (x) => `Math.exp(${x})`,
  log: (x) => `Math.log(${x})`,
  sqrt: (x) => `Math.sqrt(${x})`,
  select: (condition, yes, no) => `${condition} !== 0 ? ${yes} : ${no}`,
};

export const javascript: Dialect = {
  declare: 'const',
  number: (value) => String(Number(value)),
  operator: (op, args) => INLINE[op]?.(args[0], args[1], args[2]) ?? `operators.${op}(${args.join(', ')})`,
};

const cached = recent<unknown>(256);

/** The function with this printed source. Recent ones are kept, so that they stay optimised from call to call. */
export function instantiate<Signature>(source: string): Signature {
  return cached(source, () => new Function('operators', `'use strict'; return ${source}`)(operators) as Signature);
}

/** Writes a program's outputs into `out`, which may also be an input, and returns it. */
export type Compiled = (out: Float64Array, ...inputs: ArrayLike<number>[]) => Float64Array;

/** A printed function keeps every value on the stack, which a longer one could overflow. */
const LONGEST_PRINTED = 30_000;

function interpreted({ code, outputs }: Program): Compiled {
  const values = new Float64Array(code.length);
  return (out, ...inputs) => {
    code.forEach(([op, a, b = 0, c = 0], i) => {
      if (op === 'constant') values[i] = a;
      else values[i] = op === 'input' ? inputs[a][b] : operate(op, [values[a], values[b], values[c]]);
    });
    for (let i = 0; i < outputs.length; i++) out[i] = values[outputs[i]];
    return out;
  };
}

export function compileProgram(program: Program): Compiled {
  if (program.code.length > LONGEST_PRINTED) return interpreted(program);
  let groups = 0;
  const { statements, outputs } = print(program, javascript, (group, index) => {
    groups = Math.max(groups, group + 1);
    return `x${group}[${index}]`;
  });
  const parameters = Array.from({ length: groups }, (_, group) => `, x${group}`).join('');
  const stores = outputs.map((output, i) => `out[${i}] = ${output};`).join('\n');
  return instantiate(`function (out${parameters}) {\n${statements}\n${stores}\nreturn out;\n}`);
}

/** A function of one array for each group of `inputs`. */
export const compile = (outputs: readonly Expr[], inputs: readonly (readonly string[])[]): Compiled =>
  compileProgram(linearise(outputs, inputs));
