// Profile likelihood intervals. Their cut-off is widened for the Monte Carlo error of the estimate, as in Ionides, Bretó,
// Park, Smith and King (2017), and each end has the error that the profile's own noise gives it.

import { InputError, unknownName } from '../../errors.ts';
import { errorOf } from '../../inference/particle/tally.ts';
import { cholesky, dense, gram } from '../../math/dense.ts';
import { logMeanExp, range, tabulate } from '../../math/vector.ts';
import type { Range } from '../../model/parameters.ts';
import type { Coordinates } from '../coordinates.ts';
import type { Interval } from '../maximise.ts';
import type { Search } from './search.ts';
import { maximiseNoisy, type Peak } from './surface.ts';

/** The filters behind one value of the profile, whose error is then about 0.04. */
const FILTERS = 160;

/** What the search over the other parameters may lose to noise. */
const LOSS = 0.03;

const MOST_POINTS = 7;

/** An end is found once the root of the deviance is this close to its cut-off. A straight line does the rest. */
const CLOSE = 0.2;

/** The axes of these parameters. */
export function axesOf({ axes, structure }: Coordinates, names: readonly string[]): number[] {
  const free = axes.map(({ parameter }) => structure.parameters[parameter].name);
  return names.map((name) => {
    const j = free.indexOf(name);
    if (j < 0) throw unknownName('fitted parameter', name, free);
    if (axes[j].constraint.names.length === 1) return j;
    throw new InputError(`"${name}" is constrained with others, so it has no profile of its own. Use bootstrap.`);
  });
}

/** How far a coordinate can rise from u before it turns back at a closed end: that of a sine, or of a square. */
function roomOf({ lower, upper, ends }: Range, u: number): number {
  if (ends !== 'closed' || (lower === -Infinity && upper === Infinity)) return Infinity;
  if (Number.isFinite(upper - lower)) return Math.PI * (Math.ceil(u / Math.PI - 0.5) + 0.5) - u;
  return u < 0 ? -u : Infinity;
}

async function heightAt(search: Search, u: Float64Array, filters = FILTERS) {
  const logs = [...(await search.values(range(filters).map(() => u)))];
  return { value: logMeanExp(logs), error: errorOf(logs) };
}

/** The highest point at which axis j has this value. The search starts from the last one, moved as the quadratic says. */
async function bestAt(search: Search, peak: Peak, j: number, value: number, last: Float64Array): Promise<Float64Array> {
  const { length } = last;
  const { data } = gram(peak.root);
  const slope = (i: number): number => data[i * length + j] / data[j * length + j];
  const others = range(length).filter((i) => i !== j);
  const start = last.map((u, i) => u + slope(i) * (value - last[j]));
  const given = dense(length - 1, length - 1, (a, b) => {
    return data[others[a] * length + others[b]] - slope(others[a]) * data[j * length + others[b]];
  });
  const root = others.length > 0 && cholesky(given);
  if (!root) return start;
  const whole = (u: Float64Array): Float64Array => tabulate(length, (i) => (i === j ? value : u[i - Number(i > j)]));
  const { centre } = await maximiseNoisy(
    {
      values: (points) => search.values(points.map(whole)),
      reach: search.reach.filter((_, i) => i !== j),
      loss: { usual: LOSS, close: LOSS },
      pairs: search.pairs,
      stream: search.stream,
    },
    { centre: start.filter((_, i) => i !== j), root },
  );
  return whole(centre);
}

/** The intervals of these axes, whose ends lie `width` standard errors away if the likelihood is normal and exact. */
export async function profiles(
  search: Search,
  peak: Peak,
  axes: readonly number[],
  width: number,
): Promise<Interval[]> {
  const { coordinates } = search;
  const { centre } = peak;
  const top = await heightAt(search, centre, 2 * FILTERS);

  async function endOf(j: number, side: number): Promise<{ value: number; error: number }> {
    const { parameter } = coordinates.axes[j];
    const natural = (away: number): number => coordinates.natural(centre.with(j, centre[j] + side * away))[parameter];
    const [variance, noise] = [gram(peak.root), peak.noise].map(({ data }) => data[j * (centre.length + 1)]);
    const cut = width * Math.sqrt(1 + noise / variance);
    const furthest = roomOf(coordinates.structure.parameters[parameter].range, side * centre[j]);
    let inside = { away: 0, root: 0, at: centre };
    let outside: typeof inside | undefined;
    let away = Math.min(cut * Math.sqrt(variance), furthest);
    for (let point = 1; ; point++) {
      const at = await bestAt(search, peak, j, centre[j] + side * away, inside.at);
      const height = await heightAt(search, at);
      const root = Math.sqrt(Math.max(2 * (top.value - height.value), 0));
      const before = root < cut ? (outside ?? inside) : inside;
      if (root < cut) inside = { away, root, at };
      else outside = { away, root: Math.min(root, 4 * cut), at };
      const isLast = point === MOST_POINTS || away === furthest;
      if (!outside && isLast) {
        const { lower, upper } = coordinates.structure.parameters[parameter].range;
        return {
          value: natural(away) > natural(0) ? upper : natural(away) < natural(0) ? lower : natural(0),
          error: 0,
        };
      }
      const slope = (Math.min(root, 4 * cut) - before.root) / (away - before.away);
      const next = away + (cut - Math.min(root, 4 * cut)) / slope;
      if ((outside && point === MOST_POINTS) || (Math.abs(root - cut) < CLOSE && slope > 0)) {
        const shift = Math.hypot(top.error, Math.min(height.error, 1)) / cut / slope;
        const end = Math.min(next, furthest);
        return { value: natural(end), error: Math.abs(natural(end) - natural(end - shift)) };
      }
      away = outside ? next : Math.min(slope > 0 ? next : Infinity, 2 * away, furthest);
    }
  }

  const found: Interval[] = [];
  for (const j of axes) {
    const estimate = { value: coordinates.natural(centre)[coordinates.axes[j].parameter], error: 0 };
    const [low, , high] = [await endOf(j, -1), estimate, await endOf(j, 1)].sort((a, b) => a.value - b.value);
    const [lower, upper] = [low, high].map(({ value }) => (Number.isFinite(value) ? value : null));
    search.query.context.progress('profiles', found.length + 1, axes.length);
    found.push({ lower, upper, lowerMcse: low.error, upperMcse: high.error });
  }
  return found;
}
