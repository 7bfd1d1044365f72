// Two nested models, refitted to the same replicates.

import { InputError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { diffuseStates } from '../../estimate/gaussian.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import { hasPoint } from '../../estimate/refit/start.ts';
import type { Dense } from '../../math/dense.ts';
import { byName, type Params } from '../../model/parameters.ts';
import { inferenceKind, type Model } from '../../model/structure.ts';
import type { Refitted, Round } from './resampler.ts';

export interface Hypothesis {
  /** The null hypothesis: values for some of the model's parameters, or a smaller model of the same data, or both. */
  readonly restrict?: Params;
  readonly against?: Model;
}

/** Statistics this close are equal. Where the larger model falls back to the smaller one, many are zero. */
export const TIE = 2e-3;

/** The null's model and free coordinates, once it is checked that the two likelihoods can be compared. */
export function nullOf(
  model: Model,
  coordinates: Coordinates,
  { restrict, against }: Hypothesis,
): { model: Model; coordinates: Coordinates } {
  if (!against && Object.keys(restrict ?? {}).length === 0) {
    throw new InputError(
      'Give the null hypothesis: restrict some parameters, as in slope.sd=0, or give a smaller model as against.',
    );
  }
  const smaller = against ?? model;
  if (!smaller.structure) throw new InputError('against must be a model. Make one with model(formula, data).');
  if (inferenceKind(smaller) !== inferenceKind(model)) {
    throw new InputError(
      `"${smaller.title}" and "${model.title}" are of different kinds, so one is not nested in the other. Restrict a parameter of the larger one, or use compare.`,
    );
  }
  if (
    smaller.y.data.length !== model.y.data.length ||
    smaller.y.data.some((value, i) => !Object.is(value, model.y.data[i]))
  ) {
    throw new InputError(
      `"${smaller.title}" and "${model.title}" explain different data. Give both the same series and rows.`,
    );
  }
  if (diffuseStates(smaller) !== diffuseStates(model)) {
    throw new InputError(
      `"${smaller.title}" has ${diffuseStates(smaller)} diffuse states and "${model.title}" has ${diffuseStates(model)}, so their likelihoods cannot be compared. Keep the term and restrict its sd to 0, or test a regressor as coef(x).`,
    );
  }
  const shared = Object.entries(coordinates.fixed).filter(([name]) =>
    smaller.structure.parameters.some((one) => one.name === name),
  );
  const own = new Coordinates(smaller.structure, { ...Object.fromEntries(shared), ...restrict });
  if (own.size < coordinates.size) return { model: smaller, coordinates: own };
  throw new InputError(
    `The null has ${own.size} free parameters and the model ${coordinates.size}, so it is not nested in it. Give the larger model first.`,
  );
}

/** The larger model's parameters, with the smaller one's values wherever the names are the same. */
export function lifted(larger: Coordinates, theta: Float64Array, smaller: Model, values: Float64Array): Float64Array {
  const known = new Map(Object.entries({ ...byName(smaller.structure, values), ...larger.fixed }));
  const mixed = theta.map((own, i) => known.get(larger.structure.parameters[i].name) ?? own);
  return hasPoint(larger, mixed) ? mixed : theta;
}

/** The statistics of the replicates of y under the null, given each model's estimate. */
export async function replicateStatistics(
  rivals: readonly [smaller: Refitted, larger: Refitted],
  y: Dense,
  thetas: readonly Float64Array[],
  round: Round,
): Promise<{ statistics: Float64Array; refits: Refits[] }> {
  const [smaller, larger] = rivals;
  const starts = [thetas[0], lifted(larger.coordinates, thetas[1], smaller.model, thetas[0])];
  const refits: Refits[] = [];
  for (const [i, rival] of rivals.entries())
    refits.push(await rival.refitUnder({ ...smaller.model, y }, thetas[0], starts[i], round));
  const below = refits[0].loglik;
  return { statistics: refits[1].loglik.map((value, i) => 2 * (value - below[i])), refits };
}

/** The data count as one more replicate. One that has no statistic counts in favour of the null. */
export function pValueOf(statistic: number, statistics: Float64Array): number {
  const atLeast = statistics.reduce((count, value) => count + Number(!(Math.max(value, 0) < statistic - TIE)), 0);
  return (atLeast + 1) / (statistics.length + 1);
}
