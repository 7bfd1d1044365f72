// Student's t as a scale mixture of normals: the noise has variance scale² eᵘ, where e⁻ᵘ is gamma with shape and rate df / 2.

import { evaluate, variablesOf } from '../../../compiler/graph.ts';
import { LOG_2PI, lgamma } from '../../../math/special.ts';
import { signal } from '../../../model/density.ts';
import type { Target } from '../target.ts';

export interface StudentNoise {
  readonly y: Float64Array;
  /** The row of Z that is the signal. */
  readonly row: number;
  readonly squaredScale: number;
  readonly df: number;
}

/** The noise of a model of one state and one series, which is its signal plus Student's t. */
export function studentNoiseOf({ factors, model, system, theta }: Target): StudentNoise | undefined {
  const [{ form, y, k }] = factors;
  const { law } = form.density;
  if (system.states.length > 1 || factors.length > 1 || k !== 1 || law?.kind !== 'student') return undefined;
  const [location, ...shape] = form.rewrite(law.args);
  const names = model.structure.parameters.map(({ name }) => name);
  if (
    location.op !== 'variable' ||
    location.name !== signal(0) ||
    !variablesOf(shape).every((name) => names.includes(name))
  )
    return undefined;
  const [sd, df] = evaluate(shape, (name) => theta[names.indexOf(name)]);
  return { y, row: form.rows[0], squaredScale: (sd * sd * (df - 2)) / df, df };
}

/** Variances of the noise, and their probabilities. */
export interface Nodes {
  readonly variances: readonly number[];
  readonly weights: readonly number[];
}

/** The nodes span all u whose density is within e to this power of the highest. */
const SPAN = 14;

const MOST_NODES = 64;

/** No pass has a lower resolution. If two passes shared their nodes, the gap between them would hide this rule's error. */
const COARSEST = 0.15;

/**
 * The trapezoidal rule in u, which also covers the u that noise as large as `farthest` would have. Its error falls
 * exponentially with the spacing.
 */
export function nodesOf({ squaredScale, df }: StudentNoise, farthest: number, resolution: number): Nodes {
  const half = df / 2;
  const sd = 1 / Math.sqrt(half);
  const near = Math.sqrt(2 * SPAN) * sd;
  const lowest = -Math.log1p(near + SPAN / half);
  const highest = Math.max(near / 2 + SPAN / half, Math.log1p(farthest ** 2 / squaredScale / (df + 1)) + near);
  const spacing =
    Math.max(Math.min(0.65, 0.8 * sd), (highest - lowest) / MOST_NODES) / Math.max(resolution, COARSEST) ** 0.25;
  // The logarithm of the density at u = 0, by Stirling's series where the terms would cancel.
  const central =
    half < 1e4 ? half * (Math.log(half) - 1) - lgamma(half) : (Math.log(half) - LOG_2PI) / 2 - 1 / (12 * half);
  const variances: number[] = [];
  const weights: number[] = [];
  for (let u = lowest; u < highest; u += spacing) {
    variances.push(squaredScale * Math.exp(u));
    weights.push(spacing * Math.exp(central - half * (u + Math.expm1(-u))));
  }
  return { variances, weights };
}
