// The errors that paths gain by sharing a draw of the parameters, from the variance between those clusters.

import { type Drawn, type Reduced, type Request, reduceBatches } from '../../inference/paths/reduce.ts';
import type { Setting } from '../../inference/paths/setting.ts';
import type { PathBatch } from '../../inference/results.ts';
import { range } from '../../math/vector.ts';

/** One number's mean and variance in each cluster, of which only the sums over the clusters are kept. */
class Between {
  private origin?: number;
  private count = 0;
  /** Of the mean, the variance, and their squares. */
  private readonly sums = new Float64Array(4);

  add(mean: number, variance: number): void {
    this.origin ??= mean;
    const shift = mean - this.origin;
    for (const [k, value] of [shift, variance, shift ** 2, variance ** 2].entries()) this.sums[k] += value;
    this.count++;
  }

  /** For a number with this sd, clusters of so many paths, and a posterior of this effective size. */
  errors(sd: number, size: number, ess: number): Drawn['shared'] {
    const { sums, count } = this;
    const spread = (k: number): number => (sums[k + 2] - sums[k] ** 2 / count) / (count - 1);
    const within = sums[1] / count;
    const share = 1 / count + 1 / ess;
    const ofMeans = Math.max(spread(0) - within / size, 0);
    const ofVariances = Math.max(spread(1) - (2 * within ** 2) / (size - 1), 0) + 2 * ofMeans ** 2;
    return { mean: Math.sqrt(share * ofMeans), sd: sd && Math.sqrt(share * ofVariances) / (2 * sd) };
  }
}

/** Reduces paths that come in clusters of two or more. A cluster may be several batches, of which its first is measured. */
export async function reduceClusters(
  clusters: readonly (() => AsyncGenerator<PathBatch>)[],
  { quantities, from, to }: Setting,
  request: Request,
  ess: number,
): Promise<Reduced[]> {
  const steps = to - from;
  const numbers = (request.pointwise ? steps : 0) + request.statistics.length;
  const between = quantities.map(() => range(numbers).map(() => new Between()));
  const numbersOf = ({ pointwise, statistics }: Reduced): Drawn[] => [...pointwise, ...statistics];
  let measured = 0;
  async function* only(batch: PathBatch): AsyncGenerator<PathBatch> {
    yield batch;
  }
  async function* all(): AsyncGenerator<PathBatch> {
    for (const cluster of clusters) {
      let isFirst = true;
      for await (const batch of cluster()) {
        const own = isFirst ? await reduceBatches(only(batch), quantities.length, steps, request) : [];
        for (const [k, reduced] of own.entries()) {
          for (const [j, { mean, sd }] of numbersOf(reduced).entries()) between[k][j].add(mean, sd ** 2);
        }
        if (isFirst) measured += batch.count;
        isFirst = false;
        yield batch;
      }
    }
  }
  const found = await reduceBatches(all(), quantities.length, steps, request);
  const size = measured / clusters.length;
  for (const [k, reduced] of found.entries()) {
    for (const [j, drawn] of numbersOf(reduced).entries()) drawn.shared = between[k][j].errors(drawn.sd, size, ess);
  }
  return found;
}
