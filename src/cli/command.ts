// What a command is. A command's file stays light, so that help is quick: it imports its work inside `run`.

import type { Rows } from '../io/csv.ts';
import type { Table } from '../model/frame.ts';
import type { Model } from '../model/structure.ts';

export interface Flag {
  /** As help shows it: `--draws <N>`. The option's name in the library is the same, in camel case. */
  readonly usage: string;
  readonly help: string;
  readonly parse?: (text: string, flag: string) => unknown;
}

/** What the command line gave. */
export interface Call<Options> {
  /** The flags, with `signal` and `onProgress`. */
  readonly options: Options;
  readonly args: readonly string[];
  /** The table in the file that the first argument names. */
  table(): Promise<Table>;
  /** The model of that table that the second argument, or a model file, describes. */
  model(): Promise<Model>;
}

export type { Rows };

export interface Command<Options = never, Outcome = unknown> {
  /** The name and arguments: `fit <file> [formula]`. */
  readonly usage: string;
  readonly summary: string;
  /** What follows `kalmont` in a call that works from the package's folder. */
  readonly example: string;
  readonly flags: readonly Flag[];
  /** Resolves to what `--json` prints. If it has `converged: false`, the exit status is 1. */
  run(call: Call<Options>): Promise<Outcome>;
  /** Blocks of text for a person. */
  print(result: Outcome): string[];
  rows?(result: Outcome): Rows;
}
