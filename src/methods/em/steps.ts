// The plain steps of EM, one by one.

import { type Result, run } from '../../call/run.ts';
import { wholeNumber } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { type EmMap, runEm } from '../../estimate/em/loop.ts';
import { emStep } from '../../estimate/em/step.ts';
import { givenIn, heldIn } from '../../estimate/estimate.ts';
import { startsOf } from '../../estimate/maximise.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { checkGaussian } from '../../model/structure.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';

export interface EmStepsOptions extends RunOptions {
  /** Starting values. */
  readonly params?: Params;
  readonly fix?: Params;
  /** The most steps to take. The default is 100. */
  readonly iterations?: number;
}

export interface EmSteps {
  /** The log-likelihood at the start and after each step. */
  readonly history: number[];
  /** The parameters there. */
  readonly path: Record<string, number>[];
}

export interface EmStepsResult extends Result, EmSteps {}

/** Takes plain steps until they are used up, or gain nothing. */
export async function plainSteps(
  coordinates: Coordinates,
  step: EmMap<Float64Array>['step'],
  start: Float64Array,
  steps: number,
  context: Context,
): Promise<EmSteps> {
  wholeNumber('The number of iterations', steps, 0, 1e6);
  const path: Record<string, number>[] = [];
  const recorded: typeof step = (u) => {
    path.push(byName(coordinates.structure, coordinates.natural(u)));
    return step(u);
  };
  const { history, converged } = await runEm({ step: recorded }, start, context, {
    steps,
    tolerance: Number.MIN_VALUE,
  });
  if (!converged && history.length <= steps) {
    context.warn(
      `EM stopped after ${history.length - 1} of ${steps} steps, as the next has a lower likelihood or none. Rounding does that where a covariance is all but singular: drop a series that follows from others.`,
    );
  }
  return { history, path: path.slice(0, history.length) };
}

/** EM with no acceleration and no finish, as textbooks tabulate it. To estimate, use `fit` with the method `em`. */
export function emSteps(model: Model, options: EmStepsOptions = {}): Promise<EmStepsResult> {
  return run(model, options, (context) => {
    checkGaussian(model, 'EM');
    const coordinates = new Coordinates(model.structure, heldIn(model, options));
    const [start] = startsOf(coordinates, givenIn(model, options));
    return plainSteps(coordinates, emStep(model, coordinates), start, options.iterations ?? 100, context);
  });
}
