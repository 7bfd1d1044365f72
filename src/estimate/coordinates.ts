// The free coordinates in which a fit moves: every point of them is a valid set of parameters, and 1 is a long way.

import { gradient } from '../compiler/derivative.ts';
import { type Compiled, compile } from '../compiler/emit/javascript.ts';
import { add, call, constant, type Expr, exp, inner, mul, square, variable } from '../compiler/graph.ts';
import { InputError, isNoValue } from '../errors.ts';
import { type Dense, fromRows } from '../math/dense.ts';
import type { BfgsResult, Evaluation, Objective } from '../math/optimise.ts';
import type { Block } from '../model/block.ts';
import { type Constraint, checkValues, type Parameter, type Params } from '../model/parameters.ts';

/** The end of a search in free coordinates. */
export interface Optimum extends BfgsResult {
  /** The coordinates that ended on an edge of their range, or ran towards one. */
  readonly boundary: readonly number[];
  /** Those along which probes found no change, if it has been probed. */
  readonly idle?: readonly number[];
}

/** One parameter's range as a constraint. A closed end is reached at a finite coordinate, where the slope is zero. */
function ownRange({ name, range: { lower, upper, ends, squared }, start, scale }: Parameter): Constraint {
  const map = (natural: (u: Expr) => Expr, free: (x: number) => number, edge?: Constraint['edge']): Constraint => ({
    names: [name],
    demand: 'lie inside its range to start a fit',
    binding: true,
    natural: ([u]) => [natural(u)],
    free: ([x]) => (Number.isFinite(free(x)) ? [free(x)] : undefined),
    edge,
  });
  if (lower > -Infinity && upper < Infinity) {
    const middle = (lower + upper) / 2;
    const half = (upper - lower) / 2;
    const within = (op: 'sin' | 'tanh') => (u: Expr) => add(middle, mul(half, call(op, u)));
    if (ends !== 'closed') return map(within('tanh'), (x) => Math.atanh((x - middle) / half));
    return map(
      within('sin'),
      (x) => Math.asin((x - middle) / half),
      (u) => (Math.sin(u) < 0 ? -1 : 1) * (Math.PI / 2),
    );
  }
  if (lower === -Infinity && upper === Infinity)
    return map(
      (u) => add(start, mul(scale, u)),
      (x) => (x - start) / scale,
    );
  const [end, unit] = lower > -Infinity ? [lower, scale] : [upper, -scale];
  const beyond = (shape: (u: Expr) => Expr) => (u: Expr) => add(end, mul(unit, shape(u)));
  if (ends !== 'closed') return map(beyond(exp), (x) => Math.log((x - end) / unit));
  if (squared)
    return map(
      beyond((u) => call('abs', u)),
      (x) => (x - end) / unit,
      () => 0,
    );
  return map(
    beyond(square),
    (x) => Math.sqrt((x - end) / unit),
    () => 0,
  );
}

export class Coordinates {
  /** The names of the variables that stand for the coordinates. */
  readonly variables: readonly string[];
  /** Every parameter, in the model's order, as an expression in those. */
  readonly expressions: readonly Expr[];
  /** For each coordinate: the parameter that it stands for, and the constraint that it belongs to. */
  readonly axes: readonly { readonly parameter: number; readonly constraint: Constraint }[];
  private readonly groups: readonly Constraint[];
  private readonly positions: ReadonlyMap<string, number>;
  private readonly forward: Compiled;
  private readonly reverse: Compiled;

  /** A joint constraint of which a part is fixed is not built into the coordinates; the model then enforces it. */
  constructor(
    readonly structure: Pick<Block, 'parameters' | 'constraints'>,
    readonly fixed: Params = {},
  ) {
    const { parameters, constraints } = structure;
    checkValues(structure, fixed);
    const isFixed = (name: string): boolean => Object.hasOwn(fixed, name);
    const joint = constraints.filter(({ names }) => !names.some(isFixed));
    const covered = new Set(joint.flatMap(({ names }) => names));
    this.positions = new Map(parameters.map(({ name }, i) => [name, i]));
    this.groups = [...joint, ...parameters.filter(({ name }) => !isFixed(name) && !covered.has(name)).map(ownRange)];
    this.axes = this.groups.flatMap((constraint) =>
      constraint.names.map((name, k) => ({
        parameter: this.positions.get(name) as number,
        constraint: constraint.edged?.[k] === false ? { ...constraint, edge: undefined } : constraint,
      })),
    );
    this.variables = this.axes.map((_, j) => `coordinate ${j}`);

    const expressions = parameters.map(({ name }) => constant(isFixed(name) ? fixed[name] : 0));
    let next = 0;
    for (const { names, natural } of this.groups) {
      for (const value of natural(this.variables.slice(next, next + names.length).map(variable))) {
        expressions[this.axes[next++].parameter] = value;
      }
    }
    const slopes = parameters.map((_, i) => `slope ${i}`);
    this.expressions = expressions;
    this.forward = compile(expressions, [this.variables]);
    this.reverse = compile(gradient(inner(slopes.map(variable), expressions), this.variables), [
      this.variables,
      slopes,
    ]);
  }

  get size(): number {
    return this.axes.length;
  }

  /** All the parameters at a point. */
  natural(u: Float64Array): Float64Array {
    return this.forward(new Float64Array(this.expressions.length), u);
  }

  /** The point of these parameters. */
  free(theta: Float64Array): Float64Array {
    const parts = this.groups.flatMap(({ names, free, demand }) => {
      const values = names.map((name) => theta[this.positions.get(name) as number]);
      const point = free(values);
      if (point) return point;
      throw new InputError(`The start ${names.map((name, i) => `${name} = ${values[i]}`).join(', ')} must ${demand}.`);
    });
    return Float64Array.from(parts);
  }

  /** The point u, moved to these parameters. A constraint whose values stay keeps its coordinates, which an edge may hide. */
  moved(u: Float64Array, theta: Float64Array): Float64Array {
    const before = this.natural(u);
    const point = u.slice();
    let next = 0;
    for (const { names, free } of this.groups) {
      const own = this.axes.slice(next, next + names.length).map(({ parameter }) => parameter);
      if (own.some((i) => theta[i] !== before[i])) point.set(free(own.map((i) => theta[i])) ?? [], next);
      next += names.length;
    }
    return point;
  }

  /** Whether a parameter has rounded to an end that no fit may reach, as it does far out. */
  isOutside(theta: Float64Array): boolean {
    return this.axes.some(({ parameter }) => {
      const { lower, upper, ends } = this.structure.parameters[parameter].range;
      return ends !== 'closed' && (theta[parameter] <= lower || theta[parameter] >= upper);
    });
  }

  /** The derivatives of the parameters, one row each, in the coordinates. */
  jacobian(u: Float64Array): Dense {
    const none = new Float64Array(this.expressions.length);
    const rows = this.expressions.map((_, i) => this.reverse(new Float64Array(this.size), u, none.with(i, 1)));
    return { ...fromRows(rows), cols: this.size };
  }

  /** A function of the parameters as one of the coordinates. It has no value where the model is infeasible. */
  objective(evaluate: (theta: Float64Array) => Evaluation): Objective {
    return (u) => {
      const theta = this.natural(u);
      if (this.isOutside(theta)) return undefined;
      try {
        const { value, gradient } = evaluate(theta);
        return { value, gradient: this.reverse(new Float64Array(this.size), u, gradient) };
      } catch (error) {
        if (isNoValue(error)) return undefined;
        throw error;
      }
    };
  }
}
