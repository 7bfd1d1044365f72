// The innovations form of a model. The filter is linear in the data, so a change Δe in the standardised innovations
// moves the series and the predicted state by
//
//   Δy = Z Δa + response Δe        Δa' = T (Δa + gain Δe)
//
// An observation that is spent on the diffuse start has no innovation of its own: it moves with its prediction.

import {
  apply,
  type Dense,
  dense,
  gram,
  invertLower,
  rowOf,
  submatrix,
  times,
  transpose,
  zeros,
} from '../../../math/dense.ts';
import { symmetricRoot } from '../../../math/jacobi.ts';
import { rowDot } from '../../../math/sparse.ts';
import { addScaled, dot, range } from '../../../math/vector.ts';
import type { System } from '../../../model/system.ts';
import type { DiffuseStart } from '../diffuse.ts';
import { Filter } from '../filter.ts';

/** One time. Everything is indexed by series, and is zero for those that are not `free`. */
export interface Innovation {
  /** The series that have an innovation, and those that are spent on the diffuse start. */
  readonly free: readonly number[];
  readonly spent: readonly number[];
  /** F^(−1/2) v, with the symmetric root. */
  readonly e: Float64Array;
  readonly response: Dense;
  readonly gain: Dense;
}

/** A scalar with an innovation: its place among those seen, its sd, and the state's move for one such sd. */
interface Scalar {
  readonly k: number;
  readonly sd: number;
  readonly standardised: number;
  readonly move: Float64Array;
}

/** What is left of x beside the span of an orthonormal basis. */
const beside = (basis: readonly Float64Array[], x: Float64Array): Float64Array =>
  [...basis, ...basis].reduce((rest, b) => addScaled(rest, -dot(b, rest), b), x);

/** The filter's gain, with what the scalar also tells of δ in the directions `known`. */
function diffuseGain({ K, F }: Filter, diffuse: DiffuseStart, known: readonly Float64Array[]): Float64Array {
  const whitened = (g: Float64Array): Float64Array =>
    diffuse.whitened(addScaled(g, -1, beside(known, g))) ?? g.map(() => 0);
  const w = whitened(diffuse.w);
  return K.map((gain, i) => gain + dot(whitened(rowOf(diffuse.A, i)), w) / F);
}

/** Turns scalars that were taken one by one, as by a Cholesky factor, into one vector with a symmetric root. */
function jointly({ observations, a }: Filter, scalars: readonly Scalar[]): Omit<Innovation, 'spent'> {
  const { Z, rows, count, seen, whitener } = observations;
  const own = range(scalars.length);
  const free = scalars.map(({ k }) => seen[k]);
  const sequential = dense(count, own.length, (j, s) => {
    const { k, sd, move } = scalars[s];
    return j < k ? 0 : j === k ? sd : rowDot(Z, rows[j], move);
  });
  const factor = whitener ? times(invertLower(whitener), sequential) : sequential;
  const square = submatrix(
    factor,
    scalars.map(({ k }) => k),
    own,
  );
  const turn =
    own.length > 1 ? times(invertLower(square), symmetricRoot(gram(square))) : dense(own.length, own.length, () => 1);
  const spread = (A: Dense, height: number, place: (i: number) => number): Dense => {
    const wide = zeros(height, seen.length);
    for (let i = 0; i < A.rows; i++)
      for (const s of own) wide.data[place(i) * wide.cols + free[s]] = A.data[i * A.cols + s];
    return wide;
  };
  const e = apply(
    transpose(turn),
    scalars.map(({ standardised }) => standardised),
  );
  const moves = dense(a.length, own.length, (i, s) => scalars[s].move[i]);
  return {
    free,
    e: spread({ rows: 1, cols: e.length, data: e }, 1, () => 0).data,
    response: spread(times(factor, turn), seen.length, (j) => seen[j]),
    gain: spread(times(moves, turn), a.length, (i) => i),
  };
}

export function innovationsForm(system: System, y: Dense): Innovation[] {
  const filter = new Filter(system);
  const known: Float64Array[] = [];
  return range(y.rows).map((t) => {
    const scalars: Scalar[] = [];
    const spent: number[] = [];
    filter.update(y.data, t * y.cols, (k) => {
      const { diffuse, variance, innovation } = filter;
      if (diffuse && variance === Infinity) {
        const fresh = beside(known, diffuse.w);
        const length = Math.sqrt(dot(fresh, fresh));
        known.push(fresh.map((x) => x / length));
        spent.push(filter.observations.seen[k]);
      } else if (variance > 0) {
        const sd = Math.sqrt(variance);
        const gain = diffuse ? diffuseGain(filter, diffuse, known) : filter.K;
        scalars.push({ k, sd, standardised: innovation / sd, move: gain.map((x) => x * sd) });
      }
    });
    const joint = jointly(filter, scalars);
    filter.advance();
    return { ...joint, spent };
  });
}
