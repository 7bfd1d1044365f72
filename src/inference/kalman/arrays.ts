// Array work that the recursions need to be quick.

import { checkLimit } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { type Dense, zeros } from '../../math/dense.ts';

/** Zeroed vectors of these lengths, in one buffer. A buffer costs as much to make as several steps of a small filter. */
export function carve(...lengths: number[]): Float64Array[] {
  const bytes = 8 * lengths.reduce((total, length) => total + length, 0);
  checkLimit(
    bytes / 2 ** 20,
    limits.workingBytes / 2 ** 20,
    'MB of memory',
    'Use fewer rows, or fewer states, as harmonics= gives a long season',
  );
  const buffer = new ArrayBuffer(bytes);
  let used = 0;
  return lengths.map((length) => {
    used += length;
    return new Float64Array(buffer, 8 * (used - length), length);
  });
}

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

/** Adds scale · A A' to the row-major `target`. */
export function addGram({ rows, cols, data }: Dense, scale: number, target: Float64Array): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j <= i; j++) {
      let total = 0;
      for (let l = 0; l < cols; l++) total += data[i * cols + l] * data[j * cols + l];
      target[j * rows + i] = target[i * rows + j] += scale * total;
    }
  }
}

/** What decays without end would stick among the subnormal numbers, where arithmetic is many times slower. */
export function flushUnderflow(x: Float64Array): void {
  for (let i = 0; i < x.length; i++) if (Math.abs(x[i]) < 1e-280) x[i] = 0;
}
