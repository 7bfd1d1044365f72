// Livsey and McElroy's EM, whose complete data are the components after differencing by all of δ.
//
// Its update needs their error covariances between all pairs of dates, yet it equals the usual update from the
// disturbance smoother with the divisor n − deg δ. So a step takes time linear in n.

import { run } from '../../call/run.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { emStep } from '../../estimate/em/step.ts';
import { givenIn, heldIn } from '../../estimate/estimate.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { startsOf } from '../../estimate/maximise.ts';
import type { Model } from '../../model/structure.ts';
import { type EmStepsOptions, type EmStepsResult, plainSteps } from '../em/steps.ts';
import { demandDifferencing } from './differencing.ts';
import { momentsOf } from './moments.ts';

export interface DifferencedStepsResult extends EmStepsResult {
  /** At the start and after each step: x' Γ⁻¹ x + log |Γ|, for the differenced data x with covariance Γ. */
  readonly divergence: number[];
}

/** Plain steps, 10 by default, from `params` or else from the moment estimates. */
export function differencedSteps(model: Model, options: EmStepsOptions = {}): Promise<DifferencedStepsResult> {
  return run(model, options, async (context) => {
    const differencing = demandDifferencing(model);
    const coordinates = new Coordinates(model.structure, heldIn(model, options));
    checkEstimable(model, coordinates);
    const [start] = startsOf(coordinates, givenIn(model, options) ?? momentsOf(model, differencing));
    const step = emStep(model, coordinates, model.y.rows - (differencing.delta.length - 1));
    const steps = await plainSteps(coordinates, step, start, options.iterations ?? 10, context);
    return { ...steps, divergence: steps.history.map(differencing.divergence) };
  });
}
