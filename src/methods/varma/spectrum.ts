// The spectral density of a VARMA process, in cycles per step: it integrates over −½ to ½ to the covariance.

import { plain } from '../../call/run.ts';
import { wholeNumber } from '../../errors.ts';
import { type Dense, dense, sandwich, solve } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import type { Process } from './process.ts';

type Curve = (number | null)[];

export interface Spectrum {
  readonly frequency: number[];
  /** For each series, at each frequency. It is null at a root on the unit circle. */
  readonly power: Curve[];
  /** For each pair of series: the squared coherence, and the phase in radians by which the first leads the second. */
  readonly pairs: { readonly of: [number, number]; readonly coherence: Curve; readonly phase: Curve }[];
}

/** Evenly spaced frequencies from 0 to ½. */
export function gridOf(count = 61): number[] {
  wholeNumber('The number of frequencies', count, 2, 100_000);
  return range(count).map((j) => j / (2 * (count - 1)));
}

/** A complex matrix X + iY of size k as the real matrix [X −Y; Y X]. */
function embedded(k: number, re: (e: number) => number, im: (e: number) => number): Dense {
  return dense(2 * k, 2 * k, (i, j) => {
    const e = (i % k) * k + (j % k);
    return i < k === j < k ? re(e) : i < k ? -im(e) : im(e);
  });
}

/** I + sign · Σ Cⱼ exp(−2πi f j). */
function transfer(lags: readonly Dense[], sign: number, k: number, frequency: number): Dense {
  const part = (wave: (angle: number) => number, e: number): number =>
    lags.reduce((sum, C, j) => sum + sign * C.data[e] * wave(-2 * Math.PI * frequency * (j + 1)), 0);
  return embedded(
    k,
    (e) => Number(e % (k + 1) === 0) + part(Math.cos, e),
    (e) => part(Math.sin, e),
  );
}

export function spectrumOf({ ar, ma, covariance }: Process, frequency: number[]): Spectrum {
  const k = covariance.rows;
  const shocks = embedded(
    k,
    (e) => covariance.data[e],
    () => 0,
  );
  const densities = frequency.map((f) => {
    const response = solve(transfer(ar, -1, k, f), transfer(ma, 1, k, f));
    return response && sandwich(response, shocks).data;
  });
  const curve = (i: number, j: number): number[] => densities.map((S) => S?.[i * 2 * k + j] ?? Number.NaN);
  const power = range(k).map((i) => curve(i, i));
  const pair = (i: number, j: number): Spectrum['pairs'][number] => {
    const re = curve(i, j);
    const im = curve(k + i, j);
    return {
      of: [i, j],
      coherence: plain(re.map((x, f) => (x * x + im[f] ** 2) / (power[i][f] * power[j][f]))),
      phase: plain(re.map((x, f) => Math.atan2(im[f], x))),
    };
  };
  return { frequency, power: power.map(plain), pairs: range(k).flatMap((j) => range(j).map((i) => pair(i, j))) };
}
