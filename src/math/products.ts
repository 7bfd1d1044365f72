// The product of matrices in which recursions spend their time.

import { type Dense, zeros } from './dense.ts';

/** A B', in blocks of two by two. If it is known to be `symmetric`, half of it is worked out and mirrored. */
export function rowProducts(A: Dense, B: Dense, into: Dense = zeros(A.rows, B.rows), symmetric = false): Dense {
  const { rows, cols: inner, data: a } = A;
  const { rows: cols, data: b } = B;
  const out = into.data;
  for (let i = 0; i < rows; i += 2) {
    const below = Math.min(i + 1, rows - 1);
    for (let j = 0; j < (symmetric ? i + 1 : cols); j += 2) {
      const beside = Math.min(j + 1, cols - 1);
      const down = (below - i) * inner;
      const across = (beside - j) * inner;
      let s00 = 0;
      let s01 = 0;
      let s10 = 0;
      let s11 = 0;
      for (let x = i * inner, y = j * inner, end = x + inner; x < end; x++, y++) {
        s00 += a[x] * b[y];
        s01 += a[x] * b[y + across];
        s10 += a[x + down] * b[y];
        s11 += a[x + down] * b[y + across];
      }
      out[i * cols + j] = s00;
      out[i * cols + beside] = s01;
      out[below * cols + j] = s10;
      out[below * cols + beside] = s11;
    }
  }
  if (symmetric) for (let i = 0; i < rows; i++) for (let j = 0; j < i; j++) out[j * cols + i] = out[i * cols + j];
  return into;
}
