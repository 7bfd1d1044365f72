// What every term of a formula is given: its arguments, the sample, and the rough size of the signal.

import { type Expr, evaluate, square, variable } from '../../compiler/graph.ts';
import { toExpr } from '../../compiler/parse.ts';
import type { Syntax } from '../../compiler/syntax.ts';
import { InputError, unknownName, wholeNumber } from '../../errors.ts';
import { mean, present, variance } from '../../math/vector.ts';
import { type Block, column } from '../block.ts';
import { type Parameter, parameter, SD } from '../parameters.ts';
import type { Sample } from '../sample.ts';

/** A first look at the signal, from which starting values are taken. */
export interface Guess {
  /** Rough values of the signal, with NaN in the gaps. */
  readonly values: Float64Array;
  readonly mean: number;
  /** The size of a shock: about the standard deviation of one step, over √2. */
  readonly shock: number;
}

export function guessFrom(values: Float64Array): Guess {
  const seen = present(values);
  const steps = seen.subarray(1).map((value, t) => value - seen[t]);
  const shock = Math.sqrt(variance(steps) / 2) || Math.sqrt(variance(seen)) || Math.abs(seen[0]) || 1;
  return { values, mean: mean(seen), shock };
}

export interface Setting {
  readonly sample: Sample;
  readonly guess: Guess;
  /** Whether the model is Gaussian throughout. */
  readonly gaussian?: boolean;
}

/** Builds the block of one signal for a term. */
export interface Term {
  (args: Arguments, setting: Setting): Block;
  /** Whether it brings all the noise there is, so that the Gaussian family adds none. */
  bringsNoise?: boolean;
}

/** A term's arguments. Each is taken once, by its key or else in order; `finish` refuses those left over. */
export class Arguments {
  readonly text: string;
  private readonly unnamed: Syntax[];
  private readonly named: Map<string, Syntax>;
  private readonly keys: string[] = [];

  constructor(syntax: Syntax) {
    this.text = syntax.text;
    this.unnamed = syntax.kind === 'call' ? [...syntax.args] : [];
    this.named = new Map(syntax.kind === 'call' ? syntax.named : []);
  }

  /** An argument that can only be given as `key=…`. */
  option(key: string): Syntax | undefined {
    const found = this.named.get(key);
    this.named.delete(key);
    this.keys.push(key);
    return found;
  }

  optional(key: string): Syntax | undefined {
    return this.option(key) ?? this.unnamed.shift();
  }

  required(key: string): Syntax {
    const found = this.optional(key);
    if (!found) throw new InputError(`${this.text} lacks its ${key}. Give it between the brackets.`);
    return found;
  }

  /** Whether a bare word, such as `trig`, is among the arguments. Take flags before the others. */
  flag(word: string): boolean {
    const at = this.unnamed.findIndex((syntax) => syntax.kind === 'name' && syntax.name === word);
    this.keys.push(word);
    return at >= 0 && this.unnamed.splice(at, 1).length > 0;
  }

  /** The value of `name=`, if there is one. */
  name(): string | undefined {
    const found = this.option('name');
    return found && wordOf(found);
  }

  number(key: string, fallback?: number): number {
    const syntax = fallback === undefined ? this.required(key) : this.optional(key);
    return syntax ? this.constant(key, syntax) : (fallback as number);
  }

  whole(key: string, least: number, most: number, fallback?: number): number {
    return wholeNumber(`The ${key} in ${this.text}`, this.number(key, fallback), least, most);
  }

  /** The value of an argument that must be a number. */
  constant(key: string, syntax: Syntax): number {
    const name = (): never => {
      throw new InputError(`The ${key} in ${this.text} must be a number, not ${syntax.text}.`);
    };
    return evaluate([toExpr(syntax, { name })], name)[0];
  }

  finish(): void {
    const [extra] = [...this.named.keys(), ...this.unnamed.map(({ text }) => text)];
    if (extra !== undefined) throw unknownName(`further argument of ${this.text} like`, extra, this.keys);
  }
}

/** A word, written bare or in quotes. */
export const wordOf = (syntax: Syntax): string =>
  syntax.kind === 'string' ? syntax.value : syntax.kind === 'name' ? syntax.name : syntax.text;

/** The parameter `prefix.sd`, and its square. */
export function shock(prefix: string, start: number, more?: Partial<Parameter>): { sd: Parameter; variance: Expr } {
  return { sd: parameter(`${prefix}.sd`, SD, start, more), variance: square(variable(`${prefix}.sd`)) };
}

/** Values at each time as an expression, with the column that a block must list for it. */
export function dataOf(name: string, values: Float64Array): { x: Expr; columns: Block['columns'] } {
  return { x: variable(column(name)), columns: new Map([[column(name), values]]) };
}
