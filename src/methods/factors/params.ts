// A model's parameters as the caller sees them: plain arrays, in the units of the data.

import { InputError } from '../../errors.ts';
import { cholesky, type Dense, dense, toRows } from '../../math/dense.ts';
import { isSymmetric, matrixFrom, vectorFrom } from '../given.ts';
import type { Parameters } from './model.ts';

export interface FactorParams {
  /** The mean of each series. */
  readonly mean: number[];
  /** A row for each series: its loadings on the factors, then on their first lag, and so on. */
  readonly loadings: number[][];
  /** The variance of each series' idiosyncratic part, or of its steps where it is a random walk. */
  readonly noiseVariance: number[];
  /** The matrices of the factors' VAR, from lag 1 on. */
  readonly transitions: number[][][];
  readonly shockCovariance: number[][];
}

/** The parameters once each series has been multiplied by its `scale`. */
export function rescaled(parameters: Parameters, scale: Float64Array): Parameters {
  const { rows, cols, data } = parameters.loadings;
  const loadings = dense(rows, cols, (i, j) => scale[i] * data[i * cols + j]);
  return { ...parameters, loadings, noise: parameters.noise.map((psi, i) => psi * scale[i] ** 2) };
}

export function published({ loadings, noise, lags, covariance }: Parameters): Omit<FactorParams, 'mean'> {
  return {
    loadings: toRows(loadings),
    noiseVariance: [...noise],
    transitions: lags.map(toRows),
    shockCovariance: toRows(covariance),
  };
}

export function transitionsFrom(value: unknown, r: number): Dense[] {
  if (Array.isArray(value)) return value.map((A, lag) => matrixFrom(`transitions[${lag}]`, A, r, r));
  throw new InputError('"transitions" must be a list of matrices, one for each lag.');
}

/** Checks the parameters of a model of so many series. */
export function parametersFrom(params: Omit<FactorParams, 'mean'>, series?: number): Parameters {
  const { rows: r } = matrixFrom('shockCovariance', params?.shockCovariance);
  const covariance = matrixFrom('shockCovariance', params.shockCovariance, r, r);
  if (!(isSymmetric(covariance) && cholesky(covariance))) {
    throw new InputError('"shockCovariance" must be symmetric and positive definite. Correct it.');
  }
  const loadings = matrixFrom('loadings', params.loadings, series);
  if (loadings.cols % r !== 0) {
    throw new InputError(`Each row of "loadings" has ${loadings.cols} numbers. Give ${r}, one a factor, for each lag.`);
  }
  const noise = vectorFrom('noiseVariance', params.noiseVariance, loadings.rows);
  const bad = noise.findIndex((psi) => psi <= 0);
  if (bad >= 0) throw new InputError(`"noiseVariance[${bad}]" is ${noise[bad]}. Make it positive.`);
  return { loadings, noise, lags: transitionsFrom(params.transitions, r), covariance };
}
