// Writes a recursion from expressions. Whatever does not depend on a draw is worked out here, once and in f64, so that a
// kernel sees only the small numbers that result.

import { compile } from '../../src/compiler/emit/javascript.ts';
import { constant, type Expr, evaluate, lift, type Operand, variable, variablesOf } from '../../src/compiler/graph.ts';
import { hoist } from '../../src/compiler/hoist.ts';
import { linearise } from '../../src/compiler/program.ts';
import { range } from '../../src/math/vector.ts';
import type { Recursion, Resampling } from './recursion.ts';

const names = (kind: string, count: number): string[] => range(count).map((i) => `${kind} ${i}`);

/** A number that the kernel never uses, as in a gap, may not exist. It must still not poison the arithmetic. */
const usable = (value: number): number => (Number.isFinite(value) ? value : 0);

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
    const name = `known ${this.given.size}`;
    this.given.set(name, steady ? first : values);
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

  /** The values at each step of expressions in known numbers. */
  valuesOf(exprs: readonly Expr[]): Float64Array[] {
    const inputs = variablesOf(exprs);
    const sources = inputs.map((name) => this.given.get(name) as number | Float64Array);
    const moving = range(inputs.length).filter((j) => typeof sources[j] !== 'number');
    const row = Float64Array.from(sources, (source) => (typeof source === 'number' ? source : 0));
    const run = compile(exprs, [inputs]);
    const out = new Float64Array(exprs.length);
    const columns = exprs.map(() => new Float64Array(this.steps));
    for (let t = 0; t < this.steps; t++) {
      for (const j of moving) row[j] = (sources[j] as Float64Array)[t];
      run(out, row);
      for (let i = 0; i < out.length; i++) columns[i][t] = out[i];
    }
    return columns;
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
    const inputs = new Float64Array(steps * width);
    const computed = this.valuesOf(moving.filter((node) => node.op !== 'variable'));
    moving.forEach((node, j) => {
      const values = (node.op === 'variable' ? this.given.get(node.name) : computed.shift()) as Float64Array;
      for (let t = 0; t < steps; t++) inputs[t * width + j] = usable(values[t]);
    });
    const constants = Float64Array.from(
      evaluate(steady, (name) => this.given.get(name) as number),
      usable,
    );
    const groups = (normals: number, rowLength: number): string[][] => [
      names('register', registers),
      names('normal', normals),
      names('row', rowLength),
      names('constant', steady.length),
    ];
    const start = linearise(roots.slice(0, registers), groups(startNormals, 0));
    const step = linearise(roots.slice(registers), groups(stepNormals, width));
    return { start, step, startNormals, stepNormals, registers, kept, steps, width, inputs, constants, resampling };
  }
}
