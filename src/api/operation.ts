// An entry of the table of operations. It stays light, so that help is quick: `load` imports its work.

import type { Rows } from '../data/csv.ts';
import type { ModelRunOptions } from '../estimate/estimate.ts';
import type { ModelOptions } from '../model/model.ts';
import type { Model } from '../model/structure.ts';
import { type Option, type Schema, SELECTION, type Values } from './options.ts';

export interface Operation<Outcome = unknown> {
  /** The library's function. The command is the same with hyphens. */
  readonly name: string;
  /** The arguments before the options. */
  readonly takes: 'model' | 'models' | 'table' | 'formula and table' | 'nothing';
  readonly summary: string;
  /** What follows `kalmont` in a call that works from the package's folder. Without one, it has no command. */
  readonly example?: string;
  readonly options: Schema;
  /** The option that the command takes as its second argument. */
  readonly argument?: string;
  /** The operations that its command runs instead, each under the flag that asks for it. */
  readonly variants?: Readonly<Record<string, Operation>>;
  /** The public function. */
  load(): Promise<(...args: never[]) => Promise<Outcome>>;
  /** Blocks of text for a person. */
  print?(result: Outcome): string[];
  /** Tidy rows, for `--out`. A report plots them, unless it has other figures for this operation. */
  rows?(result: Outcome): Rows;
  /** The keys that the option `keep` adds for `rows`. They are left out of `--json`. */
  readonly kept?: readonly string[];
  /**
   * `--save` writes the result's `state`, which one that `makes` it gives with the option `keep`. One that `moves` it
   * takes a state in place of a formula, and its command by default writes the new state over the old.
   */
  readonly state?: 'makes' | 'moves';
  /** What `--save` writes as JSON. */
  save?(model: Model, result: Outcome): Promise<object>;
}

type Call = (...args: never[]) => Promise<unknown>;

/** A function's last argument. The options of a model may be given with a call on it. */
type OptionsOf<F extends Call> =
  Required<Parameters<F>> extends [...infer Inputs, infer Last]
    ? Last & (Inputs extends [Model | readonly Model[]] ? ModelOptions : unknown)
    : unknown;

/** Many functions have these in their type, by inheritance, whether or not they use them. */
type Inherited = keyof (ModelRunOptions & ModelOptions);

/** Holds a schema to a function's type: each has the other's options, and each kind fits its type. */
type Agreeing<Own extends Schema, Options> = Record<Exclude<keyof Options, Inherited>, Option> & {
  [Name in keyof Own]: [Extract<Options[Name & keyof Options], Values[Own[Name]['kind']]>] extends [never]
    ? never
    : unknown;
};

type Entry<F extends Call, Own extends Schema> = Omit<Operation<Awaited<ReturnType<F>>>, 'load' | 'options'> & {
  load(): Promise<F>;
  readonly options: Own & NoInfer<Agreeing<Own, OptionsOf<F>>>;
};

/** Checks an entry's types, and gives one that works on data the options that choose its rows. */
export function operation<F extends Call, Own extends Schema>(entry: Entry<F, Own>): Operation {
  // A state is that of one group.
  const { by, ...ofOneGroup } = SELECTION;
  const selection = entry.state === 'moves' ? ofOneGroup : SELECTION;
  return { ...entry, options: { ...entry.options, ...(entry.takes !== 'nothing' && selection) } };
}
