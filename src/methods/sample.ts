// The series that a method works on, read as the left side of a formula is.

import { type Result, timed } from '../call/run.ts';
import { parseSyntax, type Syntax } from '../compiler/syntax.ts';
import { type Future, frameOf, type Table } from '../data/frame.ts';
import { columnNamed, tableFor } from '../data/table.ts';
import { InputError, quoted } from '../errors.ts';
import { type Sample, sampleOf } from '../model/sample.ts';
import type { Context, RunOptions } from '../runtime/context.ts';
import { countPresent } from './arrays.ts';

export interface SeriesOptions extends RunOptions {
  /** A column or an expression, such as `log(gdp)`. Several are parted by commas, or given as an array. */
  readonly series: string | readonly string[];
  /** `A:B` uses the rows from A to B, counted from 1, before any transform. */
  readonly rows?: string;
}

/** Puts backticks around each item of a list that is a column's name as it stands, such as `Sales (EUR)`. */
function withNamesQuoted(text: string, names: readonly string[]): string {
  return text.replace(/`[^`]*`|[^,[\]`]+/g, (item) => {
    const name = item.trim();
    // Names are matched without their hyphens, but here one may be a minus.
    const isColumn = names.includes(name) || (!name.includes('-') && columnNamed(names, name) !== undefined);
    return isColumn && /[^\w.]/.test(name) ? `\`${name}\`` : item;
  });
}

/** Each of the series that the option `series` names. */
export function seriesSyntax(data: Table, options: Pick<SeriesOptions, 'series'>): Syntax[] {
  const items = [options.series ?? []].flat().flatMap((text): Syntax[] => {
    if (Object.hasOwn(data ?? {}, text)) return [{ kind: 'name', name: text, text }];
    const source = withNamesQuoted(String(text), Object.keys(data ?? {}));
    if (/^[^`]*~/.test(source)) {
      throw new InputError(`"${text}" is a formula, but this call takes series alone. Give what stands before the ~.`);
    }
    const list = parseSyntax(/^\s*[^[\s].*,/.test(source) ? `[${source}]` : source);
    return list.kind === 'list' ? list.items : [list];
  });
  if (items.length > 0) return items;
  throw new InputError(`No series is named. Give "series": one or more of ${quoted(Object.keys(data ?? {}))}.`);
}

/** The sample of the series named. `others` are further expressions whose lags may cost it its first rows. */
export function sampleFor(
  data: Table,
  options: SeriesOptions & { readonly period?: number },
  future?: Future,
  others?: readonly Syntax[],
): Sample {
  const series = seriesSyntax(data, options);
  const seasons = options.period ? [options.period] : [];
  return sampleOf(frameOf(tableFor(data, options.series), options.rows, future, seasons), series, others);
}

export function demandOneSeries({ series }: Pick<Sample, 'series'>, method: string): void {
  if (series.length > 1) throw new InputError(`${method} takes one series, not ${quoted(series)}. Choose one.`);
}

/** Runs a method on a sample, as `run` does a verb on a model. */
export function runOn<Own>(
  sample: Pick<Sample, 'y' | 'notes'>,
  options: RunOptions,
  body: (context: Context) => Own | Promise<Own>,
): Promise<Own & Result> {
  return timed(countPresent(sample.y.data), options, (context) => {
    for (const note of sample.notes) context.warn(note);
    return body(context);
  });
}
