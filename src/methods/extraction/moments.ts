// The method of moments: each term's covariance by least squares on the autocovariances of the differenced data.

import { InputError } from '../../errors.ts';
import { type Dense, dense, diagonalOf, rowOf, sandwich, symmetrised } from '../../math/dense.ts';
import { leastSquares } from '../../math/regression.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { mean, present, range, sum, tabulate } from '../../math/vector.ts';
import { covarianceParams } from '../../model/covariance.ts';
import type { Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { type Differencing, demandDifferencing } from './differencing.ts';

/** EM cannot raise a rank, so each term starts with at least this share of the differenced variance in every direction. */
const LEAST_SHARE = 1e-3;

/** The symmetric part of the autocovariance of δ(L) y at the first `lags` lags, over the pairs that exist. */
function sampleAutocovariances({ rows, cols, data }: Dense, delta: readonly number[], lags: number): Dense[] {
  const degree = delta.length - 1;
  const x = dense(Math.max(rows - degree, 0), cols, (t, i) =>
    sum(delta.map((weight, lag) => (weight === 0 ? 0 : weight * data[(t + degree - lag) * cols + i]))),
  );
  const products = (lag: number, i: number, j: number): Float64Array =>
    tabulate(Math.max(x.rows - lag, 0), (t) => x.data[(t + lag) * cols + i] * x.data[t * cols + j]);
  return range(lags).map((lag) => symmetrised(dense(cols, cols, (i, j) => mean(present(products(lag, i, j))))));
}

/** The matrix with its eigenvalues, in these units, raised to `least`. */
function raised(covariance: Dense, units: Float64Array, least: number): Dense {
  const n = units.length;
  const { values, vectors } = symmetricEigen(dense(n, n, (i, j) => covariance.data[i * n + j] / (units[i] * units[j])));
  return sandwich(
    dense(n, n, (i, k) => units[i] * vectors.data[i * n + k]),
    dense(n, n, (k, l) => (k === l ? Math.max(values[k], least) : 0)),
  );
}

/** Undefined if the data have too many gaps, or too few rows, to tell the terms apart. */
export function momentsOf(
  { y, series, structure }: Model,
  { delta, autocovariances, lags }: Differencing,
): Params | undefined {
  const sample = sampleAutocovariances(y, delta, lags);
  const terms = [...autocovariances];
  const units = diagonalOf(sample[0]).map(Math.sqrt);
  // Every lag but 0 stands for its negative too.
  const weights = range(lags).map((lag) => (lag === 0 ? 1 : Math.SQRT2));
  const fit = leastSquares(
    dense(lags, terms.length, (lag, k) => weights[lag] * terms[k][1][lag]),
    dense(lags, y.cols ** 2, (lag, e) => weights[lag] * sample[lag].data[e]),
  );
  if (!fit?.coefficients.data.every(Number.isFinite) || units.includes(0)) return undefined;
  const all = terms.flatMap(([term, [variance]], k): [string, number][] => {
    const covariance = raised({ ...sample[0], data: rowOf(fit.coefficients, k) }, units, LEAST_SHARE / variance);
    if (series.length === 1) return [[`${term}.sd`, Math.sqrt(covariance.data[0])]];
    return Object.entries(covarianceParams(term, series, covariance));
  });
  return Object.fromEntries(all.filter(([name]) => structure.parameters.some((one) => one.name === name)));
}

/** Moment estimates of a latent component model's parameters, which serve as the start of any fit. */
export function momentEstimates(model: Model): Params {
  const found = momentsOf(model, demandDifferencing(model));
  if (found) return found;
  throw new InputError(
    `The differenced data are too few, or too plain, for moment estimates of "${model.title}". Give more rows without gaps, or use fit.`,
  );
}
