// A proposal, and how to draw from it. A pilot run sets the blocks between resamplings.

import { drawOnCpu } from '../../../kernels/draws/cpu.ts';
import { costOf, type Draws, GRAIN, type Resampling } from '../../../kernels/draws/recursion.ts';
import { drawing, drawWork } from '../../../kernels/draws/task.ts';
import { columnOf } from '../../math/dense.ts';
import { addScaled, range, sum, variance } from '../../math/vector.ts';
import { batches } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import { slotsFor } from '../../runtime/workers.ts';
import type { WeightAccumulator } from './accumulator.ts';
import { type Approximation, approximate, assess, widened } from './approximation.ts';
import { laplace } from './mode.ts';
import type { SamplingOptions } from './options.ts';
import { type Design, isMarginal, type Pairs, pairsOf } from './pairs.ts';
import { follow, quadraticsAt } from './proposal.ts';
import type { Target } from './target.ts';

export interface Sampler {
  readonly approximation: Approximation;
  /** The variance of a whole path's log-weight in the pilot run. */
  readonly spread: number;
  /** The steps between resamplings, if there are any. */
  readonly every?: number;
  readonly heavyStart?: boolean;
  /** Whether the series has a run of outliers, whose modes no number of draws would cover. */
  readonly hasBreak?: boolean;
}

/** Trials take their draws from here on, which no estimate reaches. */
export const TRIAL_ITEMS = 2 ** 31;

const PILOT_PAIRS = 128;

/** Resampling starts at this spread, and cuts the series into blocks of the second. Both were set by measurement. */
const SPREAD = { plain: 1.5, block: 0.35 };

/** Five sds out, a Gaussian has fallen by 12.5. A log-weight this far from 0 there marks a skew, and so a long tail. */
const LONG_TAIL = 5;

/** In shorter blocks, an antithetic pair has no time to part. */
const SHORTEST_BLOCK = 16;

/**
 * Fewer islands give no standard error worth the name, and fewer pairs no slopes on the controls. What those leave of a
 * single pair's weight is mostly rare and large, and it takes `honest` pairs to see enough of it for a standard error.
 */
export const FEWEST = { islands: 64, controlled: 2048, honest: 2 ** 15 };

export const approximationFor = (target: Target, { proposal }: SamplingOptions): Approximation =>
  proposal === 'laplace' ? assess(target, laplace(target)) : approximate(target);

/** The steps in each of about so many equal blocks; undefined if the series is too short for two. */
export function blockLength(steps: number, blocks: number): number | undefined {
  const count = Math.min(Math.round(blocks), Math.floor(steps / SHORTEST_BLOCK));
  return count > 1 ? Math.ceil(steps / count) : undefined;
}

/**
 * Whether the posterior of a diffuse start falls far more slowly than the proposal in some direction, as it does where
 * few counts bound a trend. No sample would show that, as its draws never get there, so the weights are probed at 5 sds.
 */
function hasLongTail({ target, proposal }: Approximation): boolean {
  const { S, proper, system, factors } = target;
  const logWeightAt = (shift: number, j: number): number => {
    const a1 = addScaled(proposal.states.subarray(0, S.rows), shift, columnOf(proposal.start, j));
    const { signals } = follow({ ...target, system: { ...system, a1 } }, new Float64Array(S.cols), proposal.gains);
    return sum(factors.map((factor, f) => factor.total(signals[f]))) - quadraticsAt(target, proposal, signals);
  };
  const central = S.cols > proper ? logWeightAt(0, 0) : 0;
  return range(S.cols)
    .slice(proper)
    .some((j) => [5, -5].some((shift) => !(Math.abs(logWeightAt(shift, j) - central) < LONG_TAIL)));
}

