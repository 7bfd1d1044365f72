// What a compiled model reads at each time: every part of its expressions that depends on the data alone, worked out in
// f64 before the kernel runs.

import { type Compiled, compile } from '../../../compiler/emit/javascript.ts';
import { type Expr, substitute, variable, variablesOf } from '../../../compiler/graph.ts';
import { hoist } from '../../../compiler/hoist.ts';
import { type Dense, zeros } from '../../../math/dense.ts';

/** Values at each time, by the name of their variable. */
export type Columns = ReadonlyMap<string, Float64Array>;

/** Some expressions in columns, and the variables that stand for them. */
export class Inputs {
  readonly names: readonly string[];
  private readonly needs: readonly string[];
  private readonly run: Compiled;

  constructor(exprs: readonly Expr[], standIns: readonly Expr[]) {
    this.names = variablesOf(standIns);
    this.needs = variablesOf(exprs);
    this.run = compile(exprs, [this.needs]);
  }

  /**
   * One row for each time, of at least one number. Columns have gaps only where no observation needs them, and there a
   * row repeats a neighbour's value, at which the model is sure to be finite.
   */
  tabulate(times: number, ...sources: readonly Columns[]): Dense {
    const width = this.names.length;
    const table = zeros(times, Math.max(width, 1));
    const { data } = table;
    const columns = this.needs.map((name) => sources.find((source) => source.has(name))?.get(name) as Float64Array);
    const row = new Float64Array(columns.length);
    const out = new Float64Array(width);
    for (let t = 0; t < times; t++) {
      for (let j = 0; j < row.length; j++) row[j] = columns[j][t];
      this.run(out, row);
      for (let j = 0; j < width; j++)
        data[t * width + j] = t > 0 && !Number.isFinite(out[j]) ? data[(t - 1) * width + j] : out[j];
    }
    for (let at = times * width - 1; at >= 0; at--) if (!Number.isFinite(data[at])) data[at] = data[at + width] ?? 0;
    return table;
  }
}

/** Splits the data out of expressions: into what follows from the `shared` columns, and what needs a data set's `own`. */
export function withInputs(
  roots: readonly Expr[],
  shared: Columns,
  own: readonly string[],
): { roots: Expr[]; shared: Inputs; own: Inputs } {
  const constantIn = (name: string): number | undefined => {
    const values = shared.get(name);
    return values?.every((value) => value === values[0]) ? values[0] : undefined;
  };
  const changes = (name: string): boolean => !shared.has(name) && !own.includes(name);
  const found = hoist(substitute(roots, constantIn), changes, (_, i) => variable(`input ${i}`));
  const isOwn = found.invariants.map((invariant) => variablesOf([invariant]).some((name) => own.includes(name)));
  const inputsOf = (wanted: boolean): Inputs =>
    new Inputs(
      found.invariants.filter((_, i) => isOwn[i] === wanted),
      found.standIns.filter((_, i) => isOwn[i] === wanted),
    );
  return { roots: found.roots, shared: inputsOf(false), own: inputsOf(true) };
}
