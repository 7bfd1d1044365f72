// The search of a Gaussian likelihood that may have many peaks: BFGS from random starts, until more promise little.
// The starts are the same on every run, and follow the scale of the data. A small model's filter is compiled for it.

import { bfgs, driveWithPauses, type Objective, type Point } from '../math/optimise.ts';
import { Stream } from '../math/random.ts';
import type { Model } from '../model/structure.ts';
import { coefficientsOf } from './coefficients.ts';
import type { Coordinates } from './coordinates.ts';
import { type Optimum, offEdges, ranked, startsOf } from './maximise.ts';
import { SeriesLikelihood } from './refit/likelihood.ts';
import { optimumFrom, type Surface } from './verify.ts';

const MOST_STARTS = 150;

/** The work that the searches may take in all, in nominal seconds. It is counted and not timed, so that a fit repeats. */
const BUDGET = 0.35;

/** Each search stops at this tolerance. Of those that end within `REACH` of the highest, so many are finished. */
const ROUGH = 1e-4;
const REACH = 0.5;
const FINISHED = 3;

/** Peaks closer in height than this count as one. */
const SAME = 0.01;

/** A random value for coordinate j: anywhere between two edges, within a factor of ten or so of one, or else normal. */
function drawn({ axes }: Coordinates, j: number, usual: number, stream: Stream): number {
  const { edge } = axes[j].constraint;
  if (!edge) return (usual + 3 * stream.normal()) / 2;
  const [lower, upper] = [-1, 1].map(edge);
  return lower < upper ? lower + (upper - lower) * stream.uniform() : usual * Math.exp(1.5 * stream.normal());
}

/**
 * Whether so many searches, which found so many peaks, have left little unseen. The share of starts that lead elsewhere
 * is expected to be w (w + 1) / (n (n − 1)) after w peaks in n searches (Boender and Rinnooy Kan, 1987).
 */
const isEnough = (searches: number, peaks: number): boolean => peaks * (peaks + 1) < 0.005 * searches * (searches - 1);

interface Quick {
  readonly objective: Objective;
  /** The seconds that it takes. */
  readonly cost: number;
}

const compiled = new WeakMap<Surface, Quick>();

/** The objective of the model's compiled filter, if it is small enough for one. It is made once for a surface. */
function compiledOf(model: Model, surface: Surface, fallback: Float64Array): Quick {
  const known = compiled.get(surface);
  if (known) return known;
  const { coordinates } = surface;
  const [usual] = startsOf(coordinates);
  const centre = surface.objective(usual) ? usual : fallback;
  const likelihood = new SeriesLikelihood(model, coordinates, coordinates.natural(centre));
  const made = { objective: likelihood.objective(likelihood.series), cost: likelihood.cost };
  compiled.set(surface, made);
  return made;
}

/** Many starts, as fewer: each is taken to its peak on the compiled filter, and of those that meet there the first is kept. */
export async function merged(model: Model, surface: Surface, starts: Float64Array[]): Promise<Float64Array[]> {
  if (!surface.objective(starts[0])) return starts;
  const { objective } = compiledOf(model, surface, starts[0]);
  const heights: number[] = [];
  const kept: Float64Array[] = [];
  for (const start of starts) {
    const found = await driveWithPauses(bfgs(start), objective, surface.pause);
    if (!found?.converged) kept.push(start);
    else if (heights.every((height) => Math.abs(height - found.value) > ROUGH)) {
      heights.push(found.value);
      kept.push(found.x);
    }
  }
  return kept;
}

/** The distinct peaks that rough searches from random starts lead to, with the one that is known; the highest first. */
async function roughPeaks(model: Model, surface: Surface, known: Point, quick?: number): Promise<Point[]> {
  const { coordinates, pause } = surface;
  const [usual] = startsOf(coordinates);
  // Whatever the other parameters are, the likelihood has one peak in the coefficients.
  const linear = coefficientsOf(model.structure, coordinates.fixed).map(({ index }) => index);
  const varies = coordinates.axes.map(({ parameter }) => !linear.includes(parameter));
  const { objective, cost } = quick ? { ...surface, cost: quick } : compiledOf(model, surface, known.x);
  const options = { tolerance: ROUGH, maxIterations: 40 + 10 * usual.length };
  const stream = new Stream(1);
  let peaks = [known];
  let spent = 0;
  const counted: Objective = (x) => {
    spent += cost;
    return objective(x);
  };
  for (let searches = 0; searches < MOST_STARTS && spent < BUDGET && !isEnough(searches, peaks.length); searches++) {
    // Every other start keeps about half of the best point, as high peaks tend to have much in common.
    const best = searches % 2 === 1 ? offEdges(coordinates, peaks[0].x) : undefined;
    const x = usual.map((u, j) => {
      if (best && (!varies[j] || stream.uniform() < 0.5)) return best[j];
      return varies[j] ? drawn(coordinates, j, u, stream) : u;
    });
    const found = await driveWithPauses(bfgs(surface.probe?.(x)?.x ?? x, options), counted, pause);
    if (!found || peaks.some(({ value }) => value > found.value - ROUGH && value < found.value + SAME)) continue;
    const others = peaks.filter(({ value }) => Math.abs(value - found.value) > SAME);
    peaks = [...others, found].sort((a, b) => b.value - a.value);
  }
  return peaks;
}

/**
 * The optima that are known, with those that random starts lead to; the highest first. `quick` is the cost of the
 * surface's objective, if that is quicker than any filter.
 */
export async function multistart(
  model: Model,
  surface: Surface,
  known: readonly Optimum[],
  quick?: number,
): Promise<Optimum[]> {
  const peaks = await roughPeaks(model, surface, known[0], quick);
  let optima = [...known];
  for (const peak of peaks.slice(0, FINISHED)) {
    const isWorthIt = peak !== known[0] && peak.value > optima[0].value - REACH;
    const optimum = isWorthIt && (await optimumFrom(surface, peak.x));
    if (optimum) optima = ranked([...optima, optimum]);
  }
  return optima;
}
