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
  select,
  sqrt,
  sub,
  variable,
  ZERO,
} from '../../src/compiler/graph.ts';
import { ldl, type Matrix, plus, symmetric, times, timesTransposed, transposed } from '../../src/compiler/matrix.ts';
import { meanQuadratic } from '../../src/compiler/means.ts';
import { named } from '../../src/compiler/program.ts';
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
  const names = named('signal', k);
  const { value, smooth } = site.logDensity(names.map(variable));
  const normal = { mean, L, sds: D.map(sqrt), nodes: site.nodes };
  const found = meanQuadratic(normal, names, smooth, [value, ...jacobian([smooth], x).flat()]);
  const [expected, ...slopes] = found.means;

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
    elbo: ifSeen(add(expected, mul(0.5, trace(C, V)))),
    slopes: slopes.map(ifSeen),
    score: range(k).flatMap((i) => [
      [c[i], g[i]] as const,
      ...a.map((state, j) => [Z[i][j], sub(mul(g[i], state), withState[i][j])] as const),
    ]),
    residual: ifSeen(residual),
    stepped(share) {
      // No curvature moves by more than its signals' own precision, and no mean by more than a few sds: under a wide
      // marginal the mean of an exponential is astronomical, and tells only the way to go.
      const size = sqrt(add(call('abs', bending), div(shifting, MOST_SDS ** 2)));
      // Nor does one fall by more than half. Where all fell to nothing at once, a persistent mean would run away.
      const [before, after] = [C, found.C].map((one) => trace(one, V));
      const fall = select(mul(less(0, before), less(0, after)), mul(2, sub(1, div(after, before))), 0);
      const step = div(share, greater(select(less(size, fall), fall, size), 1));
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
