// What the commands on wide tables share: their flags, and the reading of the files that those name.

import type { Table } from '../model/frame.ts';
import type { Flag } from './command.ts';
import { list, number, ROWS } from './flags.ts';

/** The library's options as a command has them: with the path of the transforms in place of their table. */
export type WithPaths<Options> = Omit<Options, 'transforms'> & { readonly transforms?: string };

export const SERIES_FLAGS: readonly Flag[] = [
  { usage: '--series <a,b>', help: 'the columns to use (default: all but the time)', parse: list },
  ROWS,
];

export const PANEL_FLAGS: readonly Flag[] = [
  ...SERIES_FLAGS,
  { usage: '--transforms <FILE>', help: "a table of the series' names and their FRED codes, 1 to 7" },
];

export const FACTORS: Flag = { usage: '--factors <R>', help: 'number of factors (default: by Bai-Ng)', parse: number };

export const DYNAMICS_FLAGS: readonly Flag[] = [
  FACTORS,
  { usage: '--order <P>', help: "order of the factors' VAR (default 1)", parse: number },
  { usage: '--tied-lags', help: "the VAR's lags from the second on share one matrix" },
];

export const ITERATION_FLAGS: readonly Flag[] = [
  { usage: '--iterations <N>', help: 'most EM steps (default 1000)', parse: number },
  { usage: '--tolerance <X>', help: 'EM stops below this gain in log-likelihood per observation', parse: number },
];

export async function withTransforms<Options extends { transforms?: string }>(
  options: Options,
): Promise<Omit<Options, 'transforms'> & { transforms?: Table }> {
  const { transforms: path, ...others } = options;
  return path === undefined
    ? others
    : { ...others, transforms: await (await import('../io/files.ts')).readTable(path) };
}

/** The likelihood, and how EM came by it. */
export const emLine = (loglik: number, history?: readonly number[]): string =>
  `log-likelihood ${loglik.toFixed(4)}${history ? ` after ${history.length - 1} EM steps` : ''}`;
