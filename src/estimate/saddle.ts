// The way off a saddle that correlated shocks bring. Where an sd is 0 its correlations and loadings have no slope, so
// BFGS stops there even if the likelihood would rise with other values of those.

import { byName } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import { Coordinates } from './coordinates.ts';
import { surfaceOf } from './gaussian.ts';
import { idleLinks, isLink } from './links.ts';
import { type Estimate, estimateFrom, type Optimum, offEdges } from './maximise.ts';
import { optimumFrom, verified } from './verify.ts';

/** A smaller gain is the same peak again. */
const GAIN = 1e-5;

/** Moves the zeros off their edges, finds the links that suit them there, and searches again. */
export async function offSaddles(
  model: Model,
  coordinates: Coordinates,
  found: Estimate,
  context: Context,
): Promise<Estimate> {
  const { structure } = model;
  const values = (theta: Float64Array, keep: (name: string, value: number) => boolean): Record<string, number> =>
    Object.fromEntries(Object.entries(byName(structure, theta)).filter(([name, value]) => keep(name, value)));
  const known = idleLinks(structure, coordinates.fixed);
  const zeros = values(found.theta, (name, value) => value === 0 && !isLink(name));
  const idle = idleLinks(structure, { ...zeros, ...coordinates.fixed }).filter((name) => !known.includes(name));
  if (idle.length === 0) return found;

  const optimumIn = (within: Coordinates, theta: Float64Array): Promise<Optimum | undefined> =>
    optimumFrom(surfaceOf(model, within, context), offEdges(within, within.free(theta)));
  const groups = coordinates.axes.map(({ constraint }) => constraint.names);
  const loose = new Set(
    groups
      .filter((names) => names.some((name) => idle.includes(name)))
      .flat()
      .filter(isLink),
  );
  const lifted = coordinates
    .natural(offEdges(coordinates, coordinates.free(found.theta)))
    .map((value, i) => (loose.has(structure.parameters[i].name) ? 0 : value));
  const turning = new Coordinates(
    coordinates.structure,
    values(lifted, (name) => !loose.has(name)),
  );
  const turned = await optimumIn(turning, lifted);
  const optimum = turned && (await optimumIn(coordinates, turning.natural(turned.x)));
  if (!optimum || optimum.value < found.loglik + GAIN) return found;
  const best = await verified(surfaceOf(model, coordinates, context), optimum);
  const better = estimateFrom(coordinates, best, best.information);
  return offSaddles(model, coordinates, { ...better, history: found.history?.concat(better.loglik) }, context);
}
