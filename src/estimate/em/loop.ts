// The EM loop, for any M-step. It is accelerated by squared extrapolation (SQUAREM), and keeps a leap only if it gains.

import { InfeasibleError } from '../../errors.ts';
import { addScaled, dot } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';

export interface Step<Point> {
  /** The log-likelihood at the point that was given, from the E-step. */
  readonly loglik: number;
  /** The point that the M-step leads to. */
  readonly next: Point;
}

export interface EmMap<Point> {
  /** One E-step and one M-step. It throws an InfeasibleError where there is no likelihood. */
  step(point: Point): Step<Point>;
  /** Points as vectors free of the data's units. Without this the loop takes plain steps. */
  readonly chart?: {
    vector(point: Point): Float64Array;
    /** Undefined if the vector is no valid point. */
    point(vector: Float64Array): Point | undefined;
  };
}

export interface EmOptions {
  /** The most steps to take. */
  readonly steps?: number;
  /** Stop when a round, which is one plain step or two and a leap, gains less log-likelihood than this. */
  readonly tolerance?: number;
}

export interface EmRun<Point> {
  readonly point: Point;
  readonly loglik: number;
  /** The log-likelihood at the start and after each step. It never falls. */
  readonly history: number[];
  readonly converged: boolean;
}

type Visited<Point> = Step<Point> & { readonly point: Point };

/** A fall this small beside the log-likelihood is rounding. */
const ROUNDING = 1e-9;

/** The factor by which the limit on a leap's length grows after a success at that limit, and shrinks after a failure. */
const GROWTH = 4;

/** The leap from three successive points, and its length in plain steps, of which 1 leads to the last of them. */
function leap(points: readonly Float64Array[], limit: number): { vector: Float64Array; length: number } {
  const first = addScaled(points[1], -1, points[0]);
  const bend = addScaled(addScaled(points[2], -1, points[1]), -1, first);
  const length = Math.min(limit, Math.max(1, Math.sqrt(dot(first, first) / dot(bend, bend)) || 1));
  return { vector: addScaled(addScaled(points[0], 2 * length, first), length ** 2, bend), length };
}

/** Iterates from `start`. A step that would lose likelihood is not taken, and ends the run. */
export async function runEm<Point>(
  { step, chart }: EmMap<Point>,
  start: Point,
  context: Context,
  { steps = 500, tolerance = 1e-6 }: EmOptions = {},
): Promise<EmRun<Point>> {
  const visit = async (point: Point): Promise<Visited<Point>> => {
    await context.pause();
    return { ...step(point), point };
  };
  const attempt = (point: Point): Promise<Visited<Point> | undefined> =>
    visit(point).catch((error) => (error instanceof InfeasibleError ? undefined : Promise.reject(error)));
  let here = await visit(start);
  const history = [here.loglik];
  const accept = (found?: Visited<Point>): boolean => {
    if (!found || !(found.loglik >= here.loglik)) return false;
    here = found;
    context.progress('EM', history.push(found.loglik) - 1, steps);
    return true;
  };
  const end = (converged: boolean): EmRun<Point> => ({ point: here.point, loglik: here.loglik, history, converged });

  for (let limit = GROWTH; history.length <= steps; ) {
    const from = here;
    const plain = await attempt(from.next);
    if (!accept(plain))
      return end(!!plain && from.loglik - plain.loglik <= tolerance + ROUNDING * Math.abs(from.loglik));
    if (chart && history.length <= steps) {
      const { vector, length } = leap([from.point, here.point, here.next].map(chart.vector), limit);
      const far = length > 1 ? chart.point(vector) : undefined;
      const landed = far && (await attempt(far));
      // A leap overshoots in the directions in which EM is quick, and one plain step mends that.
      const gained = accept(landed && (await attempt(landed.next)));
      if (!gained) limit = Math.max(GROWTH, length / GROWTH);
      else if (length === limit) limit *= GROWTH;
    }
    if (here.loglik - from.loglik < tolerance) return end(true);
  }
  return end(false);
}

/** The history of two runs in turn. The second may start a little lower than the first ended, if it leaves an edge. */
export const continued = (history: readonly number[], later: readonly number[] = []): number[] => [
  ...history,
  ...later.slice(1).filter((loglik) => loglik >= history[history.length - 1]),
];
