// Refits one model to many series. No series is dropped: what the kernel's BFGS leaves unfinished is refitted in f64,
// and a sample of what f32 finishes is checked in f64.

import { type Bfgs, bfgsOf, MOST_COORDINATES, PHASE, STATE, searcher } from '../../../kernels/refit/bfgs.ts';
import {
  hasWasm,
  refitTask,
  refitWork,
  type Source,
  seriesFrom,
  startOf,
  TYPICAL_ITERATIONS,
} from '../../../kernels/refit/task.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import type { Dense } from '../../math/dense.ts';
import { drive } from '../../math/optimise.ts';
import { range } from '../../math/vector.ts';
import { batches } from '../../runtime/batches.ts';
import { type Context, CPU } from '../../runtime/context.ts';
import { COMPILE_SECONDS } from '../../runtime/tuning.ts';
import { ascend, offEdges } from '../maximise.ts';
import { Journal } from './checkpoint.ts';
import type { SeriesLikelihood } from './likelihood.ts';
import { isRefit, OUTCOME, Refits, rowOfRefit, rowWidth } from './refits.ts';
import { type Axis, axesOf, pointOf, startNear } from './start.ts';

export interface Refitting {
  readonly source: Source;
  readonly starts: Dense;
  readonly count: number;
  /** What progress calls it. */
  readonly stage: string;
  /** The size of the sample that is checked. */
  readonly checks?: number;
}

/** Log-likelihoods from f32 and f64 agree if they are this close, for each thousand observations or part of one. */
const AGREEMENT = 1e-3;

export class Refitter {
  readonly axes: readonly Axis[];
  private readonly bfgs?: Bfgs;
  private readonly search?: ReturnType<typeof searcher>;
  private readonly agreement: number;
  /** Whether f32 has failed a check. */
  private distrusted = false;

  constructor(
    readonly likelihood: SeriesLikelihood,
    private readonly context: Context,
  ) {
    this.axes = axesOf(likelihood.coordinates);
    this.agreement = AGREEMENT * Math.max(1, likelihood.series.length / 1000);
    if (this.axes.length === 0 || this.axes.length > MOST_COORDINATES) return;
    this.bfgs = bfgsOf(
      this.axes.map(({ edge }) => edge),
      { tolerance: 1e-5, noise: this.agreement },
    );
    this.search = searcher(this.bfgs, likelihood.evaluate);
  }

  /** The start for series like `series`, whose optimum is at or near u. */
  start(u = this.likelihood.point, series = this.likelihood.series): Dense {
    const data = startNear(this.likelihood.coordinates, this.axes, u, this.likelihood.objective(series));
    return { rows: 1, cols: data.length, data };
  }

  /** Whether so many refits run on a GPU. The call's first question settles it. */
  async onGpu(count: number): Promise<boolean> {
    const { context } = this;
    const { filter, cost, obstacle } = this.likelihood;
    const seconds = cost * TYPICAL_ITERATIONS * count;
    if (this.axes.length === 0) return false;
    if (!filter) {
      if (context.queue) context.warn(`${obstacle}, so its refits ran on this machine's CPU, and not on the queue.`);
      else if (await context.gpu(seconds)) context.warn(`${obstacle}, so its refits ran on the CPU.`);
      return false;
    }
    const compiling = COMPILE_SECONDS * filter.phases.reduce((sum, { program }) => sum + program.code.length, 0);
    const adapter = this.distrusted ? undefined : await context.adapter(seconds - compiling);
    // A queue's batches say for themselves where they were made.
    if (adapter && (!context.queue || context.device === CPU)) context.device = adapter;
    return Boolean(adapter);
  }

  /** The optimiser's refit, from where the kernel's BFGS stopped, and if need be from its start. */
  private finish(series: Float64Array, starts: readonly Float64Array[]): Float64Array {
    const { coordinates } = this.likelihood;
    const objective = this.likelihood.objective(series);
    const parameters = coordinates.expressions.length;
    let best: { x: Float64Array; value: number; converged: boolean; boundary: readonly number[] } | undefined;
    for (const start of starts) {
      const optimum = drive(ascend(coordinates, offEdges(coordinates, start), { tolerance: 1e-7 }), objective);
      if (optimum && (!best || optimum.value > best.value - 1e-4)) best = optimum;
      if (best?.converged) break;
    }
    if (!best) return rowOfRefit(parameters, OUTCOME.failed);
    const boundary = best.boundary.map((j) => coordinates.axes[j].parameter);
    const outcome = best.converged ? OUTCOME.finished : OUTCOME.failed;
    return rowOfRefit(parameters, outcome, { theta: coordinates.natural(best.x), boundary, loglik: best.value });
  }

