// A fit that is good enough to choose by: BFGS from the usual starts, with no search for further peaks and no standard
// errors. A model that is not Gaussian has its Laplace approximation for a likelihood.

import { Coordinates } from '../../estimate/coordinates.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { startsOf } from '../../estimate/maximise.ts';
import { accurateFilter } from '../../inference/kalman/root-filter.ts';
import { score } from '../../inference/kalman/score.ts';
import { type BfgsResult, bfgs, driveWithPauses, type Objective } from '../../math/optimise.ts';
import { bind } from '../../model/bind.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';

/** With more parameters than this, further starts cost much and seldom change a forecast. */
const FEW_PARAMETERS = 4;

/** A search stops when twice the gain that is left is below this. */
const TOLERANCE = { exact: 1e-5, laplace: 1e-2 };

export const quickStarts = (coordinates: Coordinates): Float64Array[] =>
  startsOf(coordinates).slice(0, coordinates.size > FEW_PARAMETERS ? 1 : undefined);

/** The log-likelihood at θ of a model with this structure, for any data. */
export async function likelihoodAt(model: Model, theta: Float64Array): Promise<(data: Model) => number> {
  if (isGaussian(model)) {
    const system = bind(model, theta);
    return ({ y }) => accurateFilter(system, y).loglik;
  }
  const [{ laplaceLikelihood, modeOf }, { targetOf }] = await Promise.all([
    import('../../inference/importance/laplace.ts'),
    import('../../inference/importance/target.ts'),
  ]);
  return (data) => {
    const target = targetOf(data, theta);
    return laplaceLikelihood(target, modeOf(target)).loglik;
  };
}

/** The best point that was reached. Where the first start has no likelihood, this throws the reason. */
export async function quickFit(model: Model, context: Context): Promise<Float64Array | undefined> {
  const coordinates = new Coordinates(model.structure);
  checkEstimable(model, coordinates);
  const exact = isGaussian(model);
  const starts = quickStarts(coordinates).slice(0, exact ? undefined : 1);
  const objective: Objective = exact
    ? coordinates.objective((theta) => score(model, theta))
    : (await import('../../estimate/laplace.ts')).laplaceSurface({ model, coordinates }, context).objective;
  let best: BfgsResult | undefined;
  for (const start of starts) {
    const tolerance = exact ? TOLERANCE.exact : TOLERANCE.laplace;
    const found = await driveWithPauses(bfgs(start, { tolerance }), objective, context.pause);
    if (found?.converged && !(best && best.value >= found.value)) best = found;
  }
  if (!best) (await likelihoodAt(model, coordinates.natural(starts[0])))(model);
  return best && coordinates.natural(best.x);
}
