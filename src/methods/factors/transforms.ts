// The transformation codes of McCracken and Ng's FRED-MD and FRED-QD.

import type { Frame, Table } from '../../data/frame.ts';
import { columnNamed } from '../../data/table.ts';
import { InputError, quoted, wholeNumber } from '../../errors.ts';

export type Codes = Readonly<Record<string, number>> | Table;

/** For codes 1 to 7: what is taken of the series, and how often that is differenced. */
const RECIPES = [
  ['level', 0],
  ['level', 1],
  ['level', 2],
  ['log', 0],
  ['log', 1],
  ['log', 2],
  ['growth', 1],
] as const;

function pairsOf(codes: Codes): [string, unknown][] {
  const entries = Object.entries(codes ?? {});
  if (!entries.some(([, value]) => typeof value === 'object')) return entries;
  const column = entries.find(([name]) => /code/i.test(name));
  if (column) return Array.from(entries[0][1], (name, i) => [String(name), column[1][i]]);
  throw new InputError(
    `The table of transforms has the columns ${quoted(Object.keys(codes))}. Put the names of the series first, and the codes under "transform_code".`,
  );
}

/** The code of each series. */
export function codesOf(codes: Codes, series: readonly string[]): number[] {
  const known = new Map(pairsOf(codes));
  const names = [...known.keys()];
  const given = series.map((name) => known.get(known.has(name) ? name : (columnNamed(names, name) ?? name)));
  const missing = series.filter((_, i) => given[i] === undefined);
  if (missing.length > 0) throw new InputError(`No transform is given for ${quoted(missing)}. Give code 1 for none.`);
  return series.map((name, i) => wholeNumber(`The transform code of "${name}"`, Number(given[i]), 1, 7));
}

/** A column under its code, or `inLevels` with one difference fewer. */
export function transformed(frame: Frame, name: string, code: number, inLevels: boolean): Float64Array {
  const [kind, differences] = RECIPES[code - 1];
  const raw = frame.column(name);
  const bad = kind === 'level' ? -1 : raw.findIndex((value) => (kind === 'log' ? value <= 0 : value === 0));
  if (bad >= 0) {
    throw new InputError(
      `Column "${name}", ${frame.place(bad)}: ${raw[bad]} has no ${kind === 'log' ? 'logarithm' : 'growth rate'}, which code ${code} takes. Give it code 1 or 2.`,
    );
  }
  let values = raw.map((value, t) =>
    kind === 'level' ? value : kind === 'log' ? Math.log(value) : value / raw[t - 1] - 1,
  );
  for (let k = Number(inLevels); k < differences; k++) values = values.map((value, t, all) => value - all[t - 1]);
  return values;
}
