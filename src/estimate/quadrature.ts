// From the bound's peak to the likelihood's, for a model whose likelihood a lattice gives with no draws.

import { convergedLattice, onLattice } from '../inference/importance/lattice/filter.ts';
import { latticeScore } from '../inference/importance/lattice/score.ts';
import type { Evaluation, Objective } from '../math/optimise.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { Coordinates } from './coordinates.ts';
import { inverseWithin } from './maximise.ts';
import { optimumFrom, type Surface, type Verified, verified } from './verify.ts';

/** How finely a lattice lets the peak be found. */
const FINENESS = { bfgs: { tolerance: 1e-4, maxIterations: 100 }, step: 0.01, resolution: 1e-3 };

function surfaceOf(model: Model, coordinates: Coordinates, level: number, { pause }: Context): Surface {
  const orNone = (of: (theta: Float64Array) => Evaluation | undefined): Objective =>
    coordinates.objective((theta) => of(theta) ?? { value: -Infinity, gradient: theta });
  const value = orNone((theta) => ({ value: onLattice(model, theta, level) ?? -Infinity, gradient: theta }));
  const objective = orNone((theta) => latticeScore(model, theta, level));
  return { coordinates, objective, probe: (x) => ({ x, value: value(x)?.value ?? -Infinity }), pause, ...FINENESS };
}

/** Undefined if no lattice is fine enough, or the search fails on it. */
export async function peakOnLattice(
  model: Model,
  coordinates: Coordinates,
  near: Verified,
  context: Context,
): Promise<Verified | undefined> {
  const levelAt = ({ x }: Verified): number | undefined => convergedLattice(model, coordinates.natural(x))?.level;
  let best = near;
  for (let level = levelAt(near); level !== undefined; ) {
    const used = level;
    const surface = surfaceOf(model, coordinates, used, context);
    const inverseHessian = best.boundary.length === 0 ? inverseWithin(best.information, []) : undefined;
    context.progress('optimising on a lattice', 0, 2);
    // The bound may rise all the way to an open end, as of df, where the likelihood has no slope left to follow back.
    const start = best.x.map((u, j) => (best.boundary.includes(j) && Math.abs(u) > 2 ? Math.sign(u) : u));
    const optimum = await optimumFrom(surface, start, { inverseHessian });
    if (!optimum) return undefined;
    context.progress('optimising on a lattice', 1, 2);
    best = await verified(surface, optimum);
    level = best.converged ? levelAt(best) : undefined;
    if (level !== undefined && level <= used) return best;
  }
  return undefined;
}
