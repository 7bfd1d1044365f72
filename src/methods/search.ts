// Maximum likelihood for a method whose likelihood is not that of a `Model`, by the search that `fit` uses.

import type { Context } from '../engine/context.ts';
import { InputError } from '../errors.ts';
import { Coordinates } from '../estimate/coordinates.ts';
import { highest } from '../estimate/gaussian.ts';
import { type Estimate, estimateAt, maximise, startsOf } from '../estimate/maximise.ts';
import { score } from '../kalman/score.ts';
import { driveWithPauses, type Evaluation } from '../math/optimise.ts';
import { addScaled } from '../math/vector.ts';
import { byName, type Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import { standardErrors, warnOf } from '../verbs/fit.ts';

export interface SearchOptions {
  /** Starting values, as in `fit`. */
  readonly params?: Params;
  /** Values to hold while the rest are fitted. With all of them held, nothing is. */
  readonly fix?: Params;
}

/** The keys of `fit` that describe an estimate. */
export interface Fitted {
  readonly loglik: number;
  readonly params: Record<string, number>;
  readonly se: Record<string, number | null>;
  readonly boundary: string[];
  readonly converged: boolean;
  /** It counts the parameters that were fitted. */
  readonly aic: number;
}

/** The coordinates of the parameters that are left to fit, if `observations` are enough for them. */
export function coordinatesFor(
  structure: Coordinates['structure'],
  { fix }: SearchOptions,
  observations: number,
): Coordinates {
  const coordinates = new Coordinates(structure, fix);
  if (coordinates.size === 0 || observations > coordinates.size) return coordinates;
  throw new InputError(
    `${Math.max(observations, 0)} usable observations are too few for ${coordinates.size} parameters. Give more rows, or a smaller model.`,
  );
}

/** The highest peak of `evaluate` from the usual starts. */
export async function search(
  coordinates: Coordinates,
  evaluate: (theta: Float64Array) => Evaluation,
  start: Params | undefined,
  context: Context,
): Promise<Estimate> {
  const starts = startsOf(coordinates, start);
  const objective = coordinates.objective(evaluate);
  const summits = await driveWithPauses(maximise(coordinates, starts), objective, context.pause);
  // With no summit, the first start says what is wrong.
  if (summits.length === 0) evaluate(coordinates.natural(starts[0]));
  return driveWithPauses(estimateAt(coordinates, highest(summits, context)), objective, context.pause);
}

export function fittedOf({ structure, size }: Coordinates, estimate: Estimate, context: Context): Fitted {
  const { theta, loglik, converged, boundary } = estimate;
  warnOf(structure, estimate, context);
  return {
    loglik,
    params: byName(structure, theta),
    se: byName(structure, standardErrors(estimate)),
    boundary: boundary.map((i) => structure.parameters[i].name),
    converged,
    aic: 2 * size - 2 * loglik,
  };
}

/**
 * A quadratic penalty on the states is a further series that is observed to be zero. The likelihood of the data under
 * the penalised prior is then that of both (`joint`) over that of the zeros alone (`prior`).
 */
export function penalisedScore(joint: Model, prior: Model, theta: Float64Array): Evaluation {
  const [above, below] = [score(joint, theta), score(prior, theta)];
  return { value: above.value - below.value, gradient: addScaled(above.gradient, -1, below.gradient) };
}
