// Ridges that lead out of a range. A cycle may be best with no damping and no shocks, yet a variance that stays finite;
// an AR root may cancel an MA root at 1. No optimiser arrives there: it creeps on until rounding stops it.

import { dense } from '../math/dense.ts';
import { type BfgsResult, bfgs, type Search } from '../math/optimise.ts';
import { range } from '../math/vector.ts';
import type { Coordinates, Optimum } from './coordinates.ts';

/** At this coordinate a parameter is within 1e-4 of an open end, if it has one on that side. */
const FAR = 5;

/** Along a ridge, one step back loses less than this. With more, the peak is inside, or the likelihood has no bound. */
const LEVEL = 0.01;

/** What rounding leaves of a log-likelihood so near a unit root. */
const NOISE = 1e-5;

/** Whether coordinate j is far out, where its parameter has all but stopped moving. */
function isFarOut(coordinates: Coordinates, x: Float64Array, j: number): boolean {
  const { parameter, constraint } = coordinates.axes[j];
  if (constraint.edge || Math.abs(x[j]) < FAR) return false;
  const [middle, here, further] = [0, 1, 2].map((times) => coordinates.natural(x.with(j, times * x[j]))[parameter]);
  return Math.abs(further - here) < 1e-3 * Math.abs(here - middle);
}

/**
 * The optimum as the end of a ridge, if it is one. The coordinates that are far out are held, there and one step back,
 * while the rest are optimised. Those that move away from their edges with that step are on the boundary too.
 */
export function* alongRidge(coordinates: Coordinates, optimum: Optimum): Search<Optimum> {
  const all = range(coordinates.size);
  const far = all.filter((j) => isFarOut(coordinates, optimum.x, j));
  if (far.length === 0 || (optimum.converged && far.every((j) => optimum.boundary.includes(j)))) return optimum;
  const room = (x: Float64Array, j: number): number =>
    Math.abs(x[j] - (coordinates.axes[j].constraint.edge?.(x[j]) ?? Infinity));
  const holding = (x: Float64Array): Search<BfgsResult | undefined> => {
    const reach = (j: number): number => (far.includes(j) ? 0 : Math.min(room(x, j), 1));
    const inverseHessian = dense(all.length, all.length, (i, j) => (i === j ? reach(j) ** 2 : 0));
    return bfgs(x, { inverseHessian, tolerance: NOISE });
  };
  const outward = (x: Float64Array, step: number): Float64Array =>
    x.map((u, j) => (far.includes(j) ? u + step * Math.sign(u) : u));
  const end = yield* holding(optimum.x);
  const back = end?.converged && (yield* holding(outward(end.x, -1)));
  if (!end || !back || back.value < end.value - LEVEL || back.value > end.value + LEVEL / 10) {
    // What stopped the optimiser may be that the likelihood has no value further out.
    return (yield outward(optimum.x, 0.1)) ? optimum : { ...optimum, converged: false };
  }
  const ends = (j: number): boolean =>
    optimum.boundary.includes(j) || far.includes(j) || room(back.x, j) > 1.5 * room(end.x, j);
  return { ...end, boundary: all.filter(ends) };
}
