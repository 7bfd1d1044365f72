// From the bound's peak to the likelihood's, for a model whose likelihood a lattice gives with no draws.

import { convergedLattice, onLattice } from '../inference/importance/lattice.ts';
import type { Model } from '../model/structure.ts';
import type { Context } from '../runtime/context.ts';
import type { Coordinates } from './coordinates.ts';
import { byDifferences } from './differences.ts';
import { inverseWithin } from './maximise.ts';
import { optimumFrom, type Verified, verified } from './verify.ts';

/** The width of the differences for the gradient, and how finely a lattice lets the peak be found. */
const GRADIENT_STEP = 1e-3;
const FINENESS = { bfgs: { tolerance: 1e-4, maxIterations: 100 }, step: 0.01, resolution: 1e-3 };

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
    const values = byDifferences(coordinates, GRADIENT_STEP, (theta) => onLattice(model, theta, used));
    const surface = { ...values, ...FINENESS, pause: context.pause };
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
