// Cures for weights with a heavy tail, which come of a posterior that is wider than the proposal in some direction.

import type { Context } from '../engine/context.ts';
import { assess, recentred } from './approximation.ts';
import { pairsOf } from './pairs.ts';
import { HEAVY_TAIL } from './pareto.ts';
import { isProper, proposalFrom } from './proposal.ts';
import { blockLength, designFor, drawInto, type Sampler, TRIAL_ITEMS } from './sampler.ts';
import { Tally } from './tally.ts';

const TRIAL_PAIRS = 8192;

/** The sampler with the same mean, and only a share of each factor's curvature. */
function widened(sampler: Sampler, share: number): Sampler[] {
  const { target, proposal } = sampler.approximation;
  const quadratics = target.factors.map((factor, f) => {
    const quadratic = recentred(factor, proposal.quadratics[f], proposal.signals[f]);
    return { ...quadratic, C: quadratic.C.map((value) => share * value) };
  });
  const wider = proposalFrom(target, quadratics);
  return isProper(wider) ? [{ ...sampler, approximation: assess(target, wider) }] : [];
}

/** The best of the sampler and its variants with a heavy start, a wider proposal or shorter blocks, by a trial of each. */
export async function cured(sampler: Sampler, context: Context, mayResample: boolean): Promise<Sampler> {
  const { n } = sampler.approximation.target;
  const every = mayResample ? blockLength(n, (4 * n) / (sampler.every ?? n)) : undefined;
  const heavy = { ...sampler, heavyStart: true };
  const variants = [
    sampler,
    heavy,
    ...widened(heavy, 0.8),
    ...widened(heavy, 0.5),
    ...(every ? [{ ...heavy, every }] : []),
  ];
  let best = { sampler, fault: Infinity };
  for (const variant of variants) {
    const { design, count } = designFor(variant, TRIAL_PAIRS);
    const tally = new Tally(pairsOf(variant.approximation, { ...design, controls: false }));
    await drawInto(tally, count, context, TRIAL_ITEMS);
    const { paretoK, ess, draws } = tally.result();
    // A tail with a variance comes first. Among those, the effective sample size decides.
    const fault = Math.max(paretoK, HEAVY_TAIL - 0.2) - ess / draws / 10;
    if (fault < best.fault) best = { sampler: variant, fault };
  }
  return best.sampler;
}
