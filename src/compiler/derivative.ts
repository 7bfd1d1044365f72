// Symbolic differentiation, in forward and in reverse mode.

import {
  add,
  call,
  div,
  type Expr,
  exp,
  fold,
  is,
  lift,
  log,
  mul,
  neg,
  nodesOf,
  ONE,
  type Operand,
  select,
  square,
  sub,
  total,
  ZERO,
} from './graph.ts';
import type { Operator } from './operators.ts';

/** Central differences with this relative step leave about eight digits. */
const SHAPE_STEP = 1e-4;

/** An incomplete gamma or beta function has no closed derivative in a shape, so that is a central difference. */
function inShape(f: (shape: Expr) => Expr, shape: Expr): Expr {
  const step = div(mul(SHAPE_STEP, shape), call('sqrt', add(1, call('sqrt', shape))));
  return div(sub(f(add(shape, step)), f(sub(shape, step))), mul(2, step));
}

/** The gamma density at x over the probability eᶠ. */
const gammaRatio = (f: Expr, x: Expr, a: Expr): Expr =>
  exp(sub(mul(sub(a, 1), log(x)), total([x, call('lgamma', a), f])));

function betaRatio(f: Expr, x: Expr, a: Expr, b: Expr): Expr {
  const logBeta = sub(add(call('lgamma', a), call('lgamma', b)), call('lgamma', add(a, b)));
  return exp(sub(add(mul(sub(a, 1), log(x)), mul(sub(b, 1), call('log1p', neg(x)))), add(logBeta, f)));
}

/** The derivatives of f = op(x, y, z) in each argument. */
const PARTIALS: Record<Operator, (f: Expr, x: Expr, y: Expr, z: Expr) => Operand[]> = {
  add: () => [1, 1],
  sub: () => [1, -1],
  mul: (_, x, y) => [y, x],
  div: (f, _, y) => [div(1, y), neg(mul(f, div(1, y)))],
  neg: () => [-1],
  pow: (f, x, y) => [mul(y, call('pow', x, sub(y, 1))), select(call('equal', x, 0), 0, mul(f, log(x)))],
  exp: (f) => [f],
  log: (_, x) => [div(1, x)],
  sqrt: (f) => [div(0.5, f)],
  abs: (_, x) => [select(call('less', x, 0), -1, 1)],
  floor: () => [0],
  sin: (_, x) => [call('cos', x)],
  cos: (_, x) => [neg(call('sin', x))],
  tanh: (f) => [sub(1, square(f))],
  expm1: (_, x) => [exp(x)],
  log1p: (_, x) => [div(1, add(1, x))],
  softplus: (_, x) => [call('logistic', x)],
  logistic: (f, x) => [mul(f, call('logistic', neg(x)))],
  pnorm: (_, x) => [mul(1 / Math.sqrt(2 * Math.PI), exp(mul(-0.5, square(x))))],
  logPnorm: (f, x) => [mul(1 / Math.sqrt(2 * Math.PI), exp(sub(mul(-0.5, square(x)), f)))],
  logGammaCdf: (f, x, a) => [gammaRatio(f, x, a), inShape((shape) => call('logGammaCdf', x, shape), a)],
  logGammaTail: (f, x, a) => [neg(gammaRatio(f, x, a)), inShape((shape) => call('logGammaTail', x, shape), a)],
  logBetaCdf: (f, x, a, b) => [
    betaRatio(f, x, a, b),
    inShape((shape) => call('logBetaCdf', x, shape, b), a),
    inShape((shape) => call('logBetaCdf', x, a, shape), b),
  ],
  lgamma: (_, x) => [call('polygamma', 0, x)],
  polygamma: (_, k, x) => [0, call('polygamma', add(k, 1), x)],
  coshRest: (_, x) => [add(call('sinhRest', x), x)],
  sinhRest: (_, x) => [call('coshRest', x)],
  logRest: (_, x) => [neg(div(x, add(1, x)))],
  toInteger: () => [0],
  toReal: () => [1],
  less: () => [0, 0],
  equal: () => [0, 0],
  select: () => [0, 1, 1],
};

/** `change` times the derivative of a node in its i-th argument. A branch not taken passes nothing on, not even NaN. */
function chained(node: Expr, i: number, partial: Expr, change: Expr): Expr {
  if (node.op !== 'select' || i === 0) return mul(partial, change);
  return i === 1 ? select(node.args[0], change, 0) : select(node.args[0], 0, change);
}

/** The derivatives of a node in each of its arguments. */
export function partialsOf(node: Expr): Expr[] {
  if (node.op === 'constant' || node.op === 'variable') return [];
  return PARTIALS[node.op](node, node.args[0], node.args[1], node.args[2]).map(lift);
}

/** Forward mode: the change in each root, given the change in each variable (none where `change` has no value). */
export function tangents(roots: readonly Expr[], change: (name: string) => Operand | undefined): Expr[] {
  return fold<Expr>(roots, (node, changes) => {
    if (node.op === 'variable') return lift(change(node.name) ?? 0);
    if (changes.every((one) => is(one, 0))) return ZERO;
    return total(partialsOf(node).map((partial, i) => chained(node, i, partial, changes[i])));
  });
}

/** The derivative of each root in one variable. */
export const derivatives = (roots: readonly Expr[], name: string): Expr[] =>
  tangents(roots, (other) => (other === name ? 1 : undefined));

/** Reverse mode: the derivatives of one root in many variables, for a few times its own cost. */
export function gradient(root: Expr, names: readonly string[]): Expr[] {
  const adjoints = new Map<Expr | string, Expr>([[root.op === 'variable' ? root.name : root, ONE]]);
  for (const node of nodesOf([root]).reverse()) {
    const adjoint = adjoints.get(node);
    if (!adjoint) continue;
    partialsOf(node).forEach((partial, i) => {
      const arg = node.args[i];
      const key = arg.op === 'variable' ? arg.name : arg;
      adjoints.set(key, add(adjoints.get(key) ?? ZERO, chained(node, i, partial, adjoint)));
    });
  }
  return names.map((name) => adjoints.get(name) ?? ZERO);
}
