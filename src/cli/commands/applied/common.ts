// The flags and tables that the applied methods share.

import { InputError } from '../../../errors.ts';
import type { Cell } from '../../../io/csv.ts';
import type { Fitted } from '../../../methods/search.ts';
import type { Band } from '../../../verbs/smooth.ts';
import type { Flag } from '../../command.ts';
import { assignments, number } from '../../flags.ts';
import { abridged, table } from '../../text.ts';

export const numeric = (usage: string, help: string): Flag => ({ usage, help, parse: number });

export function json(text: string, flag: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${flag} takes numbers, or matrices as JSON rows such as [[1,0],[0,1]], not "${text}".`);
  }
}

export const STEPS = numeric('--steps <H>', 'how many times to forecast');

export const FREQUENCIES = numeric('--frequencies <N>', 'points of the spectrum, from 0 to 1/2 (default 61)');

export const SEARCH_FLAGS: readonly Flag[] = [
  { usage: '--params <a=1,b=2>', help: 'the values of all parameters; with none they are fitted', parse: assignments },
  { usage: '--fix <a=0>', help: 'hold parameters while the rest are fitted', parse: assignments },
  { usage: '--start <a=1>', help: 'values from which the fit starts', parse: assignments },
];

export function estimateBlocks({ params, se, boundary, loglik }: Omit<Fitted, 'aic'>, criterion: string): string[] {
  const rows = Object.entries(params).map(([name, value]) => [
    name,
    value,
    boundary.includes(name) ? 'boundary' : se[name],
  ]);
  return [table([['', 'estimate', 'se'], ...rows]), `log-likelihood ${loglik.toFixed(6)}, ${criterion}`];
}

export type Columns = Readonly<Record<string, readonly Cell[]>>;

export const meansOf = (bands: Readonly<Record<string, Band>>): Columns =>
  Object.fromEntries(Object.entries(bands).map(([name, { mean }]) => [name, mean]));

/** A row for each time and a column for each name, the header first. */
export function wideRows(time: readonly Cell[], columns: Columns): Cell[][] {
  const all = Object.values(columns);
  return [['time', ...Object.keys(columns)], ...time.map((label, t) => [label, ...all.map((values) => values[t])])];
}

/** The first and last of those rows, for a person. */
export function wideTable(time: readonly Cell[], columns: Columns, ends?: number): string {
  const [header, ...rows] = wideRows(time.map(String), columns);
  return table([header, ...abridged(rows, ends)]);
}

export function forecastTable({ time, series }: { time: readonly Cell[]; series: Record<string, Band> }): string {
  const columns = Object.entries(series).flatMap(([name, { mean, sd }]) => [
    [name, mean],
    [`sd(${name})`, sd],
  ]);
  return wideTable(time, Object.fromEntries(columns), 12);
}
