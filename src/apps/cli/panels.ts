// What the commands on wide tables share: their flags, and the line on their fit.

import type { Flag } from './command.ts';
import { names, numeric, ROWS } from './flags.ts';

export const SERIES_FLAGS: readonly Flag[] = [
  { usage: '--series <a,b>', help: 'the columns to use (default: all but the time)', parse: names },
  ROWS,
];

export const PANEL_FLAGS: readonly Flag[] = [
  ...SERIES_FLAGS,
  { usage: '--transforms <FILE>', help: "a table of the series' names and their FRED codes, 1 to 7" },
];

export const FACTORS = numeric('--factors <R>', 'number of factors (default: by Bai-Ng)');

export const DYNAMICS_FLAGS: readonly Flag[] = [
  FACTORS,
  numeric('--order <P>', "order of the factors' VAR (default 1)"),
  { usage: '--tied-lags', help: "the VAR's lags from the second on share one matrix" },
];

export const ITERATION_FLAGS: readonly Flag[] = [
  numeric('--iterations <N>', 'most EM steps (default 1000)'),
  numeric('--tolerance <X>', 'EM stops below this gain in log-likelihood per observation'),
];

/** The likelihood, and how EM came by it. */
export const emLine = (loglik: number, history?: readonly number[]): string =>
  `log-likelihood ${loglik.toFixed(4)}${history ? ` after ${history.length - 1} EM steps` : ''}`;
