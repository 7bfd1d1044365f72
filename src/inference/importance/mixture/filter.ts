// The filter of one state under Student's t noise, in time linear in the series' length and from a diffuse start too. It
// holds all modes of the posterior at once, where a Gaussian proposal holds one. It draws nothing: its error is judged by
// running it at two resolutions.

import { maxAbs, range, sum } from '../../../math/vector.ts';
import { startingAs } from '../../../model/system.ts';
import type { Context } from '../../../runtime/context.ts';
import type { Target } from '../target.ts';
import { type StudentNoise, studentNoiseOf } from './noise.ts';
import { type Fineness, type Mixture, momentsOf, predict, scalarAt, update } from './step.ts';

const RESOLUTIONS = [0.5, 1, 2, 4];

/** A finer run is made only if it takes fewer Kalman updates than this, which is a few seconds. */
const PATIENCE = 4e7;

/** The depth where nothing surprising lies ahead, what each unit of surprise adds, and the most that f64 can hold. */
const DEPTH = { usual: 15, perSurprise: 1.6, most: 650 };

/** A log predictive density is a surprise by as much as it lies more than this below the usual one. */
const TOLERATED = 1.5;

/** Surprises that add up to `together` are a break, where none counts for more than `each`. */
const BREAK = { each: 4, together: 5 };

/** Where filtering begins. A diffuse state has no mixture until the first observation that loads on it. */
interface Start {
  readonly time: number;
  readonly mixture?: Mixture;
  /** The state's flat density there, as a logarithm. */
  readonly loglik: number;
}

export interface MixturePlan {
  readonly target: Target;
  readonly noise: StudentNoise;
  readonly start: Start;
  /** At each time, about how much the observations ahead can raise the log-odds of a Gaussian. */
  readonly surprises: Float64Array;
  /** At each time, the largest innovation among those observations. */
  readonly farthest: Float64Array;
  /** Whether several surprises come close together. */
  readonly hasBreak: boolean;
}

function startOf({ system }: Target, { y, row }: StudentNoise): Start | undefined {
  const { a1, P1, T, Z } = system;
  if (startingAs(system, 'diffuse').length === 0)
    return { time: 0, mixture: { weights: [1], a: [a1[0]], P: [P1.data[0]] }, loglik: 0 };
  const time = y.findIndex((value, t) => !Number.isNaN(value) && scalarAt(Z, t, row) !== 0);
  // Noise that is seen before then would count too. That is rare enough to leave to the draws.
  if (time < 0 || y.subarray(0, time).some((value) => !Number.isNaN(value))) return undefined;
  const loglik = -sum(range(time).map((t) => Math.log(Math.abs(scalarAt(T, t)))));
  return Number.isFinite(loglik) ? { time, loglik } : undefined;
}

/** Undefined where the filter does not apply. A coarse run finds the surprises, by a CUSUM from the end. */
export function mixturePlanOf(target: Target): MixturePlan | undefined {
  const { n } = target;
  const noise = studentNoiseOf(target);
  const start = noise && startOf(target, noise);
  if (!noise || !start) return undefined;
  const densities = new Map<number, number>();
  const farthest = new Float64Array(n + 1);
  let { mixture } = start;
  for (let t = start.time; t < n; t++) {
    if (mixture && t > 0) mixture = predict(target, t - 1, mixture);
    if (Number.isNaN(noise.y[t])) continue;
    const step = update(target, noise, t, mixture, { resolution: 0.1, depth: 5, farthest: 0 });
    if (!Number.isFinite(step.logDensity)) return undefined;
    if (mixture) densities.set(t, step.logDensity);
    farthest[t] = Math.abs(step.innovation);
    mixture = step.mixture;
  }
  const sorted = Float64Array.from(densities.values()).sort();
  // Most of a series may lie after its break, so the median is held close to the best.
  const usual = Math.max(sorted[sorted.length >> 1], sorted[sorted.length - 1] - 1) - TOLERATED;
  const cusum = (most: number): Float64Array => {
    const sums = new Float64Array(n + 1);
    for (let t = n - 1; t >= 0; t--) {
      const density = densities.get(t);
      sums[t] = Math.max(0, sums[t + 1] + (density === undefined ? 0 : Math.min(usual - density, most)));
    }
    return sums;
  };
  const surprises = cusum(Infinity);
  for (let t = n - 1; t >= 0; t--) farthest[t] = surprises[t] > 0 ? Math.max(farthest[t], farthest[t + 1]) : 0;
  return { target, noise, start, surprises, farthest, hasBreak: maxAbs(cusum(BREAK.each)) > BREAK.together };
}

