// The symbolic form of a model, or of a part of one. The letters are Durbin and Koopman's, here and in every recursion:
//
//   α' = d + T α + R η,  η ~ N(0, Q)        the state, which starts as N(a1, P1), stationary or diffuse
//   θ  = c + Z α                             the signals
//   y  = θ + ε,  ε ~ N(0, H)                 or y has `densities` that depend on θ
//   components = w + W α
//
// Every entry is an expression in parameters and columns.

import { type Expr, is, lift, type Operand, substitute, variable } from '../compiler/graph.ts';
import { checkLimit } from '../errors.ts';
import { limits } from '../limits.ts';
import type { Cell } from '../math/sparse.ts';
import type { Density } from './density.ts';
import type { Dynamics } from './dynamics.ts';
import type { Constraint, Parameter } from './parameters.ts';

export type Entry = Cell<Expr>;

export interface State {
  readonly name: string;
  readonly start: 'known' | 'stationary' | 'diffuse';
  /** Where this is not zero, the start is diffuse after all. */
  readonly diffuseIf?: Expr;
  /** The state to which this one is added at every step, as a slope is to its level. */
  readonly drives?: string;
  /** A constant that a fit reports with its standard error. */
  readonly coefficient?: boolean;
  /** Part of what seasonal adjustment takes out. */
  readonly seasonal?: boolean;
}

type Axis = 'states' | 'shocks' | 'signals' | 'components' | 'one';

/** What the rows and the columns of each matrix count. */
export const SHAPES = {
  T: ['states', 'states'],
  R: ['states', 'shocks'],
  Q: ['shocks', 'shocks'],
  d: ['states', 'one'],
  Z: ['signals', 'states'],
  c: ['signals', 'one'],
  H: ['signals', 'signals'],
  W: ['components', 'states'],
  w: ['components', 'one'],
  a1: ['states', 'one'],
  P1: ['states', 'states'],
} as const satisfies Record<string, readonly [Axis, Axis]>;

export type MatrixName = keyof typeof SHAPES;

const MATRICES = Object.keys(SHAPES) as MatrixName[];

type Matrices = Record<MatrixName, readonly Entry[]>;

/** Entries at one position add up. A symmetric matrix lists both of its halves. */
export interface Block extends Readonly<Matrices> {
  readonly parameters: readonly Parameter[];
  readonly constraints: readonly Constraint[];
  readonly states: readonly State[];
  readonly shocks: readonly string[];
  readonly signals: number;
  readonly components: readonly string[];
  readonly densities: readonly Density[];
  /** Statements that take the place of all the matrices and densities. */
  readonly dynamics?: Dynamics;
  /** The values at each time of the variables that `column` names. */
  readonly columns: ReadonlyMap<string, Float64Array>;
}

/** The variable that stands for a column of data. */
export const column = (name: string): string => `column ${name}`;

export const entry = (row: number, col: number, value: Operand): Entry => ({ row, col, value: lift(value) });

/** The entries of a matrix written out in rows. */
export const matrix = (rows: readonly (readonly Operand[])[]): Entry[] =>
  rows
    .flatMap((values, row) => values.map((value, col) => entry(row, col, value)))
    .filter(({ value }) => !is(value, 0));

export const diagonal = (values: readonly Operand[]): Entry[] => values.map((value, i) => entry(i, i, value));

const eachMatrix = (entries: (name: MatrixName) => readonly Entry[]): Matrices =>
  Object.fromEntries(MATRICES.map((name) => [name, entries(name)])) as Matrices;

/** A block of one signal, empty but for the parts given. */
export function block(parts: Partial<Block>): Block {
  const lists = { parameters: [], constraints: [], states: [], shocks: [], components: [], densities: [] };
  return { ...lists, ...eachMatrix(() => []), signals: 1, columns: new Map(), ...parts };
}

export function sizeOf(part: Block, axis: Axis): number {
  return axis === 'one' ? 1 : axis === 'signals' ? part.signals : part[axis].length;
}

