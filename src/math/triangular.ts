// Triangular algebra in place, for the small matrices inside a recursion. Matrices are row-major, `size` square.

/** Overwrites the lower triangle of A with its Cholesky factor, and returns the index of a failed pivot, or −1. */
export function factorInPlace(A: Float64Array, size: number): number {
  for (let j = 0; j < size; j++) {
    for (let i = j; i < size; i++) {
      let rest = A[i * size + j];
      for (let k = 0; k < j; k++) rest -= A[i * size + k] * A[j * size + k];
      if (i > j) A[i * size + j] = rest / A[j * size + j];
      else if (rest > 1e-14 * A[j * size + j] && rest > 0) A[j * size + j] = Math.sqrt(rest);
      else return j;
    }
  }
  return -1;
}

/** X ← L⁻¹ X, for an X of `width` columns. */
export function solveLower(L: Float64Array, size: number, X: Float64Array, width: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < width; j++) {
      let rest = X[i * width + j];
      for (let k = 0; k < i; k++) rest -= L[i * size + k] * X[k * width + j];
      X[i * width + j] = rest / L[i * size + i];
    }
  }
}

/** X ← L'⁻¹ X, for an X of `width` columns that starts at `X[from]`. */
export function solveUpper(L: Float64Array, size: number, X: Float64Array, width: number, from = 0): void {
  for (let i = size - 1; i >= 0; i--) {
    for (let j = 0; j < width; j++) {
      let rest = X[from + i * width + j];
      for (let k = i + 1; k < size; k++) rest -= L[k * size + i] * X[from + k * width + j];
      X[from + i * width + j] = rest / L[i * size + i];
    }
  }
}
