// Maximum likelihood for a method whose likelihood is not that of a `Model`, by the search that `fit` uses.

import { InputError } from '../errors.ts';
import { Coordinates } from '../estimate/coordinates.ts';
import { checkDegenerate } from '../estimate/degenerate.ts';
import { checkEstimable, highest } from '../estimate/gaussian.ts';
import { type Estimate, estimateFrom, maximise, type Optimum, startsOf } from '../estimate/maximise.ts';
import { verified } from '../estimate/verify.ts';
import { score } from '../inference/kalman/score.ts';
import { driveWithPauses, type Evaluation } from '../math/optimise.ts';
import { addScaled } from '../math/vector.ts';
import type { Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import { estimatesOf, type FitResult, warnOf } from '../verbs/fit.ts';

export interface SearchOptions {
  /** Starting values, as in `fit`. */
  readonly params?: Params;
  /** Values to hold while the rest are fitted. With all of them held, nothing is. */
  readonly fix?: Params;
}

/** The keys of `fit` that describe an estimate. */
export type Fitted = Pick<FitResult, 'loglik' | 'params' | 'se' | 'boundary' | 'fixed' | 'converged'>;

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

/** Throws if the first series of a model, without the penalties beside it, leaves nothing to estimate. */
export function checkFirstSeries(joint: Model, coordinates: Coordinates): void {
  const own = { ...joint, series: joint.series.slice(0, 1) };
  checkEstimable(own, coordinates);
  checkDegenerate(own, coordinates, startsOf(coordinates)[0]);
}

/** How a search may be steered: where it starts, and which of the optima that it reaches is the estimate. */
interface Plan {
  readonly starts: readonly Float64Array[];
  choose(optima: Optimum[]): Optimum;
}

export async function searchBy(
  coordinates: Coordinates,
  evaluate: (theta: Float64Array) => Evaluation,
  { starts, choose }: Plan,
  context: Context,
): Promise<Estimate> {
  const objective = coordinates.objective(evaluate);
  const optima = await driveWithPauses(maximise(coordinates, starts), objective, context.pause);
  // With no optimum, the first start says what is wrong.
  if (optima.length === 0) evaluate(coordinates.natural(starts[0]));
  const best = await verified({ coordinates, objective, pause: context.pause }, choose(optima));
  return estimateFrom(coordinates, best, best.information);
}

/** The highest peak of `evaluate` from the usual starts. */
export function search(
  coordinates: Coordinates,
  evaluate: (theta: Float64Array) => Evaluation,
  start: Params | undefined,
  context: Context,
): Promise<Estimate> {
  const plan: Plan = { starts: startsOf(coordinates, start), choose: (optima) => highest(optima, context) };
  return searchBy(coordinates, evaluate, plan, context);
}

export function fittedOf({ structure, fixed }: Coordinates, estimate: Estimate, context: Context): Fitted {
  const { loglik, converged } = estimate;
  warnOf(structure, estimate, context);
  return { loglik, ...estimatesOf(structure, estimate), fixed: Object.keys(fixed), converged };
}

/**
 * A quadratic penalty on the states is a further series that is observed to be zero. The likelihood of the data under
 * the penalised prior is then that of both (`joint`) over that of the zeros alone (`prior`).
 */
export function penalisedScore(joint: Model, prior: Model, theta: Float64Array): Evaluation {
  const above = score(joint, theta);
  const below = score(prior, theta);
  return { value: above.value - below.value, gradient: addScaled(above.gradient, -1, below.gradient) };
}
