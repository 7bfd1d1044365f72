// The estimate that is resampled, and its nominal standard errors.

import { ComputationError, InputError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { estimate, type ModelRunOptions } from '../../estimate/estimate.ts';
import { type Estimate, estimateAt } from '../../estimate/maximise.ts';
import { pointOf } from '../../estimate/refit/start.ts';
import { drive, type Objective } from '../../math/optimise.ts';
import { range } from '../../math/vector.ts';
import type { Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';

/** The coordinates that are refitted. It is an error if there are none. */
export function freeCoordinates(model: Model, fix?: Params): Coordinates {
  const coordinates = new Coordinates(model.structure, fix);
  if (coordinates.size > 0) return coordinates;
  throw new InputError(`"${model.title}" has no free parameter to refit. Give values as params, and fix only some.`);
}

/** The parameters that the coordinates move, in the model's order. */
export const movedBy = ({ axes }: Coordinates): number[] =>
  axes.map(({ parameter }) => parameter).sort((a, b) => a - b);

/** θ as an estimate, with the curvature of `objective` there. `onBoundary` tells of parameters known to be on one. */
export function estimateOf(
  coordinates: Coordinates,
  theta: Float64Array,
  objective: Objective,
  onBoundary: (parameter: number) => boolean = () => false,
): Estimate {
  const x = pointOf(coordinates, theta);
  const found = objective(x);
  const boundary = range(x.length).filter(
    (j) => onBoundary(coordinates.axes[j].parameter) || coordinates.axes[j].constraint.edge?.(x[j]) === x[j],
  );
  if (!found) return { theta, loglik: Number.NaN, converged: false, boundary: [] };
  return {
    ...drive(estimateAt(coordinates, { ...found, x, boundary, converged: true, iterations: 0 }), objective),
    theta,
  };
}

export async function convergedFit(model: Model, options: ModelRunOptions, context: Context): Promise<Estimate> {
  const found = await estimate(model, options, context);
  if (found.converged) return found;
  throw new ComputationError(
    `The fit of "${model.title}" did not converge, so there is no estimate to resample. Run fit to see where it stopped, and give params or fix some.`,
  );
}
