// The eigenvalues of a panel's spectral density, and the number of common shocks that they show (Hallin and Liška, 2007).
//
// The density is the mean of the periodogram over a band of 2⌊√T⌋ + 1 Fourier frequencies. So it is D D* for the band's
// transforms D, and shares its eigenvalues with D* D, whose size does not grow with the number of series.

import { type Dense, dense, rowOf, times, zeros } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { addScaled, dot, range, sum, tabulate } from '../../math/vector.ts';
import { lowest } from '../arrays.ts';
import { NEGLIGIBLE, zeroFilled } from './components.ts';

export interface DynamicShares {
  /** The share of the variance that the first 1, 2, … eigenvalues explain, over all frequencies and around zero. */
  readonly shares: number[];
  readonly sharesAtZero: number[];
  readonly shocks: number;
}

/** The parts of the panel, as shares of its series, that must agree on the number of shocks. */
const PARTS = [0.6, 0.7, 0.8, 0.9, 1];

/** The bands' centres are this many equal steps apart between the frequencies 0 and π. */
const STEPS = 8;

/** A choice is stable if it holds while the penalty grows by this factor. */
const STABLE = 1.1;

/** The real and imaginary parts of the Fourier transform, a row for each frequency from 0 to π. */
function fourier(x: Dense): Dense[] {
  const { rows: T } = x;
  const waves = (wave: (angle: number) => number): Dense =>
    dense(Math.floor(T / 2) + 1, T, (k, t) => wave((2 * Math.PI * ((k * t) % T)) / T));
  return [Math.cos, Math.sin].map((wave) => times(waves(wave), x));
}

/** The eigenvalues of D* D, for the first n series and the given Fourier frequencies out of T. */
function bandEigenvalues(
  [real, imaginary]: readonly Dense[],
  band: readonly number[],
  T: number,
  n: number,
): Float64Array {
  const transforms = band.map((frequency) => {
    const k = (frequency + T) % T;
    const [re, im] = [real, imaginary].map((part) => rowOf(part, Math.min(k, T - k)).subarray(0, n));
    return { re, im: 2 * k > T ? im.map((value) => -value) : im };
  });
  // The Hermitian A + iB has the eigenvalues of the symmetric [A −B; B A], where each stands twice.
  const m = band.length;
  const { data } = zeros(2 * m);
  const set = (i: number, j: number, value: number): void => {
    data[2 * m * i + j] = data[2 * m * j + i] = value;
  };
  transforms.forEach((u, a) => {
    transforms.slice(0, a + 1).forEach((v, b) => {
      const A = dot(u.re, v.re) + dot(u.im, v.im);
      const B = dot(u.re, v.im) - dot(u.im, v.re);
      set(a, b, A);
      set(a + m, b + m, A);
      set(a + m, b, B);
      set(b + m, a, -B);
    });
  });
  return symmetricEigen({ rows: 2 * m, cols: 2 * m, data }).values.filter((_, j) => j % 2 === 0);
}

/**
 * The criterion is the log of the variance that k eigenvalues leave, plus k times a penalty. With too small a penalty
 * all parts of the panel choose the most; the answer is the next choice on which they agree over a stretch of penalties.
 */
function stableChoice(parts: readonly Float64Array[], most: number): number {
  const left = parts.map((values) =>
    range(most + 1).map((k) => Math.log(Math.max(sum(values.subarray(k)), NEGLIGIBLE * values[0]))),
  );
  const choices = (penalty: number): number[] => left.map((logs) => lowest(logs.map((log, k) => log + k * penalty)));
  for (let penalty = 0.005; ; penalty *= 1.02) {
    const all = [...choices(penalty), ...choices(STABLE * penalty)];
    if (all.every((k) => k === all[0] && k < most)) return all[0];
  }
}

/** For a standardised panel, whose gaps count as zeros. It looks at up to `most` eigenvalues. */
export function dynamicShares(x: Dense, most: number, seed: number): DynamicShares {
  const { rows: T, cols: n } = x;
  const stream = new Stream(seed);
  const keys = tabulate(n, () => stream.uniform());
  const order = range(n).sort((i, j) => keys[i] - keys[j]);
  const transform = fourier(zeroFilled(dense(T, n, (t, i) => x.data[t * n + order[i]])));
  const reach = Math.min(Math.floor(Math.sqrt(T)), Math.floor((T - 1) / 2));
  const at = (step: number, share: number): Float64Array => {
    const band = range(2 * reach + 1).map((j) => Math.round((step * T) / (2 * STEPS)) - reach + j);
    return bandEigenvalues(transform, band, T, Math.ceil(share * n));
  };
  const parts = PARTS.map((share) =>
    range(STEPS + 1).reduce<Float64Array>(
      (total, step) => addScaled(total, step % STEPS === 0 ? 0.5 : 1, at(step, share)),
      new Float64Array(2 * reach + 1),
    ),
  );
  const shares = (values: Float64Array): number[] =>
    range(most).map((k) => sum(values.subarray(0, k + 1)) / sum(values));
  return {
    shares: shares(parts[parts.length - 1]),
    sharesAtZero: shares(at(0, 1)),
    shocks: stableChoice(parts, Math.min(most + 1, reach, Math.ceil(PARTS[0] * n) - 1) || 1),
  };
}
