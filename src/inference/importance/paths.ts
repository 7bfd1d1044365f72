// Posterior paths of equal weight, by systematic resampling from a larger pool of weighted ones.

import { blocksOf, type Draws, type Floats, type Recursion, type Sink } from '../../../kernels/draws/recursion.ts';
import { drawing, drawWork } from '../../../kernels/draws/task.ts';
import { Stream } from '../../math/random.ts';
import { tabulate } from '../../math/vector.ts';
import { batches } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import type { PathBatch } from '../results.ts';
import { smoothingWeights } from './genealogy.ts';
import type { Weighed } from './likelihood.ts';
import { pairsOf } from './pairs.ts';
import { type Quantities, Standardised } from './quantities.ts';
import { runOf, TRIAL_ITEMS } from './sampler.ts';

/** The most weighted pairs for each path asked for. */
const LARGEST_POOL = 32;

/** The fewest pairs in all, so that even a single path is one of the posterior. */
const SMALLEST_POOL = 2048;

const memberAt = (k: number, { stride }: Draws): number => (k & 1) * stride + (k >> 1);

/** For each block, the member that a member of the last block descends from. */
function lineOf(recursion: Recursion, { ancestors, stride }: Draws, member: number): number[] {
  const line = [member];
  for (let block = blocksOf(recursion) - 2; block >= 0; block--)
    line.unshift(ancestors[block * stride + (line[0] % stride)]);
  return line;
}

/** Paths of the quantities, from the time `from` on. The pool is large enough for few of them to be the same. */
export async function* posteriorPaths(
  { sampler, likelihood, offset }: Weighed,
  wanted: Quantities,
  draws: number,
  context: Context,
  from = 0,
  isCluster = false,
): AsyncGenerator<PathBatch> {
  const standardised = new Standardised(sampler.approximation, wanted);
  const each = Math.min(likelihood.draws / likelihood.ess, LARGEST_POOL);
  const pool = isCluster ? Math.max((draws * each) / 2, SMALLEST_POOL / 8) : Math.max(draws * each, SMALLEST_POOL);
  const run = runOf(sampler, Math.min(Math.ceil(pool), TRIAL_ITEMS / 2), isCluster);
  const { recursion } = pairsOf(sampler.approximation, run, standardised.emitter);

  /** Each batch, with the weights of its last members: both of the first pair, then both of the second, and so on. */
  async function* members(sink: Sink): AsyncGenerator<[Draws, Float64Array]> {
    const work = drawWork(recursion, sink, run.count, 'drawing paths');
    for await (const { result, count: pairs } of batches(context, drawing, work)) {
      const weights = smoothingWeights(recursion, result, pairs, offset).subarray(-2 * result.stride);
      yield [result, tabulate(2 * pairs, (k) => weights[memberAt(k, result)])];
    }
  }

  let total = 0;
  for await (const [, weights] of members({ kind: 'none' }))
    for (let k = 0; k < weights.length; k++) total += weights[k];
  const start = new Stream(context.seed, TRIAL_ITEMS, 1).uniform();
  let first = 0;
  let passed = 0;
  for await (const [drawn, weights] of members({ kind: 'paths', from })) {
    const lines: number[][] = [];
    for (let k = 0; k < weights.length; k++) {
      passed += weights[k];
      while (first + lines.length < draws && ((first + lines.length + start) * total) / draws <= passed)
        lines.push(lineOf(recursion, drawn, memberAt(k, drawn)));
    }
    const { centres, scales } = standardised;
    const values = centres.map((centre, q) => {
      const own = new Float64Array((recursion.steps - from) * lines.length);
      for (let t = from; t < recursion.steps; t++) {
        const row = 2 * ((t - from) * centres.length + q) * drawn.stride;
        const block = Math.floor(t / (recursion.resampling?.every ?? Infinity));
        for (let i = 0; i < lines.length; i++)
          own[(t - from) * lines.length + i] =
            centre[t] + scales[q][t] * (drawn.paths as Floats)[row + lines[i][block]];
      }
      return own;
    });
    if (lines.length > 0) yield { first, count: lines.length, values };
    first += lines.length;
  }
}
