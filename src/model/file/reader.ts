// The entries of a model file as expressions, and its matrices checked against the sizes that they must have.

import { constant, type Expr, is, variable, variablesOf } from '../../compiler/graph.ts';
import { type Scope, toExpr } from '../../compiler/parse.ts';
import { linearise } from '../../compiler/program.ts';
import { parseSyntax, type Syntax } from '../../compiler/syntax.ts';
import { columnNamed } from '../../data/table.ts';
import { InputError, unknownName } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { column, type Entry, entry } from '../block.ts';
import { nameOf, type Sample } from '../sample.ts';
import type { Cell, MatrixDefinition, VectorDefinition } from './schema.ts';

/** How many rows or columns a matrix has, and what they count. */
export type Extent = readonly [count: number, of: string];

/** Runs `read`, and puts the place in the file before its error. */
export function within<Value>(place: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) error.message = `${place}: ${error.message}`;
    throw error;
  }
}

function checkLength(place: string, what: string, { length }: readonly unknown[], [count, of]: Extent): void {
  if (length === count) return;
  throw new InputError(`${place} has ${length} ${what}, but the model has ${count} ${of}. Give one for each.`);
}

function areEqual(a: Expr, b: Expr): boolean {
  if (a.op === 'constant' && b.op === 'constant') return Math.abs(a.value - b.value) <= 1e-12 * Math.abs(a.value);
  const { outputs } = linearise([a, b], [variablesOf([a, b])]);
  return outputs[0] === outputs[1];
}

export class Reader {
  /** The columns that the entries read so far use. */
  readonly columns = new Map<string, Float64Array>();
  /** For a column that was moved up a row, its value before the first. */
  private readonly earlier = new Map<string, number>();
  private readonly names: Map<string, Expr>;

  constructor(
    private readonly sample: Sample,
    parameters: readonly string[],
    /** The states of a linear model, which no entry may use. */
    private readonly states: readonly string[] = [],
  ) {
    this.names = new Map(parameters.map((name) => [name, variable(name)]));
  }

  define(name: string, value: Cell): void {
    if (this.names.has(name)) throw new InputError(`define.${name} has the name of a parameter. Rename one of them.`);
    this.names.set(name, this.cell(`define.${name}`, value));
  }

  /** Gives a name a meaning of the model's own. */
  provide(name: string, meaning: string, value: Expr): void {
    if (this.names.has(name)) throw new InputError(`"${name}" is ${meaning}, and something else too. Rename that.`);
    this.names.set(name, value);
  }

  has(name: string): boolean {
    return this.names.has(name);
  }

  /** Whether a name can only mean a state. */
  isState(name: string): boolean {
    return this.states.includes(name) && !this.has(name) && columnNamed(this.sample.names, name) === undefined;
  }

  cell(place: string, value: Cell, local?: ReadonlyMap<string, Expr>): Expr {
    if (typeof value === 'number') return constant(value);
    return within(place, () => toExpr(parseSyntax(value), this.scope(local)));
  }

  /** Names are looked up in `local`, then among parameters and definitions, and last among the columns. */
  scope(local: ReadonlyMap<string, Expr> = new Map()): Scope {
    const name = (text: string): Expr => {
      const found = local.get(text) ?? this.names.get(text);
      if (found) return found;
      if (columnNamed(this.sample.names, text) !== undefined) return this.data({ kind: 'name', name: text, text });
      if (this.states.includes(text)) {
        throw new InputError(
          `"${text}" is a state, and a model in matrices is linear in its states. For any other dynamics, write statements under initial, step and observe.`,
        );
      }
      throw unknownName('parameter or column', text, [...local.keys(), ...this.names.keys(), ...this.sample.names]);
    };
    const call = (syntax: Syntax & { kind: 'call' }): Expr | undefined => {
      if (syntax.name !== 'lead') return /^(returns|diff|lag)$/.test(syntax.name) ? this.data(syntax) : undefined;
      if (syntax.args.length !== 1) throw new InputError(`Cannot read ${syntax.text}. Write lead(x).`);
      this.data(syntax.args[0]);
      return this.next(column(nameOf(syntax.args[0])));
    };
    return { name, call };
  }

  private data(syntax: Syntax): Expr {
    const name = column(nameOf(syntax));
    if (!this.columns.has(name)) this.columns.set(name, this.sample.values(syntax));
    return variable(name);
  }

  /** A column's value in the next row. The last row keeps its own, on which no observation depends. */
  next(name: string): Expr {
    const values = this.columns.get(name) as Float64Array;
    const moved = column(`lead(${name.slice(column('').length)})`);
    this.columns.set(moved, values.slice().copyWithin(0, 1));
    this.earlier.set(moved, values[0]);
    return variable(moved);
  }

  /** A column's value in the step from time 0 to time 1. */
  atTimeZero(name: string): number | undefined {
    return this.earlier.get(name) ?? this.columns.get(name)?.[0];
  }

  /** One entry stands for all. */
  vector(key: string, given: VectorDefinition | undefined, size: Extent): Entry[] {
    if (given === undefined) return [];
    const cells = Array.isArray(given) ? given : range(size[0]).map(() => given);
    checkLength(key, 'entries', cells, size);
    return cells.map((cell, i) => entry(i, 0, this.cell(`${key}[${i + 1}]`, cell))).filter(isNonZero);
  }

  /** One entry stands for that multiple of the identity. */
  matrix(key: string, given: MatrixDefinition | undefined, rows: Extent, cols: Extent): Entry[] {
    if (given === undefined) return [];
    if (!Array.isArray(given)) {
      if (rows[0] !== cols[0]) {
        throw new InputError(`${key} must be ${rows.join(' ')} by ${cols.join(' ')}. Write it out in rows.`);
      }
      const diagonal = this.vector(key, typeof given === 'object' ? given.diagonal : given, rows);
      return diagonal.map((e) => ({ ...e, col: e.row }));
    }
    checkLength(key, 'rows', given, rows);
    return given.flatMap((cells, i) => {
      checkLength(`Row ${i + 1} of ${key}`, 'entries', cells, cols);
      return cells.map((cell, j) => entry(i, j, this.cell(`${key}[${i + 1},${j + 1}]`, cell))).filter(isNonZero);
    });
  }

  /** A symmetric matrix, in full or as its lower triangle. */
  covariance(key: string, given: MatrixDefinition | undefined, size: Extent): Entry[] {
    const isTriangle = Array.isArray(given) && given.every((cells, i) => cells.length === i + 1);
    const full = isTriangle ? given.map((cells, i) => given.map((other, j) => cells[j] ?? other[i])) : given;
    const entries = this.matrix(key, full, size, size);
    const values = new Map(entries.map(({ row, col, value }) => [`${row},${col}`, value]));
    for (const { row, col, value } of entries) {
      if (row === col || areEqual(value, values.get(`${col},${row}`) ?? constant(0))) continue;
      throw new InputError(
        `${key}[${row + 1},${col + 1}] differs from ${key}[${col + 1},${row + 1}]. Write them alike, or give only the lower triangle.`,
      );
    }
    return entries;
  }
}

const isNonZero = ({ value }: Entry): boolean => !is(value, 0);
