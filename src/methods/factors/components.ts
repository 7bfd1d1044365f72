// Principal components of a centred panel, with or without gaps.

import { InputError } from '../../errors.ts';
import { apply, type Dense, dense, gram, invertPositive, rowOf, times, transpose } from '../../math/dense.ts';
import { leadingEigen } from '../../math/lanczos.ts';
import { dot, range } from '../../math/vector.ts';

export interface Components {
  /** The leading eigenvalues D of x'x / T, and the sum of them all. */
  readonly values: Float64Array;
  readonly total: number;
  /** V D^½, with a row for each series. */
  readonly loadings: Dense;
  /** x V D^−½, with a row for each date. Their mean square is the identity. */
  readonly factors: Dense;
  /** Whether the values that fill the gaps have settled. */
  readonly converged: boolean;
}

/** An eigenvalue this small beside the first is zero. */
export const NEGLIGIBLE = 1e-12;

/** Gaps are refilled until a round takes less than this share of the panel's variance off the squared residuals. */
const FILLED = 1e-7;
const FILLING_ROUNDS = 2000;

/** Rounds of filling the gaps, for components that the smoother will improve on. */
export const ROUGH_FILLING = 25;

/** The panel with each gap at its series' mean, which is zero. */
export const zeroFilled = (x: Dense): Dense => ({ ...x, data: x.data.map((value) => value || 0) });

/** The leading eigenpairs of x'x / T and its trace, for a panel without gaps. Neither x'x nor x x' is formed. */
export function covarianceEigen(x: Dense, count: number): { values: Float64Array; vectors: Dense; total: number } {
  const operator = (v: Float64Array): Float64Array => {
    const image = new Float64Array(x.cols);
    for (let t = 0; t < x.rows; t++) {
      const row = rowOf(x, t);
      const score = dot(row, v) / x.rows;
      for (let i = 0; i < row.length; i++) image[i] += score * row[i];
    }
    return image;
  };
  return { ...leadingEigen(operator, x.cols, count), total: dot(x.data, x.data) / x.rows };
}

function ofComplete(x: Dense, count: number): Components {
  const { values, vectors, total } = covarianceEigen(x, count);
  const rank = values.filter((value) => value > NEGLIGIBLE * values[0]).length;
  if (rank < count) {
    throw new InputError(`The series span only ${rank} dimensions, too few for ${count} factors. Ask for fewer.`);
  }
  const stretched = (power: number): Dense =>
    dense(x.cols, count, (i, j) => vectors.data[i * count + j] * values[j] ** power);
  return { values, total, loadings: stretched(0.5), factors: times(x, stretched(-0.5)), converged: true };
}

/** The rows of (B B')⁻¹ B, which give the coefficients of a regression on the rows of B. */
const projector = (B: Dense): Dense => times(invertPositive(gram(B)) as Dense, B);

/**
 * Least squares over the values that are present (Stock and Watson): the gaps take the common component, and the
 * components are found again. Each round moves them by one step of alternating regressions.
 */
export function principalComponents(x: Dense, count: number, rounds = FILLING_ROUNDS): Components {
  const gaps: number[] = [];
  for (let e = 0; e < x.data.length; e++) if (Number.isNaN(x.data[e])) gaps.push(e);
  if (gaps.length === 0) return ofComplete(x, count);
  const filled = zeroFilled(x);
  const first = ofComplete(filled, count);
  const { factors } = first;
  let converged = false;
  for (let round = 0; round < rounds && !converged; round++) {
    const byFactor = times(projector(transpose(factors)), filled);
    const weights = projector(byFactor);
    const loadings = transpose(byFactor);
    for (const t of range(x.rows)) factors.data.set(apply(weights, rowOf(filled, t)), t * count);
    let moved = 0;
    for (const e of gaps) {
      const t = Math.floor(e / x.cols);
      const i = e % x.cols;
      let common = 0;
      for (let j = 0; j < count; j++) common += factors.data[t * count + j] * loadings.data[i * count + j];
      moved += (common - filled.data[e]) ** 2;
      filled.data[e] = common;
    }
    converged = moved < FILLED * first.total * x.rows;
  }
  return { ...ofComplete(filled, count), converged };
}
