// The likelihood by independent particle filters: at one set of parameters to a given error, or roughly at many.

import { roundedParticles } from '../../../kernels/particles/plan.ts';
import { checkLimit } from '../../errors.ts';
import { limits } from '../../limits.ts';
import type { Dense } from '../../math/dense.ts';
import { sum } from '../../math/vector.ts';
import { observedRows } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { USUAL_MCSE } from '../importance/options.ts';
import type { Likelihoods, Query } from '../inference.ts';
import type { Likelihood } from '../results.ts';
import { columnsOf, type Filters, legRowsOf, type Passed, rowCostOf, runFilters } from './filters.ts';
import { chosenSize, clamped, FILTERS, settle, sizeOf } from './sizes.ts';
import { errorOf, logVariance, Tally } from './tally.ts';

/** Without `draws` or `mcse`, the draws take one core about this long at most. */
const USUAL_SECONDS = 30;

/** The numbers in the clouds that are held between two legs. */
const HELD = 2 ** 21;

/** The legs of any number of filters over all the observed rows, so many filters at a time as memory allows. */
async function* legsOf(all: Filters, context: Context): AsyncGenerator<[Filters, Passed]> {
  const { model, theta, particles } = all;
  const to = observedRows(model);
  const holds = to > legRowsOf(all) ? particles * columnsOf(model).weight : 0;
  const most = Math.max(Math.floor(HELD / (holds + 2 * to + 64)), holds > HELD ? 1 : 2);
  // Very large filters take turns in one cloud, since the garbage collector is slow to free the last one's.
  const room = holds > HELD ? new Float32Array(holds) : undefined;
  for (let done = 0; done < all.count; done += most) {
    const count = Math.min(most, all.count - done);
    const own =
      theta instanceof Float64Array
        ? theta
        : { rows: count, cols: theta.cols, data: theta.data.subarray(done * theta.cols, (done + count) * theta.cols) };
    const filters = { ...all, theta: own, first: all.first + done, count };
    const start = room && { clouds: [room.fill(0)], restarts: true, recycles: true };
    for await (const passed of runFilters(filters, { from: 0, to, keeps: 'nothing', ...start }, context))
      yield [filters, passed];
  }
}

/** Runs so many more filters. */
async function extend(
  tally: Tally,
  { model, theta, context }: Query,
  own: Pick<Filters, 'count' | 'particles' | 'use'>,
) {
  for await (const leg of legsOf({ model, theta, first: tally.logs.size, ...own }, context)) tally.add(...leg);
  return tally;
}

const particleSeconds = ({ model, theta }: Query): number => observedRows(model) * rowCostOf({ model, theta });

/** Filters that grow until the variance of one's log-likelihood is at most `wanted`, or until they have `most` particles. */
export async function pilotOf(query: Query, wanted: number, most: number) {
  const { model, options } = query;
  const largest = chosenSize(model, most);
  let particles = chosenSize(model, Math.min(clamped(model.y.rows, 128, 1024), most));
  if (options.particles !== undefined) particles = roundedParticles(options.particles);
  const count = particles > largest ? FILTERS.fewest : FILTERS.usual;
  for (;;) {
    const tally = await extend(new Tally(model), query, { count, particles, use: 'pilot' });
    const variance = logVariance(tally.values);
    if (variance <= wanted || particles >= largest || options.particles !== undefined) {
      tally.checkAlive();
      return { tally, particles, variance };
    }
    particles = Math.min(chosenSize(model, particles * clamped((1.5 * variance) / wanted, 2, 8)), largest);
  }
}

/** A guess at the draws that an error takes, by which the device is chosen. The variance grows with the rows. */
export const expectedDraws = (model: Model, mcse: number): number => (30 + 2 * model.y.rows) / mcse ** 2;

/** Averaging filters with this variance of the log-likelihood is within 5% as good as one large filter. */
const SMALL_VARIANCE = 0.1;

export async function likelihoodOf(query: Query): Promise<Likelihood> {
  const { model, options, context } = query;
  const { draws, mcse = USUAL_MCSE } = options;
  if (draws !== undefined) {
    await settle(query, draws);
    const size = sizeOf(model, draws, options.particles);
    return (await extend(new Tally(model), query, { ...size, use: 'filter' })).likelihood(context);
  }
  const affordable = Math.max(USUAL_SECONDS / particleSeconds(query), 64 * FILTERS.usual);
  const most = options.mcse === undefined ? affordable : limits.draws;
  await settle(query, Math.min(expectedDraws(model, mcse), most));
  const pilot = await pilotOf(query, 2, affordable / (4 * FILTERS.usual));
  const needed = (pilot.variance * pilot.particles) / mcse ** 2;
  if (options.mcse !== undefined) checkLimit(needed, limits.draws, 'draws', 'Ask for a larger mcse');
  const best = Math.min((pilot.variance * pilot.particles) / SMALL_VARIANCE, Math.min(needed, most) / FILTERS.usual);
  const keepsPilot = options.particles !== undefined || best < 2 * pilot.particles;
  const particles = keepsPilot ? pilot.particles : chosenSize(model, best);
  const tally = keepsPilot ? pilot.tally : new Tally(model);
  const room = Math.floor(most / particles);
  // The pilot's variance is rough, so the first round stops short.
  let count = Math.max(Math.min(Math.ceil((0.6 * needed) / particles), room), keepsPilot ? 0 : FILTERS.usual);
  for (;;) {
    await extend(tally, query, { count: count - tally.logs.size, particles, use: 'filter' });
    tally.checkAlive();
    const short = (errorOf(tally.values) / mcse) ** 2;
    const done = tally.logs.size;
    if (short <= 1) return tally.likelihood(context);
    if (done >= room) {
      const enough = Number((short * done * particles).toPrecision(1)).toLocaleString('en');
      context.warn(`An mcse of ${mcse} would take about ${enough} draws. To go on, give mcse or draws.`);
      return tally.likelihood(context);
    }
    count = Math.min(Math.ceil(done * Math.min(1.05 * short, 8)), room);
  }
}

/** One filter's log-likelihood at each row of `thetas`; −∞ where a particle failed a check. */
export async function logLikelihoods(filters: Omit<Filters, 'count'> & { theta: Dense }, context: Context) {
  const logs = new Float64Array(filters.theta.rows);
  for await (const [{ first }, { found }] of legsOf({ ...filters, count: logs.length }, context)) {
    for (const [k, { increments, fault }] of found.entries())
      logs[first - filters.first + k] += fault ? -Infinity : sum(increments);
  }
  return logs;
}

/** Well below the variance of 1 that is promised, since the pilot's is rough and parameters nearby may have more. */
const POSTERIOR_VARIANCE = 0.5;

export async function likelihoodsOf(query: Query, expected = 10_000): Promise<Likelihoods> {
  const { model, context } = query;
  const own = { ...query, options: { particles: query.options.particles } };
  await settle(own, expected * Math.max(model.y.rows, 64));
  const pilot = await pilotOf(own, 2 * POSTERIOR_VARIANCE, Infinity);
  const enough = Math.max((pilot.particles * pilot.variance) / POSTERIOR_VARIANCE, 64);
  const particles = own.options.particles === undefined ? chosenSize(model, enough) : pilot.particles;
  return (theta, first) => logLikelihoods({ model, theta, first, particles, use: 'many' }, context);
}
