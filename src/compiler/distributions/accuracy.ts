// Forms that keep the digits of a small probability, where the plain ones round it away.

import { call, div, type Expr, exp, fold, is, lift, neg, type Operand, select, sub } from '../graph.ts';

/** 1 − p, without the subtraction wherever the form of p allows. */
export function complement(chance: Operand): Expr {
  const p = lift(chance);
  const [x, y, z] = p.args;
  if (p.op === 'sub' && is(x, 1)) return y;
  if (p.op === 'exp') return neg(call('expm1', x));
  if (p.op === 'neg' && x.op === 'expm1') return exp(x.args[0]);
  if (p.op === 'logistic' || p.op === 'pnorm') return call(p.op, neg(x));
  if (p.op === 'select') return select(x, complement(y), complement(z));
  if (p.op !== 'div') return sub(1, p);
  const own = y.op === 'add' ? y.args.indexOf(x) : -1;
  return div(own < 0 ? sub(y, x) : y.args[1 - own], y);
}

/** The node for an operator, with 1 − eˣ, eˣ − 1 and log(1 ± x) as expm1 and log1p. */
function careful(node: Expr, args: Expr[]): Expr {
  if (node.op === 'constant' || node.op === 'variable') return node;
  const [x, y] = args;
  if (node.op === 'sub' && is(x, 1) && y.op === 'exp') return complement(y);
  if (node.op === 'sub' && is(y, 1) && x.op === 'exp') return call('expm1', x.args[0]);
  if (node.op === 'log' && x.op === 'sub' && is(x.args[0], 1)) return call('log1p', neg(x.args[1]));
  const one = node.op === 'log' && x.op === 'add' ? x.args.findIndex((term) => is(term, 1)) : -1;
  return one < 0 ? call(node.op, ...args) : call('log1p', x.args[1 - one]);
}

/** `substitute`, in those forms. A variable with no replacement stays. */
export const substituteCarefully = (roots: readonly Expr[], replacement: (name: string) => Expr | undefined): Expr[] =>
  fold<Expr>(roots, (node, args) => (node.op === 'variable' && replacement(node.name)) || careful(node, args));
