// A first state drawn from a Student's t, against a posterior whose tails are heavier than a Gaussian's.

import { add, div, type Expr, inner, log, mul, sqrt, square, sub, total } from '../../src/compiler/graph.ts';
import { lgamma } from '../../src/math/special.ts';

/** Its degrees of freedom, and so the number of further normals that it takes. */
export const HEAVY_DF = 4;

/** Standard normals made into a multivariate t by `further` ones, with the log-weight that takes them back. */
export function heavyTailed(standard: readonly Expr[], further: readonly Expr[]): { normals: Expr[]; weight: Expr } {
  const df = further.length;
  const size = standard.length;
  const scale = sqrt(div(df, total(further.map(square))));
  const normals = standard.map((z) => mul(scale, z));
  const length = inner(normals, normals);
  const constant = lgamma(df / 2) - lgamma((df + size) / 2) + (size / 2) * Math.log(df / 2);
  return { normals, weight: add(constant, sub(mul((df + size) / 2, log(add(1, div(length, df)))), mul(0.5, length))) };
}
