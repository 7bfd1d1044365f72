// Cures for weights with a heavy tail, which come of a posterior that is wider than the proposal in some direction.

import type { Context } from '../../runtime/context.ts';
import { WeightAccumulator } from './accumulator.ts';
import { widened } from './approximation.ts';
import { pairsOf } from './pairs.ts';
import { HEAVY_TAIL } from './pareto.ts';
import { blockLength, drawInto, runOf, type Sampler, TRIAL_ITEMS } from './sampler.ts';

const TRIAL_PAIRS = 8192;

/** The best of the sampler and its variants with a heavy start, a wider proposal or shorter blocks, by a trial of each. */
export async function cured(sampler: Sampler, context: Context, mayResample: boolean): Promise<Sampler> {
  const { n } = sampler.approximation.target;
  const every = mayResample ? blockLength(n, (4 * n) / (sampler.every ?? n)) : undefined;
  const [heavy, ...wider] = [1, 0.8, 0.5].map((share) => ({
    ...sampler,
    heavyStart: true,
    approximation: widened(sampler.approximation, share),
  }));
  const variants = [sampler, heavy, ...wider, ...(every ? [{ ...heavy, every }] : [])];
  let best = { sampler, fault: Infinity };
  for (const variant of variants) {
    const run = runOf(variant, TRIAL_PAIRS);
    const accumulator = new WeightAccumulator(pairsOf(variant.approximation, run));
    await drawInto(accumulator, run.count, context, { from: TRIAL_ITEMS });
    const { paretoK, ess, draws } = accumulator.result();
    // A tail with a variance comes first. Among those, the effective sample size decides.
    const fault = Math.max(paretoK, HEAVY_TAIL - 0.2) - ess / draws / 10;
    if (fault < best.fault) best = { sampler: variant, fault };
  }
  return best.sampler;
}
