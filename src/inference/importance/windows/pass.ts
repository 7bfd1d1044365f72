// One pass of the filter: a sample of the window at each origin, and what is read from it.

import type { Context } from '../../../runtime/context.ts';
import type { Scored } from '../../results.ts';
import { approximate } from '../approximation.ts';
import { outliersIn, warnOfBreak } from '../reach.ts';
import { setScore } from './predictive.ts';
import { type Drawing, inJobs, type Request, type Sample, sampled } from './sample.ts';
import { hasDrifted } from './settle.ts';
import type { Window } from './sliding.ts';
import { type Cell, type Start, stretchOf } from './stretch.ts';

/** To miss this share of a posterior is worth a warning. */
const MUCH_MISSED = 0.03;

const FEWEST_EFFECTIVE = 100;

const placeOf = ({ whole, seen }: Window): string => whole.model.place(Math.max(seen - 1, 0));

/** The seconds that a core takes for one draw at one origin, roughly. */
export const SECONDS_PER_DRAW = 1.5e-7;

/** Collects what the user should know of the samples of a pass. */
export class Doubts {
  private mostMissed = 0;
  private broken?: Window;
  private longest = 0;
  private unreached?: Window;
  private readonly thin: Window[] = [];

  note({ window, missed, share, pairs }: Sample): void {
    if (!(2 * pairs * share > FEWEST_EFFECTIVE)) this.thin.push(window);
    const { target, proposal } = window.approximation;
    this.mostMissed = Math.max(missed, this.mostMissed);
    if (missed > MUCH_MISSED) this.unreached ??= window;
    const hasOutliers = target.factors.some(
      ({ k, seen }, f) => k === 1 && proposal.quadratics[f].C[seen[seen.length - 1]] < 0,
    );
    const run = hasOutliers ? (outliersIn(window.approximation)?.length ?? 0) : 0;
    if (run > this.longest) this.broken = window;
    this.longest = Math.max(run, this.longest);
  }

  /** Whether a density has shown a further mode, and no break explains that. */
  get hasOtherModes(): boolean {
    return this.mostMissed > MUCH_MISSED / 10 && !this.broken;
  }

  warn(context: Context): void {
    const { broken, unreached, thin } = this;
    if (thin.length > 0) {
      context.warn(
        `At ${thin.length} time(s), first in ${placeOf(thin[0])}, the filter's draws are worth fewer than ${FEWEST_EFFECTIVE} independent ones, so its errors there may be too small. Use more draws.`,
      );
    }
    if (broken) warnOfBreak(broken.approximation, context);
    if (!unreached) return;
    context.warn(
      `From ${placeOf(unreached)} on, part of the state's law may lie beyond the filter's draws, as when an outlier may be followed or ignored. Results near such rows may be further off than their errors say. Compare a run with the outliers left empty.`,
    );
  }
}

/** Samples the requests, a job at a time, and lets `read` look at each job's samples. `total` is the last origin. */
export function* pass(
  requests: Iterable<Request>,
  { draws, total, before = 0 }: { readonly draws: number; readonly total: number; readonly before?: number },
  doubts: Doubts,
  read: (samples: Sample[]) => Drawing<void> | void,
): Drawing<void> {
  for (const job of inJobs(requests, draws)) {
    const samples = yield* sampled(job, draws, before + job[0].window.seen);
    for (const sample of samples) doubts.note(sample);
    const reading = read(samples);
    if (reading) yield* reading;
    yield { stage: 'filtering', done: job[job.length - 1].window.seen, total };
  }
}

/** An observation, and where the law that a sample gives it was written. */
export interface Judged {
  readonly sample: Sample;
  readonly row: number;
  readonly series: number;
  readonly found: Required<Scored>;
  readonly k: number;
}

/** A log predictive density with a larger error than this is found again. */
const ROUGH_DENSITY = 0.05;

/** A tail this small has its mass where the density has. */
const FAR_TAIL = 0.002;

/** What the rows before a window add to the log-density of a surprise that reaches back to them, by the lower bounds. */
function beforeWindow({ sample: { window }, row, series }: Judged, informed: Window): number {
  const { whole, stretch, memory, seen } = window;
  if (memory.row === stretch.start.row || !hasDrifted(informed.approximation, window.approximation, 0)) return 0;
  const boundOf = (start: Start, cell?: Cell): number =>
    approximate(stretchOf(whole, start, seen, row + 1, cell)).bound;
  const densityFrom = (start: Start): number => boundOf(start, { row, series }) - boundOf(start);
  return densityFrom(memory) - densityFrom(stretch.start);
}

/**
 * Few draws foresee a crash. So where the density of an observation is rough, it is taken from a sample that is given the
 * observation too: it is the ratio of the two samples' evidence. A far tail is corrected by the same factor.
 */
export function* judgeSurprises(all: readonly Judged[], draws: number): Drawing<void> {
  const isRough = ({ found, k, sample }: Judged): boolean =>
    !Number.isNaN(found.below[k]) && !(found.scoreErrors.logDensity[k] < Math.max(ROUGH_DENSITY, 2 * sample.mcse));
  const surprises = all.filter(isRough);
  const requests = surprises.map(({ sample: { window }, row, series }): Request => {
    const stretch = stretchOf(window.whole, window.stretch.start, window.seen, row + 1, { row, series });
    return { window: { ...window, stretch, approximation: approximate(stretch), seen: row + 1 }, from: row, to: row };
  });
  let done = 0;
  for (const job of inJobs(requests, draws)) {
    for (const informed of yield* sampled(job, draws, surprises[done].row + 2)) {
      const surprise = surprises[done++];
      const { sample, found, k } = surprise;
      const value = informed.logEvidence - sample.logEvidence + beforeWindow(surprise, informed.window);
      const factor = Math.exp(value - found.logDensity[k]);
      for (const name of Number.isFinite(found.scoreErrors.logDensity[k]) ? (['below', 'atOrBelow'] as const) : []) {
        const tail = Math.min(found[name][k], 1 - found[name][k]);
        if (!(tail < FAR_TAIL && tail * factor < 10 * FAR_TAIL)) continue;
        const own = found[name][k] < 0.5 ? tail * factor : 1 - tail * factor;
        setScore(found, name, k, { value: own, error: found.scoreErrors[name][k] * factor });
      }
      setScore(found, 'logDensity', k, { value, error: Math.hypot(informed.mcse, sample.mcse) });
    }
  }
}
