// Besag and Clifford's (1991) sequential Monte Carlo p-value. It stops early where p is large, and is exact all the same.

import type { Test } from '../diagnostics/statistics.ts';
import { Stream } from '../math/random.ts';
import type { Context } from '../runtime/context.ts';

export interface SimulatedTest extends Test {
  /** The Monte Carlo error of p. */
  readonly mcse: number;
}

/** Draws the statistic under the null hypothesis until `enough` draws are as large as the data's, or `most` are made. */
export async function simulatedTest(
  statistic: number,
  draw: (stream: Stream) => number,
  { enough, most }: Record<'enough' | 'most', number>,
  context: Context,
): Promise<SimulatedTest> {
  let draws = 0;
  let larger = 0;
  while (larger < enough && draws < most) {
    if (draw(new Stream(context.seed, draws++)) >= statistic) larger++;
    await context.pause();
  }
  const p = larger === enough ? larger / draws : (larger + 1) / (draws + 1);
  return { statistic, p, mcse: Math.sqrt((p * (1 - p)) / draws) };
}
