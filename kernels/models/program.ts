// A model that is not Gaussian, in the form in which a batch of them runs. An item of the batch is a point x in the
// model's parameters and a data set. Its states and signals are distances from a path of one reference model, which the
// CPU has planned in f64, so that neither the level nor the trend of the data reaches single precision.

import { derivatives } from '../../src/compiler/derivative.ts';
import { type Expr, is, variable, ZERO } from '../../src/compiler/graph.ts';
import { identity, type Matrix, packed, packedSize, unpacked } from '../../src/compiler/matrix.ts';
import { inline, named, type Program } from '../../src/compiler/program.ts';
import type { Dense } from '../../src/math/dense.ts';
import { range, sum } from '../../src/math/vector.ts';
import type { Move } from './gaussian.ts';

/** One series. A *site* is its density at one time, with the quadratic that stands for its logarithm (Minka, 2001). */
export interface SeriesProgram {
  /**
   * From x, a time's inputs, its data and the signals: the log-density up to a constant; the same in a form that is
   * cheaper to differentiate; and whether the series is observed.
   */
  readonly density: Program;
  /** For each signal, the narrowest variance over which rounding still lets the curvature be measured. */
  readonly narrowest: readonly number[];
  /** The nodes of the quadrature along each signal. */
  readonly nodes: number;
}

export interface ModelProgram {
  readonly variables: number;
  readonly states: number;
  readonly shocks: number;
  /** From x, a time's inputs and its data: T, d, R, Q, and then the Z and the c of all the series' signals. */
  readonly system: Program;
  /** From x and the first time's inputs: a1 and P1. */
  readonly start: Program;
  /** The states that start diffuse. */
  readonly flat: readonly number[];
  readonly series: readonly SeriesProgram[];
  /** What all items share, in one row for each time. */
  readonly inputs: Dense;
  /** The numbers of a data set at each time. */
  readonly data: number;
  /** What is taken off the log-likelihood at each time, to keep its running sum small. */
  readonly offset: number;
}

/** The quadratic b'θ − ½ θ'Cθ in a series' signals θ. */
export interface Quadratic {
  readonly b: readonly Expr[];
  readonly C: Matrix;
}

export interface Site extends Quadratic, Omit<SeriesProgram, 'density'> {
  readonly Z: Matrix;
  readonly c: readonly Expr[];
  readonly seen: Expr;
  /** The two forms of the log-density at these signals. */
  logDensity(signals: readonly Expr[]): { value: Expr; smooth: Expr };
}

/** The numbers in the quadratics of one time. */
export const quadraticsWidth = ({ series }: Pick<ModelProgram, 'series'>): number =>
  sum(series.map(({ narrowest: { length } }) => length + packedSize(length)));

export const listed = ({ b, C }: Quadratic): Expr[] => [...b, ...packed(C)];

/** Hands out the elements of a list in order. */
export function reader(list: readonly Expr[]): (count: number) => Expr[] {
  let at = 0;
  return (count) => {
    at += count;
    return list.slice(at - count, at);
  };
}

/** The move out of one time, and its sites, from its rows of the three tables. */
export function timeOf(
  { states, shocks, system, series }: ModelProgram,
  x: readonly Expr[],
  rows: { inputs: readonly Expr[]; data: readonly Expr[]; quadratics: readonly Expr[] },
): { move: Move; sites: Site[] } {
  const known = [x, rows.inputs, rows.data];
  const next = reader(inline(system, known));
  const matrix = (height: number, width: number): Matrix => range(height).map(() => next(width));
  const move = { T: matrix(states, states), d: next(states), R: matrix(states, shocks), Q: matrix(shocks, shocks) };
  const nextCoefficients = reader(rows.quadratics);
  const sites = series.map(({ density, narrowest, nodes }): Site => {
    const k = narrowest.length;
    const at = (signals: readonly Expr[]): Expr[] => inline(density, [...known, signals]);
    return {
      Z: matrix(k, states),
      c: next(k),
      b: nextCoefficients(k),
      C: unpacked(k, nextCoefficients(packedSize(k))),
      seen: at(range(k).map(() => ZERO))[2],
      narrowest,
      nodes,
      logDensity(signals) {
        const [value, smooth] = at(signals);
        return { value, smooth };
      },
    };
  });
  return { move, sites };
}

/** The first state, as a move from its diffuse part. */
export function openingOf({ states, start }: ModelProgram, x: readonly Expr[], inputs: readonly Expr[]): Move {
  const next = reader(inline(start, [x, inputs]));
  return { T: identity(states), d: next(states), R: identity(states), Q: range(states).map(() => next(states)) };
}

/** A model's moves in variables of their own, which show where they have zeros and parameters. */
export function outlineOf(program: ModelProgram): { x: Expr[]; opening: Move; move: Move } {
  const symbols = (stem: string, count: number): Expr[] => named(stem, count).map(variable);
  const x = symbols('x', program.variables);
  const inputs = symbols('input', program.inputs.cols);
  const data = symbols('data', program.data);
  const { move } = timeOf(program, x, { inputs, data, quadratics: symbols('quadratic', quadraticsWidth(program)) });
  return { x, opening: openingOf(program, x, inputs), move };
}

/** The derivatives of some expressions in each variable. */
export const jacobian = (exprs: readonly Expr[], x: readonly Expr[]): Expr[][] =>
  x.map((one) => derivatives(exprs, (one as Expr & { op: 'variable' }).name));

export const isConstantIn = (exprs: readonly Expr[], x: readonly Expr[]): boolean =>
  jacobian(exprs, x).every((slopes) => slopes.every((slope) => is(slope, 0)));
