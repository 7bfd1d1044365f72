// Array work that the recursions need to be quick.

import { checkLimit } from '../../errors.ts';
import { limits } from '../../limits.ts';
import type { Dense } from '../../math/dense.ts';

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
