// The likelihood of sv(student, leverage) by a filter on a lattice (Kitagawa, 1987). Each return gives its own shock η a
// posterior in the shape of a t, which no Gaussian fits, so the weights of a long series vary widely. The trapezoid
// rule converges geometrically on such smooth densities.

import { at, type Sparse } from '../../../math/sparse.ts';
import { bind } from '../../../model/bind.ts';
import type { Model } from '../../../model/structure.ts';
import { element } from '../../../model/system.ts';
import { type Lattice, LEVELS, latticeOf } from './lattice.ts';

/** A filter with more moves than this for each time is slower than draws. */
const MOST_MOVES = 50_000;

/** Two lattices that agree this well have converged. */
const AGREEMENT = 1e-3;

/** Return t less its mean, and the factor by which the intercept of h multiplies each precision. */
export function observed({ structure, y }: Model, c: Sparse, t: number): { error: number; offset: number } {
  const [mean, h] = structure.densities[0].signals;
  at(c, t);
  return { error: y.data[t] - element(c, mean), offset: Math.exp(-element(c, h) / 2) };
}

/** Adds to `next` the mass that the points `from` to `to` pass on, with the density of the return unless it is a gap. */
function advance(
  lattice: Lattice,
  masses: Float64Array,
  from: number,
  to: number,
  error: number,
  offset: number,
  next: Float64Array,
): void {
  const { band, firsts, etas, moves, precisions, student, rho, rest, spacing } = lattice;
  const stride = (spacing * rho) / rest;
  for (let i = from; i <= to; i++) {
    const first = firsts[i];
    const row = i * band;
    if (Number.isNaN(error)) {
      for (let j = 0; j < band; j++) next[first + j] += masses[i] * moves[row + j];
      continue;
    }
    const precision = offset * precisions[i];
    const mass = masses[i] * precision;
    let e = error * precision - (rho / rest) * etas[i];
    for (let j = 0; j < band; j++, e -= stride) next[first + j] += mass * moves[row + j] * student.at(e);
  }
}

/** The log-likelihood; undefined if the lattice does not hold the filter. `keep` is shown x's law before each return. */
export function filterOn(
  lattice: Lattice,
  model: Model,
  c: Sparse,
  keep?: (from: number, masses: Float64Array) => void,
): number | undefined {
  const { band, firsts, start, negligible } = lattice;
  const n = model.y.rows;
  const half = (band - 1) / 2;
  let masses: Float64Array = start.slice();
  let next: Float64Array = new Float64Array(start.length);
  let low = 0;
  let high = start.length - 1;
  let loglik = 0;
  let moves = 0;
  for (let t = 0; ; t++) {
    let total = 0;
    let top = 0;
    for (let i = low; i <= high; i++) {
      total += masses[i];
      if (masses[i] > top) top = masses[i];
    }
    loglik += Math.log(total);
    if (!Number.isFinite(loglik)) return undefined;
    if (t === n) return loglik;
    let from = low;
    let to = high;
    while (masses[from] < negligible * top) from++;
    while (masses[to] < negligible * top) to--;
    moves += (to - from + 1) * band;
    if (from < half || to >= start.length - half || moves > MOST_MOVES * n) return undefined;
    for (let i = from; i <= to; i++) masses[i] /= total;
    keep?.(from, masses.subarray(from, to + 1));
    const { error, offset } = observed(model, c, t);
    advance(lattice, masses, from, to, error, offset, next);
    [masses, next] = [next, masses.fill(0, low, high + 1)];
    low = Math.min(firsts[from], firsts[to]);
    high = Math.max(firsts[from], firsts[to]) + band - 1;
  }
}

/** The log-likelihood on the lattice of one `level` of fineness; undefined if there is none. */
export function onLattice(model: Model, theta: Float64Array, level: number): number | undefined {
  const { c } = bind(model, theta);
  const lattice = latticeOf(model, theta, level);
  return lattice && filterOn(lattice, model, c);
}

/** The coarsest level that agrees with the next, the value on that next one, and their difference. */
export function convergedLattice(
  model: Model,
  theta: Float64Array,
  agreement = AGREEMENT,
): { level: number; loglik: number; error: number } | undefined {
  let coarse = onLattice(model, theta, 0);
  for (let level = 0; coarse !== undefined && level + 1 < LEVELS.length; level++) {
    const loglik = onLattice(model, theta, level + 1);
    const error = Math.abs((loglik ?? Number.NaN) - coarse);
    if (loglik !== undefined && error < Math.min(agreement, AGREEMENT)) return { level, loglik, error };
    coarse = loglik;
  }
  return undefined;
}
