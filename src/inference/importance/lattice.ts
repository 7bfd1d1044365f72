// The likelihood of sv(student, leverage) by a filter on a lattice (Kitagawa, 1987). Each return gives its own shock η a
// posterior in the shape of a t, which no Gaussian fits, so the weights of a long series vary widely. But the state is
// one number: with h = sd · x, x' = phi · x + η, and a return has a density given x and x'. The trapezoid rule converges
// geometrically on such smooth densities.

import { at } from '../../math/sparse.ts';
import { LOG_2PI, lgamma } from '../../math/special.ts';
import { tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { element } from '../../model/system.ts';

/** The spacing, in sds of η given a return, and the reach of η and of the filter, in their sds. Each is finer than the last. */
const LATTICES = [
  { spacing: 0.95, reach: 6.5 },
  { spacing: 0.7, reach: 8.5 },
  { spacing: 0.5, reach: 12 },
  { spacing: 0.3, reach: 17 },
] as const;

/** A lattice with more pairs of points than this for each time is slower than draws. */
const MOST_PAIRS = 50_000;

/** Two lattices that agree this well have converged. */
const AGREEMENT = 1e-3;

/** The t density is interpolated in a table of so many entries for each unit, out to so many units. */
const TABLE = { each: 1024, units: 16 };

/** Student's density with variance 1. */
function unitStudent(df: number): (e: number) => number {
  const constant = df > 1e6 ? -LOG_2PI / 2 : lgamma((df + 1) / 2) - lgamma(df / 2) - Math.log((df - 2) * Math.PI) / 2;
  return (e) => Math.exp(constant - ((df + 1) / 2) * Math.log1p((e * e) / (df - 2)));
}

/** The log-likelihood on the lattice of one `level` of fineness; undefined if that is too large. */
export function onLattice(model: Model, theta: Float64Array, level: number): number | undefined {
  const { structure, y } = model;
  const [{ name, signals }] = structure.densities;
  const params = byName(structure, theta);
  const [phi, sd, scale, rho, df] = ['phi', 'sd', 'scale', 'rho', 'df'].map(
    (key) => params[name.replace('()', `.${key}`)],
  );
  const { c } = bind(model, theta);
  const { reach } = LATTICES[level];
  const rest = Math.sqrt(1 - rho * rho);
  const spacing = LATTICES[level].spacing * rest;
  const stationary = 1 / Math.sqrt(1 - phi * phi);
  const half = Math.ceil(reach / spacing);
  const band = 2 * half + 1;
  // Point i is at x = (i − middle) · spacing. The points that a filter may use are those from `half` to `size − half`.
  const middle = Math.ceil((2 * reach * stationary) / spacing) + half;
  const size = 2 * middle + 1;
  if (!(size * band < 100 * MOST_PAIRS)) return undefined;

  // From point i the band of next points starts at firsts[i], where η is etas[i].
  const firsts = Int32Array.from({ length: size }, (_, i) => Math.round(phi * (i - middle)) + middle - half);
  const etas = tabulate(size, (i) => (firsts[i] - middle - phi * (i - middle)) * spacing);
  const normal = (z: number): number => Math.exp(-(z * z + LOG_2PI) / 2);
  const moves = tabulate(size * band, (e) => spacing * normal(etas[Math.floor(e / band)] + (e % band) * spacing));
  const precisions = tabulate(size, (i) => Math.exp((-sd * (i - middle) * spacing) / 2) / (scale * rest));
  const student = unitStudent(df);
  const last = TABLE.each * TABLE.units;
  const table = tabulate(last + 1, (k) => student(k / TABLE.each));
  const stride = (TABLE.each * spacing * rho) / rest;
  const negligible = Math.exp(-(reach * reach) / 2);

  let masses = tabulate(size, (i) => (spacing / stationary) * normal(((i - middle) * spacing) / stationary));
  let next: Float64Array = new Float64Array(size);
  let loglik = 0;
  let pairs = 0;
  let from = half;
  let to = size - half - 1;
  for (let t = 0; t <= y.rows; t++) {
    let total = 0;
    let top = 0;
    for (let i = from; i <= to; i++) {
      total += masses[i];
      if (masses[i] > top) top = masses[i];
    }
    loglik += Math.log(total);
    if (t === y.rows || !(total > 0)) break;
    const low = from;
    const high = to;
    while (masses[from] < negligible * top) from++;
    while (masses[to] < negligible * top) to--;
    pairs += (to - from + 1) * band;
    if (from < half || to >= size - half || pairs > MOST_PAIRS * y.rows) return undefined;

    const offset = Math.exp(-element(at(c, t), signals[1]) / 2);
    const error = y.data[t] - element(c, signals[0]);
    for (let i = from; i <= to; i++) {
      const first = firsts[i];
      const row = i * band;
      if (Number.isNaN(error)) {
        for (let j = 0; j < band; j++) next[first + j] += (masses[i] / total) * moves[row + j];
        continue;
      }
      const precision = offset * precisions[i];
      const mass = (masses[i] / total) * precision;
      let place = TABLE.each * (error * precision - (rho / rest) * etas[i]);
      for (let j = 0; j < band; j++, place -= stride) {
        const distance = Math.abs(place);
        const k = distance | 0;
        const density =
          distance < last ? table[k] + (distance - k) * (table[k + 1] - table[k]) : student(distance / TABLE.each);
        next[first + j] += mass * moves[row + j] * density;
      }
    }
    const spent = masses.fill(0, low, high + 1);
    if (t === 0) spent.fill(0);
    masses = next;
    next = spent;
    [from, to] = [Math.min(firsts[from], firsts[to]), Math.max(firsts[from], firsts[to]) + band - 1];
  }
  return Number.isFinite(loglik) ? loglik : undefined;
}

/** The coarsest level that agrees with the next, the value on that next one, and their difference. */
export function convergedLattice(
  model: Model,
  theta: Float64Array,
  agreement = AGREEMENT,
): { level: number; loglik: number; error: number } | undefined {
  let coarse = onLattice(model, theta, 0);
  for (let level = 0; coarse !== undefined && level + 1 < LATTICES.length; level++) {
    const loglik = onLattice(model, theta, level + 1);
    const error = Math.abs((loglik ?? Number.NaN) - coarse);
    if (loglik !== undefined && error < Math.min(agreement, AGREEMENT)) return { level, loglik, error };
    coarse = loglik;
  }
  return undefined;
}
