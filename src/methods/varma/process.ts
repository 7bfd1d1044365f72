// A VARMA process with given coefficients: y = c + A₁ y₋₁ + … + e + M₁ e₋₁ + …, with Var e = Σ.

import { InputError } from '../../errors.ts';
import { type Dense, identity, plus, root, times, zeros } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { isSymmetric, matrixFrom } from '../given.ts';

/** A matrix in rows. With one series a number will do. */
export type Coefficient = number | readonly (readonly number[])[];

export interface VarmaCoefficients {
  /** A₁, A₂, …, with a row for each equation. */
  readonly ar?: readonly Coefficient[];
  /** M₁, M₂, …, which carry plus signs. */
  readonly ma?: readonly Coefficient[];
  /** Σ. The default is the identity. */
  readonly covariance?: Coefficient;
}

export interface Process {
  readonly ar: readonly Dense[];
  readonly ma: readonly Dense[];
  readonly covariance: Dense;
}

const matrixOf = (name: string, given: Coefficient, size: number): Dense =>
  matrixFrom(name, typeof given === 'number' ? [[given]] : given, size, size);

/** Checks the coefficients. Without a `size`, the first matrix says how many series there are. */
export function processOf({ ar = [], ma = [], covariance }: VarmaCoefficients = {}, size?: number): Process {
  if (!Array.isArray(ar) || !Array.isArray(ma)) {
    throw new InputError('"ar" and "ma" must be arrays with a matrix for each lag, such as [0.5, 0.2] for one series.');
  }
  const first = covariance ?? ar[0] ?? ma[0];
  const k = size ?? ((Array.isArray(first) && first.length) || 1);
  const lags = (name: string, given: readonly Coefficient[]): Dense[] =>
    given.map((one, lag) => matrixOf(`${name}[${lag}]`, one, k));
  const S = covariance === undefined ? identity(k) : matrixOf('covariance', covariance, k);
  if (!(isSymmetric(S) && root(S))) {
    throw new InputError('"covariance" must be symmetric and positive semi-definite. Correct its entries.');
  }
  return { ar: lags('ar', ar), ma: lags('ma', ma), covariance: S };
}

/** Ψ₀ … Ψ(count − 1) in y = Σ Ψⱼ e₋ⱼ. */
export function weightsOf({ ar, ma, covariance }: Process, count: number): Dense[] {
  const weights = [identity(covariance.rows)];
  for (let j = 1; j < count; j++) {
    const terms = range(Math.min(j, ar.length)).map((i) => times(ar[i], weights[j - 1 - i]));
    weights.push(terms.reduce((sum, term) => plus(sum, term), ma[j - 1] ?? zeros(covariance.rows)));
  }
  return weights;
}

/** The first term, the sum of the first two, and so on. */
export function runningSums(terms: readonly Dense[]): Dense[] {
  const sums: Dense[] = [];
  for (const term of terms) sums.push(sums.length > 0 ? plus(sums[sums.length - 1], term) : term);
  return sums;
}
