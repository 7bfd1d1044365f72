// The estimators of a stationary factor model, on a standardised panel.

import { InfeasibleError, InputError } from '../../errors.ts';
import { filterAll } from '../../inference/kalman/filter.ts';
import {
  cholesky,
  columnOf,
  type Dense,
  dense,
  gram,
  identity,
  invertPositive,
  rowOf,
  times,
  transpose,
} from '../../math/dense.ts';
import { autoregression, companion } from '../../math/regression.ts';
import { signed, spectralRadius, symmetricEigen } from '../../math/spectral.ts';
import { dot, present, range, tabulate } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { blockOf, countPresent } from '../arrays.ts';
import { principalComponents, ROUGH_FILLING } from './components.ts';
import { fitDynamics } from './dynamics.ts';
import { type IterationOptions, maximiseByEm } from './em.ts';
import { fitLoadings } from './loadings.ts';
import { blocksOf, factorSystem, type Parameters, type Shape } from './model.ts';
import { knownStates, type States } from './moments.ts';

export interface Estimated {
  readonly point: Parameters;
  readonly converged: boolean;
  /** The log-likelihood at each step of EM. */
  readonly history?: number[];
}

/** The factors, with NaN at the dates that have too few values to tell them. */
function whereDetermined(factors: Dense, x: Dense): Dense {
  const known = range(x.rows).map((t) => countPresent(rowOf(x, t)) >= factors.cols);
  return dense(x.rows, factors.cols, (t, j) => (known[t] ? factors.data[t * factors.cols + j] : Number.NaN));
}

/** All parameters by least squares, as if the factors were known. */
function regressOn(factors: Dense, shape: Shape, x: Dense): Parameters {
  const states = knownStates(whereDetermined(factors, x), blocksOf(shape));
  const dynamics = fitDynamics(shape, states);
  const radius = spectralRadius(companion(dynamics.lags));
  if (radius < 1) return { ...dynamics, ...fitLoadings(shape, states, x) };
  throw new InfeasibleError(
    `The factors are not stationary: their VAR has a root of ${radius.toFixed(4)}. Difference the series with transforms, or fit the trend and cycle model.`,
  );
}

/**
 * From components that span f(t), …, f(t−s), to f(t). The combinations that a VAR(1) predicts without error span
 * f(t−1), …, f(t−s), so their predictions for the next date span f(t), …, f(t−s+1): one lag fewer.
 */
function unstacked(components: Dense, r: number): Dense | undefined {
  if (components.cols === r) return components;
  const fit = autoregression(components, 1);
  if (!fit) return undefined;
  const predictable = blockOf(symmetricEigen(fit.covariance).vectors, components.cols, components.cols - r, 0, r);
  const next = times(components, times(transpose(fit.lags[0]), predictable));
  return unstacked(principalComponents(next, next.cols).factors, r);
}

/** The first step of Doz, Giannone and Reichlin. With lagged loadings, the likelier of two readings of the components. */
export function twoStep(shape: Shape, x: Dense): Parameters {
  const { factors: r, loadingLags } = shape;
  const { factors } = principalComponents(x, r * (loadingLags + 1), ROUGH_FILLING);
  const leading = regressOn(blockOf(factors, x.rows, r), shape, x);
  if (loadingLags === 0) return leading;
  try {
    const other = regressOn(unstacked(factors, r) ?? blockOf(factors, x.rows, r), shape, x);
    const [first, second] = [leading, other].map((one) => filterAll(factorSystem(shape, one), x).loglik);
    return second > first ? other : leading;
  } catch (error) {
    if (error instanceof InputError) return leading;
    throw error;
  }
}

/** Principal components, normalised so that Λ'Λ / n = I. */
export function byComponents({ factors: r }: Shape, x: Dense): Estimated & { states: States } {
  const { values, loadings, factors, converged } = principalComponents(x, r);
  const stretch = values.map((value) => Math.sqrt(value / x.cols));
  const noise = tabulate(x.cols, (i) => {
    const residuals = present(columnOf(x, i).map((value, t) => value - dot(rowOf(loadings, i), rowOf(factors, t))));
    return dot(residuals, residuals) / residuals.length;
  });
  const point = {
    loadings: dense(x.cols, r, (i, j) => loadings.data[i * r + j] / stretch[j]),
    noise,
    lags: [],
    covariance: dense(r, r, (i, j) => (i === j ? stretch[j] ** 2 : 0)),
  };
  const mean = whereDetermined(
    dense(x.rows, r, (t, j) => factors.data[t * r + j] * stretch[j]),
    x,
  );
  return { point, converged, states: { mean } };
}

/** Ψ^−½ Λ. */
const whitened = ({ loadings, noise }: Parameters): Dense =>
  dense(loadings.rows, loadings.cols, (i, j) => loadings.data[i * loadings.cols + j] / Math.sqrt(noise[i]));

/** Factor analysis: independent factors of variance 1, turned so that Λ'Ψ⁻¹Λ is diagonal and descends. */
export async function staticMl(
  shape: Shape,
  x: Dense,
  context: Context,
  options: IterationOptions,
): Promise<Estimated> {
  const run = await maximiseByEm(shape, twoStep(shape, x), x, context, options);
  const unit = { ...run.point, loadings: times(run.point.loadings, cholesky(run.point.covariance) as Dense) };
  const { vectors } = symmetricEigen(gram(transpose(whitened(unit))));
  const loadings = signed(times(unit.loadings, vectors));
  return { ...run, point: { ...unit, loadings, covariance: identity(shape.factors) } };
}

/** The scores (Λ'Ψ⁻¹Λ)⁻¹ Λ'Ψ⁻¹ x(t) and their covariances, from the series present. NaN if those are too few. */
export function weightedScores(parameters: Parameters, x: Dense): { mean: Dense; covariances: Dense[] } {
  const B = whitened(parameters);
  const { cols: r } = B;
  const mean = dense(x.rows, r, () => Number.NaN);
  const covariances = range(x.rows).map((t) => {
    const row = rowOf(x, t);
    const seen = range(x.cols).filter((i) => !Number.isNaN(row[i]));
    const design = dense(r, seen.length, (j, k) => B.data[seen[k] * r + j]);
    const covariance = seen.length >= r && invertPositive(gram(design));
    if (!covariance) return dense(r, r, () => Number.NaN);
    const values = dense(seen.length, 1, (k) => row[seen[k]] / Math.sqrt(parameters.noise[seen[k]]));
    mean.data.set(times(covariance, times(design, values)).data, t * r);
    return covariance;
  });
  return { mean, covariances };
}
