// One series' density as a factor of the posterior: a function of its random signals at each time.

import { derivatives, gradient } from '../../compiler/derivative.ts';
import { type Compiled, compile } from '../../compiler/emit/javascript.ts';
import {
  type Expr,
  inner,
  less,
  mul,
  ONE,
  select,
  sqrt,
  substitute,
  total,
  variable,
  variablesOf,
} from '../../compiler/graph.ts';
import { hoist } from '../../compiler/hoist.ts';
import { ldl, symmetric } from '../../compiler/matrix.ts';
import { meanQuadratic, meansOver } from '../../compiler/means.ts';
import { named } from '../../compiler/program.ts';
import { columnOf } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import type { Block } from '../../model/block.ts';
import { type Density, OBSERVED, signal } from '../../model/density.ts';
import type { Model } from '../../model/structure.ts';

/** The lists of `order` signals, each in ascending order. */
export function multisets(k: number, order: number): number[][] {
  if (order === 0) return [[]];
  return multisets(k, order - 1).flatMap((start) =>
    range(k).flatMap((i) => (i >= (start.at(-1) ?? 0) ? [[...start, i]] : [])),
  );
}

/**
 * What can be evaluated. At a point: the log-density ℓ (`value`); or ℓ, its gradient and its Hessian (`curvature`).
 * As means over normal signals: ℓ, its gradient, minus its Hessian, and 0 if that is void as their covariance is singular
 * (`quadratic`); the gradient in the form's `constants`; or the derivatives of the third and fourth order (`higher`).
 */
export type Quantities = 'value' | 'curvature' | 'quadratic' | 'constants' | 'higher';

/** The nodes along each dimension, by the number of signals. */
export const nodesFor = (signals: number): number => [1, 7, 4, 3, 3][signals] ?? 2;

/** A signal that keeps less than this share of its variance, given the ones before, has none. */
const SINGULAR = 1e-10;

/** Quantities as code. `outer` works out what does not depend on the signals, once for each time. */
interface Integrand {
  readonly size: number;
  readonly width: number;
  readonly outer: Compiled;
  /** Of the point, `outer`'s results, and the covariance. */
  readonly inner: Compiled;
}

/** What a factor is, whatever the parameters. A signal that loads on no state is no signal, only an expression. */
class Form {
  /** The rows of Z of its signals. */
  readonly rows: readonly number[];
  readonly logDensity: Expr;
  readonly columns: readonly string[];
  private readonly signals: readonly string[];
  /** The log-density in its `constants`, which are its largest parts that depend on the parameters alone. */
  private readonly inConstants: Expr;
  private readonly constants: { readonly names: readonly string[]; readonly values: readonly Expr[] };
  private readonly parameters: readonly string[];
  private readonly ofConstants: Partial<Record<'values' | 'slopes', Compiled>> = {};
  private readonly integrands = new Map<Quantities, Integrand>();

  constructor(
    private readonly structure: Block,
    readonly density: Density,
  ) {
    this.rows = density.signals.filter((row) => structure.Z.some((entry) => entry.row === row));
    this.signals = this.rows.map((_, k) => signal(k));
    [this.logDensity] = this.rewrite([density.logDensity]);
    this.columns = variablesOf([this.logDensity]).filter((name) => structure.columns.has(name));
    this.parameters = structure.parameters.map(({ name }) => name);
    const changes = (name: string): boolean => !this.parameters.includes(name);
    const { roots, invariants } = hoist([this.logDensity], changes, (_, j) => variable(`constant ${j}`));
    [this.inConstants] = roots;
    this.constants = { names: named('constant', invariants.length), values: invariants };
  }

  constantsAt(theta: Float64Array): Float64Array {
    const { values } = this.constants;
    this.ofConstants.values ??= compile(values, [this.parameters]);
    return this.ofConstants.values(new Float64Array(values.length), theta);
  }

  /** A function's gradient in the parameters, from that in the constants. */
  pullBack(theta: Float64Array, slopes: Float64Array): Float64Array {
    const { parameters, constants, ofConstants } = this;
    const weighted = inner(constants.names.map(variable), constants.values);
    ofConstants.slopes ??= compile(gradient(weighted, parameters), [parameters, constants.names]);
    return ofConstants.slopes(new Float64Array(theta.length), theta, slopes);
  }

  /** Expressions in the density's signals, as ones in this factor's. */
  rewrite(exprs: readonly Expr[]): Expr[] {
    const meaningOf = (row: number): Expr =>
      this.rows.includes(row)
        ? variable(signal(this.rows.indexOf(row)))
        : total(this.structure.c.filter((entry) => entry.row === row).map(({ value }) => value));
    const meanings = new Map(this.density.signals.map((row, k) => [signal(k), meaningOf(row)]));
    return substitute(exprs, (name) => meanings.get(name));
  }