/** Looks at the state's distribution at time t, which a diffuse state does not have. */
export type Watcher = (t: number, mixture: Mixture | undefined) => void;

/** Who looks before each observation, and who after it. */
interface Watchers {
  readonly predicted?: Watcher;
  readonly filtered?: Watcher;
}

interface Pass {
  readonly loglik: number;
  /** The state's filtered moments at each observed time. */
  readonly moments: Map<number, ReturnType<typeof momentsOf>>;
  readonly work: number;
}

/** A step is fine and deep only where surprises lie ahead. Both grow with the resolution, so that passes differ if it matters. */
const finenessAt = ({ surprises, farthest }: MixturePlan, t: number, resolution: number): Fineness => ({
  resolution: resolution * Math.min(0.3 + surprises[t] / 40, 1),
  depth: Math.min((DEPTH.usual + DEPTH.perSurprise * surprises[t]) * resolution ** 0.25, DEPTH.most),
  farthest: farthest[t],
});

async function pass(plan: MixturePlan, resolution: number, context: Context, watchers: Watchers): Promise<Pass> {
  const { target, noise, start } = plan;
  const moments: Pass['moments'] = new Map();
  let { mixture, loglik } = start;
  let work = 0;
  for (let t = 0; t < target.n; t++) {
    await context.pause();
    context.progress('filtering', t, target.n);
    if (mixture && t > 0) mixture = predict(target, t - 1, mixture);
    watchers.predicted?.(t, mixture);
    if (!Number.isNaN(noise.y[t])) {
      const step = update(target, noise, t, mixture, finenessAt(plan, t, resolution));
      mixture = step.mixture;
      loglik += step.logDensity;
      work += step.work;
      moments.set(t, momentsOf(mixture));
    }
    watchers.filtered?.(t, mixture);
  }
  return { loglik, moments, work };
}

/** A result, and how far it is from that at half the resolution. That is usually several times its error. */
export interface MixtureRun {
  readonly loglik: number;
  readonly loglikError: number;
  /** At each time, in the state's mean or sd, as a share of that sd. */
  readonly errors: Float64Array;
}

/** Doubles the resolution until a run `suffices` or takes too long. The watchers see the run that is returned last. */
export async function runMixture(
  plan: MixturePlan,
  suffices: (run: MixtureRun) => boolean,
  context: Context,
  watchers: Watchers = {},
): Promise<MixtureRun> {
  let coarse = await pass(plan, RESOLUTIONS[0], context, {});
  for (let level = 1; ; level++) {
    const fine = await pass(plan, RESOLUTIONS[level], context, watchers);
    const errors = new Float64Array(plan.target.n);
    for (const [t, { mean, sd }] of fine.moments) {
      const other = coarse.moments.get(t) as ReturnType<typeof momentsOf>;
      errors[t] = sd && Math.max(Math.abs(mean - other.mean), Math.abs(sd - other.sd)) / sd;
    }
    const run = { loglik: fine.loglik, loglikError: Math.abs(fine.loglik - coarse.loglik), errors };
    if (suffices(run) || level === RESOLUTIONS.length - 1 || 6 * fine.work > PATIENCE) return run;
    coarse = fine;
  }
}
