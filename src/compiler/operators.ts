// The operators of the expression graph, defined by their values in f64.

import { logBetaCdf, logGammaSide } from '../math/gamma.ts';
import { lgamma, logNormalCdf, normalCdf, polygamma, softplus } from '../math/special.ts';

/** Σ x^power / power! over every other power from `first` on, to full precision for |x| < 1. */
function everyOtherTerm(x: number, first: 2 | 3): number {
  let series = 1;
  for (let power = first + 16; power > first; power -= 2) series = 1 + (series * x * x) / (power * (power - 1));
  return first === 2 ? (series * x * x) / 2 : (series * x * x * x) / 6;
}

export const operators = {
  add: (x: number, y: number): number => x + y,
  sub: (x: number, y: number): number => x - y,
  mul: (x: number, y: number): number => x * y,
  div: (x: number, y: number): number => x / y,
  neg: (x: number): number => -x,
  pow: Math.pow,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  abs: Math.abs,
  floor: Math.floor,
  sin: Math.sin,
  cos: Math.cos,
  tanh: Math.tanh,
  expm1: Math.expm1,
  log1p: Math.log1p,
  softplus,
  logistic: (x: number): number => 1 / (1 + Math.exp(-x)),
  pnorm: normalCdf,
  logPnorm: logNormalCdf,
  /** The log-probabilities that a gamma variable of shape a is below and above x, and that a beta variable is below it. */
  logGammaCdf: (x: number, a: number): number => logGammaSide(a, x, false),
  logGammaTail: (x: number, a: number): number => logGammaSide(a, x, true),
  logBetaCdf,
  lgamma: (x: number): number => lgamma(x),
  /** The derivative of lgamma of order k + 1. */
  polygamma: (k: number, x: number): number => polygamma(k, x),
  /** cosh x − 1 and sinh x − x: the even and the odd part of what eˣ leaves beyond its tangent. */
  coshRest: (x: number): number => (Math.abs(x) < 1 ? everyOtherTerm(x, 2) : Math.cosh(x) - 1),
  sinhRest: (x: number): number => (Math.abs(x) < 1 ? everyOtherTerm(x, 3) : Math.sinh(x) - x),
  /** log(1 + x) − x. */
  logRest: (x: number): number =>
    Math.abs(x) < 1e-3 ? x * x * (x * (1 / 3 + x * (x / 5 - 1 / 4)) - 1 / 2) : Math.log1p(x) - x,
  /** In f64 an integer is a number like any other. In a shader these two convert: see `Kind` in scan.ts. */
  toInteger: Math.trunc,
  toReal: (x: number): number => x,
  /** Comparisons are 1 if true and 0 if false. */
  less: (x: number, y: number): number => (x < y ? 1 : 0),
  equal: (x: number, y: number): number => (x === y ? 1 : 0),
  select: (condition: number, yes: number, no: number): number => (condition !== 0 ? yes : no),
} as const;

export type Operator = keyof typeof operators;

/** Their continued fractions have no bound on their turns, and their slopes need f64. No shader has them. */
export const CPU_OPERATORS: readonly Operator[] = ['logGammaCdf', 'logGammaTail', 'logBetaCdf'];

export const operate = (op: Operator, args: readonly number[]): number =>
  (operators[op] as (...args: readonly number[]) => number)(...args);
