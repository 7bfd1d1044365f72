// Programs as f64 JavaScript.

import type { Expr } from './graph.ts';
import { type Operator, operators } from './operators.ts';
import { type Dialect, linearise, type Program, print } from './program.ts';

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

const CACHED_FUNCTIONS = 256;
const functions = new Map<string, unknown>();

/** The function with this printed source. Recent ones are kept, so that they stay optimised from call to call. */
export function instantiate<Signature>(source: string): Signature {
  const found = functions.get(source) ?? new Function('operators', `'use strict'; return ${source}`)(operators);
  functions.delete(source);
  functions.set(source, found);
  if (functions.size > CACHED_FUNCTIONS) functions.delete(functions.keys().next().value as string);
  return found as Signature;
}

/** Writes a program's outputs into `out`, which may also be an input, and returns it. */
export type Compiled = (out: Float64Array, ...inputs: ArrayLike<number>[]) => Float64Array;

export function compileProgram(program: Program): Compiled {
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
