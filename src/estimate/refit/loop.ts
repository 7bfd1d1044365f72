// A program as the body of a loop over time, for both engines.

import { instantiate, javascript } from '../../compiler/emit/javascript.ts';
import { lines } from '../../compiler/emit/lines.ts';
import { type Dialect, type Program, print } from '../../compiler/program.ts';
import { range } from '../../math/vector.ts';

/** The input groups of such a program. Its outputs are the next `carried` values. */
const GROUPS = { steady: 0, carried: 1, tape: 2, series: 3 } as const;

export interface PrintedLoop {
  /** The statements that depend on the steady inputs alone, and the others. */
  readonly before: string;
  readonly inside: string;
  readonly outputs: readonly string[];
}

/** `read` has the source text of an input, for each group. */
export function printLoop(
  program: Program,
  dialect: Dialect,
  read: readonly ((index: number) => string)[],
): PrintedLoop {
  const { statements, outputs } = print(program, dialect, (group, index) => read[group](index));
  const moves: boolean[] = [];
  for (const [op, ...rest] of program.code) {
    moves.push(op === 'input' ? rest[0] !== GROUPS.steady : op !== 'constant' && rest.some((i) => moves[i]));
  }
  const all = statements.split('\n');
  const those = (moving: boolean): string => all.filter((_, i) => moves[i] === moving).join('\n');
  return { before: those(false), inside: those(true), outputs };
}

/** Carries `carried` through the times from `from` up to `to`. */
export type Loop = (
  carried: Float64Array,
  steady: Float64Array,
  tape: Float64Array,
  series: Float64Array,
  from: number,
  to: number,
) => void;

/** The loop as f64 JavaScript, for a tape and a series with so many numbers at each time. */
export function compileLoop(program: Program, tapeWidth: number, seriesWidth: number): Loop {
  const { before, inside, outputs } = printLoop(program, javascript, [
    (i) => `steady[${i}]`,
    (i) => `c${i}`,
    (i) => `tape[t * ${tapeWidth} + ${i}]`,
    (i) => `series[t * ${seriesWidth} + ${i}]`,
  ]);
  const each = (line: (i: number) => string): string => lines(outputs.length, line);
  return instantiate(`function (carried, steady, tape, series, from, to) {
    ${each((i) => `let c${i} = carried[${i}];`)}
    ${before}
    for (let t = from; t < to; t++) {
      ${inside}
      ${each((i) => `c${i} = ${outputs[i]};`)}
    }
    ${each((i) => `carried[${i}] = c${i};`)}
  }`);
}

/** The names of so many variables. */
export const named = (stem: string, count: number): string[] => range(count).map((i) => `${stem} ${i}`);
