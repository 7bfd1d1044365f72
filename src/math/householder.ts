// Householder's reflections (Golub and Van Loan, Matrix Computations, §5.1), in place on whole rows or columns.

/** Replaces x, from `from` on, by the g for which I − g g' turns it onto that first axis. Returns where it lands there. */
function toReflector(x: Float64Array, from: number): number {
  let largest = 0;
  for (let j = from; j < x.length; j++) largest = Math.max(largest, Math.abs(x[j]));
  if (largest === 0) return 0;
  // What a noise-free model leaves of a variance decays without end, and its square would underflow.
  let squares = 0;
  for (let j = from; j < x.length; j++) {
    x[j] /= largest;
    squares += x[j] * x[j];
  }
  const norm = x[from] < 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
  x[from] += norm;
  const scale = 1 / Math.sqrt(norm * x[from]);
  for (let j = from; j < x.length; j++) x[j] *= scale;
  return -norm * largest;
}

/** x ← (I − g g') x, from `from` on. */
export function reflect(x: Float64Array, g: Float64Array, from: number): void {
  let along = 0;
  for (let j = from; j < x.length; j++) along += x[j] * g[j];
  if (along !== 0) for (let j = from; j < x.length; j++) x[j] -= along * g[j];
}

/**
 * Step k of the QR factorisation of these columns. Column k becomes the reflector from its k-th element on, and the later
 * columns are reflected. Returns the k-th diagonal entry of R.
 */
export function eliminate(columns: readonly Float64Array[], k: number): number {
  const diagonal = toReflector(columns[k], k);
  for (let j = k + 1; j < columns.length; j++) reflect(columns[j], columns[k], k);
  return diagonal;
}
