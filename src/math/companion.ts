// The Lyapunov equation P = T P T' + V for the transition of an autoregression. Each entry of P follows from its
// neighbour on the diagonal and from the first row, so that row solves m linear equations.

import { type Dense, dense, solve, zeros } from './dense.ts';
import { range } from './vector.ts';

/** φ, if T has it as its first column with ones above the diagonal, given the steps along a column and along a row. */
function coefficientsOf({ rows: m, data }: Dense, down: number, across: number): number[] | undefined {
  for (let i = 0; i < m; i++)
    for (let j = 1; j < m; j++) if (data[i * down + j * across] !== Number(j === i + 1)) return undefined;
  return range(m).map((i) => data[i * down]);
}

/** The variance of an autoregression over that of its shocks, from its partial autocorrelations; infinite unless it is stable. */
function growthOf(coefficients: readonly number[]): number {
  const phi = Float64Array.from(coefficients);
  let growth = 1;
  for (let k = phi.length - 1; k >= 0; k--) {
    const partial = phi[k];
    if (!(Math.abs(partial) < 1)) return Infinity;
    const left = 1 - partial * partial;
    for (let i = 0, j = k - 1; i <= j; i++, j--) {
      const low = phi[i];
      const high = phi[j];
      phi[i] = (low + partial * high) / left;
      phi[j] = (high + partial * low) / left;
    }
    growth /= left;
  }
  return growth;
}

/** Nearer to a unit root than this, the equations for the first row lose more digits than doubling does. */
const MOST_GROWTH = 1e5;

/** With φ in T's first column, Pᵢⱼ = Pᵢ₊₁,ⱼ₊₁ + Vᵢⱼ + φᵢ φⱼ p₀ + φᵢ pⱼ₊₁ + φⱼ pᵢ₊₁, for P's first row p. */
function forColumn(phi: readonly number[], V: Dense): Dense | undefined {
  const m = phi.length;
  const A = zeros(m);
  const b = zeros(m, 1);
  for (let j = 0; j < m; j++) {
    A.data[j * m + j] += 1;
    for (let k = 0; j + k < m; k++) {
      b.data[j] += V.data[k * m + j + k];
      A.data[j * m] -= phi[k] * phi[j + k];
      if (j + k + 1 < m) A.data[j * m + j + k + 1] -= phi[k];
      if (k + 1 < m) A.data[j * m + k + 1] -= phi[j + k];
    }
  }
  const first = solve(A, b);
  if (!first) return undefined;
  const p = Float64Array.of(...first.data, 0);
  const P = zeros(m);
  for (let i = m - 1; i >= 0; i--) {
    for (let j = i; j < m; j++) {
      const next = j + 1 < m ? P.data[(i + 1) * m + j + 1] : 0;
      P.data[j * m + i] = P.data[i * m + j] =
        next + V.data[i * m + j] + phi[i] * phi[j] * p[0] + phi[i] * p[j + 1] + phi[j] * p[i + 1];
    }
  }
  return P;
}

/** With φ in T's first row, Pᵢⱼ = p|ᵢ₋ⱼ| + Sᵢⱼ, where S sums V down each diagonal from its second entry. */
function forRow(phi: readonly number[], V: Dense): Dense | undefined {
  const m = phi.length;
  const S = zeros(m).data;
  for (let i = 1; i < m; i++) for (let j = 1; j < m; j++) S[i * m + j] = S[(i - 1) * m + j - 1] + V.data[i * m + j];
  const A = zeros(m);
  const b = dense(m, 1, (j) => V.data[j]);
  // p₀ = φ'Pφ + V₀₀, and pⱼ₊₁ = Σₖ φₖ Pₖⱼ + V₀,ⱼ₊₁.
  for (let j = 0; j < m; j++) {
    A.data[j * m + j] += 1;
    for (let k = 0; k < m; k++) {
      A.data[Math.abs(k - j)] -= phi[k] * phi[j];
      b.data[0] += phi[k] * phi[j] * S[k * m + j];
      if (j + 1 === m) continue;
      A.data[(j + 1) * m + Math.abs(k - j)] -= phi[k];
      b.data[j + 1] += phi[k] * S[k * m + j];
    }
  }
  const p = solve(A, b)?.data;
  return p && dense(m, m, (i, j) => p[Math.abs(i - j)] + S[i * m + j]);
}

/** P, for a symmetric V; undefined unless T or its transpose is a companion matrix that is far from a unit root. */
export function companionLyapunov(T: Dense, V: Dense): Dense | undefined {
  const column = coefficientsOf(T, T.cols, 1);
  const phi = column ?? coefficientsOf(T, 1, T.cols);
  if (!phi || growthOf(phi) > MOST_GROWTH) return undefined;
  return column ? forColumn(phi, V) : forRow(phi, V);
}
