// What each distribution of the vocabulary provides.

import type { Expr, Operand } from '../graph.ts';

export type ArgumentRange = 'real' | 'positive' | 'nonnegative' | 'probability' | 'count';

/** The draws that all others are made of. Each call gives a new, independent one. */
export interface Source {
  normal(): Expr;
  uniform(): Expr;
  /** A uniform with more digits near 0, where a rare event is decided. */
  fine(): Expr;
  /** Of unit rate, for a shape of 1 or more. */
  gamma(shape: Expr): Expr;
  poisson(mean: Operand): Expr;
  /** For p of ½ or less. */
  binomial(n: Operand, p: Expr): Expr;
}

export interface Distribution {
  /** The arguments in their order, each with its range. One named `upper` must also be above `lower`. */
  readonly arguments: Readonly<Record<string, ArgumentRange>>;
  /** The values of the last arguments, which may be left out together. */
  readonly defaults?: readonly number[];
  /** The ends of the support, each a number or an argument's name. With `open`, the ends are not in it. */
  readonly support: {
    readonly lower: number | string;
    readonly upper: number | string;
    readonly open?: boolean;
    readonly whole?: boolean;
  };
  /** With every constant, for an x in the support. It keeps its digits in f32, at counts of 10⁹ too. */
  logDensity(x: Operand, ...args: Operand[]): Expr;
  draw(source: Source, ...args: Operand[]): Expr;
  /** P(X ≤ x), for an x in the support. */
  cdf(x: number, ...args: number[]): number;
  /** The mean and the variance, which are NaN or infinite where there are none. */
  moments(...args: number[]): [mean: number, variance: number];
  /** For a censored real law, P(X < x). It falls short of `cdf` at a limit. */
  below?(x: number, ...args: number[]): number;
  /** For a zero-inflated or censored law: the plain one, whose arguments come first. */
  readonly modifies?: {
    readonly name: string;
    /** The log-density, from any form of the plain one. */
    logDensity(plain: Distribution['logDensity']): Distribution['logDensity'];
    /** E(x − X)⁺. */
    shortfall(x: number, ...args: number[]): number;
  };
}
