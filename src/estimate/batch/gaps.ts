// The survey of one fit as a batch of models. Every item visits all the points with random numbers of its own, so the
// whole survey is one job, and the CPU plans its centre alone.

import { RESULT } from '../../../kernels/models/settle.ts';
import { blocksOf } from '../../../kernels/models/task.ts';
import { GROUPS } from '../../inference/importance/accumulator.ts';
import type { Approximation } from '../../inference/importance/approximation.ts';
import { Reference } from '../../inference/importance/batch/reference.ts';
import { hasValue, isCompiled, runModels, takesGpu } from '../../inference/importance/batch/run.ts';
import { nodesFor } from '../../inference/importance/factor.ts';
import { fromRows, rowOf } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import { designOf } from './design.ts';
import { gapAt } from './survey.ts';

/** More items than this would keep no further lane busy, and each finds the points' Gaussians anew. */
const MOST_ITEMS = { software: 256, hardware: 4096 } as const;

/** A fit has pairs enough for blocks so long that the weights' memory across their ends does not count. */
const BLOCK_TIMES = 500;

/**
 * At each point the gap, and then that of each group of draws. The first point is the approximation's own. Undefined if
 * the kernel finds no Gaussian at some point, or another ELBO than f64 at the first.
 */
export async function gapsInBatch(
  approximation: Approximation,
  { variables, expressions }: Coordinates,
  points: readonly Float64Array[],
  pairs: number,
  context: Context,
): Promise<Float64Array[] | undefined> {
  if (!isCompiled(approximation.target.model)) return undefined;
  const reference = new Reference(approximation, { variables, expressions, point: points[0] }, { nodes: nodesFor });
  const { base, data, quadratics } = reference.pack({
    y: approximation.target.model.y,
    quadratics: approximation.refitted,
  });
  const { controlled, agreement, ...design } = designOf(reference, undefined, { blockTimes: BLOCK_TIMES });
  const kernel = { ...design.kernel, sharesData: true, settling: { ...design.kernel.settling, gradient: false } };
  const onGpu = await takesGpu(kernel, Infinity, context);
  const wanted = Math.ceil(pairs / kernel.island.pairs / GROUPS) * GROUPS;
  const count = Math.min(wanted, MOST_ITEMS[(await context.adapter(0))?.software === false ? 'hardware' : 'software']);
  const islands = Math.ceil(wanted / count);
  const own = Float64Array.from(points.flatMap((point) => [...point]));
  const tables = {
    data: fromRows([data]),
    quadratics: fromRows([quadratics]),
    points: fromRows(range(count).map(() => own)),
  };
  const progress = (share: number): void =>
    context.progress('surveying the likelihood', Math.floor(share * points.length), points.length);
  const { settled, weighed } = await runModels({ kernel, ...tables, islands, from: 0, purpose: 0 }, count, context, {
    onGpu,
    progress,
  });

  const blocks = blocksOf(kernel);
  const width = 2 * islands * blocks;
  const elbos = points.map((_, point) => settled.data[point * RESULT.gradient + RESULT.elbo]);
  const gapOf = (items: readonly number[], point: number): number => {
    const together = fromRows(
      items.map((item) => rowOf(weighed, item).subarray(point * width, (point + 1) * width)),
    ).data;
    return gapAt({ weighed: together, islands: items.length * islands, blocks, controlled }, 0, elbos[point]).gap;
  };
  const groups = [
    range(count),
    ...range(GROUPS).map((group) => range(count).filter((item) => item % GROUPS === group)),
  ];
  const gaps = points.map((_, point) => Float64Array.from(groups, (items) => gapOf(items, point)));
  const isRight = Math.abs(elbos[0] + base - approximation.bound) < agreement;
  return isRight && elbos.every(hasValue) && gaps.every((gap) => gap.every(hasValue)) ? gaps : undefined;
}
