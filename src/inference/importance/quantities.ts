// What a posterior is asked about: combinations of the state, and expressions in those.

import { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import {
  add,
  div,
  type Expr,
  mul,
  select,
  sqrt,
  square,
  sub,
  substitute,
  total,
  variable,
  variablesOf,
} from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { InputError } from '../../errors.ts';
import { rowsOf, stacked } from '../../math/rows.ts';
import { at, rowDot, type Sparse, selection, sparse } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { type Density, signal } from '../../model/density.ts';
import { element, type System } from '../../model/system.ts';
import type { Approximation } from './approximation.ts';
import { bilinear, eachCovariance } from './covariances.ts';
import { type Emitter, knownValues, linearMap } from './pairs.ts';
import type { Target } from './target.ts';

/** The variable that stands for element i of w + W α. */
export const combination = (i: number): string => `combination ${i}`;

export interface Quantities {
  readonly W: Sparse;
  readonly w: Sparse;
  /** In the combinations, the parameters and the columns. */
  readonly expressions: readonly Expr[];
}

export const combinationsOf = (W: Sparse, w: Sparse): Quantities => ({
  W,
  w,
  expressions: range(W.rows).map((i) => variable(combination(i))),
});

/** No quantities, of a state of this size. */
const none = (states: number): Quantities => combinationsOf(sparse(0, states, []), sparse(0, 1, []));

/** The quantities, followed by expressions in the signals of densities. */
function withSignals(
  { Z, c }: System,
  wanted: readonly (readonly [Density, Expr])[],
  known = none(Z.cols),
): Quantities {
  const rows = [...new Set(wanted.flatMap(([{ signals }]) => signals))];
  const more = wanted.map(([{ signals }, expr]) => {
    const places = new Map(
      signals.map((row, k) => [signal(k), variable(combination(known.W.rows + rows.indexOf(row)))]),
    );
    return substitute([expr], (name) => places.get(name))[0];
  });
  return {
    W: stacked(known.W, rowsOf(Z, rows)),
    w: stacked(known.w, rowsOf(c, rows)),
    expressions: [...known.expressions, ...more],
  };
}

/** The components; what the families derive, such as `volatility`; and the caller's own expressions. */
export function namedQuantities(
  { model, system }: Target,
  derive: Readonly<Record<string, string>> = {},
): Quantities & { names: string[] } {
  if (typeof derive !== 'object' || Object.values(derive ?? 0).some((source) => typeof source !== 'string')) {
    throw new InputError('derive must hold expressions by name, such as { rate: "exp(level)" }.');
  }
  const { components, states, parameters, densities } = model.structure;
  const own = Object.keys(derive);
  const reachable = own.length > 0 ? states.map(({ name }) => name) : [];
  const values = Object.fromEntries([
    ...parameters.map(({ name }) => [name, variable(name)]),
    ...reachable.map((name, j) => [name, variable(combination(components.length + j))]),
    ...components.map((name, i) => [name, variable(combination(i))]),
  ]);
  const expressions: Expr[] = [
    ...components.map((name) => values[name]),
    ...own.map((name) => expression(derive[name], values, 'component, state or parameter')),
  ];
  const derived = densities.flatMap((density) => (density.derived ?? []).map((one) => ({ density, ...one })));
  const kept = derived.filter(
    ({ name }, k) => ![...components, ...own].includes(name) && derived.findIndex((one) => one.name === name) === k,
  );
  const W = stacked(system.W, selection(range(reachable.length), states.length));
  const w = stacked(system.w, sparse(reachable.length, 1, []));
  const quantities = withSignals(
    system,
    kept.map(({ density, value }) => [density, value] as const),
    { W, w, expressions },
  );
  return { ...quantities, names: [...components, ...own, ...kept.map(({ name }) => name)] };
}

/** Quantities under a proposal, each as centre + scale × a value that is roughly standard. */
export class Standardised {
  readonly expressions: readonly Expr[];
  readonly centres: Float64Array[];
  readonly scales: Float64Array[];
  /** The proposal's mean and standard deviation of each combination. */
  private readonly means: Float64Array[];
  private readonly sds: Float64Array[];

  /** With `forQuantiles`, the one random input of an expression that has only one becomes a further quantity. */
  constructor(
    private readonly approximation: Approximation,
    private readonly quantities: Quantities,
    forQuantiles = false,
  ) {
    const { target, proposal } = approximation;
    const { W, w } = quantities;
    [this.means, this.sds] = range(2).map(() => range(W.rows).map(() => new Float64Array(target.n)));
    eachCovariance(target, proposal, (t, P) => {
      for (let i = 0; i < W.rows; i++) {
        this.means[i][t] = element(at(w, t), i) + rowDot(at(W, t), i, proposal.states, t * W.cols);
        this.sds[i][t] = Math.sqrt(Math.max(bilinear(W, i, i, P), 0));
      }
    });
    const inputs = quantities.expressions.map((expr) => (forQuantiles ? this.inputsOf(expr) : []));
    const names = new Set(inputs.flatMap((found) => (found.length === 1 ? combination(found[0]) : [])));
    for (const expr of quantities.expressions) if (expr.op === 'variable') names.delete(expr.name);
    this.expressions = [...quantities.expressions, ...[...names].map(variable)];
    const builder = new RecursionBuilder(target.n);
    const moved = (expr: Expr, i: number, side: number): Expr =>
      this.valueOf(builder, expr, (j) => builder.known(i === j ? this.sds[j].map((sd) => side * sd) : 0));
    const slopes = (expr: Expr): Expr[] =>
      this.inputsOf(expr).map((i) => div(sub(moved(expr, i, 1), moved(expr, i, -1)), 2));
    this.centres = builder.valuesOf(this.expressions.map((expr) => moved(expr, -1, 0)));
    this.scales = builder.valuesOf(this.expressions.map((expr) => sqrt(total(slopes(expr).map(square)))));
    // A function that is flat or undefined there, such as a threshold, still varies further out.
    this.expressions.forEach((expr, q) => {
      if (expr.op !== 'variable')
        this.scales[q] = this.scales[q].map((scale, t) => scale || Math.abs(this.centres[q][t]) || 1);
    });
  }

  /** The random combinations that an expression depends on. */
  inputsOf(expr: Expr): number[] {
    const names = variablesOf([expr]);
    return range(this.means.length).filter((i) => names.includes(combination(i)) && this.sds[i].some(Boolean));
  }

  /** An expression, with each combination at its mean plus `deviation`. */
  private valueOf(builder: RecursionBuilder, expr: Expr, deviation: (i: number) => Expr): Expr {
    const known = knownValues(builder, this.approximation, 0);
    const places = new Map(this.means.map((_, i) => [combination(i), i]));
    const meaning = (name: string, i = places.get(name)): Expr =>
      i === undefined ? known(name) : add(builder.known(this.means[i]), deviation(i));
    return substitute([expr], (name) => meaning(name))[0];
  }

  /** An expression of one combination at each time, when that is `sds` standard deviations from its mean. */
  along(expr: Expr, sds: Float64Array | number): Float64Array {
    const builder = new RecursionBuilder(this.approximation.target.n);
    return builder.valuesOf([
      this.valueOf(builder, expr, (i) => mul(builder.known(sds), builder.known(this.sds[i]))),
    ])[0];
  }

  /** Emits the standard value of each expression. */
  readonly emitter: Emitter = (builder, state) => {
    const deviations = linearMap(builder, this.quantities.W)(state);
    return this.expressions.map((expr, q) => {
      const [i] = this.inputsOf(expr);
      const perScale = builder.known(this.scales[q].map((scale) => (scale > 0 ? 1 / scale : 0)));
      if (expr.op === 'variable') return mul(perScale, deviations[i] ?? 0);
      const exists = builder.known(this.centres[q].map((centre) => Number(Number.isFinite(centre))));
      const change = sub(
        this.valueOf(builder, expr, (j) => deviations[j]),
        builder.known(this.centres[q]),
      );
      return select(exists, mul(perScale, change), 0);
    });
  };
}