export const checkStateCount = (count: number): void =>
  checkLimit(count, limits.states, 'states', 'Use fewer terms or series, or harmonics= for a long season');

/** The block of each item. It stops as soon as they have too many states, leaving `merged` out of the count. */
export function blocksOf<Item>(
  items: readonly Item[],
  build: (item: Item, i: number) => Block,
  merged: ReadonlySet<string> = new Set(),
): Block[] {
  let count = 0;
  return items.map((item, i) => {
    const part = build(item, i);
    count += part.states.filter(({ name }) => !merged.has(name)).length;
    checkStateCount(count);
    return part;
  });
}

function join(parts: readonly Block[], shared: readonly Axis[]): Block {
  const offsets = (axis: Axis): number[] => {
    let next = 0;
    return parts.map((part) => {
      const offset = next;
      if (!shared.includes(axis)) next += sizeOf(part, axis);
      return offset;
    });
  };
  const signalOffsets = offsets('signals');
  return {
    ...eachMatrix((name) => {
      const [rows, cols] = SHAPES[name].map(offsets);
      return parts.flatMap((part, k) => part[name].map((e) => entry(e.row + rows[k], e.col + cols[k], e.value)));
    }),
    parameters: parts.flatMap((part) => part.parameters),
    constraints: parts.flatMap((part) => part.constraints),
    states: parts.flatMap((part) => part.states),
    shocks: parts.flatMap((part) => part.shocks),
    signals: Math.max(1, ...parts.map((part, k) => signalOffsets[k] + part.signals)),
    components: parts.flatMap((part) => part.components),
    densities: parts.flatMap((part, k) =>
      part.densities.map((density) => ({ ...density, signals: density.signals.map((i) => i + signalOffsets[k]) })),
    ),
    columns: new Map(parts.flatMap((part) => [...part.columns])),
  };
}

/** The block whose signals are the sums of those of the parts. */
export const sumOf = (parts: readonly Block[]): Block => join(parts, ['one', 'signals']);

/** The block that has the parts' signals side by side. */
export const stackOf = (parts: readonly Block[]): Block => join(parts, ['one']);

/** The same block with other names for its parameters, states, shocks and components. */
export function renamed(part: Block, rename: (name: string) => string): Block {
  const own = new Set(part.parameters.map(({ name }) => name));
  const swap = (expr: Expr): Expr =>
    substitute([expr], (name) => (own.has(name) ? variable(rename(name)) : undefined))[0];
  return {
    ...part,
    ...eachMatrix((name) => part[name].map((e) => ({ ...e, value: swap(e.value) }))),
    parameters: part.parameters.map((one) => ({ ...one, name: rename(one.name) })),
    constraints: part.constraints.map((one) => ({ ...one, names: one.names.map(rename) })),
    states: part.states.map((state) => ({
      ...state,
      name: rename(state.name),
      drives: state.drives && rename(state.drives),
      diffuseIf: state.diffuseIf && swap(state.diffuseIf),
    })),
    shocks: part.shocks.map(rename),
    components: part.components.map(rename),
    densities: part.densities.map((density) => ({
      ...density,
      logDensity: swap(density.logDensity),
      derived: density.derived?.map(({ name, value }) => ({ name: rename(name), value: swap(value) })),
      stated: density.stated && { ...density.stated, args: density.stated.args.map(swap) },
      law: density.law && { ...density.law, args: density.law.args.map(swap) },
    })),
  };
}

/** The block with one of its signals as a further component. */
export function withComponent(part: Block, name: string, signal = 0): Block {
  const asLast = (entries: readonly Entry[]): Entry[] =>
    entries.filter(({ row }) => row === signal).map((e) => ({ ...e, row: part.components.length }));
  return {
    ...part,
    components: [...part.components, name],
    W: [...part.W, ...asLast(part.Z)],
    w: [...part.w, ...asLast(part.c)],
  };
}
