// The flags and tables that the commands of the special methods share.

import { InputError } from '../errors.ts';
import type { Cell } from '../io/csv.ts';
import type { Fitted } from '../methods/search.ts';
import type { Forecast } from '../verbs/forecast.ts';
import type { Band } from '../verbs/smooth.ts';
import { type Flag, named, type Rows } from './command.ts';
import { bandsOf } from './commands/forecast.ts';
import { assignments, MODEL_FLAGS, number } from './flags.ts';
import { abridged, bandRows, table } from './text.ts';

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

/** For a command that needs a Gaussian model, and so draws nothing. */
export const EXACT_FLAGS = named(MODEL_FLAGS, 'model', 'rows', 'params', 'fix', 'method');

/** For a command that always fits. */
export const SEARCH_FLAGS: readonly Flag[] = [
  { usage: '--params <a=1,b=2>', help: 'starting values', parse: assignments },
  ...named(MODEL_FLAGS, 'fix'),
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

export function forecastTable(forecast: Forecast): string {
  const columns = Object.entries(bandsOf(forecast)).flatMap(([name, { mean, sd }]) => [
    [name, mean],
    [`sd(${name})`, sd],
  ]);
  return wideTable(forecast.time, Object.fromEntries(columns), 12);
}

export const forecastRows = (forecast: Forecast): Rows => bandRows('series', forecast.time, bandsOf(forecast));
