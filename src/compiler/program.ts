// An expression graph as straight-line code. A program is plain data and holds only numbers and known operators,
// so no name or text of a user's can reach the code that is generated from it.

import { call, constant, type Expr, fold } from './graph.ts';
import type { Operator } from './operators.ts';

/** The operands of an operator are the positions of earlier instructions. */
export type Instruction =
  readonly ['constant', number] | readonly ['input', group: number, index: number] | readonly [Operator, ...number[]];

export interface Program {
  readonly code: readonly Instruction[];
  readonly outputs: readonly number[];
}

/** The program for `outputs`, with equal subexpressions merged. `inputs` lists the variables, in groups. */
export function linearise(outputs: readonly Expr[], inputs: readonly (readonly string[])[]): Program {
  const slots = new Map<string, Instruction>(
    inputs.flatMap((names, group) => names.map((name, index) => [name, ['input', group, index]] as const)),
  );
  const code: Instruction[] = [];
  const positions = new Map<string, number>();
  const instructionFor = (node: Expr, operands: number[]): Instruction => {
    if (node.op === 'constant') return ['constant', node.value];
    if (node.op === 'add' || node.op === 'mul') return [node.op, ...operands.toSorted((a, b) => a - b)];
    if (node.op !== 'variable') return [node.op, ...operands];
    const slot = slots.get(node.name);
    if (!slot) throw new Error(`The variable ${node.name} is not among the program's inputs.`);
    return slot;
  };
  const results = fold<number>(outputs, (node, operands) => {
    const instruction = instructionFor(node, operands);
    const key = instruction.join();
    if (!positions.has(key)) positions.set(key, code.push(instruction) - 1);
    return positions.get(key) as number;
  });
  return { code, outputs: results };
}

/** The way back: a program's outputs as expressions in these inputs. */
export function inline({ code, outputs }: Program, inputs: readonly (readonly Expr[])[]): Expr[] {
  const values: Expr[] = [];
  for (const [op, ...rest] of code) {
    if (op === 'constant') values.push(constant(rest[0]));
    else values.push(op === 'input' ? inputs[rest[0]][rest[1] as number] : call(op, ...rest.map((i) => values[i])));
  }
  return outputs.map((i) => values[i]);
}

/** The names of so many variables. */
export const named = (stem: string, count: number): string[] => Array.from({ length: count }, (_, i) => `${stem} ${i}`);