  /** Turns the records of searches, of the series from `first` on, into rows of the table of refits. */
  private reader({ source, starts }: Refitting): (records: Float64Array, first: number) => Float64Array {
    const { likelihood, axes } = this;
    const { coordinates } = likelihood;
    const k = axes.length;
    const parameters = coordinates.expressions.length;
    const natural = compile(coordinates.expressions, [coordinates.variables]);
    const series = seriesFrom(source, this.context.seed);
    const u = new Float64Array(k);
    const theta = new Float64Array(parameters);
    const width = rowWidth(parameters);
    return (records, first) => {
      const rows = new Float64Array((records.length / (STATE.x + k)) * width);
      for (let i = first, from = 0, to = 0; to < rows.length; i++, from += STATE.x + k, to += width) {
        for (let j = 0; j < k; j++) u[j] = records[from + STATE.x + j];
        if (records[from + STATE.phase] !== PHASE.done) {
          const start = startOf(starts, i).slice(STATE.x, STATE.x + k);
          rows.set(
            this.finish(series(i), records[from + STATE.phase] === PHASE.first ? [start] : [u.slice(), start]),
            to,
          );
          continue;
        }
        for (let j = 0; j < k; j++) {
          const snapped = (records[from + STATE.snapped] >> j) & 1;
          if (snapped) u[j] = coordinates.axes[j].constraint.edge?.(u[j]) as number;
          if (snapped || u[j] < axes[j].limits[0] || u[j] > axes[j].limits[1])
            rows[to + parameters + coordinates.axes[j].parameter] = 1;
        }
        natural(theta, u);
        for (let j = 0; j < parameters; j++) rows[to + j] = theta[j];
        rows[to + width - 2] = likelihood.loglik(records[from + STATE.value], records[from + STATE.count]);
      }
      return rows;
    };
  }

  /** Refits series i in f64, here and now. */
  private single(work: Refitting): (i: number) => Float64Array {
    const read = this.reader(work);
    const series = seriesFrom(work.source, this.context.seed);
    return (i) => {
      const start = startOf(work.starts, i);
      return read((this.search?.(start, series(i)) ?? start).subarray(0, STATE.x + this.axes.length), i);
    };
  }

  private async *rows(work: Refitting, first: number, onGpu: boolean): AsyncGenerator<Float64Array> {
    const { context, bfgs } = this;
    const { filter, small, cost } = this.likelihood;
    const { source, starts, count, stage } = work;
    const plan = filter && bfgs && { filter, bfgs, source, starts };
    if (plan && (onGpu || small || context.queue || hasWasm(plan))) {
      const read = this.reader(work);
      const job = {
        ...refitWork(plan, count - first),
        first,
        stage,
        cost: cost * TYPICAL_ITERATIONS,
        grain: onGpu ? 64 : 4,
        cpuOnly: !onGpu,
      };
      for await (const batch of batches(context, refitTask, job)) yield read(batch.result, batch.first);
      return;
    }
    const refit = this.single(work);
    for (let i = first; i < count; i++) {
      await context.pause();
      yield refit(i);
      context.progress(stage, i + 1, count);
    }
  }

  /** Repeats in f64 an evenly spread sample of the refits that f32 finished. */
  private async check(work: Refitting, refits: Refits): Promise<Refits['check']> {
    const { outcomes, loglik } = refits;
    const size = Math.min(work.count, work.checks ?? Math.min(32 + Math.floor(work.count / 500), 256));
    const spread = range(size).map((i) => outcomes.indexOf(OUTCOME.direct, Math.floor((i * work.count) / size)));
    const sample = new Set(spread.filter((i) => i >= 0));
    const { likelihood, agreement } = this;
    const refit = this.single(work);
    const series = seriesFrom(work.source, this.context.seed);
    let disagreed = 0;
    for (const i of sample) {
      await this.context.pause();
      const best = refit(i).at(-2) as number;
      const exact = (): number =>
        likelihood.objective(series(i))(pointOf(likelihood.coordinates, refits.theta(i)))?.value ?? Number.NaN;
      // An estimate may be right although f32 has rounded its log-likelihood by more.
      const gap = Math.abs(loglik[i] - best);
      if (!(gap <= agreement || (gap <= 10 * agreement && Math.abs(exact() - best) <= agreement))) disagreed++;
    }
    return { checked: sample.size, disagreed };
  }

  async run(work: Refitting, journal = new Journal()): Promise<Refits> {
    const width = rowWidth(this.likelihood.coordinates.expressions.length);
    const onGpu = await this.onGpu(work.count);
    const table = await journal.table(work.count, width, (first) => this.rows(work, first, onGpu), isRefit);
    if (!onGpu) return new Refits(table);
    const check = await this.check(work, new Refits(table));
    // A few replicates have two optima, and rounding may tip them towards either.
    if (check.disagreed <= 2 + 0.03 * check.checked) return new Refits(table, check);
    this.context.warn(
      `Single precision is not enough for this model: ${check.disagreed} of ${check.checked} refits differed from f64. All were repeated on the CPU.`,
    );
    this.distrusted = true;
    this.context.device = CPU;
    return new Refits((await this.run(work, journal)).table, check);
  }
}
