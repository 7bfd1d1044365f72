// Means of expressions over normal variables, by Gauss-Hermite quadrature. It is written out node by node, so that nodes
// with a coordinate in common share the work on it.

import { gaussHermite } from '../math/quadrature.ts';
import { range } from '../math/vector.ts';
import { derivatives } from './derivative.ts';
import { div, type Expr, inner, mul, neg, sub, substitute } from './graph.ts';
import { type Matrix, plus, symmetric, times, transposed } from './matrix.ts';

/** mean + L diag(sds) z, for a unit lower triangular L and standard normal z, with so many nodes along each z. */
export interface Normal {
  readonly mean: readonly Expr[];
  readonly L: Matrix;
  readonly sds: readonly Expr[];
  readonly nodes: number;
}

/** Gives the mean of the q-th expression, or with j that of it times z[j]. */
function quadratureOf({ mean, L, sds, nodes: count }: Normal, names: readonly string[], exprs: readonly Expr[]) {
  const k = names.length;
  const { nodes, weights } = gaussHermite(count, k);
  const normals = range(weights.length).map((node) =>
    Array.from(nodes.subarray(node * k, (node + 1) * k), (z) => (Math.abs(z) < 1e-12 ? 0 : z)),
  );
  const values = normals.map((z) => {
    const steps = sds.map((sd, i) => mul(z[i], sd));
    const point = plus(mean, times(L, steps));
    return substitute(exprs, (name) => point[names.indexOf(name)]);
  });
  return (q: number, j?: number): Expr =>
    inner(
      normals.map((z, node) => weights[node] * (j === undefined ? 1 : z[j])),
      values.map((at) => at[q]),
    );
}

/** The means of expressions in the variables `names`. */
export function meansOver(normal: Normal, names: readonly string[], exprs: readonly Expr[]): Expr[] {
  const meanOf = quadratureOf(normal, names, exprs);
  return exprs.map((_, q) => meanOf(q));
}

/** x with U x = y, for the transpose U of a unit lower triangular L. */
function backSubstituted(L: Matrix, y: readonly Expr[]): Expr[] {
  const x = [...y];
  for (let i = x.length - 1; i >= 0; i--) for (let j = i + 1; j < x.length; j++) x[i] = sub(x[i], mul(L[j][i], x[j]));
  return x;
}

/** The mean gradient g of f and minus its mean Hessian, C, which needs sds above zero; and the `means` of others. */
export function meanQuadratic(
  normal: Normal,
  names: readonly string[],
  f: Expr,
  others: readonly Expr[],
): { g: Expr[]; C: Matrix; means: Expr[] } {
  const { L, sds } = normal;
  const k = names.length;
  const meanOf = quadratureOf(normal, names, [...names.flatMap((name) => derivatives([f], name)), ...others]);
  // By Stein's lemma E[f' z'] = E[f''] L diag(sds), so slopes are enough, and f may have a kink. Of the symmetric
  // B = L' E[−f''] L, the lower half has the fewest cancelling terms.
  const stein = range(k).map((j) => range(k).map((i) => meanOf(i, j)));
  const Lt = transposed(L, k);
  const B = symmetric(k, (i, j) => neg(div(inner(Lt[i], stein[j]), sds[j])));
  const half = B.map((column) => backSubstituted(L, column));
  const C = transposed(half, k).map((column) => backSubstituted(L, column));
  return {
    g: range(k).map((i) => meanOf(i)),
    C: symmetric(k, (i, j) => C[i][j]),
    means: others.map((_, q) => meanOf(k + q)),
  };
}
