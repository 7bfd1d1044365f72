// Tells a model that no data could identify from one whose likelihood is flat for these data alone.

import { substitute, variablesOf } from '../compiler/graph.ts';
import { InputError, quoted } from '../errors.ts';
import { score } from '../inference/kalman/score.ts';
import { columnOf, dense, diagonalOf, fromRows, gram, invertLower, ldl, transpose } from '../math/dense.ts';
import { Stream } from '../math/random.ts';
import { range } from '../math/vector.ts';
import { type Block, type MatrixName, SHAPES } from '../model/block.ts';
import type { Params } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import { guessFrom } from '../model/terms/term.ts';
import type { Coordinates } from './coordinates.ts';
import type { Estimate } from './maximise.ts';

/** A correlation or a loading: it links the shocks of two series. */
export const isLink = (name: string): boolean => /\.(cor|loading)(\[|$)/.test(name);

/** The links that have no effect at the values `given`, as those of a shock whose sd is 0 have none. */
export function idleLinks(structure: Block, given: Params): string[] {
  const open = structure.parameters
    .map(({ name }) => name)
    .filter((name) => isLink(name) && !Object.hasOwn(given, name));
  if (open.length === 0) return [];
  const values = Object.keys(SHAPES).flatMap((name) => structure[name as MatrixName].map(({ value }) => value));
  const all = [...values, ...structure.densities.map(({ logDensity }) => logDensity)];
  const used = new Set(variablesOf(substitute(all, (name) => (Object.hasOwn(given, name) ? given[name] : undefined))));
  return open.filter((name) => !used.has(name));
}

/** A link's coordinate is inert where a covariance has lost rank. That is a boundary, and no fault of the model. */
export function withLinksOnBoundary({ parameters }: Block, found: Estimate): Estimate {
  const links = found.inert?.filter((i) => isLink(parameters[i].name)) ?? [];
  return { ...found, boundary: [...found.boundary, ...links], inert: found.inert?.filter((i) => !links.includes(i)) };
}

/** Whether an estimate may lie on a ridge. A ridge that bends shows as huge standard errors, not as missing ones. */
export function isSuspect({ parameters }: Block, { theta, converged, covariance, inert = [] }: Estimate): boolean {
  if (!converged || !covariance || inert.length > 0) return true;
  return diagonalOf(covariance).some(
    (variance, i) => Math.sqrt(variance) > 3 * (parameters[i].scale + Math.abs(theta[i])),
  );
}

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
