// The search for a hidden Markov model's highest peak, among many.

import { ComputationError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import { highest } from '../../estimate/gaussian.ts';
import { type Estimate, type Optimum, startsOf } from '../../estimate/maximise.ts';
import { Stream } from '../../math/random.ts';
import { mean, quantile, range, variance } from '../../math/vector.ts';
import type { Params } from '../../model/parameters.ts';
import type { Context } from '../../runtime/context.ts';
import { searchBy } from '../search.ts';
import type { Regimes } from './regimes.ts';

/** Random starts for each regime, after the planned ones. */
const RANDOM_STARTS = 2;

/** A regime whose variance is below this share of the sample's has closed in on a few equal values. */
const COLLAPSED = 1e-10;

/** Regimes that differ in level, briefly or for long; regimes that differ in spread; and some at random. */
function guesses({ count, own, shares }: Regimes, seed: number): Params[] {
  const sorted = shares.toSorted();
  const random = new Stream(seed);
  const centre = mean(shares);
  // Parts regimes whose quantiles are equal, and keeps a mean inside its range.
  const nudge = 0.01 * Math.min(Math.abs(centre), Math.sqrt(variance(shares)));
  const guess = (rank: (i: number) => number, spread: (i: number) => number, leave: number): Params => {
    const entries = range(count).flatMap((i) => [
      [`mean[${i + 1}]`, 0.8 * quantile(sorted, rank(i)) + 0.2 * (centre - nudge / (i + 1))],
      ...own.slice(1, 2).map(({ name, start }) => [`${name}[${i + 1}]`, start * spread(i)]),
      ...range(count).flatMap((j) => (i === j ? [] : [[`p[${i + 1},${j + 1}]`, leave / (count - 1)]])),
    ]);
    return Object.fromEntries(entries);
  };
  const even = (i: number): number => (i + 0.5) / count;
  const half = (): number => 0.5;
  const anywhere = (): number => random.uniform();
  return [
    guess(even, half, 0.1),
    guess(even, half, 0.5),
    guess(half, (i) => 2 * even(i), 0.05),
    ...range(RANDOM_STARTS * count).map(() => guess(anywhere, () => 0.3 + anywhere(), 0.02 + anywhere() / 2)),
  ];
}

/** The same optimum with its regimes in the order of their means. Every regime has the same coordinates. */
function sorted(regimes: Regimes, coordinates: Coordinates, optimum: Optimum): Optimum {
  const { axes } = coordinates;
  const places = regimes.sorting(coordinates.natural(optimum.x));
  const from = axes.map((axis) => axes.findIndex(({ parameter }) => parameter === places[axis.parameter]));
  const [x, gradient] = [optimum.x, optimum.gradient].map((values) => Float64Array.from(from, (j) => values[j]));
  return { ...optimum, x, gradient, boundary: optimum.boundary.map((j) => from.indexOf(j)) };
}

/** The optima at which no regime has closed in on a single value. A count's density is bounded, so it cannot. */
function proper(regimes: Regimes, coordinates: Coordinates, optima: Optimum[], context: Context): Optimum[] {
  const unbounded = regimes.own.some(({ name }) => name === 'noise.sd' || name === 'shape');
  if (!unbounded || coordinates.size === 0) return optima;
  const least = COLLAPSED * variance(regimes.shares);
  const kept = optima.filter(({ x }) => regimes.each(coordinates.natural(x)).every((one) => one.variance > least));
  if (kept.length === optima.length) return kept;
  const cause = 'a regime closed in on a single value, where the likelihood has no bound';
  if (kept.length === 0) throw new ComputationError(`From every start ${cause}. Use fewer regimes, or fix its spread.`);
  context.warn(`From ${optima.length - kept.length} of ${optima.length} starts ${cause}. They were discarded.`);
  return kept;
}

export function estimateRegimes(
  regimes: Regimes,
  coordinates: Coordinates,
  start: Params | undefined,
  context: Context,
): Promise<Estimate> {
  const given = start || coordinates.size === 0 ? [start] : guesses(regimes, context.seed);
  const starts = given.map((params) => startsOf(coordinates, params)[0]);
  const labelled = start || Object.keys(coordinates.fixed).length > 0;
  const choose = (optima: Optimum[]): Optimum => {
    const best = highest(proper(regimes, coordinates, optima, context), context);
    return labelled ? best : sorted(regimes, coordinates, best);
  };
  return searchBy(coordinates, (theta) => regimes.evaluate(theta), { starts, choose }, context);
}
