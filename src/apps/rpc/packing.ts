// Arrays as base64 of little-endian f64, with NaN for a gap. That is exact, which R's JSON is not, and many times faster.

import { randomUUID } from 'node:crypto';
import type { Cell } from '../../data/csv.ts';
import { DAY, type Precision, stampAt, writeDate } from '../../data/dates.ts';
import type { Value } from '../../data/table.ts';
import { InputError } from '../../errors.ts';
import { isRecord } from '../../options.ts';

interface Numbers {
  readonly $type: 'numbers';
  readonly data: string;
  /** Of nested arrays, which are packed row by row. */
  readonly shape?: readonly number[];
  /** Whether they count or label something, and so are integers. */
  readonly whole?: boolean;
}

/** Milliseconds since 1970: in UTC if it says so, and otherwise as a local clock shows them. */
export interface Times {
  readonly $type: 'times';
  readonly data: string;
  /** Empty for a single time. */
  readonly shape?: readonly number[];
  readonly unit?: Precision;
  readonly utc?: boolean;
  /** In an answer, the column of the data whose kind of time these are. */
  readonly column?: string;
}

/** Places in `levels`, counted from 0. */
interface Texts {
  readonly $type: 'texts';
  readonly data: string;
  readonly levels: readonly (string | number | boolean)[];
  /** Whether they are a factor even if the levels are numbers. The first level is then the reference. */
  readonly factor?: boolean;
  readonly ordered?: boolean;
}

export type Packed = Numbers | Times | Texts;

export const isPacked = (value: unknown): value is Packed =>
  isRecord(value) && ['numbers', 'times', 'texts'].includes((value as Packed).$type);

export const base64Of = (values: Float64Array): string =>
  Buffer.from(values.buffer, values.byteOffset, values.byteLength).toString('base64');

/** A message as a line of JSON. Base64 needs no escapes, so it is copied into place once, past `JSON.stringify`. */
export function bytesOf(message: object): Uint8Array {
  const mark = randomUUID();
  const held: string[] = [];
  function hold(this: unknown, key: string, value: unknown): unknown {
    if (key !== 'data' || typeof value !== 'string' || !isPacked(this)) return value;
    held.push(value);
    return mark;
  }
  const pieces = `${JSON.stringify(message, hold)}\n`.split(mark);
  const size = pieces.reduce((sum, piece, i) => sum + Buffer.byteLength(piece) + (held[i]?.length ?? 0), 0);
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (const [i, piece] of pieces.entries()) {
    at += bytes.write(piece, at);
    if (held[i]) at += bytes.write(held[i], at, 'latin1');
  }
  return bytes;
}

export function floatsOf({ $type, data }: Packed): Float64Array {
  const bytes = typeof data === 'string' ? Buffer.from(data, 'base64') : undefined;
  if (!bytes || bytes.length % 8 !== 0) throw new InputError(`The data of packed ${$type} must be base64 of f64.`);
  // A small Buffer lies in a pool, where it need not be aligned.
  const own = bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes);
  return new Float64Array(own.buffer, 0, bytes.length / 8);
}

/** The years 0 to 9999, which are those that a label can have. */
const EARLIEST = -62_167_219_200_000;
const LATEST = 253_402_300_800_000;

function labelsOf(packed: Times): (string | null)[] {
  const times = floatsOf(packed);
  const isDaily = !packed.utc && times.every((time) => !(time % DAY));
  const { unit = isDaily ? 'day' : 'second' } = packed;
  return Array.from(times, (time, row) => {
    if (Number.isNaN(time)) return null;
    if (time >= EARLIEST && time < LATEST)
      return writeDate(stampAt(Math.round(time), unit, packed.utc ? 0 : undefined));
    throw new InputError(`The time in row ${row + 1} lies outside the years 0 to 9999. Correct it.`);
  });
}

/** A packed array as a column of a table. */
export function cellsOf(packed: Packed): ArrayLike<Value> {
  if (packed.$type === 'numbers') return floatsOf(packed);
  if (packed.$type === 'times') return labelsOf(packed);
  if (!Array.isArray(packed.levels)) throw new InputError('Packed texts need an array of levels.');
  const levels = packed.levels.map(String);
  return Array.from(floatsOf(packed), (code) => {
    if (Number.isNaN(code) || code in levels) return levels[code] ?? null;
    throw new InputError(`Packed texts have ${levels.length} levels, counted from 0, and none is number ${code}.`);
  });
}

function nested(cells: readonly Value[], [length, ...inner]: readonly number[]): unknown {
  if (length === undefined) return cells[0];
  if (inner.length === 0) return cells;
  const size = cells.length / length;
  return Array.from({ length }, (_, i) => nested(cells.slice(i * size, (i + 1) * size), inner));
}

/** A result as it was before `pack`. */
export function unpack(value: unknown): unknown {
  if (isPacked(value)) {
    const cells = Array.from(cellsOf(value), (cell) => (Number.isNaN(cell) ? null : cell));
    return nested(cells, ('shape' in value && value.shape) || [cells.length]);
  }
  if (Array.isArray(value)) return value.map(unpack);
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value as object).map(([key, item]) => [key, unpack(item)]));
}

const isArray = (value: unknown): value is readonly unknown[] => Array.isArray(value) || ArrayBuffer.isView(value);

/** The shape of a number, or of arrays of numbers that are nested evenly; undefined for anything else. */
function shapeOf(value: unknown): number[] | undefined {
  if (!isArray(value) || value.length === 0) return undefined;
  if (value.every((item) => typeof item === 'number' || item === null || item === undefined)) return [value.length];
  const inner = shapeOf(value[0]);
  return inner && value.every((item) => String(shapeOf(item)) === String(inner)) ? [value.length, ...inner] : undefined;
}

/** An array of numbers, or undefined if it holds anything else. `counts` says that they may be labels. */
export function packNumbers(value: unknown, counts = false): Numbers | undefined {
  const shape = shapeOf(value);
  if (!shape) return undefined;
  const floats = new Float64Array(shape.reduce((size, length) => size * length));
  let at = 0;
  function fill(array: readonly unknown[], depth: number): void {
    if (depth > 1) for (const inner of array) fill(inner as unknown[], depth - 1);
    else for (let i = 0; i < array.length; i++) floats[at++] = (array[i] as number | null) ?? Number.NaN;
  }
  fill(value as unknown[], shape.length);
  const whole = counts && floats.every((x) => x === (x | 0));
  return { $type: 'numbers', data: base64Of(floats), ...(shape.length > 1 && { shape }), ...(whole && { whole }) };
}

/** Cells as texts, with the levels of `like` if that is the column that they come from. */
export function packTexts(cells: readonly Cell[], like?: Texts): Texts {
  const codes = new Map(like?.levels.map((level, code) => [String(level).trim(), code]));
  const levels = [...(like?.levels ?? [])];
  const floats = Float64Array.from(cells, (cell) => {
    if (cell === null || cell === undefined) return Number.NaN;
    const text = String(cell);
    if (!codes.has(text)) codes.set(text, levels.push(text) - 1);
    return codes.get(text) as number;
  });
  return { ...like, $type: 'texts', levels, data: base64Of(floats) };
}

/** `value` with its arrays of numbers packed, and with what `special` makes of any key. */
export function pack(value: unknown, special: (key: string, value: unknown) => unknown): unknown {
  if (isArray(value)) return packNumbers(value) ?? value.map((item) => pack(item, special));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value as object);
  return Object.fromEntries(entries.map(([key, item]) => [key, special(key, item) ?? pack(item, special)]));
}
