// Draws of equal weight from a posterior.

import { columnOf, type Dense, dense, rowOf } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { withCoefficientsPinned } from './coefficients.ts';
import { type Posterior, type PosteriorSettings, posteriorOf, USUAL_ESS } from './posterior.ts';
import { keyOf, type Priors } from './priors.ts';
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
  /** One draw in each row, in random order: the model's parameters, and then the `pinned` coefficients. */
  readonly thetas: Dense;
  /** The coefficients of the state that have a prior of their own. There are none unless one is given it. */
  readonly pinned: readonly string[];
  /** The model to ask at those draws, for this one or for one of its horizons or windows. */
  modelFor(model: Model): Model;
  readonly prior: Priors;
}

function drawsOf(thetas: Dense, pinned: readonly string[], prior: Priors): Draws {
  const structures = new WeakMap<Model['structure'], Model['structure']>();
  const modelFor = (model: Model): Model => {
    const structure = structures.get(model.structure) ?? withCoefficientsPinned(model, pinned).structure;
    structures.set(model.structure, structure);
    return structure === model.structure ? model : { ...model, structure };
  };
  return { thetas, pinned, modelFor, prior };
}

/** So many draws of a model's parameters from their posterior. */
export async function posteriorDraws(
  model: Model,
  settings: PosteriorSettings,
  context: Context,
  count = USUAL_ESS,
): Promise<Draws> {
  const posterior = await posteriorOf(model, settings, context);
  return drawsOf(resampled(posterior, count, context.seed), posterior.coefficients, priorsIn(posterior));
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
