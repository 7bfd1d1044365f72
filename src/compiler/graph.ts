// Scalar expressions as an immutable graph. The constructors fold constants, zeros and ones away.

import { type Operator, operate } from './operators.ts';

export type Expr =
  | { readonly op: 'constant'; readonly value: number; readonly args: readonly [] }
  | { readonly op: 'variable'; readonly name: string; readonly args: readonly [] }
  | { readonly op: Operator; readonly args: readonly Expr[] };

export type Operand = Expr | number;

export const constant = (value: number): Expr => ({ op: 'constant', value, args: [] });
export const variable = (name: string): Expr => ({ op: 'variable', name, args: [] });
export const lift = (x: Operand): Expr => (typeof x === 'number' ? constant(x) : x);
export const is = (x: Expr, value: number): boolean => x.op === 'constant' && x.value === value;

export const ZERO = constant(0);
export const ONE = constant(1);

/** Signs move outward, so that f(x) and f(−x) share as much of their work as they can. */
function simplified(op: Operator, [x, y, z]: readonly Expr[]): Expr | undefined {
  const negated = x.op === 'neg';
  switch (op) {
    case 'add':
      if (is(x, 0)) return y;
      if (is(y, 0)) return x;
      return y.op === 'neg' ? sub(x, y.args[0]) : negated ? sub(y, x.args[0]) : undefined;
    case 'sub':
      if (is(y, 0)) return x;
      if (is(x, 0)) return neg(y);
      return y.op === 'neg' ? add(x, y.args[0]) : negated ? neg(add(x.args[0], y)) : undefined;
    case 'mul':
      if (is(x, 0) || is(y, 0)) return ZERO;
      if (is(x, 1) || is(y, 1)) return is(x, 1) ? y : x;
      if (is(x, -1) || is(y, -1)) return neg(is(x, -1) ? y : x);
      return negated ? neg(mul(x.args[0], y)) : y.op === 'neg' ? neg(mul(x, y.args[0])) : undefined;
    case 'div':
      return is(x, 0) || is(y, 1) ? x : negated ? neg(div(x.args[0], y)) : undefined;
    case 'neg':
      return negated ? x.args[0] : undefined;
    case 'pow':
      if (y.op !== 'constant') return undefined;
      if (y.value === 0.5) return sqrt(x);
      return Number.isInteger(y.value) && Math.abs(y.value) <= 64 ? wholePower(x, y.value) : undefined;
    case 'coshRest':
      return negated ? call(op, x.args[0]) : undefined;
    case 'sinhRest':
      return negated ? neg(call(op, x.args[0])) : undefined;
    case 'select':
      return x.op === 'constant' ? (x.value !== 0 ? y : z) : is(y, 0) && is(z, 0) ? ZERO : undefined;
    default:
      return undefined;
  }
}

/** Products stand for whole powers, which WGSL's `pow` does not define for a negative base. */
function wholePower(x: Expr, power: number): Expr {
  if (power < 0) return div(1, wholePower(x, -power));
  if (power === 0) return ONE;
  return power % 2 ? mul(x, wholePower(x, power - 1)) : square(wholePower(x, power / 2));
}

/** The node for an operator. */
export function call(op: Operator, ...operands: readonly Operand[]): Expr {
  const args = operands.map(lift);
  const values = args.flatMap((arg) => (arg.op === 'constant' ? [arg.value] : []));
  if (values.length === args.length) return constant(operate(op, values));
  return simplified(op, args) ?? { op, args };
}

export const add = (x: Operand, y: Operand): Expr => call('add', x, y);
export const sub = (x: Operand, y: Operand): Expr => call('sub', x, y);
export const mul = (x: Operand, y: Operand): Expr => call('mul', x, y);
export const div = (x: Operand, y: Operand): Expr => call('div', x, y);
export const neg = (x: Operand): Expr => call('neg', x);
export const exp = (x: Operand): Expr => call('exp', x);
export const log = (x: Operand): Expr => call('log', x);
export const sqrt = (x: Operand): Expr => call('sqrt', x);
export const square = (x: Operand): Expr => mul(x, x);
export const select = (condition: Operand, yes: Operand, no: Operand): Expr => call('select', condition, yes, no);
export const total = (terms: readonly Operand[]): Expr => terms.reduce<Expr>(add, ZERO);

/** Conditions are 1 or 0. */
export const less = (x: Operand, y: Operand): Expr => call('less', x, y);
export const not = (condition: Operand): Expr => sub(1, condition);

/** Σ xᵢ yᵢ. */
export const inner = (x: readonly Operand[], y: readonly Operand[]): Expr => total(x.map((xi, i) => mul(xi, y[i])));

/** Every node under the roots, once, each after its arguments. No recursion: a compiled filter is very deep. */
export function nodesOf(roots: readonly Expr[]): Expr[] {
  const ordered = new Set<Expr>();
  const pending = roots.toReversed();
  while (pending.length > 0) {
    const node = pending[pending.length - 1];
    const waiting = node.args.find((arg) => !ordered.has(arg));
    if (waiting) pending.push(waiting);
    else ordered.add(pending.pop() as Expr);
  }
  return [...ordered];
}

/** Gives every node a value, from the node and its arguments' values, and returns those of the roots. */
export function fold<Value>(roots: readonly Expr[], rule: (node: Expr, args: Value[]) => Value): Value[] {
  const values = new Map<Expr, Value>();
  const valueAt = (node: Expr): Value => values.get(node) as Value;
  for (const node of nodesOf(roots)) values.set(node, rule(node, node.args.map(valueAt)));
  return roots.map(valueAt);
}

export function variablesOf(roots: readonly Expr[]): string[] {
  return [...new Set(nodesOf(roots).flatMap((node) => (node.op === 'variable' ? [node.name] : [])))];
}

/** Replaces the variables for which `replacement` has a value. */
export function substitute(roots: readonly Expr[], replacement: (name: string) => Operand | undefined): Expr[] {
  return fold<Expr>(roots, (node, args) => {
    if (node.op === 'variable') return lift(replacement(node.name) ?? node);
    return node.op === 'constant' || args.every((arg, i) => arg === node.args[i]) ? node : call(node.op, ...args);
  });
}

/** The values of expressions, without compiling them. */
export function evaluate(roots: readonly Expr[], valueFor: (name: string) => number): number[] {
  return fold<number>(roots, (node, args) => {
    if (node.op === 'constant') return node.value;
    return node.op === 'variable' ? valueFor(node.name) : operate(node.op, args);
  });
}
