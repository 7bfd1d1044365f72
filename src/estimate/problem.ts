// A fit as the optimiser is given it: regressors made orthogonal, and coefficients started at their generalised least
// squares values. `restored` takes its estimate back to the model as it was written.

import { InputError } from '../errors.ts';
import { filterAll } from '../inference/kalman/filter.ts';
import { apply, type Dense, dense, gram, rowOf, times } from '../math/dense.ts';
import { fromDense, type Sparse } from '../math/sparse.ts';
import { dot, range, tabulate } from '../math/vector.ts';
import { bind, bindersOf } from '../model/bind.ts';
import { checkValues, contains, type Params } from '../model/parameters.ts';
import { inferenceKind, type Model } from '../model/structure.ts';
import { coefficientsOf, isUnbounded, withCoefficientStates } from './coefficients.ts';
import { Coordinates } from './coordinates.ts';
import { covarianceRoot, type Estimate } from './maximise.ts';
import type { Basis } from './orthogonal.ts';

export interface Problem extends Partial<Pick<Basis, 'toParameters' | 'toStates'>> {
  /** It has the likelihood of the model as written, but its coefficients may be others. */
  readonly model: Model;
  readonly coordinates: Coordinates;
  /** The starting values that were given. */
  readonly params: Params;
}

/** The mean of the last state given the data, exactly or by the best Gaussian approximation. */
async function lastState(model: Model, theta: Float64Array): Promise<Float64Array> {
  if (inferenceKind(model) === 'kalman') return filterAll(bind(model, theta), model.y).a;
  const [{ approximate }, { targetOf }] = await Promise.all([
    import('../inference/importance/approximation.ts'),
    import('../inference/importance/target.ts'),
  ]);
  return approximate(targetOf(model, theta), { tolerance: 0.01 }).proposal.states.slice(-model.structure.states.length);
}

/** θ with the best coefficients for its other parameters; undefined if the data do not determine them there. */
async function withBestCoefficients(model: Model, fixed: Params, theta: Float64Array) {
  const { parameters, states } = model.structure;
  const structure = withCoefficientStates(model.structure, fixed);
  if (structure === model.structure) return theta;
  try {
    const last = await lastState({ ...model, structure }, theta);
    return theta.map((value, i) => {
      const j = structure.states.findLastIndex(({ name }) => name === parameters[i].name);
      const best = j < states.length ? value : value + last[j];
      return contains({ ...parameters[i].range, ends: 'open' }, best) ? best : value;
    });
  } catch (error) {
    // The fit makes its own checks, which say what is wrong.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The point whose image under a unit triangular matrix has the values given, by back substitution. */
function withGiven(theta: Float64Array, U: Dense | undefined, given: readonly (number | undefined)[]): Float64Array {
  const found = theta.map((value, i) => given[i] ?? value);
  const linked = range(theta.length).filter((i) => given[i] !== undefined && U);
  for (const _ of linked) {
    for (const i of linked) found[i] = (given[i] as number) - dot(rowOf(U as Dense, i), found.with(i, 0));
  }
  return found;
}

export async function problemOf(model: Model, fixed: Params, params: Params = {}): Promise<Problem> {
  const { structure } = model;
  checkValues(structure, fixed);
  checkValues(structure, params);
  bindersOf(model);
  const coefficients = coefficientsOf(structure, fixed);
  const basis =
    structure.columns.size > 0 ? (await import('./orthogonal.ts')).orthogonalised(model, coefficients) : undefined;
  const { parameters } = basis ?? structure;
  const chosen = new Map(Object.entries({ ...params, ...fixed }));
  const given = parameters.map(({ name }) => chosen.get(name));
  const starts = tabulate(parameters.length, (i) => parameters[i].start);
  const first = withGiven(starts, basis?.toParameters, given);
  const isOpen = coefficients.some(({ index }) => given[index] === undefined);
  const best = isOpen ? await withBestCoefficients(basis?.model ?? model, fixed, first) : first;
  // Counts that a regressor separates send its coefficient to infinity. In the basis as written it goes alone.
  if (!best && structure.densities.some(({ support }) => support === 'count')) {
    return { model, coordinates: new Coordinates(structure, fixed), params };
  }
  const theta = withGiven(best ?? first, basis?.toParameters, given);
  const started = parameters.map((one, i) =>
    coefficients.some(({ index }) => index === i) ? { ...one, start: theta[i] } : one,
  );
  return {
    model,
    ...basis,
    coordinates: new Coordinates({ parameters: started, constraints: structure.constraints }, fixed),
    params: Object.fromEntries(
      parameters.flatMap(({ name }, i) => (Object.hasOwn(params, name) ? [[name, theta[i]]] : [])),
    ),
  };
}

/** The coefficients that are held in the state, as written, in terms of the problem's state: offsets + weights α. */
export function heldCoefficients(
  { model, toStates }: Problem,
  theta: Float64Array,
): { names: string[]; weights: Sparse; offsets: Float64Array } {
  const { states } = model.structure;
  const held = range(states.length).filter((i) => states[i].coefficient);
  const weight = (k: number, j: number): number =>
    toStates ? rowOf(toStates, held[k])[theta.length + j] : Number(j === held[k]);
  return {
    names: held.map((i) => states[i].name),
    weights: fromDense(dense(held.length, states.length, weight)),
    offsets: tabulate(held.length, (k) => (toStates ? dot(theta, rowOf(toStates, held[k])) : 0)),
  };
}

/** Parameters as written, as the problem's. */
export const inProblem = ({ toParameters }: Problem, theta: Float64Array): Float64Array =>
  withGiven(theta, toParameters, [...theta]);

/** An estimate of the problem's parameters, as one of the parameters as written. */
export function restored<Found extends Estimate>(problem: Problem, found: Found): Found {
  const { model, coordinates, toParameters } = problem;
  const { parameters } = model.structure;
  const infinite = coefficientsOf(model.structure, coordinates.fixed)
    .map(({ index }) => index)
    .filter((i) => isUnbounded(parameters[i].range) && found.boundary.includes(i));
  const own = { ...found, infinite, boundary: found.boundary.filter((i) => !infinite.includes(i)) };
  if (!toParameters) return own;
  const ownRoot = covarianceRoot(found);
  const root = ownRoot && times(toParameters, ownRoot);
  return { ...own, theta: apply(toParameters, found.theta), root, covariance: root && gram(root) };
}
