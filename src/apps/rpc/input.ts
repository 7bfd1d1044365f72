// A request's params as the input of an operation.

import { resolve } from 'node:path';
import { type Option, READING, type Values } from '../../api/options.ts';
import type { Input } from '../../api/perform.ts';
import type { ReadOptions } from '../../data/read/parse.ts';
import { lengthOf, readings, type Table } from '../../data/table.ts';
import { InputError, oneOf, unknownName } from '../../errors.ts';
import { isRecord } from '../../options.ts';
import { checkpointFile } from '../cli/checkpoint-file.ts';
import { PARSERS } from '../cli/flags.ts';
import { readJson, tableAt } from '../cli/input.ts';
import type { Method } from './catalogue.ts';
import { CODES, ProtocolError } from './messages.ts';
import { cellsOf, isPacked } from './packing.ts';

export interface Params {
  readonly model?: unknown;
  readonly data?: unknown;
  readonly options?: Readonly<Record<string, unknown>>;
  /** The folder in which relative paths start. */
  readonly directory?: string;
  /** Whether the answer's arrays are packed. */
  readonly packed?: boolean;
}

const KEYS: readonly (keyof Params)[] = ['model', 'data', 'options', 'directory', 'packed'];

/** What a column that was sent without a name is called, until a formula calls it something else. */
const NAMELESS = 'y';

/** A table of columns in a message. The one named "" answers to any name. */
function tableOf(columns: Readonly<Record<string, unknown>>, { time, dates, ...others }: ReadOptions): Table {
  const [idle] = Object.keys(others);
  if (idle) throw new InputError(`The option ${idle} says how to read a file. Leave it out, or give the file's path.`);
  if (dates !== undefined) oneOf('order of dates', dates, ['dmy', 'mdy']);
  const nameless = '' in columns && !(NAMELESS in columns) ? NAMELESS : undefined;
  const named = Object.entries(columns).map(([name, column]) => [name || (nameless ?? name), column] as const);
  const table = Object.fromEntries(named.map(([name, column]) => [name, isPacked(column) ? cellsOf(column) : column]));
  const levels = named.flatMap(([name, column]): [string, string[]][] =>
    isPacked(column) && column.$type === 'texts' && column.factor ? [[name, column.levels.map(String)]] : [],
  );
  lengthOf(table as Table);
  readings.set(table as Table, { notes: [], time, dates, nameless, levels: new Map(levels) });
  return table as Table;
}

/** R has no scalars, so a list of one may come as its item. */
const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);

const SHAPES: Partial<Record<keyof Values, (value: unknown) => unknown>> = {
  numbers: listOf,
  texts: listOf,
  phrases: listOf,
  columns: listOf,
  matrices: listOf,
  sets: (value) => (listOf(value).some(Array.isArray) ? listOf(value).map(listOf) : [listOf(value)]),
  sums: (value) => Object.fromEntries(Object.entries(value as object).map(([name, sum]) => [name, listOf(sum)])),
};

const isText = (value: unknown): boolean => listOf(value).every((item) => typeof item === 'string');

/** Several series may each have their own family and trials. */
const isWord = (value: unknown): boolean => typeof value === 'number' || isText(value);

/** The library's types refuse these at compile time, which a message has none of. */
const DEMANDS: Partial<Record<keyof Values, [fits: (value: unknown) => boolean, what: string]>> = {
  switch: [(value) => typeof value === 'boolean', 'true or false'],
  number: [(value) => typeof value === 'number', 'a number'],
  numbers: [(value) => listOf(value).every((item) => typeof item === 'number'), 'numbers'],
  text: [isWord, 'text'],
  'number or text': [isWord, 'a number or text'],
  texts: [isText, 'texts'],
  phrases: [isText, 'text, or several texts'],
  columns: [isText, 'names of columns'],
  values: [isRecord, 'values by name'],
  expressions: [isRecord, 'expressions by name'],
  sums: [isRecord, 'lists of components by name'],
  checkpoint: [(value) => typeof value === 'string', "a file's path"],
  function: [() => false, 'a function, which only the library can take'],
};

