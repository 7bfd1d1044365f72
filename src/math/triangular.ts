// Triangular algebra in place, for the small matrices inside a recursion. Matrices are row-major, `size` square.

/**
 * Cholesky's factorisation without roots, A = L D L': the lower triangle of A is overwritten with D on the diagonal and
 * the unit triangular L below it. A may be singular or indefinite, but is not pivoted. A pivot that is within `tolerance`
 * times its diagonal entry is zero. The result is false if such a pivot has something below it, as no covariance does.
 */
export function ldlInPlace(A: Float64Array, size: number, tolerance: number): boolean {
  let exists = true;
  for (let j = 0; j < size; j++) {
    const diagonal = Math.abs(A[j * size + j]);
    let pivot = 0;
    for (let i = j; i < size; i++) {
      let rest = A[i * size + j];
      for (let k = 0; k < j; k++) rest -= A[i * size + k] * A[j * size + k] * A[k * size + k];
      if (i === j) pivot = Math.abs(rest) <= tolerance * diagonal ? 0 : rest;
      else if (pivot === 0)
        exists &&= Math.abs(rest) <= Math.sqrt(tolerance * diagonal) * Math.sqrt(Math.abs(A[i * size + i]));
      A[i * size + j] = i === j || pivot === 0 ? pivot : rest / pivot;
    }
  }
  return exists;
}

/**
 * Overwrites the lower triangle of A with L √D. Returns the index of the first pivot that is not positive, or −1. The
 * column of such a pivot is zero.
 */
export function choleskyInPlace(A: Float64Array, size: number, tolerance = 1e-14): number {
  ldlInPlace(A, size, tolerance);
  let failed = -1;
  for (let j = size - 1; j >= 0; j--) {
    const root = A[j * size + j] > 0 ? Math.sqrt(A[j * size + j]) : 0;
    if (root === 0) failed = j;
    A[j * size + j] = root;
    for (let i = j + 1; i < size; i++) A[i * size + j] = root && root * A[i * size + j];
  }
  return failed;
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
