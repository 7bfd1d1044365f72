// One series' density as a factor of the posterior: a function of its random signals at each time.

import { derivatives, gradient } from '../expr/derivative.ts';
import { type Expr, substitute, total, variable, variablesOf } from '../expr/graph.ts';
import { hoist } from '../expr/hoist.ts';
import { type Compiled, compile } from '../expr/javascript.ts';
import { columnOf } from '../math/dense.ts';
import { gaussHermite, type Rule } from '../math/quadrature.ts';
import { range } from '../math/vector.ts';
import type { Block } from '../model/block.ts';
import { type Density, OBSERVED, signal } from '../model/density.ts';
import type { Model } from '../model/structure.ts';

/** Expressions in a factor's signals. What does not depend on those is worked out once for each time. */
class Integrand {
  readonly size: number;
  readonly outer: Compiled;
  readonly inner: Compiled;
  readonly width: number;

  constructor(exprs: readonly Expr[], signals: readonly string[], inputs: readonly (readonly string[])[]) {
    const hoisted: Expr[] = [];
    const roots = hoist(
      exprs,
      (name) => signals.includes(name),
      (expr) => variable(`hoisted ${hoisted.push(expr) - 1}`),
    );
    this.size = exprs.length;
    this.width = hoisted.length;
    this.outer = compile(hoisted, inputs);
    this.inner = compile(roots, [signals, hoisted.map((_, j) => `hoisted ${j}`)]);
  }
}

/** The lists of `order` signals, each in ascending order. */
export function multisets(k: number, order: number): number[][] {
  if (order === 0) return [[]];
  return multisets(k, order - 1).flatMap((start) =>
    range(k).flatMap((i) => (i >= (start.at(-1) ?? 0) ? [[...start, i]] : [])),
  );
}

/** What can be evaluated. The first two start with the log-density and its gradient. */
export type Quantities = 'slopes' | 'curvature' | 'parameters' | 'higher';

/** What a factor is, whatever the parameters. A signal that loads on no state is no signal, only an expression. */
class Form {
  /** The rows of Z of its signals. */
  readonly rows: readonly number[];
  readonly logDensity: Expr;
  readonly columns: readonly string[];
  readonly rule: Rule;
  private readonly integrands = new Map<Quantities, Integrand>();

  constructor(
    private readonly structure: Block,
    readonly density: Density,
  ) {
    this.rows = density.signals.filter((row) => structure.Z.some((entry) => entry.row === row));
    [this.logDensity] = this.rewrite([density.logDensity]);
    this.columns = variablesOf([this.logDensity]).filter((name) => structure.columns.has(name));
    this.rule = gaussHermite([1, 7, 5][this.rows.length] ?? 3, this.rows.length);
  }

  /** Expressions in the density's signals, as ones in this factor's. */
  rewrite(exprs: readonly Expr[]): Expr[] {
    const offsetOf = (row: number): Expr =>
      total(this.structure.c.filter((entry) => entry.row === row).map(({ value }) => value));
    const meanings = new Map(
      this.density.signals.map((row, k) => [
        signal(k),
        this.rows.includes(row) ? variable(signal(this.rows.indexOf(row))) : offsetOf(row),
      ]),
    );
    return substitute(exprs, (name) => meanings.get(name));
  }

  integrand(quantities: Quantities): Integrand {
    const known = this.integrands.get(quantities);
    if (known) return known;
    const signals = this.rows.map((_, k) => signal(k));
    const parameters = this.structure.parameters.map(({ name }) => name);
    const along = (indices: readonly number[]): Expr =>
      indices.reduce((f, i) => derivatives([f], signals[i])[0], this.logDensity);
    const ofOrders = (...orders: number[]): Expr[] =>
      orders.flatMap((order) => multisets(signals.length, order).map(along));
    const exprs = {
      slopes: () => ofOrders(0, 1),
      curvature: () => [...ofOrders(0, 1), ...signals.flatMap((_, i) => signals.map((__, j) => along([i, j].sort())))],
      parameters: () => gradient(this.logDensity, parameters),
      higher: () => ofOrders(3, 4),
    }[quantities]();
    const integrand = new Integrand(exprs, signals, [parameters, [OBSERVED, ...this.columns]]);
    this.integrands.set(quantities, integrand);
    return integrand;
  }
}

const forms = new WeakMap<Block, Form[]>();

/** Evaluates quantities at one time: `at(t)`, then `of(signals)` as often as needed. */
export interface Evaluator {
  readonly size: number;
  at(t: number): void;
  of(signals: Float64Array): Float64Array;
}

export class Factor {
  /** The number of its signals. */
  readonly k: number;
  /** The times at which its series was observed. */
  readonly seen: Int32Array;
  readonly y: Float64Array;
  private readonly evaluators = new Map<Quantities, Evaluator>();

  constructor(
    readonly form: Form,
    private readonly model: Model,
    series: number,
    private readonly theta: Float64Array,
  ) {
    this.k = form.rows.length;
    this.y = columnOf(model.y, series);
    this.seen = new Int32Array(this.y.length).map((_, t) => t).filter((t) => !Number.isNaN(this.y[t]));
  }

  evaluator(quantities: Quantities): Evaluator {
    const known = this.evaluators.get(quantities);
    if (known) return known;
    const { size, width, outer, inner } = this.form.integrand(quantities);
    const columns = [
      this.y,
      ...this.form.columns.map((name) => this.model.structure.columns.get(name) as Float64Array),
    ];
    const [data, row, out, table] = [columns.length, width, size, width * this.y.length].map(
      (length) => new Float64Array(length),
    );
    for (const t of this.seen) {
      for (let j = 0; j < data.length; j++) data[j] = columns[j][t];
      outer(row, this.theta, data);
      for (let j = 0; j < width; j++) table[t * width + j] = row[j];
    }
    const evaluator: Evaluator = {
      size,
      at(t) {
        for (let j = 0; j < width; j++) row[j] = table[t * width + j];
      },
      of: (signals) => inner(out, signals, row),
    };
    this.evaluators.set(quantities, evaluator);
    return evaluator;
  }

  /** Calls `visit` with the quantities at each observed time, at the n × k `signals`. */
  along(quantities: Quantities, signals: Float64Array, visit: (t: number, values: Float64Array) => void): void {
    const { at, of } = this.evaluator(quantities);
    const point = new Float64Array(this.k);
    for (const t of this.seen) {
      for (let i = 0; i < point.length; i++) point[i] = signals[t * point.length + i];
      at(t);
      visit(t, of(point));
    }
  }

  /** The log-density of the whole series. */
  total(signals: Float64Array): number {
    let sum = 0;
    this.along('slopes', signals, (_, values) => {
      sum += values[0];
    });
    return sum;
  }
}

export function factorsOf(model: Model, theta: Float64Array): Factor[] {
  const { structure } = model;
  const known = forms.get(structure) ?? structure.densities.map((density) => new Form(structure, density));
  forms.set(structure, known);
  return known.map((form, series) => new Factor(form, model, series, theta));
}