/** The pilot runs on the CPU and has a seed of its own, so that every engine and every seed get the same design. */
export function samplerFor(approximation: Approximation, { resample }: SamplingOptions): Sampler {
  const { n } = approximation.target;
  const count = Math.min(PILOT_PAIRS, 4 * Math.ceil(2 ** 17 / n + 7));
  const { kept } = drawOnCpu(
    { plan: pairsOf(approximation).recursion, seed: 0, first: TRIAL_ITEMS, count },
    { kind: 'none' },
  );
  // A few draws far into a thin tail have weights of nothing, however far, so they must not count for more than that.
  const top = Math.max(...kept);
  const floor = Float64Array.from(kept).sort()[Math.floor(count / 20)];
  const spread = variance(Float64Array.from(kept, (logWeight) => Math.max(logWeight, Math.min(floor, top - 8))));
  const chosen = spread > SPREAD.plain ? blockLength(n, spread / SPREAD.block) : undefined;
  const heavyStart = !isMarginal(approximation) && hasLongTail(approximation);
  return {
    approximation: heavyStart ? widened(approximation) : approximation,
    spread,
    heavyStart,
    every: resample === undefined ? chosen : resample > 0 && resample < n ? resample : undefined,
  };
}

/** About the pairs that give this standard error. It only sizes a first round, and chooses the device. */
export function pairsFor({ spread, every }: Sampler, mcse: number): number {
  return Math.max((every ? spread / 12 : Math.min(spread ** 3 / 8, 50)) / mcse ** 2, FEWEST.controlled);
}

/** The same with neither controls nor resampling. */
export const plainPairsFor = ({ spread }: Sampler, mcse: number): number =>
  (spread * (0.05 + 0.6 * spread)) / mcse ** 2;

/** Islands large enough for their weights to be even. With `exactly` so many pairs, they divide those if they can. */
function resamplingFor({ every, spread }: Sampler, pairs: number, exactly: boolean): Resampling | undefined {
  if (every === undefined || pairs < 32) return undefined;
  const wanted = Math.min(Math.max(2 ** Math.ceil(Math.log2(4 * spread)), 32), GRAIN);
  const affordable = 2 ** Math.floor(Math.log2(pairs / (exactly ? FEWEST.islands / 2 : 1)));
  const island = Math.max(Math.min(wanted, affordable), 4);
  return {
    every,
    island: exactly && pairs % island > 0 && island > 16 && pairs % (island / 2) === 0 ? island / 2 : island,
  };
}

/** A design, and the number of pairs that fills its islands. */
export interface Run extends Design {
  readonly count: number;
}

/** The run of about so many pairs, without controls. */
export function runOf(sampler: Sampler, pairs: number, exactly = false): Run {
  const resampling = resamplingFor(sampler, pairs, exactly);
  const island = resampling?.island ?? 1;
  const count = island * Math.max(Math.ceil(pairs / island), exactly ? 2 : FEWEST.islands);
  return { resampling, heavyStart: sampler.heavyStart, count };
}

/** The run with controls if it is long enough for them: `fewest` pairs, or fewer in islands. */
export function withControls({ approximation }: Sampler, run: Run, fewest: number): Run {
  const { resampling, heavyStart, count } = run;
  const least = resampling ? Math.max(FEWEST.controlled, (resampling.island * FEWEST.islands) / 2) : fewest;
  // The controls' exact mean takes about m⁴ operations a step, which must stay small beside the draws' own.
  return { ...run, controls: !heavyStart && count >= least && approximation.target.R.rows ** 3 < 2 * count };
}

/** Settles the call's device, by the work of so many runs of so many pairs. The CPU engine spreads each run alone. */
export async function chooseDevice(context: Context, { recursion }: Pairs, pairs: number, runs = 1): Promise<void> {
  const seconds = costOf(recursion) * pairs;
  await context.gpu(runs * seconds, slotsFor(seconds, Math.ceil(pairs / GRAIN)));
}

/** Adds `count` more pairs to an accumulator, from the stream `from` on, and returns the first batch. */
export async function drawInto(
  accumulator: WeightAccumulator,
  count: number,
  context: Context,
  { from = 0, inAll = count } = {},
): Promise<Draws> {
  const work = {
    ...drawWork(accumulator.source.recursion, { kind: 'none' }, count, 'drawing'),
    first: from + accumulator.pairs,
    inAll,
  };
  let first: Draws | undefined;
  for await (const batch of batches(context, drawing, work)) {
    accumulator.add(batch.result, batch.count);
    first ??= batch.result;
  }
  return first as Draws;
}
