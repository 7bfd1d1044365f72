// log p(y | θ) and its first two derivatives in the signal.

import { derivatives } from '../../compiler/derivative.ts';
import { type Compiled, compile } from '../../compiler/emit/javascript.ts';
import { type Expr, select, substitute, total, variable } from '../../compiler/graph.ts';
import { type Dense, rowOf, zeros } from '../../math/dense.ts';
import { at } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { OBSERVED, signal } from '../../model/density.ts';
import type { Model } from '../../model/structure.ts';
import { element, type System } from '../../model/system.ts';

export interface Expansion {
  /** A row for each time: the gradient, and minus the Hessian. */
  readonly slope: Dense;
  readonly curvature: Dense;
}

export class Observed {
  private readonly value: Compiled;
  private readonly slopes: Compiled;
  /** A row for each time: the observations, whether each is present, the signals' intercepts, and the columns. */
  private readonly known: Float64Array[];

  /** `live` lists the signals that are arguments. The others are their intercepts. */
  constructor(
    { structure, y }: Model,
    private readonly theta: Float64Array,
    { c }: System,
    live: readonly number[],
  ) {
    const named = (kind: string, count: number): string[] => range(count).map((i) => `${kind} ${i}`);
    const values = named('y', y.cols);
    const present = named('seen', y.cols);
    const intercepts = named('intercept', c.rows);
    const own = named('live', live.length);
    const terms = structure.densities.map(({ logDensity, signals }, i): Expr => {
      const swaps = new Map(signals.map((j, k) => [signal(k), own[live.indexOf(j)] ?? intercepts[j]]));
      swaps.set(OBSERVED, values[i]);
      const [term] = substitute([logDensity], (name) => variable(swaps.get(name) ?? name));
      return select(variable(present[i]), term, 0);
    });
    const data = [...values, ...present, ...intercepts, ...structure.columns.keys()];
    const inputs = [structure.parameters.map(({ name }) => name), data, own];
    const sum = [total(terms)];
    const gradient = own.flatMap((name) => derivatives(sum, name));
    this.value = compile(sum, inputs);
    this.slopes = compile([...gradient, ...own.flatMap((name) => derivatives(gradient, name))], inputs);
    this.known = range(y.rows).map((t) =>
      Float64Array.of(
        ...rowOf(y, t),
        ...rowOf(y, t).map((value) => Number(!Number.isNaN(value))),
        ...range(c.rows).map((j) => element(at(c, t), j)),
        ...Array.from(structure.columns.values(), (column) => column[t]),
      ),
    );
  }

  logDensity(signal: Dense): number {
    const out = new Float64Array(1);
    return this.known.reduce((sum, row, t) => sum + this.value(out, this.theta, row, rowOf(signal, t))[0], 0);
  }

  expand(signal: Dense): Expansion {
    const { rows: n, cols: q } = signal;
    const slope = zeros(n, q);
    const curvature = zeros(n, q * q);
    const out = new Float64Array(q + q * q);
    for (let t = 0; t < n; t++) {
      this.slopes(out, this.theta, this.known[t], rowOf(signal, t));
      for (let j = 0; j < q; j++) slope.data[t * q + j] = out[j];
      for (let e = 0; e < q * q; e++) curvature.data[t * q * q + e] = -out[q + e];
    }
    return { slope, curvature };
  }
}
