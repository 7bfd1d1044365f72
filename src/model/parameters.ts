// Parameters, their ranges, and the check of values that a user gives for them.

import type { Expr } from '../compiler/graph.ts';
import { checkLimit, InfeasibleError, InputError, quoted, unknownName } from '../errors.ts';
import { limits } from '../limits.ts';

export type Params = Readonly<Record<string, number>>;

export interface Range {
  readonly lower: number;
  readonly upper: number;
  /** Whether the finite ends are outside the range, may be `given` but are never fitted, or may be fitted too. */
  readonly ends: 'open' | 'given' | 'closed';
  /** A standard deviation: the model depends on its square alone. */
  readonly squared?: boolean;
}

export const between = (lower: number, upper: number, ends: Range['ends'] = 'open'): Range => ({ lower, upper, ends });

export const REAL = between(-Infinity, Infinity);
export const POSITIVE = between(0, Infinity);
export const VARIANCE = between(0, Infinity, 'closed');
export const SD: Range = { ...VARIANCE, squared: true };

export interface Parameter {
  readonly name: string;
  readonly range: Range;
  readonly start: number;
  /** A change that matters, in the parameter's own units. It frees a fit from the units of the data. */
  readonly scale: number;
  /** Further starts, for a parameter in which the likelihood often has several peaks. */
  readonly alternatives?: readonly number[];
  /** Its prior unless a call gives another, such as `halfnormal(1)`. */
  readonly prior?: string;
}

export function parameter(name: string, range: Range, start: number, more: Partial<Parameter> = {}): Parameter {
  const distance = Math.abs(start - (Number.isFinite(range.lower) ? range.lower : range.upper));
  return { name, range, start, scale: (Number.isFinite(distance) ? distance : Math.abs(start)) || 1, ...more };
}

export const checkParameterCount = (count: number): void =>
  checkLimit(
    count,
    limits.parameters,
    'parameters',
    'With many series, write level(diagonal) + noise(diagonal), or use common( )',
  );

/** A condition on several parameters together, such as stationarity, with free coordinates that always meet it. */
export interface Constraint {
  readonly names: readonly string[];
  /** What must hold, to end the sentence "The values … must". */
  readonly demand: string;
  /** Whether the model does not exist without it. If it does, the constraint only guides a fit. */
  readonly binding: boolean;
  /** Whether all values meet it, so that it only gives a fit its coordinates. */
  readonly always?: boolean;
  natural(free: readonly Expr[]): Expr[];
  /** The inverse of `natural`; undefined if the values break the constraint. */
  free(values: readonly number[]): number[] | undefined;
  /** The free coordinates at which an edge is reached, if one can be. */
  readonly edge?: (free: number) => number;
  /** Which of the coordinates have that edge, if not all do. */
  readonly edged?: readonly boolean[];
  /** Whether the parameters are the entries of a covariance matrix. */
  readonly isCovariance?: boolean;
}

export function contains({ lower, upper, ends }: Range, value: number): boolean {
  return (
    Number.isFinite(value) && (ends === 'open' ? value > lower && value < upper : value >= lower && value <= upper)
  );
}

function describe({ lower, upper, ends }: Range): string {
  const [above, below] = ends === 'open' ? ['above', 'below'] : ['at least', 'at most'];
  const bounds = [lower > -Infinity && `${above} ${lower}`, upper < Infinity && `${below} ${upper}`];
  return bounds.filter(Boolean).join(' and ') || 'a finite number';
}

interface Parameterised {
  readonly parameters: readonly Parameter[];
  readonly constraints: readonly Constraint[];
}

/** Throws unless every value given belongs to a parameter and lies in its range. */
export function checkValues({ parameters, constraints }: Parameterised, given: Params): void {
  const known = new Map(parameters.map((one) => [one.name, one]));
  for (const [name, value] of Object.entries(given)) {
    const range = known.get(name)?.range;
    if (!range) throw unknownName('parameter', name, [...known.keys()]);
    if (!contains(range, value)) throw new InputError(`"${name}" must be ${describe(range)}, not ${value}.`);
  }
  for (const { names, binding, demand, free } of constraints) {
    if (!binding || !names.every((name) => Object.hasOwn(given, name)) || free(names.map((name) => given[name])))
      continue;
    throw new InfeasibleError(
      `The values ${names.map((name) => `${name} = ${given[name]}`).join(', ')} must ${demand}.`,
    );
  }
}

/** The values of all parameters, in the model's order. */
export function vectorOf(model: Parameterised, given: Params): Float64Array {
  checkValues(model, given);
  const missing = model.parameters.map(({ name }) => name).filter((name) => !Object.hasOwn(given, name));
  if (missing.length > 0) {
    throw new InputError(
      `No value is given for ${quoted(missing)}. Give every parameter, or none to have them fitted.`,
    );
  }
  return Float64Array.from(model.parameters, ({ name }) => given[name]);
}

/** The inverse of `vectorOf`. */
export function byName<Value>({ parameters }: Parameterised, values: ArrayLike<Value>): Record<string, Value> {
  return Object.fromEntries(parameters.map(({ name }, i) => [name, values[i]]));
}