/** An option that says how to read a table. A name may be a number, as that of a sheet for 2024 is. */
function readingFrom([name, value]: [string, unknown]): [string, unknown] {
  const isCell = (item: unknown): boolean => typeof item === 'string' || typeof item === 'number';
  if (isCell(value)) return [name, String(value)];
  if (name === 'na' && listOf(value).every(isCell)) return [name, value];
  throw new InputError(`The option ${name} must be text, not ${JSON.stringify(value).slice(0, 60)}.`);
}

function checkParams({ operation, inputs }: Method, params: Params): void {
  const fault = (message: string): Error => new ProtocolError(CODES.params, message);
  const stray = Object.keys(params).find((key) => !KEYS.includes(key as keyof Params));
  if (stray !== undefined) throw fault(unknownName('key of params', stray, KEYS).message);
  if (!isRecord(params.options ?? {})) throw fault('The options must be an object, such as { "seed": 7 }.');
  if (typeof (params.directory ?? '') !== 'string') throw fault("The directory must be a folder's path.");
  const missing = inputs.find((key) => (params[key] ?? undefined) === undefined);
  if (missing) throw fault(`${operation.name} takes ${inputs.join(' and ')}. Give the ${missing}.`);
}

export async function inputOf(method: Method, params: Params): Promise<Input> {
  checkParams(method, params);
  const { operation, inputs } = method;
  const pathOf = (path: string): string => resolve(params.directory ?? '', path);
  const given = Object.entries(params.options ?? {}).filter(([, value]) => value !== null);
  const isReading = ([name]: [string, unknown]): boolean => Object.hasOwn(READING, name);
  const reading: ReadOptions = Object.fromEntries(given.filter(isReading).map(readingFrom));

  async function tableFrom(data: unknown, how: ReadOptions): Promise<Table> {
    if (typeof data === 'string') return tableAt(pathOf(data), how);
    if (isRecord(data)) return tableOf(data as Record<string, unknown>, how);
    throw new InputError('A table must be the path of a file, or columns by name.');
  }

  async function descriptionFrom(model: unknown): Promise<unknown> {
    if (Array.isArray(model)) return Promise.all(model.map(descriptionFrom));
    return typeof model === 'string' && /\.json$/i.test(model) ? readJson(pathOf(model)) : model;
  }

  function optionFrom(name: string, value: unknown, { kind }: Option): unknown {
    const [fits, what] = DEMANDS[kind] ?? [];
    // Help shows values by name as the command takes them, "a=1,b=2", so that text is taken too.
    if (fits === isRecord && typeof value === 'string') return PARSERS[kind]?.(value, name);
    if (fits && !fits(value)) {
      throw new InputError(`The option ${name} must be ${what}, not ${JSON.stringify(value).slice(0, 60)}.`);
    }
    if (kind === 'checkpoint') return checkpointFile(pathOf(value as string));
    // Years and row numbers are times too.
    if (kind === 'text' && typeof value === 'number') return String(value);
    if (kind === 'model') return descriptionFrom(value);
    if (kind !== 'table') return SHAPES[kind]?.(value) ?? value;
    const { time, sheet, ...notation } = reading;
    return tableFrom(value, typeof value === 'string' ? notation : { dates: notation.dates });
  }

  const options: Record<string, unknown> = operation.kept ? { keep: true } : {};
  for (const [name, value] of given.filter((entry) => !isReading(entry))) {
    const known = Object.hasOwn(operation.options, name);
    options[name] = known ? await optionFrom(name, value, operation.options[name]) : value;
  }
  const table = inputs.includes('data') ? await tableFrom(params.data, reading) : undefined;
  if (table && operation.options.series?.required) options.series ??= onlySeriesOf(table);
  const missing = Object.keys(method.options).find(
    (name) => method.options[name].required && options[name] === undefined,
  );
  if (missing) throw new InputError(`${operation.name} needs the option ${missing}: ${method.options[missing].help}.`);
  const description = inputs.includes('model') ? await descriptionFrom(params.model) : undefined;
  return { options, table, description: description as Input['description'] };
}

/** The one column of a table beside its times, if it has no other. */
function onlySeriesOf(table: Table): string[] | undefined {
  const names = Object.keys(table).filter((name) => name !== readings.get(table)?.time);
  return names.length === 1 ? names : undefined;
}
