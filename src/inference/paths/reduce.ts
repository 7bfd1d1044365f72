// Reductions of paths where they are drawn: pointwise quantiles, and one number for each path.

import { RecursionBuilder } from '../../../kernels/draws/builder.ts';
import type { Sink } from '../../../kernels/draws/recursion.ts';
import { equalWeights, Summary } from '../../../kernels/draws/summary.ts';
import { drawing, drawWork } from '../../../kernels/draws/task.ts';
import { add, call, type Expr, mul, select } from '../../compiler/graph.ts';
import { normalQuantile } from '../../math/special.ts';
import { maxAbs, present, range, sum } from '../../math/vector.ts';
import { batches } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import { quantileError, shareError } from '../monte-carlo.ts';
import type { Marginal, PathBatch } from '../results.ts';
import { Distribution } from './distribution.ts';
import type { PathPlan, Track } from './plan.ts';
import { writeSteps } from './steps.ts';

export const REDUCTIONS = ['quantiles', 'sum', 'maximum', 'run'] as const;

export type Reduction = (typeof REDUCTIONS)[number];

/** A number that sums up one path. The times at which a quantity does not exist are passed over, and end a run. */
export type Statistic = Exclude<Reduction, 'quantiles'>;

export interface Request {
  readonly pointwise: boolean;
  readonly statistics: readonly Statistic[];
  /** A run is of values strictly above this. */
  readonly threshold: number;
}

/** The distribution of one number over the draws. */
export type Drawn = Pick<Distribution, 'mean' | 'sd' | 'sdError' | 'quantile'> & {
  /** The further errors of its mean and its sd, where draws share their parameters. */
  shared?: { readonly mean: number; readonly sd: number };
};

/** Those numbers as one marginal, with the errors of so many independent draws. */
export function marginalOver(
  numbers: readonly Drawn[],
  probabilities: readonly number[],
  draws: number,
): Required<Marginal> {
  const each = (value: (one: Drawn) => number): Float64Array => Float64Array.from(numbers, value);
  const errorAt = (p: number) =>
    each((one) => {
      const own = 0 * one.sd + quantileError((q) => one.quantile(q), p, shareError(p, draws));
      return one.shared ? Math.hypot(own, one.shared.mean, normalQuantile(p) * one.shared.sd) : own;
    });
  return {
    mean: each(({ mean }) => mean),
    sd: each(({ sd }) => sd),
    quantiles: probabilities.map((p) => each((one) => one.quantile(p))),
    errors: {
      mean: each(({ sd, shared }) => Math.hypot(sd / Math.sqrt(draws), shared?.mean ?? 0)),
      sd: each(({ sdError, shared }) => Math.hypot(sdError, shared?.sd ?? 0)),
      quantiles: probabilities.map(errorAt),
    },
  };
}

export interface Reduced {
  /** One for each time, if they were asked for. */
  readonly pointwise: readonly Drawn[];
  /** One for each statistic of the request. */
  readonly statistics: readonly Distribution[];
  /** For a run: how many paths had each length as their longest. */
  readonly runs: number[];
}

/** Takes in one path's statistic, the k-th of the request. */
function record({ statistics, runs }: Reduced, request: Request, k: number, value: number): void {
  statistics[k].add(value);
  if (request.statistics[k] !== 'run') return;
  while (runs.length <= value) runs.push(0);
  runs[value]++;
}

/** In standard deviations: as good as infinite, and safe in single precision. */
const FAR = 1e30;

const larger = (x: Expr, y: Expr): Expr => select(call('less', x, y), y, x);

/** How a scan carries a statistic in a register: it is `centre` + `scale` × the last value of that. */
interface Carried {
  readonly first: number;
  readonly centre: number;
  readonly scale: number;
  next(register: Expr, standardised: Expr): Expr;
}

function carried(statistic: Statistic, { mean, sd }: Track, threshold: number, builder: RecursionBuilder): Carried {
  const scale = maxAbs(present(sd)) || 1;
  const known = (value: (t: number) => number, absent: number): Expr =>
    builder.known(mean.map((x, t) => (Number.isNaN(x) ? absent : Math.min(Math.max(value(t), -FAR), FAR))));
  const deviation = (x: Expr): Expr =>
    mul(
      known((t) => sd[t] / scale, 0),
      x,
    );
  if (statistic === 'sum') {
    return { first: 0, centre: sum(present(mean)), scale, next: (total, x) => add(total, deviation(x)) };
  }
  if (statistic === 'maximum') {
    const centre = present(mean).reduce((a, b) => Math.max(a, b), -Infinity);
    const offset = known((t) => (mean[t] - centre) / scale, -FAR);
    return { first: -FAR, centre, scale, next: (most, x) => larger(most, add(offset, deviation(x))) };
  }
  const cut = known((t) => (sd[t] > 0 ? (threshold - mean[t]) / sd[t] : mean[t] > threshold ? -FAR : FAR), FAR);
  const next = (longest: Expr, x: Expr): Expr => {
    const before = builder.register(0);
    const length = select(call('less', cut, x), add(before, 1), 0);
    builder.set(before, length);
    return larger(longest, length);
  };
  return { first: 0, centre: 0, scale: 1, next };
}

