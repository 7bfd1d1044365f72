// A lattice for sv(student, leverage). With h = sd · x the state is one number, x' = phi · x + η, and a return y has a
// density given x and x': that of Student's t at e = (y − mean) · precision(x) − η · rho / √(1 − rho²), times the precision.

import { LOG_2PI, lgamma } from '../../../math/special.ts';
import { tabulate } from '../../../math/vector.ts';
import { byName } from '../../../model/parameters.ts';
import type { Model } from '../../../model/structure.ts';

/** The spacing, in sds of η given a return, and the reach of η and of the filter, in their sds. Each is finer than the last. */
export const LEVELS = [
  { spacing: 0.8, reach: 5.5 },
  { spacing: 0.62, reach: 7 },
  { spacing: 0.45, reach: 10 },
  { spacing: 0.3, reach: 15 },
] as const;

/** The most moves that a lattice may have. */
const MOST_MOVES = 5e6;

/** A table has so many entries for each unit, out to so many units. */
const TABLE = { each: 512, units: 64 };

/** An even function, by linear interpolation in a table where that reaches. */
export class Table {
  private readonly values: Float64Array;

  constructor(private readonly exact: (e: number) => number) {
    this.values = tabulate(TABLE.each * TABLE.units + 1, (k) => exact(k / TABLE.each));
  }

  at(e: number): number {
    const { values } = this;
    const place = Math.abs(e) * TABLE.each;
    const k = place | 0;
    return place < values.length - 1 ? values[k] + (place - k) * (values[k + 1] - values[k]) : this.exact(e);
  }
}

const normal = (z: number): number => Math.exp(-(z * z + LOG_2PI) / 2);

/** Student's density with variance 1. */
function unitStudent(df: number): Table {
  // Beyond a million, the difference of the lgammas is mostly rounding.
  const constant = df > 1e6 ? -LOG_2PI / 2 : lgamma((df + 1) / 2) - lgamma(df / 2) - Math.log((df - 2) * Math.PI) / 2;
  return new Table((e) => Math.exp(constant - ((df + 1) / 2) * Math.log1p((e * e) / (df - 2))));
}

/** The names of the term's parameters, in the order phi, sd, scale, rho, df. */
export const namesOf = ({ structure }: Model): string[] =>
  ['phi', 'sd', 'scale', 'rho', 'df'].map((key) => structure.densities[0].name.replace('()', `.${key}`));

export type Lattice = NonNullable<ReturnType<typeof latticeOf>>;

/** The lattice of one `level` of fineness; undefined if it is too large. */
export function latticeOf(model: Model, theta: Float64Array, level: number) {
  const params = byName(model.structure, theta);
  const [phi, sd, scale, rho, df] = namesOf(model).map((name) => params[name]);
  const { reach } = LEVELS[level];
  const rest = Math.sqrt(1 - rho * rho);
  const spacing = LEVELS[level].spacing * rest;
  const stationary = 1 / Math.sqrt(1 - phi * phi);
  const half = Math.ceil(reach / spacing);
  const band = 2 * half + 1;
  const middle = Math.ceil((2 * reach * stationary) / spacing) + half;
  const size = 2 * middle + 1;
  if (!(size * band < MOST_MOVES)) return undefined;
  const x = tabulate(size, (i) => (i - middle) * spacing);
  const firsts = Int32Array.from(x, (_, i) => Math.round(phi * (i - middle)) + middle - half);
  const etas = x.map((here, i) => (firsts[i] - middle) * spacing - phi * here);
  return {
    phi,
    scale,
    rho,
    df,
    rest,
    spacing,
    x,
    /** From point i there is a move to each of `band` points from firsts[i] on. That to the first has η = etas[i]. */
    band,
    firsts,
    etas,
    /** The probabilities of the moves, and of the first point. */
    moves: tabulate(size * band, (e) => spacing * normal(etas[Math.floor(e / band)] + (e % band) * spacing)),
    start: x.map((here) => (spacing / stationary) * normal(here / stationary)),
    precisions: x.map((here) => Math.exp((-sd * here) / 2) / (scale * rest)),
    student: unitStudent(df),
    /** A point with less than this share of the greatest probability is dropped. */
    negligible: Math.exp(-(reach * reach) / 2),
  };
}
