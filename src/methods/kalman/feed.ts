// Reads a model's series and regressors from rows that arrive one at a time.

import { type Expr, evaluate, variable, variablesOf } from '../../compiler/graph.ts';
import { toExpr } from '../../compiler/parse.ts';
import { parseSyntax } from '../../compiler/syntax.ts';
import type { Value } from '../../data/frame.ts';
import { InputError, quoted } from '../../errors.ts';
import { column } from '../../model/block.ts';
import type { Model } from '../../model/structure.ts';

/** The columns' values at one time. A transformed one may also be given under its own text, as `lag(x)` must. */
export type LiveRow = Readonly<Record<string, Value>>;

function numberIn(row: LiveRow, name: string): number {
  const value = row[name];
  if (value === null || value === undefined || value === '' || Number.isNaN(value)) return Number.NaN;
  if (Number.isFinite(Number(value))) return Number(value);
  throw new InputError(`"${name}": "${value}" is not a number. Correct it, or give null for a gap.`);
}

/** Works out `text` from one row. It gives undefined if the row lacks a part of it, or if it needs other rows. */
function readerOf(text: string): (row: LiveRow) => number | undefined {
  const expr = pointwise(text);
  const names = expr ? variablesOf([expr]) : [];
  return (row) => {
    if (Object.hasOwn(row, text)) return numberIn(row, text);
    if (!expr || !names.every((name) => Object.hasOwn(row, name))) return undefined;
    if (names.some((name) => Number.isNaN(numberIn(row, name)))) return Number.NaN;
    const [value] = evaluate([expr], (name) => numberIn(row, name));
    if (Number.isFinite(value)) return value;
    throw new InputError(`${text} has no finite value in the row ${JSON.stringify(row)}. Correct it, or give null.`);
  };
}

function pointwise(text: string): Expr | undefined {
  try {
    return toExpr(parseSyntax(text), { name: variable, call: () => undefined });
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export class Feed {
  private readonly readers = new Map<string, ReturnType<typeof readerOf>>();
  /** The model with future rows, in which the columns that depend on the date alone have values. */
  private ahead: Model;

  constructor(private readonly model: Model) {
    this.ahead = model;
  }

  private read(text: string, row: LiveRow): number | undefined {
    if (typeof row !== 'object' || row === null) {
      throw new InputError(`A row must be an object of values, such as { ${JSON.stringify(text)}: 1.5 }.`);
    }
    if (!this.readers.has(text)) this.readers.set(text, readerOf(text));
    return this.readers.get(text)?.(row);
  }

  /** The observations in a row, with NaN in the gaps. */
  series(row: LiveRow): Float64Array {
    const { series } = this.model;
    const values = series.map((text) => this.read(text, row));
    if (values.some((value) => value !== undefined)) return Float64Array.from(values, (value) => value ?? Number.NaN);
    throw new InputError(`The row has no value for ${quoted(series)}. Give one under that name, or null for a gap.`);
  }

  /** The value of a column's variable at time t, whose row this is. */
  regressor(name: string, row: LiveRow, t: number): number {
    const text = name.slice(column('').length);
    const value = this.read(text, row) ?? this.fromCalendar(name, t);
    if (!Number.isNaN(value)) return value;
    throw new InputError(`The row has no value for "${text}", which the model needs. Give one under that name.`);
  }

  private fromCalendar(name: string, t: number): number {
    const { model } = this;
    if (t >= this.ahead.y.rows) this.ahead = model.rebuild({ steps: 2 * (t - model.y.rows) + 64, data: {} });
    return this.ahead.structure.columns.get(name)?.[t] ?? Number.NaN;
  }
}
