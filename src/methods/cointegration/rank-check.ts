// A check of the trace test by the bootstrap of Cavaliere, Rahbek and Taylor (2012). The statistic's limit rejects too
// often in short samples, with a persistent short run, and where a model with an intercept has no drift.

import { InputError } from '../../errors.ts';
import {
  apply,
  cholesky,
  type Dense,
  fromRows,
  invertLower,
  rowOf,
  submatrix,
  times,
  transpose,
} from '../../math/dense.ts';
import type { Stream } from '../../math/random.ts';
import { leastSquares } from '../../math/regression.ts';
import { chiSquareTail } from '../../math/special.ts';
import { addScaled, dot, range } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { type SimulatedTest, simulatedTest } from '../monte-carlo-test.ts';
import { type Matrices, matricesOf, type Shape } from './coefficients.ts';
import { valueAt } from './deterministic.ts';
import { canonicalCorrelations, givenRelations } from './reduced-rank.ts';

/** They settle whether p is above 5%. */
const DRAWS = { enough: 20, most: 399 };

/** The intercept, without the part that makes the trends drift unless a Wald test finds that part at the 1% level. */
function interceptOf({ alpha, intercept }: Matrices, root: Dense, rows: number): Float64Array {
  const whiten = invertLower(root);
  const whitened = { rows: intercept.length, cols: 1, data: apply(whiten, intercept) };
  const drift = (leastSquares(times(whiten, fromRows(alpha)), whitened)?.residuals ?? whitened).data;
  const drifts = chiSquareTail(rows * dot(drift, drift), intercept.length - alpha[0].length) < 0.01;
  return addScaled(intercept, drifts ? 0 : -1, apply(root, drift));
}

/** Draws series from the estimate of the given rank, after the first rows of z. */
function samplerOf(z: Dense, shape: Shape): (stream: Stream) => Dense {
  const { vectors } = canonicalCorrelations(z, shape);
  const beta = submatrix(vectors, range(vectors.rows), range(shape.rank));
  const estimate = givenRelations(z, shape, beta);
  const matrices = matricesOf(shape, estimate);
  const root = cholesky(estimate.covariance) as Dense;
  const intercept =
    shape.deterministic === 'constant'
      ? interceptOf(matrices, root, z.rows - shape.order)
      : Float64Array.from(matrices.intercept);
  const longRun = times(estimate.alpha, transpose(beta));
  const gamma = matrices.gamma.map(fromRows);
  return (stream) => {
    const drawn = { ...z, data: z.data.slice() };
    const change = (t: number): Float64Array => addScaled(rowOf(drawn, t), -1, rowOf(drawn, t - 1));
    for (let t = shape.order; t < z.rows; t++) {
      const last = rowOf(drawn, t - 1);
      const levels = [...last, ...shape.restricted.map((term) => valueAt(term, t))];
      const deterministic = matrices.trend ? addScaled(intercept, t + 1, matrices.trend) : intercept;
      const terms = [deterministic, apply(longRun, levels), apply(root, stream.normals(z.cols))];
      terms.push(...gamma.map((G, lag) => apply(G, change(t - 1 - lag))));
      rowOf(drawn, t).set(terms.reduce((total, term) => addScaled(total, 1, term), last));
    }
    return drawn;
  };
}

/** The bootstrap test of `shape.rank` relations. A draw that explodes has no statistic, and counts as a large one. */
export function bootstrapTrace(
  z: Dense,
  shape: Shape,
  statisticOf: (z: Dense) => number,
  context: Context,
): Promise<SimulatedTest> {
  const sample = samplerOf(z, shape);
  const draw = (stream: Stream): number => {
    try {
      return statisticOf(sample(stream));
    } catch (error) {
      if (error instanceof InputError) return Infinity;
      throw error;
    }
  };
  return simulatedTest(statisticOf(z), draw, DRAWS, context);
}
