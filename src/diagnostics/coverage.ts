// Whether the band of a Gaussian model's signal, which takes the estimates as known, would hold at other likely values.
// Each principal direction of the estimates is followed for one standard error to both sides, and a variance that is
// estimated as zero as far as costs the likelihood as much. The misses that those values add are summed.

import { isNoValue } from '../errors.ts';
import { covarianceRoot, type Estimate } from '../estimate/maximise.ts';
import { filteredMarginals, smoothedMarginals } from '../inference/kalman/moments.ts';
import { accurateFilter } from '../inference/kalman/root-filter.ts';
import type { Moments } from '../inference/results.ts';
import { columnOf } from '../math/dense.ts';
import { bandWidth, normalCdf } from '../math/special.ts';
import { addScaled, maxAbs, mean, range } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';

/** The share of times that a 95% band should miss, and the share that is worth a warning. */
const MISSES = { nominal: 0.05, many: 0.11 };

/** Beyond so many rows × states² × parameters the check would be felt, and so many rows leave little to warn of. */
const MOST = { work: 2e6, rows: 2000 };

/** The data that each time is given. */
type Given = 'all' | 'present' | 'past';

function signalsAt(model: Model, theta: Float64Array, given: Given): Moments {
  const system = bind(model, theta);
  const { Z, c } = system;
  if (given === 'all') return smoothedMarginals(system, model.y, Z, c);
  return filteredMarginals(system, model.y, Z, c, given);
}

/** The chance that signals with the law `truth` lie outside the 95% bands of `stated`. An exact signal has no band. */
function missesOf(stated: Moments, truth: Moments): number {
  const chances: number[] = [];
  for (const [e, variance] of stated.variance.data.entries()) {
    const half = bandWidth(0.95) * Math.sqrt(variance);
    const gap = truth.mean.data[e] - stated.mean.data[e];
    const sd = Math.sqrt(truth.variance.data[e]);
    const chance = normalCdf((gap - half) / sd) + normalCdf((-gap - half) / sd);
    if (half > 1e-6 * sd && Number.isFinite(half + chance)) chances.push(chance);
  }
  return chances.length > 0 ? mean(chances) : MISSES.nominal;
}

/** The estimate with sd i moved off zero, to about where the log-likelihood is a half lower. */
function offZero(model: Model, theta: Float64Array, i: number): Float64Array {
  const loglikAt = (sd: number): number => accurateFilter(bind(model, theta.with(i, sd)), model.y).loglik;
  const peak = loglikAt(0);
  let sd = model.structure.parameters[i].scale / 100;
  // Near zero the loss is linear in the variance.
  for (let round = 0; round < 3; round++) sd *= Math.sqrt(0.5 / Math.max(peak - loglikAt(sd), 0.005));
  return theta.with(i, sd);
}

export async function warnOfNarrowBands(model: Model, found: Estimate, given: Given, context: Context): Promise<void> {
  const { theta, boundary } = found;
  const { parameters, states } = model.structure;
  const { rows, cols } = model.y;
  if (!isGaussian(model) || rows > MOST.rows || rows * (states.length ** 2 + cols) * theta.length > MOST.work) return;
  const root = covarianceRoot(found);
  // Where the noise is estimated as nothing, the signal is the data, and its band is not what anyone reads.
  if (!root || bind(model, theta).H.values.every((value) => value === 0)) return;
  const stated = signalsAt(model, theta, given);
  const added = (other: () => Float64Array): number => {
    try {
      return missesOf(stated, signalsAt(model, other(), given)) - MISSES.nominal;
    } catch (error) {
      if (isNoValue(error)) return 0;
      throw error;
    }
  };
  let misses = MISSES.nominal;
  for (const j of range(root.cols)) {
    await context.pause();
    const step = columnOf(root, j);
    if (maxAbs(step) > 0) misses += mean([1, -1].map((side) => added(() => addScaled(theta, side, step))));
  }
  for (const i of boundary) if (parameters[i].range.squared) misses += added(() => offZero(model, theta, i));
  if (!(misses > MISSES.many)) return;
  context.warn(
    'The bands take the estimates as known, but these data leave them so loose that a 95% band of the signal may cover under 90%. Add --posterior to allow for their error.',
  );
}
