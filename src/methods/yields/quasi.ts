// Quasi-maximum likelihood for square-root factors: the Kalman filter, with the variance of each step taken at the
// filtered state.

import { compile } from '../../compiler/emit/javascript.ts';
import { InfeasibleError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import { highest } from '../../estimate/gaussian.ts';
import {
  ascend,
  type Estimate,
  estimateFrom,
  inverseWithin,
  maximise,
  type Optimum,
  ranked,
} from '../../estimate/maximise.ts';
import { sandwichOf } from '../../estimate/sandwich.ts';
import { Filter } from '../../inference/kalman/filter.ts';
import { score } from '../../inference/kalman/score.ts';
import { curvature, driveWithPauses, type Search, withNumericGradient } from '../../math/optimise.ts';
import { sum } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import type { Context } from '../../runtime/context.ts';
import { formulaOf } from './factors.ts';
import type { Affine } from './model.ts';

/** The steps of the differences that give slopes and, from those, curvature. */
const SLOPE_STEP = 1e-5;
const CURVATURE_STEP = 1e-4;

/** So many peaks of the constant-variance likelihood are starts for the quasi-likelihood. */
const PEAKS = 2;

/** Filters at `theta`, and returns each time's term of the log-likelihood. `visit` follows each time's observations. */
export type QuasiFilter = (theta: Float64Array, visit?: (filter: Filter) => void) => Float64Array;

export function quasiFilter({ model, factors, curve }: Affine): QuasiFilter {
  const { y, structure } = model;
  const m = factors.length;
  const slopesAt = compile(
    factors.map((factor) => formulaOf(factor, 'slope', curve.step)),
    [structure.parameters.map(({ name }) => name)],
  );
  return (theta, visit) => {
    const filter = new Filter(bind(model, theta));
    const means = filter.system.a1;
    const slopes = slopesAt(new Float64Array(m), theta);
    const terms = new Float64Array(y.rows);
    const further = new Float64Array(m);
    for (let t = 0; t < y.rows; t++) {
      const before = filter.loglik;
      filter.update(y.data, t * y.cols);
      terms[t] = filter.loglik - before;
      visit?.(filter);
      // The system has the variance at the factor's mean. A linear filter can go below zero, where the process cannot.
      for (let i = 0; i < m; i++) further[i] = slopes[i] * (Math.max(filter.a[i], 0) - means[i]);
      filter.advance();
      for (let i = 0; i < m; i++) filter.P[i * (m + 1)] += further[i];
    }
    return terms;
  };
}

/** The estimate has the sandwich covariance, which allows for shocks that are not normal. */
export async function estimateByQuasiLikelihood(
  affine: Affine,
  coordinates: Coordinates,
  starts: readonly Float64Array[],
  context: Context,
): Promise<Estimate> {
  const filter = quasiFilter(affine);
  const termsAt = (u: Float64Array): Float64Array => filter(coordinates.natural(u));
  const value = (u: Float64Array): number | undefined => {
    try {
      return sum(termsAt(u));
    } catch (error) {
      if (error instanceof InfeasibleError && coordinates.size > 0) return undefined;
      throw error;
    }
  };
  const steady = coordinates.objective((theta) => score(affine.model, theta));
  const quasi = withNumericGradient(value, SLOPE_STEP);
  const drive = <Found>(search: Search<Found>, objective = quasi): Promise<Found> =>
    driveWithPauses(search, objective, context.pause);

  const rough = await drive(maximise(coordinates, starts), steady);
  const distinct = rough.filter((peak, i) => i === 0 || peak.value < rough[i - 1].value - 0.01).slice(0, PEAKS);
  if (distinct.length === 0) termsAt(starts[0]);
  const optima: Optimum[] = [];
  for (const peak of distinct) {
    const inverseHessian = inverseWithin(await drive(curvature(peak), steady), []);
    const optimum = await drive(ascend(coordinates, peak.x, { inverseHessian, tolerance: 1e-6 }));
    if (optimum) optima.push(optimum);
  }
  const optimum = highest(ranked(optima), context);
  const estimate = estimateFrom(coordinates, optimum, await drive(curvature(optimum, CURVATURE_STEP)));
  return { ...estimate, covariance: await sandwichOf(filter, estimate, context) };
}
