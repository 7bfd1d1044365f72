// What a VARMA process implies without any data: responses, forecast errors, roots and spectrum.

import { type Dense, dense, ldl, rowOf, sandwich, scaled, times, toRows } from '../../math/dense.ts';
import { sum } from '../../math/vector.ts';
import { checkOptions, stepsOf } from '../../options.ts';
import { type Process, processOf, runningSums, type VarmaCoefficients, weightsOf } from './process.ts';
import { type Root, rootsOfLags } from './roots.ts';
import { gridOf, type Spectrum, spectrumOf } from './spectrum.ts';

export interface PropertyOptions {
  /** The longest horizon. The default is 10. */
  readonly steps?: number;
  /** The number of frequencies of the spectrum, from 0 to ½. The default is 61. */
  readonly frequencies?: number;
}

/** Each matrix has a row for each series and a column for each shock. */
export interface VarmaProperties {
  /** Ψ₀ … Ψ(steps): the response to a unit of each innovation. */
  readonly responses: number[][][];
  /** Ψ L, where Σ = L D L' with a unit diagonal in L: the response to a unit of each orthogonal shock. */
  readonly orthogonalResponses: number[][][];
  /** D. */
  readonly shockVariances: number[];
  /** The covariance of the forecast errors 1 … `steps` ahead. */
  readonly mse: number[][][];
  /** The part of their variances that each orthogonal shock brings, and the same in per cent. */
  readonly decomposition: { readonly variance: number[][][]; readonly percent: number[][][] };
  readonly roots: { readonly ar: Root[]; readonly ma: Root[] };
  readonly spectrum: Spectrum;
}

export function propertiesOf(process: Process, options: PropertyOptions): VarmaProperties {
  const steps = stepsOf(options, 10);
  const { covariance } = process;
  const k = covariance.rows;
  const { L, D } = ldl(covariance) as { L: Dense; D: Float64Array };
  const weights = weightsOf(process, steps + 1);
  const orthogonal = weights.map((weight) => times(weight, L));
  const shares = runningSums(
    orthogonal.slice(0, steps).map(({ data }) => dense(k, k, (i, j) => D[j] * data[i * k + j] ** 2)),
  );
  const percent = (V: Dense): Dense => dense(k, k, (i, j) => (100 * V.data[i * k + j]) / sum(rowOf(V, i)) || 0);
  return {
    responses: weights.map(toRows),
    orthogonalResponses: orthogonal.map(toRows),
    shockVariances: [...D],
    mse: runningSums(weights.slice(0, steps).map((weight) => sandwich(weight, covariance))).map(toRows),
    decomposition: { variance: shares.map(toRows), percent: shares.map(percent).map(toRows) },
    roots: { ar: rootsOfLags(process.ar), ma: rootsOfLags(process.ma.map((M) => scaled(M, -1))) },
    spectrum: spectrumOf(process, gridOf(options.frequencies)),
  };
}

/** The properties of the process with these coefficients. */
export function varmaProperties(coefficients: VarmaCoefficients, options: PropertyOptions = {}): VarmaProperties {
  checkOptions(options);
  return propertiesOf(processOf(coefficients), options);
}
