// The way off a saddle that correlated shocks bring. Where an sd is 0 its correlations and loadings have no slope, so
// a climb stops there even if the likelihood would rise with other values of those.

import { score } from '../inference/kalman/score.ts';
import { driveWithPauses } from '../math/optimise.ts';
import { byName } from '../model/parameters.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import { Coordinates } from './coordinates.ts';
import { idleLinks, isLink } from './identified.ts';
import { ascend, type Estimate, estimateAt, type Optimum, offEdges } from './maximise.ts';

/** A smaller gain is the same peak again. */
const GAIN = 1e-5;

/** Moves the zeros off their edges, finds the links that suit them there, and climbs again. */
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

  const objectiveIn = (within: Coordinates) => within.objective((theta) => score(model, theta));
  const climbIn = (within: Coordinates, theta: Float64Array): Promise<Optimum | undefined> =>
    driveWithPauses(ascend(within, offEdges(within, within.free(theta))), objectiveIn(within), context.pause);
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
    structure,
    values(lifted, (name) => !loose.has(name)),
  );
  const turned = await climbIn(turning, lifted);
  const optimum = turned && (await climbIn(coordinates, turning.natural(turned.x)));
  if (!optimum || optimum.value < found.loglik + GAIN) return found;
  const better = await driveWithPauses(estimateAt(coordinates, optimum), objectiveIn(coordinates), context.pause);
  return offSaddles(model, coordinates, { ...better, history: found.history?.concat(better.loglik) }, context);
}
