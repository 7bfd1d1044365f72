// Draws of equal weight from a posterior.

import { InputError } from '../../errors.ts';
import { columnOf, type Dense, dense, rowOf } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { mean, range } from '../../math/vector.ts';
import { within } from '../../model/file/reader.ts';
import { byName, checkValues } from '../../model/parameters.ts';
import type { SavedDraws } from '../../model/saved.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { stateCoefficients, withCoefficientsPinned } from './coefficients.ts';
import { type Posterior, type PosteriorSettings, posteriorOf, USUAL_ESS } from './posterior.ts';
import { FLAT, keyOf, type Priors } from './priors.ts';
import { systematic } from './weights.ts';

const PURPOSE = 0x64726177;

/** Fisher and Yates's shuffle, in place. */
function shuffled(items: number[], stream: Stream): number[] {
  for (let i = items.length - 1; i > 0; i--) {
    const other = Math.floor((stream.word() / 2 ** 32) * (i + 1));
    const item = items[i];
    items[i] = items[other];
    items[other] = item;
  }
  return items;
}

/** So many draws of all the parameters, one in each row, in random order. */
export function resampled({ space, sample }: Posterior, count: number, seed: number): Dense {
  const stream = new Stream(seed, 0, PURPOSE);
  const cols = space.structure.parameters.length;
  const data = new Float64Array(count * cols);
  for (const [i, n] of shuffled(systematic(sample.weights, count, stream.uniform()), stream).entries()) {
    data.set(space.coordinates.natural(rowOf(sample.points, n)), i * cols);
  }
  return { rows: count, cols, data };
}

export const priorsIn = ({ space }: Posterior): Priors =>
  Object.fromEntries(
    space.structure.parameters.flatMap(({ name }) =>
      space.priors.filter((prior) => prior.name === name).map((prior) => [keyOf(prior), prior.text]),
    ),
  );

export interface Draws {
  /** One draw in each row, in random order: the model's parameters, and then any coefficients of its state that have a prior. */
  readonly thetas: Dense;
  /** The model to ask at those draws, for this one or for one of its horizons or windows. */
  modelFor(model: Model): Model;
  /** The independent draws that they are worth. */
  readonly ess: number;
  readonly prior: Priors;
}

/** `ess` is that of the weighted sample from which they came. */
function drawsOf(thetas: Dense, pinned: readonly string[], ess: number, prior: Priors): Draws {
  const structures = new WeakMap<Model['structure'], Model['structure']>();
  const modelFor = (model: Model): Model => {
    const structure = structures.get(model.structure) ?? withCoefficientsPinned(model, pinned).structure;
    structures.set(model.structure, structure);
    return structure === model.structure ? model : { ...model, structure };
  };
  return { thetas, modelFor, ess: 1 / (1 / ess + 1 / (2 * thetas.rows)), prior };
}

function savedDraws(model: Model, { samples, prior, fixed, ess }: SavedDraws): Draws {
  const pinned = stateCoefficients(model.structure).filter((name) => prior[name] !== FLAT);
  const structure = withCoefficientsPinned(model, pinned).structure;
  const count = Object.values(samples)[0]?.length ?? 0;
  const columns = structure.parameters.map(({ name }) => {
    const column = Object.hasOwn(fixed, name) ? range(count).map(() => fixed[name]) : samples[name];
    if (count > 0 && column?.length === count) return column;
    throw new InputError(`The saved posterior lacks draws of "${name}". Save it again from this model.`);
  });
  const thetas = dense(count, columns.length, (i, j) => columns[j][i]);
  for (const i of range(count)) {
    within(`Draw ${i + 1} of the saved posterior`, () => checkValues(structure, byName(structure, rowOf(thetas, i))));
  }
  return drawsOf(thetas, pinned, ess, prior);
}

/** So many draws of a model's parameters from their posterior. A saved posterior gives its own, unless the call changes it. */
export async function posteriorDraws(
  model: Model,
  settings: PosteriorSettings,
  context: Context,
  count = USUAL_ESS,
): Promise<Draws> {
  if (model.posterior && !(settings.prior ?? settings.fix ?? settings.ess)) return savedDraws(model, model.posterior);
  const posterior = await posteriorOf(model, settings, context);
  const { coefficients, sample } = posterior;
  return drawsOf(resampled(posterior, count, context.seed), coefficients, sample.ess, priorsIn(posterior));
}

/** The mean of each of the model's own parameters, or else, if those break a constraint, a draw. */
export function centreOf({ structure }: Model, { thetas }: Draws): Float64Array {
  const first = rowOf(thetas, 0).slice(0, structure.parameters.length);
  const means = first.map((origin, j) => origin + mean(columnOf(thetas, j).map((value) => value - origin)));
  const values = byName(structure, means);
  return structure.constraints.every(({ names, free }) => free(names.map((name) => values[name]))) ? means : first;
}

/** The rows, in an order that keeps neighbours together: each half is split again at the median of the next column. */
function inTreeOrder(rows: number[], columns: readonly Float64Array[], depth = 0): number[] {
  if (rows.length < 2 || columns.length === 0) return rows;
  const column = columns[depth % columns.length];
  const sorted = rows.toSorted((a, b) => column[a] - column[b]);
  const halves = [sorted.slice(0, rows.length >> 1), sorted.slice(rows.length >> 1)];
  return halves.flatMap((half) => inTreeOrder(half, columns, depth + 1));
}

/**
 * Independent stratified samples of the draws, one after another. Each has one draw from each of the same `strata`,
 * which are cells of equal mass, so an average over them has less error than one over as many plain draws.
 */
export function stratified(thetas: Dense, strata: number, replicates: number, seed: number): Dense {
  const columns = range(thetas.cols).map((j) => columnOf(thetas, j));
  const varying = columns.filter((column) => column.some((value) => value !== column[0]));
  const order = inTreeOrder(range(thetas.rows), varying);
  const stream = new Stream(seed, 1, PURPOSE);
  const rows = range(strata * replicates).map(
    (k) => order[Math.floor((((k % strata) + stream.uniform()) * thetas.rows) / strata)],
  );
  return dense(rows.length, thetas.cols, (i, j) => columns[j][rows[i]]);
}
