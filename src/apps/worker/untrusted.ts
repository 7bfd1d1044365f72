// Reading numbers, arrays and programs out of data that is not trusted.

import { type Operator, operators } from '../../compiler/operators.ts';
import type { Instruction, Program } from '../../compiler/program.ts';
import { InputError } from '../../errors.ts';
import type { Dense } from '../../math/dense.ts';

const MOST_INSTRUCTIONS = 2 ** 20;

/** Derivatives raise the order of polygamma, but never this far. Its cost grows with the order. */
const HIGHEST_ORDER = 16;

const KINDS = ['constant', 'input', ...(Object.keys(operators) as Operator[])] as const;

/** A value, and the path to it. Each method returns the value as one type, or throws an InputError with the path. */
export class Field {
  constructor(
    readonly value: unknown,
    private readonly path: string,
  ) {}

  private fault(what: string): InputError {
    return new InputError(`${this.path} must ${what}.`);
  }

  must(holds: boolean, what: string): void {
    if (!holds) throw this.fault(what);
  }

  at(key: string): Field {
    const { value } = this;
    if (typeof value !== 'object' || value === null) throw this.fault('be an object');
    return new Field((value as Record<string, unknown>)[key], `${this.path}.${key}`);
  }

  optional<Value>(read: (field: Field) => Value): Value | undefined {
    return this.value === undefined ? undefined : read(this);
  }

  flag(): boolean {
    if (typeof this.value !== 'boolean') throw this.fault('be true or false');
    return this.value;
  }

  number(): number {
    if (typeof this.value !== 'number') throw this.fault('be a number');
    return this.value;
  }

  whole(least: number, most: number): number {
    const value = this.number();
    this.must(
      Number.isInteger(value) && value >= least && value <= most,
      `be a whole number from ${least} to ${most}, not ${value}`,
    );
    return value;
  }

  oneOf<const Choice extends string>(choices: readonly Choice[]): Choice {
    if (!choices.includes(this.value as Choice)) throw this.fault(`be one of ${choices.join(', ')}`);
    return this.value as Choice;
  }

  list(least: number, most = least): Field[] {
    const { value } = this;
    const length = least === most ? least : `${least} to ${most}`;
    if (!Array.isArray(value) || value.length < least || value.length > most)
      throw this.fault(`be a list of ${length}`);
    return value.map((item, i) => new Field(item, `${this.path}[${i}]`));
  }

  floats(length?: number): Float64Array {
    const { value } = this;
    if (!(value instanceof Float64Array)) throw this.fault('be a Float64Array');
    this.must(length === undefined || value.length === length, `hold ${length} numbers, not ${value.length}`);
    return value;
  }

  dense(mostRows: number, mostCols: number): Dense {
    const rows = this.at('rows').whole(1, mostRows);
    const cols = this.at('cols').whole(0, mostCols);
    return { rows, cols, data: this.at('data').floats(rows * cols) };
  }

  private instruction(earlier: readonly Instruction[], inputs: readonly number[]): Instruction {
    const kind = this.list(2, 4)[0].oneOf(KINDS);
    const arity = kind === 'constant' ? 1 : kind === 'input' ? 2 : operators[kind].length;
    const [, ...rest] = this.list(1 + arity);
    if (kind === 'constant') return [kind, rest[0].number()];
    if (kind === 'input') {
      const group = rest[0].whole(0, inputs.length - 1);
      return [kind, group, rest[1].whole(0, inputs[group] - 1)];
    }
    const operands = rest.map((operand) => operand.whole(0, earlier.length - 1));
    if (kind === 'polygamma') {
      const [op, order] = earlier[operands[0]];
      new Field(op === 'constant' ? order : op, `The order of ${this.path}`).whole(0, HIGHEST_ORDER);
    }
    return [kind, ...operands];
  }

  /** A program with so many inputs in each group, and from `least` to `most` outputs. */
  program(inputs: readonly number[], least: number, most = least): Program {
    const code: Instruction[] = [];
    for (const field of this.at('code').list(0, MOST_INSTRUCTIONS)) code.push(field.instruction(code, inputs));
    const outputs = this.at('outputs').list(least, most);
    return { code, outputs: outputs.map((output) => output.whole(0, code.length - 1)) };
  }
}
