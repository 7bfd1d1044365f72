// A likelihood with no score as a surface, by central differences.

import type { Objective } from '../math/optimise.ts';
import type { Coordinates } from './coordinates.ts';
import type { Surface } from './verify.ts';

type Value = (theta: Float64Array) => number | undefined;

/** `nearby` may lean on the last call of `value`, whose point is within `step` of its own. */
export function byDifferences(
  coordinates: Coordinates,
  step: number,
  value: Value,
  nearby = value,
): Pick<Surface, 'coordinates' | 'objective' | 'probe'> {
  const at = (of: Value, u: Float64Array): number =>
    coordinates.objective((theta) => ({ value: of(theta) ?? Number.NaN, gradient: theta }))(u)?.value ?? Number.NaN;
  const probe: Surface['probe'] = (x) => {
    const found = at(value, x);
    return Number.isFinite(found) ? { x, value: found } : undefined;
  };
  const objective: Objective = (u) => {
    const here = probe(u);
    if (!here) return undefined;
    const gradient = u.map((x, j) => (at(nearby, u.with(j, x + step)) - at(nearby, u.with(j, x - step))) / (2 * step));
    return gradient.every(Number.isFinite) ? { value: here.value, gradient } : undefined;
  };
  return { coordinates, objective, probe };
}