function pointwiseOf(summary: Summary, { steps, tracks }: PathPlan, k: number, draws: number): Drawn[] {
  const { mean, sd } = tracks[k];
  return range(steps).map((t) => {
    const row = t * tracks.length + k;
    const spread = sd[t] * summary.sd(row);
    return {
      mean: mean[t] + sd[t] * summary.mean(row),
      sd: spread,
      sdError: spread / Math.sqrt(2 * draws),
      quantile: (p) => mean[t] + sd[t] * summary.quantile(row, p),
    };
  });
}

/** Draws a plan's paths and keeps none of them. The result has an element for each track. */
export async function reducePlanned(
  plan: PathPlan,
  request: Request,
  draws: number,
  context: Context,
): Promise<Reduced[]> {
  const { steps, tracks } = plan;
  const builder = new RecursionBuilder(steps);
  const width = request.statistics.length;
  const rules = tracks.flatMap((track) =>
    request.statistics.map((one) => carried(one, track, request.threshold, builder)),
  );
  const registers = rules.map(({ first }) => builder.register(first));
  const values = writeSteps(builder, plan);
  for (const [j, rule] of rules.entries())
    builder.set(registers[j], rule.next(registers[j], values[Math.floor(j / width)]));
  if (request.pointwise) for (const value of values) builder.emit(value);

  const sink: Sink = request.pointwise ? { kind: 'sums', members: 1, histogram: true } : { kind: 'none' };
  const summary = new Summary(request.pointwise ? steps * tracks.length : 0);
  const reduced = tracks.map(
    (): Reduced => ({ pointwise: [], statistics: range(width).map(() => new Distribution()), runs: [] }),
  );
  const work = drawWork(builder.build(rules.length), sink, draws, 'drawing paths');
  for await (const { count, result } of batches(context, drawing, work)) {
    summary.add(result, equalWeights(count));
    for (const [j, { centre, scale }] of rules.entries()) {
      const own = reduced[Math.floor(j / width)];
      for (let i = 0; i < count; i++)
        record(own, request, j % width, centre + scale * result.kept[j * result.stride + i]);
    }
  }
  return reduced.map((own, k) => ({
    ...own,
    pointwise: request.pointwise ? pointwiseOf(summary, plan, k, draws) : [],
  }));
}

/** The statistics of draw i in a batch of one quantity. */
function statisticsOf(values: Float64Array, i: number, count: number, threshold: number): Record<Statistic, number> {
  const found = { sum: 0, maximum: -Infinity, run: 0 };
  for (let e = i, length = 0; e < values.length; e += count) {
    length = values[e] > threshold ? length + 1 : 0;
    found.run = Math.max(found.run, length);
    if (Number.isNaN(values[e])) continue;
    found.sum += values[e];
    found.maximum = Math.max(found.maximum, values[e]);
  }
  return found;
}

/** The draws that all the times' distributions keep between them. */
const KEPT = 2 ** 23;

/** As `reducePlanned`, for paths that the CPU has finished: so many quantities at so many times. */
export async function reduceBatches(
  paths: AsyncIterable<PathBatch>,
  quantities: number,
  steps: number,
  request: Request,
): Promise<Reduced[]> {
  const kept = Math.min(Math.ceil(KEPT / (quantities * steps)), 4096);
  const marginals = range(quantities).map(() => range(request.pointwise ? steps : 0).map(() => new Distribution(kept)));
  const reduced = marginals.map(
    (pointwise): Reduced => ({ pointwise, statistics: request.statistics.map(() => new Distribution()), runs: [] }),
  );
  for await (const { count, values } of paths) {
    for (const [k, own] of values.entries()) {
      for (const [t, marginal] of marginals[k].entries())
        for (let i = 0; i < count; i++) marginal.add(own[t * count + i]);
      for (let i = 0; i < count; i++) {
        const found = statisticsOf(own, i, count, request.threshold);
        for (const [j, name] of request.statistics.entries()) record(reduced[k], request, j, found[name]);
      }
    }
  }
  return reduced;
}
