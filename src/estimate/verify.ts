// The check of an optimum, which takes nothing on the optimiser's word. The score must vanish in the metric of a
// Hessian that is measured afresh, and no probe of the likelihood along an axis may find a higher point. Where either
// fails, the search goes on from there.

import { apply, type Dense, invertLower, ldl, rowOf, submatrix } from '../math/dense.ts';
import { type BfgsOptions, driveWithPauses, type Objective, type Point } from '../math/optimise.ts';
import { addScaled, dot, maxAbs, range } from '../math/vector.ts';
import type { Coordinates } from './coordinates.ts';
import { ascend, curvatureInside, flatIn, inverseWithin, type Optimum } from './maximise.ts';

/** A log-likelihood in its coordinates, and how finely it can be searched. */
export interface Surface {
  readonly coordinates: Coordinates;
  readonly objective: Objective;
  /** The value alone, where that is cheaper: at the point, or at a better one that it leads to at no cost. */
  readonly probe?: (x: Float64Array) => Omit<Point, 'gradient'> | undefined;
  pause(): Promise<void>;
  /** A smaller gain may be rounding. */
  readonly resolution?: number;
  readonly bfgs?: BfgsOptions;
  /** The width of the differences that give the Hessian. */
  readonly step?: number;
}

export interface Verified extends Optimum {
  /** Minus the Hessian off the boundary, and zero on it. */
  readonly information: Dense;
}

const RESOLUTION = 1e-5;
const MOST_ROUNDS = 12;
const MOST_FAILURES = 3;

/** The distances of the probes along a direction in which the Hessian gives no scale. */
const FAR = [0.3, 1, 2.5];

export const optimumFrom = (surface: Surface, start: Float64Array, options?: BfgsOptions) =>
  driveWithPauses(
    ascend(surface.coordinates, start, { ...surface.bfgs, ...options }),
    surface.objective,
    surface.pause,
  );

/** A direction off the boundary in which the likelihood curves upwards, from a negative pivot of L D L'. */
function upwardDirection({ x, boundary, information }: Verified): Float64Array | undefined {
  const inside = range(x.length).filter((j) => !boundary.includes(j));
  const factors = ldl(submatrix(information, inside));
  const pivot = factors?.D.findIndex((d) => d < 0) ?? -1;
  if (!factors || pivot < 0) return undefined;
  const direction = rowOf(invertLower(factors.L), pivot);
  const length = maxAbs(direction);
  return x.map((_, j) => (direction[inside.indexOf(j)] ?? 0) / length);
}

/** The best of the probes about an optimum, and the coordinates along which the likelihood did not change. */
async function probed(surface: Surface, optimum: Verified): Promise<{ higher?: Float64Array; idle: number[] }> {
  const { coordinates, objective, resolution = RESOLUTION } = surface;
  const { x, boundary, information } = optimum;
  const idle: number[] = [];
  let higher: Float64Array | undefined;
  let toBeat = optimum.value + 10 * resolution;
  async function changeAt(point: Float64Array): Promise<number> {
    await surface.pause();
    const found = surface.probe ? surface.probe(point) : { x: point, value: -Infinity, ...objective(point) };
    if (found && found.value > toBeat) {
      higher = found.x;
      toBeat = found.value + resolution;
    }
    return found && found.value > -Infinity ? Math.abs(found.value - optimum.value) : Number.NaN;
  }

  for (const [j, { constraint }] of coordinates.axes.entries()) {
    const edge = constraint.edge?.(x[j]);
    if (boundary.includes(j) && edge !== undefined) {
      // A peak may lie at any distance from an edge, however small.
      let step = 0.3;
      while (step > 1e-12 && (await changeAt(x.with(j, edge + step))) > 100 * resolution) step /= 10;
    } else if (boundary.includes(j)) {
      for (const share of [0.5, 0]) await changeAt(x.with(j, share * x[j]));
    } else {
      const se = 1 / Math.sqrt(information.data[j * (x.length + 1)]);
      const changes: number[] = [];
      for (const step of se < 0.5 ? [se] : FAR) {
        for (const side of [1, -1]) changes.push(await changeAt(x.with(j, x[j] + side * step)));
      }
      if (!changes.some((change) => change > resolution)) idle.push(j);
    }
  }
  const upward = upwardDirection(optimum);
  for (const step of [0.003, 0.03, ...FAR]) {
    if (upward) for (const side of [1, -1]) await changeAt(addScaled(x, side * step, upward));
  }
  return { higher, idle };
}

/** The optimum once it has passed both checks, or a higher one that has. It has not converged if none does. */
export async function verified(surface: Surface, first: Optimum): Promise<Verified> {
  const { coordinates, objective, pause, resolution = RESOLUTION } = surface;
  let optimum = first;
  let failures = 0;
  for (let round = 0; ; round++) {
    const information = await driveWithPauses(curvatureInside(coordinates, optimum, surface.step), objective, pause);
    const here = { ...optimum, information };
    // A search that fails to converge again and again would creep on for ever.
    failures = optimum.converged ? 0 : failures + 1;
    if (round === MOST_ROUNDS || failures === MOST_FAILURES) return { ...here, converged: false };
    const isHigher = (other?: Optimum): other is Optimum => (other?.value ?? -Infinity) > here.value + resolution;

    // Newton's step would gain half of g' I⁻¹ g.
    const inverseHessian = inverseWithin(information, [...here.boundary, ...flatIn(information, here.boundary)]);
    const gain = inverseHessian ? dot(here.gradient, apply(inverseHessian, here.gradient)) / 2 : Infinity;
    const stepped = gain > resolution ? await optimumFrom(surface, here.x, { inverseHessian }) : undefined;
    if (isHigher(stepped)) {
      optimum = stepped;
      continue;
    }
    const { higher, idle } = await probed(surface, here);
    if (!higher) return { ...here, idle };
    const next = await optimumFrom(surface, higher);
    if (!isHigher(next)) return { ...here, idle, converged: false };
    optimum = next;
  }
}

/** An optimum that was verified on a stand-in for this surface. It stands if the two agree there in value and in slope. */
export async function confirmed(surface: Surface, optimum: Verified): Promise<Verified> {
  const { resolution = RESOLUTION } = surface;
  const exact = surface.objective(optimum.x);
  if (!exact) return { ...optimum, converged: false };
  const slopes = addScaled(exact.gradient, -1, optimum.gradient);
  const here = { ...optimum, ...exact };
  if (Math.abs(exact.value - optimum.value) < resolution / 10 && maxAbs(slopes) < resolution) return here;
  return verified(surface, (await optimumFrom(surface, here.x)) ?? here);
}
