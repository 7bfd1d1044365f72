// A system straight from numbers, for methods that need no symbolic model.

import { InputError } from '../../errors.ts';
import { type Dense, zeros } from '../../math/dense.ts';
import { type Cell, cellsOf, fromDense, type Sparse, selection, sparse } from '../../math/sparse.ts';
import { range, tabulate, type Vector } from '../../math/vector.ts';
import type { State } from '../../model/block.ts';
import { type System, withStationaryStart } from '../../model/system.ts';

/** A vector stands for a diagonal matrix, or for a column where one is expected. Only a `Sparse` can vary in time. */
export type Matrix = Dense | Sparse | Vector;

/** The matrices of model/block.ts. R is the identity by default, W is empty, and the rest are zero. */
export interface Matrices extends Partial<Readonly<Record<'R' | 'd' | 'c' | 'H' | 'W' | 'w', Matrix>>> {
  readonly T: Matrix;
  readonly Q: Matrix;
  readonly Z: Matrix;
  readonly a1?: Vector;
  readonly P1?: Dense;
  /** One kind of start for all states, or one for each. The default is 'known': N(a1, P1). */
  readonly start?: State['start'] | readonly State['start'][];
  /** The states' names, for errors. */
  readonly names?: readonly string[];
}

type Path = number | Float64Array;

function sparseOf(A: Matrix, asColumn = false): Sparse {
  if ('start' in A) return A;
  if ('data' in A) return fromDense(A);
  const cells = Array.from(A, (value, row) => ({ row, col: asColumn ? 0 : row, value }));
  return sparse(A.length, asColumn ? 1 : A.length, cells);
}

function combined(a: Path, b: Path, operation: (x: number, y: number) => number): Path {
  if (typeof a !== 'number') return tabulate(a.length, (t) => operation(a[t], typeof b === 'number' ? b : b[t]));
  return typeof b === 'number' ? operation(a, b) : b.map((y) => operation(a, y));
}

/** A B', at every time. */
function timesTransposed(A: Sparse, B: Sparse): Sparse {
  const columns = range(B.cols).map((): Cell<Path>[] => []);
  for (const cell of cellsOf(B)) columns[cell.col].push(cell);
  const sums = new Map<number, Path>();
  for (const a of cellsOf(A)) {
    for (const b of columns[a.col]) {
      const place = a.row * B.rows + b.row;
      const term = combined(a.value, b.value, (x, y) => x * y);
      sums.set(
        place,
        combined(sums.get(place) ?? 0, term, (x, y) => x + y),
      );
    }
  }
  const cells = [...sums].map(([place, value]) => ({ row: Math.floor(place / B.rows), col: place % B.rows, value }));
  return sparse(A.rows, B.rows, cells);
}

function checkShape(name: string, { rows, cols }: Pick<Dense, 'rows' | 'cols'>, shape: [number, number]): void {
  if (rows === shape[0] && cols === shape[1]) return;
  throw new InputError(`${name} is ${rows} × ${cols}, but the other matrices need ${shape.join(' × ')}. Correct it.`);
}

/** The system with these matrices. Covariances are taken on trust, since H may be indefinite. */
export function systemOf(given: Matrices): System {
  const [T, Q, Z] = [given.T, given.Q, given.Z].map((A) => sparseOf(A));
  const m = T.rows;
  const p = Z.rows;
  const W = given.W ? sparseOf(given.W) : sparse(0, m, []);
  const shaped = (name: 'd' | 'c' | 'H' | 'w', rows: number, cols: number): Sparse => {
    const A = given[name] ? sparseOf(given[name], name !== 'H') : sparse(rows, cols, []);
    checkShape(name, A, [rows, cols]);
    return A;
  };
  const R = given.R ? sparseOf(given.R) : selection(range(m), m);
  const a1 = Float64Array.from(given.a1 ?? new Float64Array(m));
  const P1 = given.P1 ?? zeros(m);
  checkShape('T', T, [m, m]);
  checkShape('R', R, [m, R.cols]);
  checkShape('Q', Q, [R.cols, R.cols]);
  checkShape('Z', Z, [p, m]);
  checkShape('W', W, [W.rows, m]);
  checkShape('a1', { rows: a1.length, cols: 1 }, [m, 1]);
  checkShape('P1', P1, [m, m]);
  const { start = 'known', names } = given;
  return withStationaryStart({
    states: range(m).map((i) => ({
      name: names?.[i] ?? `state ${i + 1}`,
      start: typeof start === 'string' ? start : start[i],
    })),
    T,
    R,
    Q,
    V: given.R ? timesTransposed(timesTransposed(R, Q), R) : Q,
    d: shaped('d', m, 1),
    Z,
    c: shaped('c', p, 1),
    H: shaped('H', p, p),
    W,
    w: shaped('w', W.rows, 1),
    a1,
    P1,
  });
}
