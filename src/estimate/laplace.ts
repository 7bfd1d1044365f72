// Estimates that maximise the Laplace approximation of the likelihood. They take no draws, and share its bias.

import { laplaceLikelihood, modalMarginals, modeOf } from '../inference/importance/laplace.ts';
import { exactMode } from '../inference/importance/mode.ts';
import type { Path } from '../inference/importance/proposal.ts';
import { combinationsOf } from '../inference/importance/quantities.ts';
import { warnOfBreak } from '../inference/importance/reach.ts';
import { targetOf } from '../inference/importance/target.ts';
import { driveWithPauses, type Objective } from '../math/optimise.ts';
import { sparse } from '../math/sparse.ts';
import type { Context } from '../runtime/context.ts';
import { highest } from './gaussian.ts';
import { type Estimate, estimateFrom, maximise, startsOf } from './maximise.ts';
import { heldCoefficients, type Problem } from './problem.ts';
import { checkCounts } from './simulated.ts';
import { type Surface, verified } from './verify.ts';

/** The widths of the central differences for the gradient, and of those of the gradient for the Hessian. */
const GRADIENT_STEP = 1e-5;
const HESSIAN_STEP = 1e-3;

/** Each point gets a search for its own mode. From there, a neighbour's takes two of Newton's steps. */
export function laplaceSurface(
  { model, coordinates }: Pick<Problem, 'model' | 'coordinates'>,
  { pause }: Context,
): Surface {
  let centre: Path['signals'] = [];
  const valueBy = (search: typeof modeOf): Objective =>
    coordinates.objective((theta) => {
      const target = targetOf(model, theta);
      return { value: laplaceLikelihood(target, search(target)).loglik, gradient: theta.map(() => 0) };
    });
  const afresh = valueBy((target) => {
    const mode = modeOf(target);
    centre = mode.signals;
    return mode;
  });
  const nearby = valueBy((target) => exactMode(target, centre));
  const probe: Surface['probe'] = (x) => {
    const value = afresh(x)?.value;
    return value !== undefined && Number.isFinite(value) ? { x, value } : undefined;
  };
  const objective: Objective = (u) => {
    const here = probe(u);
    if (!here) return undefined;
    const moved = (j: number, step: number): number => nearby(u.with(j, u[j] + step))?.value ?? Number.NaN;
    const gradient = u.map((_, j) => (moved(j, GRADIENT_STEP) - moved(j, -GRADIENT_STEP)) / (2 * GRADIENT_STEP));
    return gradient.every(Number.isFinite) ? { value: here.value, gradient } : undefined;
  };
  return { coordinates, objective, probe, pause, step: HESSIAN_STEP };
}

export async function fitLaplace(problem: Problem, context: Context): Promise<Estimate> {
  const { model, coordinates, params } = problem;
  checkCounts(model, coordinates);
  const surface = laplaceSurface(problem, context);
  const starts = startsOf(coordinates, params);
  const optima = await driveWithPauses(maximise(coordinates, starts), surface.objective, context.pause);
  // With no optimum, the model at the first start says what is wrong.
  if (optima.length === 0) modeOf(targetOf(model, coordinates.natural(starts[0])));
  const best = await verified(surface, highest(optima, context));
  const estimate = estimateFrom(coordinates, best, best.information);

  const target = targetOf(model, estimate.theta);
  const mode = modeOf(target);
  warnOfBreak({ target, proposal: mode }, context);
  const { names, weights, offsets } = heldCoefficients(problem, estimate.theta);
  const marginals = modalMarginals(target, mode, combinationsOf(weights, sparse(names.length, 1, [])), []);
  const coefficients = Object.fromEntries(
    marginals.map(({ mean, sd }, k) => [names[k], { estimate: offsets[k] + mean[target.n - 1], se: sd[target.n - 1] }]),
  );
  return { ...estimate, simulated: { ...laplaceLikelihood(target, mode), coefficients } };
}
