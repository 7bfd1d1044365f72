// The series that a method works on, read as the left side of a formula is.

import type { Context, RunOptions } from '../engine/context.ts';
import { InputError, quoted } from '../errors.ts';
import { parseSyntax, type Syntax } from '../expr/syntax.ts';
import { present } from '../math/vector.ts';
import { type Future, frameOf, type Table } from '../model/frame.ts';
import { type Sample, sampleOf } from '../model/sample.ts';
import { type Result, timed } from '../verbs/run.ts';

export interface SeriesOptions extends RunOptions {
  /** A column or an expression, such as `log(gdp)`. Several are written `[a, b]`, or given as an array. */
  readonly series: string | readonly string[];
  /** `A:B` uses the rows from A to B, counted from 1, before any transform. */
  readonly rows?: string;
}

function syntaxOf(series: SeriesOptions['series'] | undefined, data: Table): Syntax[] {
  const items = [series ?? []].flat().flatMap((text): Syntax[] => {
    if (Object.hasOwn(data, text)) return [{ kind: 'name', name: text, text }];
    const syntax = parseSyntax(String(text));
    return syntax.kind === 'list' ? syntax.items : [syntax];
  });
  if (items.length > 0) return items;
  throw new InputError(`No series is named. Give "series": one or more of ${quoted(Object.keys(data))}.`);
}

/** The sample of the series named. `others` are further expressions whose lags may cost it its first rows. */
export function sampleFor(data: Table, options: SeriesOptions, future?: Future, others?: readonly Syntax[]): Sample {
  const frame = frameOf(data, options?.rows, future);
  return sampleOf(frame, syntaxOf(options?.series, data), others);
}

/** The value of an option that has no default. */
export function required<Value>(key: string, value: Value | undefined, meaning: string): Value {
  if (value === undefined) throw new InputError(`No "${key}" is given. Give ${meaning}.`);
  return value;
}

export function demandOneSeries({ series }: Pick<Sample, 'series'>, method: string): void {
  if (series.length > 1) throw new InputError(`${method} takes one series, not ${quoted(series)}. Choose one.`);
}

/** Runs a method on a sample, as `run` does a verb on a model. */
export function runOn<Own>(
  sample: Sample,
  options: RunOptions,
  body: (context: Context) => Own | Promise<Own>,
): Promise<Own & Result> {
  return timed(present(sample.y.data).length, options, (context) => {
    for (const note of sample.notes) context.warn(note);
    return body(context);
  });
}
