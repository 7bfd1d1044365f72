// Programs as f64 JavaScript.

import { recent } from '../cache.ts';
import type { Expr } from '../graph.ts';
import { type Operator, operate, operators } from '../operators.ts';
import { linearise, type Program } from '../program.ts';

/** How operators are written where a language has them. */
export type Spellings = Partial<Record<Operator, (x: string, y: string, z: string) => string>>;

export const ARITHMETIC: Spellings = {
  add: (x, y) => `${x} + ${y}`,
  sub: (x, y) => `${x} - ${y}`,
  mul: (x, y) => `${x} * ${y}`,
  div: (x, y) => `${x} / ${y}`,
  neg: (x) => `-${x}`,
};

const INLINE: Spellings = {
  ...ARITHMETIC,
  exp: (x) => `Math.exp(${x})`,
  log: (x) => `Math.log(${x})`,
  sqrt: (x) => `Math.sqrt(${x})`,
  abs: (x) => `Math.abs(${x})`,
  less: (x, y) => `${x} < ${y} ? 1 : 0`,
  equal: (x, y) => `${x} === ${y} ? 1 : 0`,
  floor: (x) => `Math.floor(${x})`,
  toInteger: (x) => `Math.trunc(${x})`,
  select: (condition, yes, no) => `${condition} !== 0 ? ${yes} : ${no}`,
};

/** Declares a program's values, as `prefix` and their positions. `read` gives the source text of an input. */
export function declarations(
  { code }: Program,
  prefix: string,
  read: (group: number, index: number) => string,
): string {
  const sourceOf = ([op, ...rest]: Program['code'][number]): string => {
    if (op === 'constant') return String(Number(rest[0]));
    if (op === 'input') return read(rest[0], rest[1] as number);
    const args = rest.map((position) => prefix + position);
    return INLINE[op]?.(args[0], args[1], args[2]) ?? `operators.${op}(${args.join(', ')})`;
  };
  return code.map((instruction, position) => `const ${prefix}${position} = ${sourceOf(instruction)};`).join('\n');
}

const cached = recent<unknown>(256);

/** The function with this source. Recent ones are kept, so that they stay optimised from call to call. */
export function instantiate<Signature>(source: string): Signature {
  return cached(source, () => new Function('operators', `'use strict'; return ${source}`)(operators) as Signature);
}

/** Writes a program's outputs into `out`, which may also be an input, and returns it. */
export type Compiled = (out: Float64Array, ...inputs: ArrayLike<number>[]) => Float64Array;

/** A compiled function keeps every value on the stack, which a longer one could overflow. */
const LONGEST_COMPILED = 30_000;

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
  if (program.code.length > LONGEST_COMPILED) return interpreted(program);
  let groups = 0;
  const statements = declarations(program, 'v', (group, index) => {
    groups = Math.max(groups, group + 1);
    return `x${group}[${index}]`;
  });
  const parameters = Array.from({ length: groups }, (_, group) => `, x${group}`).join('');
  const stores = program.outputs.map((output, i) => `out[${i}] = v${output};`).join('\n');
  return instantiate(`function (out${parameters}) {\n${statements}\n${stores}\nreturn out;\n}`);
}

/** A function of one array for each group of `inputs`. */
export const compile = (outputs: readonly Expr[], inputs: readonly (readonly string[])[]): Compiled =>
  compileProgram(linearise(outputs, inputs));
