// The search for a hidden Markov model's highest peak, among many.

import type { Context } from '../../engine/context.ts';
import { ComputationError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import { highest } from '../../estimate/gaussian.ts';
import { type Estimate, estimateAt, maximise, type Summit, startsOf } from '../../estimate/maximise.ts';
import { driveWithPauses, type Search } from '../../math/optimise.ts';
import { Stream } from '../../math/random.ts';
import { mean, quantile, range, variance } from '../../math/vector.ts';
import type { Params } from '../../model/parameters.ts';
import type { Regimes } from './regimes.ts';

/** Random starts for each regime, after the planned ones. */
const RANDOM_STARTS = 2;

/** A regime whose variance is below this share of the sample's has closed in on a few equal values. */
const COLLAPSED = 1e-10;

/** Regimes that differ in level, briefly or for long; regimes that differ in spread; and some at random. */
function guesses({ count, own, shares }: Regimes, seed: number): Params[] {
  const sorted = shares.toSorted();
  const random = new Stream(seed);
  const guess = (rank: (i: number) => number, spread: (i: number) => number, leave: number): Params => {
    const entries = range(count).flatMap((i) => [
      [`mean[${i + 1}]`, 0.8 * quantile(sorted, rank(i)) + 0.2 * mean(shares) * (1 - 0.01 / (i + 1))],
      ...own.slice(1, 2).map(({ name, start }) => [`${name}[${i + 1}]`, start * spread(i)]),
      ...range(count).flatMap((j) => (i === j ? [] : [[`p[${i + 1},${j + 1}]`, leave / (count - 1)]])),
    ]);
    return Object.fromEntries(entries);
  };
  const even = (i: number): number => (i + 0.5) / count;
  const [half, anywhere] = [(): number => 0.5, (): number => random.uniform()];
  return [
    guess(even, half, 0.1),
    guess(even, half, 0.5),
    guess(half, (i) => 2 * even(i), 0.05),
    ...range(RANDOM_STARTS * count).map(() => guess(anywhere, () => 0.3 + anywhere(), 0.02 + anywhere() / 2)),
  ];
}

/** The same summit with its regimes in the order of their means. Every regime has the same coordinates. */
function sorted(regimes: Regimes, coordinates: Coordinates, summit: Summit): Summit {
  const { axes } = coordinates;
  const places = regimes.sorting(coordinates.natural(summit.x));
  const from = axes.map((axis) => axes.findIndex(({ parameter }) => parameter === places[axis.parameter]));
  const [x, gradient] = [summit.x, summit.gradient].map((values) => Float64Array.from(from, (j) => values[j]));
  return { ...summit, x, gradient, boundary: summit.boundary.map((j) => from.indexOf(j)) };
}

export async function estimateRegimes(
  regimes: Regimes,
  coordinates: Coordinates,
  start: Params | undefined,
  context: Context,
): Promise<Estimate> {
  const objective = coordinates.objective((theta) => regimes.evaluate(theta));
  const drive = <Found>(search: Search<Found>): Promise<Found> => driveWithPauses(search, objective, context.pause);
  const given = start || coordinates.size === 0 ? [start] : guesses(regimes, context.seed);
  const starts = given.map((params) => startsOf(coordinates, params)[0]);
  const summits = await drive(maximise(coordinates, starts));
  // With no summit, the first start says what is wrong.
  if (summits.length === 0) regimes.evaluate(coordinates.natural(starts[0]));

  // A density can grow without bound on a single value, as that of a count cannot.
  const unbounded = coordinates.size > 0 && regimes.own.some(({ name }) => name === 'noise.sd' || name === 'shape');
  const least = COLLAPSED * variance(regimes.shares);
  const proper = summits.filter(
    ({ x }) => !unbounded || regimes.moments(coordinates.natural(x)).every(({ variance }) => variance > least),
  );
  if (proper.length < summits.length) {
    const cause = 'a regime closed in on a single value, where the likelihood has no bound';
    if (proper.length === 0)
      throw new ComputationError(`From every start ${cause}. Use fewer regimes, or fix its spread.`);
    context.warn(`From ${summits.length - proper.length} of ${starts.length} starts ${cause}. They were discarded.`);
  }
  const summit = highest(proper, context);
  const labelled = start || Object.keys(coordinates.fixed).length > 0;
  return drive(estimateAt(coordinates, labelled ? summit : sorted(regimes, coordinates, summit)));
}
