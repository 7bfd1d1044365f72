// One symbolic matrix, compiled: its numbers at given parameters, and the chain rule back to those parameters.

import { gradient } from '../compiler/derivative.ts';
import { type Compiled, compile } from '../compiler/emit/javascript.ts';
import { add, type Expr, fold, inner, is, variable, variablesOf } from '../compiler/graph.ts';
import { byPosition, type Sparse, sparse } from '../math/sparse.ts';
import type { Block, Entry } from './block.ts';

/** The derivatives of a function in a sparse matrix's entries, laid out as they are. */
export type Adjoint = Pick<Sparse, 'values' | 'track'>;

/** One entry for each position, in the order of a sparse matrix. */
export function merged(entries: readonly Entry[]): Entry[] {
  const result: Entry[] = [];
  for (const next of entries.toSorted(byPosition)) {
    const last = result.at(-1);
    if (last && byPosition(last, next) === 0)
      result[result.length - 1] = { ...last, value: add(last.value, next.value) };
    else result.push(next);
  }
  return result.filter(({ value }) => !is(value, 0));
}

/** Some entries, as a function of the parameters and one row of data, and its reverse. */
class Entries {
  readonly run: Compiled;
  private reverse?: Compiled;

  constructor(
    private readonly values: readonly Expr[],
    private readonly inputs: readonly string[][],
  ) {
    this.run = compile(values, inputs);
  }

  /** Adds Σ adjointᵢ ∂entryᵢ/∂θ to `score`. */
  pullBack(score: Float64Array, theta: Float64Array, row: Float64Array, adjoint: ArrayLike<number>): void {
    if (!this.reverse) {
      const weights = this.values.map((_, i) => `adjoint ${i}`);
      const sums = this.inputs[0].map((_, i) => `sum ${i}`);
      const slopes = gradient(inner(weights.map(variable), this.values), this.inputs[0]);
      const outputs = slopes.map((slope, i) => add(variable(sums[i]), slope));
      this.reverse = compile(outputs, [...this.inputs, weights, sums]);
    }
    this.reverse(score, theta, row, adjoint, score);
  }
}

export class Binder {
  readonly entries: readonly Entry[];
  /** Whether each entry depends on a parameter. */
  readonly free: readonly boolean[];
  private readonly shape: Sparse;
  private readonly columns: Float64Array[];
  private readonly steady: Entries;
  private readonly moving: Entries;
  private readonly movesFreely: boolean;
  private known?: Sparse;

  constructor(structure: Block, entries: readonly Entry[], rows: number, cols: number) {
    this.entries = merged(entries);
    const values = this.entries.map(({ value }) => value);
    const depend = (onColumn: boolean): boolean[] =>
      fold<boolean>(values, (node, args) =>
        node.op === 'variable' ? structure.columns.has(node.name) === onColumn : args.includes(true),
      );
    const moves = depend(true);
    const columnNames = variablesOf(values).filter((name) => structure.columns.has(name));
    const inputs = [structure.parameters.map(({ name }) => name), columnNames];
    const cells = this.entries.map((cell, e) => ({ ...cell, value: moves[e] ? new Float64Array(1) : 0 }));
    this.free = depend(false);
    this.movesFreely = moves.some((does, e) => does && this.free[e]);
    this.shape = sparse(rows, cols, cells);
    this.columns = columnNames.map((name) => structure.columns.get(name) as Float64Array);
    this.steady = new Entries(
      values.map((value, e) => (moves[e] ? add(0, 0) : value)),
      inputs,
    );
    this.moving = new Entries(
      values.filter((_, e) => moves[e]),
      inputs,
    );
  }

  private eachRow(visit: (row: Float64Array, from: number) => void): void {
    const { columns } = this;
    const row = new Float64Array(columns.length);
    for (let t = 0; t < (columns[0]?.length ?? 0); t++) {
      for (let j = 0; j < row.length; j++) row[j] = columns[j][t];
      visit(row, t * this.shape.varying.length);
    }
  }

  private trackAt(theta: Float64Array): Float64Array {
    const out = new Float64Array(this.shape.varying.length);
    const track = new Float64Array(out.length * (this.columns[0]?.length ?? 0));
    this.eachRow((row, from) => track.set(this.moving.run(out, theta, row), from));
    return track;
  }

  /** The matrix at these parameters. What does not depend on them is worked out once, and shared. */
  bind(theta: Float64Array): Sparse {
    if (this.known && !this.free.includes(true)) return this.known;
    const values = this.steady.run(new Float64Array(this.entries.length), theta);
    const track = this.known && !this.movesFreely ? this.known.track : this.trackAt(theta);
    const { rows, cols, start, col, varying } = this.shape;
    this.known = { rows, cols, start, col, values, varying, track };
    return this.known;
  }

  /** The first entry of a bound matrix that is not finite although its row of data has no gap, and its time if it varies. */
  fault({ values, varying, track }: Sparse): { entry: Entry; value: number; t?: number } | undefined {
    const steady = values.findIndex((value, e) => !Number.isFinite(value) && !varying.includes(e));
    if (steady >= 0) return { entry: this.entries[steady], value: values[steady] };
    for (let k = 0; k < track.length; k++) {
      if (Number.isFinite(track[k])) continue;
      const t = Math.floor(k / varying.length);
      const entry = this.entries[varying[k % varying.length]];
      if (!this.columns.some((column) => Number.isNaN(column[t]))) return { entry, value: track[k], t };
    }
    return undefined;
  }

  /** Adds to `score` the derivatives in the parameters that follow from those in the entries. */
  pullBack(score: Float64Array, theta: Float64Array, { values, track }: Adjoint): void {
    if (this.free.includes(true)) this.steady.pullBack(score, theta, values, values);
    if (!this.movesFreely) return;
    this.eachRow((row, from) => {
      const adjoint = track.subarray(from, from + this.shape.varying.length);
      // A row with a gap in a regressor has no observation, and so no say.
      if (!row.some(Number.isNaN)) this.moving.pullBack(score, theta, row, adjoint);
    });
  }
}