  integrand(quantities: Quantities): Integrand {
    const known = this.integrands.get(quantities);
    if (known) return known;
    const { signals, inConstants: logDensity, constants } = this;
    const k = signals.length;
    const entries = named('covariance', k * k);
    const V = symmetric(k, (i, j) => variable(entries[i * k + j]));
    const { L, D } = ldl(V, (pivot, i) => select(less(mul(SINGULAR, V[i][i]), pivot), pivot, 0));
    const normal = { mean: signals.map(variable), L, sds: D.map(sqrt), nodes: nodesFor(k) };
    const along = (indices: readonly number[]): Expr =>
      indices.reduce((f, i) => derivatives([f], signals[i])[0], logDensity);
    const ofOrders = (...orders: number[]): Expr[] => orders.flatMap((order) => multisets(k, order).map(along));
    const exprs = {
      value: () => [logDensity],
      curvature: () => [...ofOrders(0, 1), ...range(k * k).map((e) => along([Math.floor(e / k), e % k].sort()))],
      quadratic() {
        const { means, g, C } = meanQuadratic(normal, signals, logDensity, [logDensity]);
        return [...means, ...g, ...C.flat(), D.map((pivot) => less(0, pivot)).reduce(mul, ONE)];
      },
      constants: () => meansOver(normal, signals, gradient(logDensity, constants.names)),
      higher: () => meansOver(normal, signals, ofOrders(3, 4)),
    }[quantities]();
    const isInner = (name: string): boolean => signals.includes(name) || entries.includes(name);
    const { roots, invariants: hoisted } = hoist(exprs, isInner, (_, j) => variable(`hoisted ${j}`));
    const integrand = {
      size: exprs.length,
      width: hoisted.length,
      outer: compile(hoisted, [constants.names, [OBSERVED, ...this.columns]]),
      inner: compile(roots, [signals, hoisted.map((_, j) => `hoisted ${j}`), entries]),
    };
    this.integrands.set(quantities, integrand);
    return integrand;
  }
}

const forms = new WeakMap<Block, Form[]>();

/** Quantities at time t, for the n × k `signals` and their n × k × k `covariances`. The next call overwrites them. */
export type Evaluator = (t: number, signals: Float64Array, covariances?: Float64Array) => Float64Array;

export class Factor {
  /** The number of its signals. */
  readonly k: number;
  /** The times at which its series was observed. */
  readonly seen: readonly number[];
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
    const seen: number[] = [];
    for (let t = 0; t < this.y.length; t++) if (!Number.isNaN(this.y[t])) seen.push(t);
    this.seen = seen;
  }

  evaluator(quantities: Quantities): Evaluator {
    const known = this.evaluators.get(quantities);
    if (known) return known;
    const { k, form, y } = this;
    const { size, width, outer, inner: evaluate } = form.integrand(quantities);
    const columns = [y, ...form.columns.map((name) => this.model.structure.columns.get(name) as Float64Array)];
    const [data, row, point, V, out, table] = [columns.length, width, k, k * k, size, width * y.length].map(
      (length) => new Float64Array(length),
    );
    const constants = form.constantsAt(this.theta);
    for (const t of this.seen) {
      for (let j = 0; j < data.length; j++) data[j] = columns[j][t];
      outer(row, constants, data);
      for (let j = 0; j < width; j++) table[t * width + j] = row[j];
    }
    const evaluator: Evaluator = (t, signals, covariances) => {
      for (let j = 0; j < width; j++) row[j] = table[t * width + j];
      for (let i = 0; i < k; i++) point[i] = signals[t * k + i];
      if (covariances) for (let e = 0; e < V.length; e++) V[e] = covariances[t * V.length + e];
      return evaluate(out, point, row, V);
    };
    this.evaluators.set(quantities, evaluator);
    return evaluator;
  }

  /** Calls `visit` with the log-density, its gradient and its Hessian at each observed time. */
  expand(signals: Float64Array, visit: (t: number, values: Float64Array) => void): void {
    const evaluate = this.evaluator('curvature');
    for (const t of this.seen) visit(t, evaluate(t, signals));
  }

  /** The mean gradient in the parameters of the whole series' log-density. */
  meanSlopes(signals: Float64Array, covariances: Float64Array): Float64Array {
    const evaluate = this.evaluator('constants');
    const sums = new Float64Array(this.form.integrand('constants').size);
    for (const t of this.seen) {
      const means = evaluate(t, signals, covariances);
      for (let j = 0; j < sums.length; j++) sums[j] += means[j];
    }
    return this.form.pullBack(this.theta, sums);
  }

  /** The log-density of the whole series. */
  total(signals: Float64Array): number {
    const evaluate = this.evaluator('value');
    let sum = 0;
    for (const t of this.seen) sum += evaluate(t, signals)[0];
    return sum;
  }
}

export function factorsOf(model: Model, theta: Float64Array): Factor[] {
  const { structure } = model;
  const known = forms.get(structure) ?? structure.densities.map((density) => new Form(structure, density));
  forms.set(structure, known);
  return known.map((form, series) => new Factor(form, model, series, theta));
}
