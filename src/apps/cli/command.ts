// What a command is. A command's file stays light, so that help is quick: it imports its work inside `run`.

import type { Rows } from '../../data/csv.ts';
import type { Table } from '../../data/frame.ts';
import type { Definition } from '../../model/file/schema.ts';
import type { Model } from '../../model/structure.ts';
import type { Figure } from '../report/figure.ts';

export interface Flag {
  /** As help shows it: `--draws <N>`. The option's name in the library is the same, in camel case. */
  readonly usage: string;
  readonly help: string;
  readonly parse?: (text: string, flag: string) => unknown;
  /** The option without which it would have no effect, and the one with which it would have none. */
  readonly needs?: string;
  readonly unless?: string;
}

/** What the command line gave. */
export interface Call<Options> {
  /**
   * The library's options: the flags, a second argument such as `<series>` under its name, `signal` and `onProgress`.
   * A flag that names a table or a checkpoint has been opened. `keep` says whether the rows are wanted.
   */
  readonly options: Options;
  /** The table in the file that the first argument names. */
  table(): Promise<Table>;
  /** The formula in the second argument, or what the file that `--model` names holds. */
  description(): Promise<string | Definition>;
  /** The model of the table that this describes. */
  model(): Promise<Model>;
}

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
  /** Tidy rows for `--out`. A report plots them, unless the command has figures of its own. */
  rows?(result: Outcome): Rows;
  figures?(result: Outcome): Figure[];
  /** Whether it goes on serving after it has printed. It then has no report. */
  readonly serves?: boolean;
}

export const nameOf = ({ usage }: Command | Flag): string => usage.split(' ')[0];

/** Those of some flags that have these names. */
export const named = (flags: readonly Flag[], ...names: string[]): Flag[] =>
  flags.filter((flag) => names.includes(nameOf(flag).slice(2)));

/** The flags of every command that reads a table. */
const READ_FLAGS: readonly Flag[] = [
  { usage: '--time <COLUMN>', help: 'the column that dates the rows, or none (default: found)' },
  { usage: '--dates <ORDER>', help: 'dmy or mdy, where dates such as 01/02/2024 leave it open' },
  { usage: '--decimal <MARK>', help: 'point or comma, where numbers such as 1,234 leave it open' },
  { usage: '--sheet <NAME>', help: 'the sheet of a workbook (default: the first with numbers)' },
];

/** A command's own flags, and the reader's if it takes a file. */
export const flagsOf = ({ usage, flags }: Command): Flag[] => [
  ...flags,
  ...(usage.includes('<file>') ? READ_FLAGS : []),
];
