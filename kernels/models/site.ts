// One site's part in a round of NAIS (Koopman, Lucas and Scharth, 2015): its quadratic is refitted by Gauss-Hermite
// quadrature under the present marginal of its signals. The fixed point is the Gaussian with the highest ELBO.

import {
  add,
  call,
  div,
  type Expr,
  inner,
  is,
  less,
  mul,
  neg,
  select,
  sqrt,
  sub,
  substitute,
  total,
  variable,
  ZERO,
} from '../../src/compiler/graph.ts';
import { ldl, type Matrix, plus, symmetric, times, timesTransposed, transposed } from '../../src/compiler/matrix.ts';
import { named } from '../../src/compiler/program.ts';
import { gaussHermite } from '../../src/math/quadrature.ts';
import { range } from '../../src/math/vector.ts';
import type { Advanced, Moments } from './gaussian.ts';
import { jacobian, type Quadratic, type Site } from './program.ts';

export interface Refitted {
  /** The site's term of the ELBO, and the derivatives in x of its density's part. */
  readonly elbo: Expr;
  readonly slopes: readonly Expr[];
  readonly score: Advanced['score'];
  /** About what the ELBO would gain by the whole step to the refitted quadratic. */
  readonly residual: Expr;
  /** The quadratic a `share` of the way there. */
  stepped(share: Expr): Quadratic;
}

const MOST_SDS = 4;

const greater = (x: Expr, y: number): Expr => select(less(y, x), x, y);

const trace = (A: Matrix, B: Matrix): Expr => inner(A.flat(), B.flat());

/** x with U x = y, for the transpose U of a unit lower triangular L. */
function backSubstituted(L: Matrix, y: readonly Expr[]): Expr[] {
  const x = [...y];
  for (let i = x.length - 1; i >= 0; i--) for (let j = i + 1; j < x.length; j++) x[i] = sub(x[i], mul(L[j][i], x[j]));
  return x;
}

/** The means of the log-density, of its derivatives in x and in the signals, and of minus its curvature. */
function meansOf(site: Site, x: readonly Expr[], mean: readonly Expr[], L: Matrix, sds: readonly Expr[]) {
  const k = mean.length;
  const names = named('signal', k);
  const signals = names.map(variable);
  const { value, smooth } = site.logDensity(signals);
  const integrands = [value, ...jacobian([smooth], [...signals, ...x]).flat()];
  const { nodes, weights } = gaussHermite(site.nodes, k);
  const normalsAt = (node: number): number[] =>
    [...nodes.subarray(node * k, (node + 1) * k)].map((z) => (Math.abs(z) < 1e-12 ? 0 : z));
  const values = range(weights.length).map((node) => {
    const steps = normalsAt(node).map((z, i) => mul(z, sds[i]));
    const point = plus(mean, times(L, steps));
    return substitute(integrands, (name) => point[names.indexOf(name)]);
  });
  const meanOf = (q: number, factor = (_node: number): number => 1): Expr =>
    total(values.map((at, node) => mul(weights[node] * factor(node), at[q])));

  // By Stein's lemma E[ℓ' z'] = E[ℓ''] L diag(sds), so slopes are enough, and a density may have a kink. Of the
  // symmetric B = L' E[−ℓ''] L, the lower half has the fewest cancelling terms.
  const stein = range(k).map((j) => range(k).map((i) => meanOf(1 + i, (node) => normalsAt(node)[j])));
  const Lt = transposed(L, k);
  const B = symmetric(k, (i, j) => neg(div(inner(Lt[i], stein[j]), sds[j])));
  const half = B.map((column) => backSubstituted(L, column));
  const C = transposed(half, k).map((column) => backSubstituted(L, column));
  return {
    value: meanOf(0),
    g: range(k).map((i) => meanOf(1 + i)),
    C: symmetric(k, (i, j) => C[i][j]),
    slopes: x.map((_, j) => meanOf(1 + k + j)),
  };
}

/** `x` has the variables in which derivatives are wanted. */
export function refit(site: Site, { a, P }: Moments, x: readonly Expr[]): Refitted {
  const { Z, c, b, C, seen, narrowest } = site;
  const k = c.length;
  const mean = plus(times(Z, a), c);
  const ZP = timesTransposed(Z, P);
  const marginal = symmetric(k, (i, j) => inner(ZP[i], Z[j]));
  const pivots: Expr[] = [];
  const { L, D } = ldl(marginal, (pivot, i) => {
    pivots.push(pivot);
    return greater(pivot, narrowest[i]);
  });
  // The quadrature's covariance is wider than the marginal where a pivot was raised, which the ELBO's trace takes back.
  const V = symmetric(k, (i, j) => (i === j ? add(sub(marginal[i][i], pivots[i]), D[i]) : marginal[i][j]));
  const found = meansOf(site, x, mean, L, D.map(sqrt));

  const g = plus(b, times(C, mean), -1);
  const slopeChange = plus(found.g, g, -1);
  const curvatureChange = symmetric(k, (i, j) => sub(found.C[i][j], C[i][j]));
  const relative = timesTransposed(curvatureChange, V);
  const bending = trace(relative, transposed(relative, k));
  const shifting = inner(slopeChange, times(V, slopeChange));
  const residual = add(mul(0.5, shifting), mul(0.25, bending));
  const ifSeen = (value: Expr): Expr => (is(seen, 1) ? value : select(seen, value, 0));
  const withState = timesTransposed(C, transposed(ZP, a.length));
  return {
    elbo: ifSeen(add(found.value, mul(0.5, trace(C, V)))),
    slopes: found.slopes.map(ifSeen),
    score: range(k).flatMap((i) => [
      [c[i], g[i]] as const,
      ...a.map((state, j) => [Z[i][j], sub(mul(g[i], state), withState[i][j])] as const),
    ]),
    residual: ifSeen(residual),
    stepped(share) {
      // No curvature moves by more than its signals' own precision, and no mean by more than a few sds: under a wide
      // marginal the mean of an exponential is astronomical, and tells only the way to go.
      const size = sqrt(add(call('abs', bending), div(shifting, MOST_SDS ** 2)));
      const step = div(share, greater(size, 1));
      const isTaken = mul(seen, less(size, Number.MAX_SAFE_INTEGER));
      const moved = (from: Expr, by: Expr): Expr => select(isTaken, add(from, mul(step, by)), from);
      const change = plus(slopeChange, times(curvatureChange, mean));
      return {
        b: b.map((value, i) => moved(value, change[i])),
        C: symmetric(k, (i, j) => moved(C[i][j], curvatureChange[i][j])),
      };
    },
  };
}

/** A quadratic that bends downward along every signal, and so cannot make the Gaussian improper. */
export const concave = ({ b, C }: Quadratic): Quadratic => ({
  b,
  C: symmetric(b.length, (i, j) => (i === j ? call('abs', C[i][j]) : ZERO)),
});
