// The search of a likelihood that may have many peaks: BFGS from random starts, until more starts promise little.
// The starts are the same on every run, and follow the scale of the data.

import { bfgs, driveWithPauses } from '../math/optimise.ts';
import { Stream } from '../math/random.ts';
import { range } from '../math/vector.ts';
import { type Optimum, offEdges, ranked } from './maximise.ts';
import { optimumFrom, type Surface } from './verify.ts';

export interface Multistart {
  /** The usual first start. */
  readonly centre: Float64Array;
  /** The coordinates that keep their values there, as the likelihood has one peak in them whatever the others are. */
  readonly kept: readonly number[];
  /** The most evaluations of the objective. */
  readonly budget: number;
}

/** Each search is cut short, and only one that ends within `reach` of the best peak is finished. */
const ROUGH = { tolerance: 1e-3, reach: 0.5 };

/** Peaks closer in height than this count as one. */
const SAME = 0.02;

const MOST_STARTS = 64;

/** A random value for coordinate j: anywhere between two edges, within a factor of ten or so of one, or else normal. */
function drawn({ coordinates }: Surface, j: number, centre: number, stream: Stream): number {
  const { edge } = coordinates.axes[j].constraint;
  if (!edge) return (centre + 3 * stream.normal()) / 2;
  const [lower, upper] = [-1, 1].map(edge);
  if (lower < upper) return lower + (upper - lower) * stream.uniform();
  return centre * Math.exp(1.5 * stream.normal());
}

/**
 * Whether so many searches, which found so many peaks, have left little unseen. The share of starts that lead elsewhere
 * is expected to be w (w + 1) / (n (n − 1)) after w peaks in n searches (Boender and Rinnooy Kan, 1987).
 */
const isEnough = (searches: number, peaks: number): boolean => peaks * (peaks + 1) < 0.02 * searches * (searches - 1);

/** The optima that are known, with those that further starts lead to, the highest first. */
export async function multistart(surface: Surface, known: readonly Optimum[], plan: Multistart): Promise<Optimum[]> {
  const { coordinates, pause } = surface;
  const varied = range(coordinates.size).filter((j) => !plan.kept.includes(j));
  const stream = new Stream(1);
  const heights = known.map(({ value }) => value).slice(0, 1);
  let optima = [...known];
  let spent = 0;
  const objective: Surface['objective'] = (x) => {
    spent++;
    return surface.objective(x);
  };
  for (let searches = 0; searches < MOST_STARTS && spent < plan.budget; searches++) {
    if (isEnough(searches, heights.length)) break;
    const [best] = optima;
    // Every other start keeps about half of the best point, as high peaks tend to have much in common.
    const from = searches % 2 === 1 && best && varied.length > 2 ? offEdges(coordinates, best.x) : undefined;
    const x = plan.centre.map((u, j) => {
      if (from && (!varied.includes(j) || stream.uniform() < 0.5)) return from[j];
      return varied.includes(j) ? drawn(surface, j, u, stream) : u;
    });
    const options = { tolerance: ROUGH.tolerance, maxIterations: 40 + 10 * x.length };
    const rough = await driveWithPauses(bfgs(surface.probe?.(x)?.x ?? x, options), objective, pause);
    if (!rough) continue;
    const isNew = heights.every((height) => Math.abs(height - rough.value) > SAME);
    const toBeat = best?.value ?? -Infinity;
    const isPromising = rough.value > toBeat + ROUGH.tolerance || (isNew && rough.value > toBeat - ROUGH.reach);
    const finished = isPromising ? await optimumFrom({ ...surface, objective }, rough.x) : undefined;
    if (finished) optima = ranked([...optima, finished]);
    const { value } = finished ?? rough;
    if (heights.every((height) => Math.abs(height - value) > SAME)) heights.push(value);
  }
  return optima;
}
