// Rough modes of a posterior, each with its Laplace approximation. They only start the sampler, so an approximate
// likelihood serves, and a loose tolerance.

import { score } from '../../inference/kalman/score.ts';
import { apply, type Dense, dense, diagonalOf, invertLower, root } from '../../math/dense.ts';
import { mapEigenvalues } from '../../math/jacobi.ts';
import {
  bfgs,
  curvature,
  driveWithPauses,
  type Objective,
  type Point,
  withNumericGradient,
} from '../../math/optimise.ts';
import type { Stream } from '../../math/random.ts';
import { normalQuantile } from '../../math/special.ts';
import { addScaled, dot, range, sum, tabulate } from '../../math/vector.ts';
import type { Params } from '../../model/parameters.ts';
import { inferenceKind, type Model } from '../../model/structure.ts';
import { coefficientsOf } from '../coefficients.ts';
import { problemOf } from '../problem.ts';
import type { Space } from './space.ts';

export interface Mode {
  readonly point: Float64Array;
  /** The lower Cholesky factor of the covariance. */
  readonly root: Dense;
  /** The logarithm of the posterior's density at the point, up to a constant, and of the mass about it. */
  readonly value: number;
  readonly logMass: number;
}

/** A log-likelihood with its gradient, near enough to the true one to show where the posterior lies. */
export interface Guide {
  /** The objective of one search. */
  objective(): Objective;
  /** The seconds of one evaluation, roughly, and the width of the differences for its Hessian. */
  readonly cost: number;
  readonly step: number;
}

/** Undefined for a model whose likelihood can only be simulated. */
export async function guideOf(model: Model, { coordinates }: Space): Promise<Guide | undefined> {
  const { y, structure } = model;
  const cost = 5e-5 + y.rows * (y.cols + 1) * (2e-7 + 4e-9 * structure.states.length ** 2);
  const kind = inferenceKind(model);
  if (kind === 'kalman')
    return { objective: () => coordinates.objective((theta) => score(model, theta)), cost, step: 1e-4 };
  if (kind !== 'importance') return undefined;
  const { Elbo } = await import('../elbo.ts');
  return { objective: () => new Elbo(model, coordinates, 1e-3).objective, cost: 100 * cost, step: 0.05 };
}

/** The nominal seconds for searches from random starts. They are counted and not timed, so that a seed repeats. */
const BUDGET = 0.15;

/** For each mode that is found, so many random starts are tried. Variances alone seldom give a second one. */
const STARTS = { rugged: 16, variances: 2, most: 48 } as const;

const PRIMES = [2, 3, 7, 11, 13, 19, 23, 29, 31, 41, 43, 47];

/** A mode with a smaller share of the highest one's mass is dropped. */
const LEAST_SHARE = 1e-5;

/** A coordinate with an end has no wider posterior than this sd, to begin with. */
const WIDEST = 3;

/** The points to start from: the terms' own, with the best coefficients, moved to where the prior has mass. */
export async function startsIn(model: Model, space: Space, params: Params): Promise<Float64Array[]> {
  const { coordinates, fixed } = space;
  const { parameters } = model.structure;
  const problem = await problemOf(model, fixed, params);
  const given = { ...problem.params, ...fixed };
  const inBasis = Float64Array.from(
    problem.coordinates.structure.parameters,
    ({ name, start }) => given[name] ?? start,
  );
  const first = problem.toParameters ? apply(problem.toParameters, inBasis) : inBasis;
  const others = parameters.flatMap(({ name, alternatives = [] }, i) =>
    Object.hasOwn(given, name) ? [] : alternatives.map((value) => first.with(i, value)),
  );
  const medians = tabulate(space.size, (j) => space.quantile(j, 0.5) ?? 0);
  const inside = (theta: Float64Array): Float64Array => {
    const ends = theta.slice();
    for (const [j, { parameter }] of coordinates.axes.entries()) {
      const { lower, upper } = space.priors[j];
      const middle = upper - lower < Infinity ? (lower + upper) / 2 : lower > -Infinity ? lower + 0.1 : upper - 0.1;
      if (theta[parameter] > lower && theta[parameter] < upper) continue;
      ends[parameter] = space.quantile(j, 0.5) === undefined ? middle : coordinates.natural(medians)[parameter];
    }
    return coordinates.moved(medians, ends);
  };
  return [first, ...others].map(inside).filter((u) => space.logPrior(u) > -Infinity);
}

