// The states given all the data, from paths that are traced back.
//
// Without a transition density the paths of a long series merge. Fresh ones, which ignore the rows far ahead, then take
// over: fixed-lag smoothing (Kitagawa and Sato, 2001), at a lag that grows with the draws and is checked against the data.

import type { Query } from '../inference.ts';
import type { Components } from '../results.ts';
import { countsOf, effectivePaths, type PastRow, rowsBack, type Trace, Tracer } from './backward.ts';
import { filtersFor, summariserOf } from './filter.ts';
import { emptyMarginal, enter, type Summary } from './marginals.ts';
import { Tally } from './tally.ts';

const MOST_USUAL_DRAWS = 2 ** 17;

/** A move back costs several steps forward, so there is a path for one in so many particles. */
const PARTICLES_PER_PATH = 4;

const SHORTEST_LAG = 16;

/** Means that differ by more errors than this show that the lag is too short. */
const DISAGREEMENT = 4;

/** Paths that end in the row `end`. */
interface Paths {
  readonly trace: Trace;
  readonly end: number;
}

const agree = (some: readonly Summary[], others: readonly Summary[]): boolean =>
  some.every(({ estimates, errors }, q) => {
    const gap = Math.abs(estimates[0] - others[q].estimates[0]);
    return !(gap > DISAGREEMENT * Math.hypot(errors[0], others[q].errors[0]));
  });

export async function smoothOf(query: Query, probabilities: readonly number[]): Promise<Components> {
  const { model, context } = query;
  const { rows } = model.y;
  const { names, summarise } = summariserOf(query, probabilities);
  const filters = await filtersFor(query, MOST_USUAL_DRAWS);
  const { count, particles } = filters;
  const tracer = new Tracer(query);
  const each = tracer.hasDensity ? particles / PARTICLES_PER_PATH : particles;
  const start = (at: PastRow): Paths => ({
    trace: tracer.start(
      at,
      at.shares.map((share) => (share > 0 ? each : 0)),
    ),
    end: at.row,
  });
  const enough = 2 * Math.sqrt(count * particles);
  const marginals = names.map(() => emptyMarginal(rows, probabilities));
  const essByTime = new Array<number>(rows);
  const pathsByTime = new Array<number>(rows);
  const tally = new Tally(model);
  let later: PastRow | undefined;
  let paths: Paths | undefined;
  let fresh: Paths | undefined;
  let lag = SHORTEST_LAG;
  let cut: { row: number; lag: number } | undefined;
  for await (const now of rowsBack(filters, 0, rows, tally, context)) {
    const { row, shares } = now;
    const back = (own?: Paths) => own && later && { ...own, trace: tracer.back(own.trace, later, now) };
    paths = back(paths) ?? start(now);
    fresh = back(fresh);
    let counts = countsOf(paths.trace, particles, shares);
    let summaries = summarise(now, counts);
    const others = fresh && fresh.end - row >= lag && countsOf(fresh.trace, particles, shares);
    if (fresh && others && effectivePaths(others) < enough) {
      const theirs = summarise(now, others);
      if (agree(summaries, theirs)) {
        cut = { row: cut?.row ?? row, lag: Math.min(cut?.lag ?? Infinity, fresh.end - row) };
        paths = fresh;
        counts = others;
        summaries = theirs;
        fresh = undefined;
      } else lag = 2 * (fresh.end - row);
    }
    essByTime[row] = now.ess;
    pathsByTime[row] = effectivePaths(counts);
    if (!fresh && !tracer.hasDensity && pathsByTime[row] < enough) fresh = start(now);
    for (const [q, summary] of summaries.entries()) enter(marginals[q], row, summary);
    later = now;
  }
  if (cut) {
    context.warn(
      `The transition has no density, so up to ${model.time[cut.row]} each time is given the next ${cut.lag} rows or more, but not all. That matters only for a state with a longer memory. More draws give a longer lag.`,
    );
  }
  return { ...tally.likelihood(context), essByTime, pathsByTime, names, marginals };
}
