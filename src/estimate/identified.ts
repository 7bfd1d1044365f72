// Tells a model that no data could identify from one whose likelihood is flat for these data alone.

import { InputError, quoted } from '../errors.ts';
import { score } from '../inference/kalman/score.ts';
import { columnOf, dense, fromRows, gram, invertLower, ldl, transpose } from '../math/dense.ts';
import { Stream } from '../math/random.ts';
import { range } from '../math/vector.ts';
import type { Model } from '../model/structure.ts';
import { guessFrom } from '../model/terms/term.ts';
import type { Coordinates } from './coordinates.ts';
import { idleLinks } from './links.ts';

/**
 * Throws if some change of the parameters leaves the distribution of the data as it is. The score of any data at all
 * is then orthogonal to that change, so the scores of random data, at a random point near `start`, are collinear.
 */
export function checkIdentified(model: Model, coordinates: Coordinates, start: Float64Array): void {
  const { structure, y } = model;
  const stream = new Stream(1);
  const point = start.map((u) => u + 0.05 * stream.normal());
  const sizes = range(y.cols).map((i) => guessFrom(columnOf(y, i)).shock);
  const scores = range(2 * coordinates.size + 4).map(() => {
    const other = dense(y.rows, y.cols, (t, i) => y.data[t * y.cols + i] + 3 * sizes[i] * stream.normal());
    return coordinates.objective((theta) => score({ ...model, y: other }, theta))(point)?.gradient;
  });
  if (scores.includes(undefined)) return;
  const products = gram(transpose(fromRows(scores as Float64Array[])));
  const factors = ldl(products);
  const length = (j: number): number => Math.sqrt(products.data[j * (products.rows + 1)]);
  const nameOf = (j: number): string => structure.parameters[coordinates.axes[j].parameter].name;
  const idle = idleLinks(structure, coordinates.fixed);
  const last = factors?.D.findIndex((d, j) => d === 0 && !idle.includes(nameOf(j))) ?? -1;
  if (!factors || last < 0) return;
  const weights = invertLower(factors.L).data.subarray(last * products.rows);
  const tied = range(last + 1).filter((j) => j === last || Math.abs(weights[j]) * length(j) > 1e-5 * length(last));
  throw new InputError(
    tied.length > 1
      ? `The model is not identified: ${quoted(tied.map(nameOf))} can change together and leave the likelihood as it is. Fix one of them, or restrict the model further.`
      : `The model is not identified: the likelihood does not depend on "${nameOf(last)}". Fix it, or remove it.`,
  );
}