/** The root of the inverse of a curvature, which is made positive definite first. */
function rootOfInverse(space: Space, information: Dense): Dense {
  const { size } = space;
  const floors = tabulate(size, (j) => (j < space.shaped ? WIDEST ** -2 : 0));
  const diagonal = diagonalOf(information).map((value, j) => Math.max(Math.abs(value), floors[j]) || 1);
  const scale = (i: number, j: number): number => 1 / Math.sqrt(diagonal[i] * diagonal[j]);
  const scaled = dense(size, size, (i, j) => (i === j ? 1 : information.data[i * size + j] * scale(i, j)));
  const inverse = mapEigenvalues(scaled, (value) => 1 / Math.max(Math.abs(value), 1e-9));
  const variances = diagonalOf(inverse).map((value, j) => value / diagonal[j]);
  const shrink = variances.map((variance, j) => Math.min(1 / Math.sqrt(variance * floors[j]), 1));
  const covariance = dense(size, size, (i, j) => inverse.data[i * size + j] * scale(i, j) * shrink[i] * shrink[j]);
  return root(covariance) ?? dense(size, size, (i, j) => (i === j ? Math.sqrt(scale(i, i)) : 0));
}

function posteriorOf(space: Space, likelihood: Objective): Objective {
  const prior = withNumericGradient((u) => {
    const value = space.logPrior(u);
    return value > -Infinity ? value : undefined;
  });
  return (u) => {
    const own = prior(u);
    const found = own && likelihood(u);
    return found && { value: found.value + own.value, gradient: addScaled(found.gradient, 1, own.gradient) };
  };
}

/** Whether a point lies within one standard deviation of a mode. */
function isNear({ point, root }: Mode, u: Float64Array): boolean {
  const z = apply(invertLower(root), addScaled(u, -1, point));
  return dot(z, z) < 1;
}

/** The modes that these starts lead to, and then random ones. The heaviest is first. */
export async function modesOf(
  model: Model,
  space: Space,
  guide: Guide,
  starts: readonly Float64Array[],
  stream: Stream,
  pause: () => Promise<void>,
): Promise<Mode[]> {
  const modes: Mode[] = [];
  let spent = 0;
  const search = async (start: Float64Array): Promise<void> => {
    const posterior = posteriorOf(space, guide.objective());
    let isKnown = false;
    const objective: Objective = (u) => {
      isKnown ||= modes.some((mode) => isNear(mode, u));
      if (isKnown) return undefined;
      spent += guide.cost;
      return posterior(u);
    };
    const options = { tolerance: 0.01, maxIterations: 40 + 10 * space.size };
    const found: Point | undefined = await driveWithPauses(bfgs(start, options), objective, pause);
    if (!found || isKnown || modes.some(({ value }) => found.value < value + 2 * Math.log(LEAST_SHARE))) return;
    const root = rootOfInverse(space, await driveWithPauses(curvature(found, guide.step), posterior, pause));
    modes.push({
      point: found.x,
      root,
      value: found.value,
      logMass: found.value + sum(diagonalOf(root).map(Math.log)),
    });
    modes.sort((a, b) => b.logMass - a.logMass);
  };
  for (const start of starts) await search(start);

  // Whatever the other parameters are, the likelihood has one peak in the coefficients.
  const linear = coefficientsOf(model.structure, space.fixed).map(({ index }) => index);
  const varied = range(space.size).filter((j) => !linear.includes(space.coordinates.axes[j].parameter));
  const isVariance = (j: number): boolean => space.priors[j].lower >= 0 && space.priors[j].upper === Infinity;
  const each = varied.every(isVariance) ? STARTS.variances : STARTS.rugged;
  const isShort = (tried: number): boolean =>
    modes.length === 0 ? tried < STARTS.most : tried < each * modes.length && spent < BUDGET;
  // A Kronecker sequence, shifted at random, leaves no wide part of any prior untried.
  const shifts = varied.map(() => stream.uniform());
  const strides = varied.map((_, k) => Math.sqrt(PRIMES[k % PRIMES.length]));
  for (let tried = 0; tried < STARTS.most && isShort(tried); tried++) {
    const start = (modes[0]?.point ?? starts[0] ?? new Float64Array(space.size)).slice();
    for (const [k, j] of varied.entries()) {
      const p = 0.01 + 0.98 * ((shifts[k] + tried * strides[k]) % 1);
      start[j] = space.quantile(j, p) ?? start[j] + normalQuantile(p);
    }
    await search(start);
  }
  return modes.filter(({ logMass }) => logMass > modes[0].logMass + Math.log(LEAST_SHARE));
}
