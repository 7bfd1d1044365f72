// Writes a recursion from expressions. Whatever does not depend on a draw is worked out here, once and in f64, so that a
// kernel sees only the small numbers that result.

import { type Compiled, compile } from '../../src/compiler/emit/javascript.ts';
import { constant, type Expr, evaluate, lift, type Operand, variable, variablesOf } from '../../src/compiler/graph.ts';
import { hoist } from '../../src/compiler/hoist.ts';
import { linearise, named } from '../../src/compiler/program.ts';
import { columnOf } from '../../src/math/dense.ts';
import type { Recursion, Resampling } from './recursion.ts';

/** A number that the kernel never uses, as in a gap, may not exist. It must still not poison the arithmetic. */
const usable = (value: number): number => (Number.isFinite(value) ? value : 0);

/** The outputs of a function of some numbers and of a row of `columns`, which lie one after another, for each row. */
function eachRow(
  run: Compiled,
  width: number,
  rows: number,
  numbers: Float64Array,
  columns: Float64Array,
): Float64Array {
  const table = new Float64Array(rows * width);
  const row = new Float64Array(columns.length / rows);
  const out = new Float64Array(width);
  for (let t = 0; t < rows; t++) {
    for (let j = 0; j < row.length; j++) row[j] = columns[j * rows + t];
    run(out, numbers, row);
    for (let j = 0; j < width; j++) table[t * width + j] = out[j];
  }
  return table;
}

export class RecursionBuilder {
  private readonly firsts: Expr[] = [];
  private readonly nexts = new Map<Expr, Expr>();
  private readonly registers: Expr[] = [];
  private readonly emitted: Expr[] = [];
  private readonly given = new Map<string, number | Float64Array>();
  private startNormals = 0;
  private stepNormals = 0;

  constructor(readonly steps: number) {}

  /** A number, or one for each step. Only a 0 or a ±1 throughout is compiled in, so new values need no new shader. */
  known(values: number | Float64Array): Expr {
    const first = typeof values === 'number' ? values : values[0];
    const steady = typeof values === 'number' || values.every((value) => value === first);
    if (steady && (first === 0 || Math.abs(first) === 1)) return constant(first);
    return this.input(steady ? first : values);
  }

  /** The same, for what is 0 only by chance. */
  input(values: number | Float64Array): Expr {
    const name = `known ${this.given.size}`;
    this.given.set(name, values);
    return variable(name);
  }

  /** A fresh standard normal, for the first values of registers. */
  startNormal(): Expr {
    return variable(`normal ${this.startNormals++}`);
  }

  /** A standard normal that is fresh at every step. */
  normal(): Expr {
    return variable(`normal ${this.stepNormals++}`);
  }

  /** A register, as it stands at the beginning of a step. Its first value may not use what changes by step. */
  register(first: Operand): Expr {
    this.firsts.push(lift(first));
    this.registers.push(variable(`register ${this.registers.length}`));
    return this.registers[this.registers.length - 1];
  }

  /** What a register becomes at the end of each step. */
  set(register: Expr, next: Operand): void {
    this.nexts.set(register, lift(next));
  }

  emit(value: Operand): void {
    this.emitted.push(lift(value));
  }

  /** The values of expressions in known numbers, in one row for each step. */
  private tabulated(exprs: readonly Expr[]): Float64Array {
    const inputs = variablesOf(exprs);
    const [steady, moving] = [true, false].map((is) =>
      inputs.filter((name) => (typeof this.given.get(name) === 'number') === is),
    );
    const columns = new Float64Array(moving.length * this.steps);
    for (const [j, name] of moving.entries()) columns.set(this.given.get(name) as Float64Array, j * this.steps);
    const numbers = Float64Array.from(steady, (name) => this.given.get(name) as number);
    return eachRow(compile(exprs, [steady, moving]), exprs.length, this.steps, numbers, columns);
  }

  /** The values at each step of expressions in known numbers. */
  valuesOf(exprs: readonly Expr[]): Float64Array[] {
    const table = { rows: this.steps, cols: exprs.length, data: this.tabulated(exprs) };
    return exprs.map((_, j) => columnOf(table, j));
  }

  /** Cuts the graph where it stops depending on the draw. What lies below the cut is `steady` or `moving`. */
  private cut(roots: readonly Expr[]): { roots: Expr[]; steady: Expr[]; moving: Expr[] } {
    const steady: Expr[] = [];
    const moving: Expr[] = [];
    const standIn = (node: Expr): Expr =>
      variablesOf([node]).every((name) => typeof this.given.get(name) === 'number')
        ? variable(`constant ${steady.push(node) - 1}`)
        : variable(`row ${moving.push(node) - 1}`);
    return { roots: hoist(roots, (name) => !this.given.has(name), standIn).roots, steady, moving };
  }

  /** The recursion, of which the first `kept` registers are read back. */
  build(kept = 0, resampling?: Resampling): Recursion {
    const { steps, startNormals, stepNormals } = this;
    const registers = this.registers.length;
    const nexts = this.registers.map((register) => this.nexts.get(register) ?? register);
    const { roots, steady, moving } = this.cut([...this.firsts, ...nexts, ...this.emitted]);
    const width = moving.length;
    const inputs = this.tabulated(moving);
    for (let e = 0; e < inputs.length; e++) inputs[e] = usable(inputs[e]);
    const constants = Float64Array.from(
      evaluate(steady, (name) => this.given.get(name) as number),
      usable,
    );
    const groups = (normals: number, rowLength: number): string[][] => [
      named('register', registers),
      named('normal', normals),
      named('row', rowLength),
      named('constant', steady.length),
    ];
    const start = linearise(roots.slice(0, registers), groups(startNormals, 0));
    const step = linearise(roots.slice(registers), groups(stepNormals, width));
    return { start, step, startNormals, stepNormals, registers, kept, steps, width, inputs, constants, resampling };
  }
}
