// What a system's matrices say of it, whatever the data: stability, observability, controllability, the steady state.

import { InputError, quoted } from '../../errors.ts';
import { naturalVariances } from '../../inference/kalman/diffuse.ts';
import { apply, columnOf, type Dense, dense, root, times, transpose } from '../../math/dense.ts';
import { at, toDense } from '../../math/sparse.ts';
import { type Complex, eigenvalues } from '../../math/spectral.ts';
import { addScaled, dot, maxAbs, range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { type ResultAtParams, runExactly } from '../exact.ts';
import { MATRICES, type MatricesOptions, timeOf, varyingOf } from './matrices.ts';
import { plainRows, type Row } from './paths.ts';
import { type Step, steadyState } from './riccati.ts';

/** A unit vector that has less than this outside a subspace lies in it. A modulus this near to 1 is 1. */
const ROUNDING = 1e-9;

export interface Stability {
  /** The largest modulus first. */
  readonly eigenvalues: Complex[];
  /** Whether all lie inside the unit circle. */
  readonly stable: boolean;
}

/** Its eigenvalues are those of T − K Z, which says how fast the filter forgets. */
export type SteadyState = Stability &
  Readonly<Record<'predicted' | 'filtered' | 'innovationCovariance' | 'gain' | 'updateGain', Row[]>>;

export interface PropertiesResult extends ResultAtParams, Stability {
  readonly states: string[];
  readonly observable: boolean;
  readonly observabilityRank: number;
  /** From the shocks. */
  readonly controllable: boolean;
  readonly controllabilityRank: number;
  /** The fewest states that give the shocks the same effect on the signals. */
  readonly mcmillanDegree: number;
  /** Null if some variance grows for ever. */
  readonly steadyState: SteadyState | null;
}

function stabilityOf(A: Dense): Stability {
  const values = eigenvalues(A);
  return { eigenvalues: values, stable: values.every(({ re, im }) => Math.hypot(re, im) < 1 - ROUNDING) };
}

/** Adds to an orthonormal basis what x has outside it, unless that is rounding error beside `size`. */
function extend(basis: Float64Array[], x: Float64Array, size = Math.sqrt(dot(x, x))): void {
  const rest = [...basis, ...basis].reduce((left, unit) => addScaled(left, -dot(unit, left), unit), x);
  const length = Math.sqrt(dot(rest, rest));
  if (length > ROUNDING * size) basis.push(rest.map((value) => value / length));
}

/** An orthonormal basis of the columns of B, A B, A² B, …, found without forming a power. */
function reachable(A: Dense, B: Dense): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const j of range(B.cols)) extend(basis, columnOf(B, j));
  for (let k = 0; k < basis.length; k++) extend(basis, apply(A, basis[k]), maxAbs(A.data));
  return basis;
}

/** The ranks, found with each state in its natural unit so that the data's units do not matter. */
function ranksOf(T: Dense, B: Dense, Z: Dense, units: Float64Array): [number, number, number] {
  const scaled = (A: Dense, factor: (i: number, j: number) => number): Dense =>
    dense(A.rows, A.cols, (i, j) => A.data[i * A.cols + j] * factor(i, j));
  const A = scaled(T, (i, j) => units[j] / units[i]);
  const seenBy = scaled(transpose(Z), (i) => units[i]);
  const movedBy = scaled(B, (i) => 1 / units[i]);
  const observable = reachable(transpose(A), seenBy);
  const controllable = reachable(A, movedBy);
  const both: Float64Array[] = [];
  for (const x of controllable) {
    const seen = Float64Array.from(observable, (unit) => dot(unit, x));
    extend(both, seen, 1);
  }
  return [observable.length, controllable.length, both.length];
}

const described = ({ P, filtered, F, K, updateGain, L }: Step): SteadyState => ({
  predicted: plainRows(P),
  filtered: plainRows(filtered),
  innovationCovariance: plainRows(F),
  gain: plainRows(K),
  updateGain: plainRows(updateGain),
  ...stabilityOf(L),
});

export function properties(model: Model, options: MatricesOptions = {}): Promise<PropertiesResult> {
  return runExactly('properties', model, options, (system, _, context) => {
    const t = timeOf(model, options);
    const varying = varyingOf(system, MATRICES);
    if (varying.length > 0) {
      context.warn(
        `Entries of ${quoted(varying)} change with time. These are the properties at time ${t + 1}, held for ever.`,
      );
    }
    const [T, R, Q, V, Z, H] = (['T', 'R', 'Q', 'V', 'Z', 'H'] as const).map((name) => toDense(at(system[name], t)));
    if ([T, V, Z, H].some(({ data }) => data.some(Number.isNaN))) {
      throw new InputError(
        `A column has no value in ${model.place(t)}, so the matrices have gaps. Choose another time.`,
      );
    }
    const natural = naturalVariances(system);
    const [observabilityRank, controllabilityRank, mcmillanDegree] = ranksOf(
      T,
      times(R, root(Q) as Dense),
      Z,
      natural.map(Math.sqrt),
    );
    const steady = steadyState({ T, V, Z, H }, natural);
    return {
      states: system.states.map(({ name }) => name),
      ...stabilityOf(T),
      observable: observabilityRank === T.rows,
      observabilityRank,
      controllable: controllabilityRank === T.rows,
      controllabilityRank,
      mcmillanDegree,
      steadyState: steady ? described(steady) : null,
    };
  });
}
