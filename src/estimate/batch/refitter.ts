// Refits a model that is not Gaussian to many data sets, as batches of models. A kernel searches each ELBO by BFGS, and
// surveys of the gap then move its peak to the likelihood's. No data set is dropped: one that they leave unfinished gets
// a fit of its own. A sample of what f32 finds is checked against the general passes in f64.

import { RESULT } from '../../../kernels/models/settle.ts';
import { blocksOf, costOf, type ModelResults, type ModelsPlan, modelsTask } from '../../../kernels/models/task.ts';
import { MOST_COORDINATES, PHASE, positionIn, STATE, startingState } from '../../../kernels/refit/bfgs.ts';
import { isNoValue } from '../../errors.ts';
import { approximate } from '../../inference/importance/approximation.ts';
import { type DataSet, type Packed, Reference } from '../../inference/importance/batch/reference.ts';
import { hasValue, isCompiled, runModels, takesGpu } from '../../inference/importance/batch/run.ts';
import { nodesFor } from '../../inference/importance/factor.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import { targetOf } from '../../inference/importance/target.ts';
import { type Dense, fromRows, rowOf, zeros } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { BATCH_WORDS } from '../../runtime/batches.ts';
import { type Context, CPU } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import { Elbo } from '../elbo.ts';
import { type Estimate, estimateFrom } from '../maximise.ts';
import { type Axis, axesOf, pointOf, startNear } from '../refit/start.ts';
import { designOf, ISLANDS, type RefitDesign } from './design.ts';
import { type Correction, corrected, type Position, pointCount, pointsOf, surveyOf } from './survey.ts';

/** A data set, and the first state of its search. */
export interface Search extends DataSet {
  readonly start: Float64Array;
}

export interface Refit extends Estimate {
  readonly mcse: number;
  /** Its diffuse elements are their means under the best Gaussian. */
  readonly firstState: Float64Array;
}

/** In standard errors: the longest last step, and the Monte Carlo error that each survey in turn may leave in it. */
const LAST_STEP = 0.25;
const PRECISIONS = [0.016, 0.02, 0.025, 0.03, 0.05];

/** The streams of surveys lie apart from those that draw data sets. */
const FIRST_PURPOSE = 2 ** 31;

export const canBatch = (model: Model, { size }: Coordinates): boolean =>
  isCompiled(model) && size > 0 && size <= MOST_COORDINATES;

/** Where a batch stands in its call. */
export interface Placing {
  /** The random stream of its first data set, and that stream's purpose. */
  readonly first: number;
  readonly purpose: number;
  progress(share: number): void;
}

/** One batch's data sets as the kernel reads them. */
interface Tables {
  readonly data: Dense;
  readonly quadratics: Dense;
  readonly starts: Dense;
  readonly bases: Float64Array;
}

type Batch = Tables & Placing;

type Job = Pick<ModelsPlan, 'starts' | 'points' | 'islands'>;

/** An item that needs a survey, with so many islands. */
interface Open {
  readonly item: number;
  readonly position: Position;
  readonly islands: number;
}

const rowsIn = (A: Dense, rows: readonly number[]): Dense =>
  rows.length === A.rows ? A : fromRows(rows.map((i) => rowOf(A, i)));

export class BatchRefitter {
  private readonly axes: readonly Axis[];
  /** The first state of a search on data like the reference's. */
  private readonly start: Float64Array;
  /** The data sets that memory allows in one call of `refit`. */
  readonly most: number;
  readonly check = { checked: 0, disagreed: 0 };
  private readonly reference: Reference;
  /** The reference's data set, which stands in for one that has no search. */
  private readonly own: Packed;
  private readonly design: RefitDesign;
  private onGpu = false;

  /** The reference is the model at θ. `varied` data sets may have other gaps than its own, and values of any size. */
  constructor(
    readonly model: Model,
    readonly coordinates: Coordinates,
    theta: Float64Array,
    private readonly context: Context,
    { draws, varied }: Pick<SamplingOptions, 'draws'> & { readonly varied?: boolean } = {},
  ) {
    const elbo = new Elbo(model, coordinates);
    const point = pointOf(coordinates, theta);
    const approximation = elbo.at(coordinates.natural(point));
    this.axes = axesOf(coordinates);
    this.start = startNear(coordinates, this.axes, point, elbo.objective, 0.01);
    const { variables, expressions } = coordinates;
    this.reference = new Reference(approximation, { variables, expressions, point }, { nodes: nodesFor, varied });
    this.design = designOf(
      this.reference,
      this.axes.map(({ edge }) => edge),
      { draws },
    );
    this.own = this.reference.pack({ y: model.y, quadratics: approximation.refitted });
    const { data, quadratics } = this.own;
    this.most = 256 * Math.min(Math.ceil(BATCH_WORDS / 512 / (data.length + quadratics.length)), 32);
  }

  /** Settles the call's device, for so many refits. */
  async chooseDevice(count: number): Promise<void> {
    const { kernel, islands } = this.design;
    const each = costOf(kernel, 'search') + costOf(kernel, pointCount(this.axes.length), islands);
    this.onGpu = await takesGpu(kernel, each * count, this.context);
  }

  /** The start at other parameters. It is no nearer to an edge than the reference's is, or than half a standard error. */
  startAt(theta: Float64Array): Float64Array {
    const { u, H, reach } = positionIn(this.start, this.axes.length);
    const inside = pointOf(this.coordinates, theta).map((x, j) => {
      const [lower, upper] = this.axes[j].limits;
      const edge = this.coordinates.axes[j].constraint.edge;
      if (!edge) return x < lower ? lower / 2 : x > upper ? upper / 2 : x;
      const least = Math.min(Math.abs(u[j] - edge(u[j])), Math.sqrt(H.data[j * (u.length + 1)]) / 2);
      return Math.abs(x - edge(x)) < least ? edge(x) + least : x;
    });
    return startingState(inside, H, reach);
  }

  private async tablesOf(searches: (i: number) => Search | undefined, count: number): Promise<Tables> {
    const { own, reference, start } = this;
    const [data, quadratics, starts] = [own.data, own.quadratics, start].map(({ length }) => zeros(count, length));
    const bases = new Float64Array(count);
    for (let i = 0; i < count; i++) {
      await this.context.pause();
      const search = searches(i);
      const packed = search ? reference.pack(search) : { ...own, base: Number.NaN };
      rowOf(data, i).set(packed.data);
      rowOf(quadratics, i).set(packed.quadratics);
      rowOf(starts, i).set(search?.start ?? start);
      bases[i] = packed.base;
    }
    return { data, quadratics, starts, bases };
  }

  /** Where a search ended, with each coordinate that it took to an edge put there. */
  private positionOf(state: Float64Array): Position {
    const { u, H, reach } = positionIn(state, this.axes.length);
    const boundary = this.axes.flatMap(({ limits: [lower, upper] }, j) => {
      const snapped = (state[STATE.snapped] >> j) & 1;
      if (snapped) u[j] = this.coordinates.axes[j].constraint.edge?.(u[j]) as number;
      return snapped || u[j] < lower || u[j] > upper ? j : [];
    });
    return { u, H, reach, boundary };
  }

  private run(
    batch: Batch,
    items: readonly number[],
    job: Job,
    progress: (share: number) => void,
  ): Promise<ModelResults> {
    const { design, context, onGpu } = this;
    const own = { data: rowsIn(batch.data, items), quadratics: rowsIn(batch.quadratics, items) };
    const plan = { kernel: design.kernel, ...own, ...job, from: batch.first, purpose: FIRST_PURPOSE + batch.purpose };
    return runModels(plan, items.length, context, { onGpu, progress });
  }

  /** The peaks of the ELBOs. A search that is stuck has often only lost its curvature, so it starts once more from there. */
  private async searched(batch: Batch): Promise<Open[]> {
    const { coordinates } = this;
    const peaks: Open[] = [];
    let items = range(batch.bases.length).filter((i) => Number.isFinite(batch.bases[i]));
    let starts = rowsIn(batch.starts, items);
    for (let attempt = 0; attempt < 2 && items.length > 0; attempt++) {
      const { settled } = await this.run(batch, items, { starts, islands: 0 }, (share) =>
        batch.progress(attempt > 0 ? 0.5 : share / 2),
      );
      const stuck = new Map<number, Float64Array>();
      for (const [row, item] of items.entries()) {
        const state = rowOf(settled, row);
        const u = state.subarray(STATE.x, STATE.x + coordinates.size);
        if (!hasValue(state[STATE.value]) || !u.every(hasValue)) continue;
        if (state[STATE.phase] === PHASE.done)
          peaks.push({ item, position: this.positionOf(state), islands: this.design.islands });
        else stuck.set(item, this.startAt(coordinates.natural(u)));
      }
      items = [...stuck.keys()];
      starts = fromRows([...stuck.values()]);
    }
    return peaks.sort((a, b) => a.item - b.item);
  }

  /** Surveys each item until its step is short, with four times the islands wherever the step is not yet precise. */
  private async surveyed(batch: Batch, peaks: readonly Open[]): Promise<Map<number, Correction>> {
    const { coordinates } = this;
    const blocks = blocksOf(this.design.kernel);
    const finished = new Map<number, Correction>();
    let open = peaks;
    for (const [pass, precision] of PRECISIONS.entries()) {
      const next: Open[] = [];
      for (const islands of new Set(open.map((one) => one.islands))) {
        const group = open.filter((one) => one.islands === islands);
        const items = group.map(({ item }) => item);
        const surveys = group.map(({ position }) => surveyOf(coordinates, position));
        const points = fromRows(surveys.map(pointsOf));
        const { settled, weighed } = await this.run(batch, items, { points, islands }, (share) =>
          batch.progress(pass > 0 ? 1 : (1 + share) / 2),
        );
        for (const [row, item] of items.entries()) {
          const found = corrected(coordinates, surveys[row], {
            settled: rowOf(settled, row),
            weighed: rowOf(weighed, row),
            islands,
            blocks,
            controlled: this.design.controlled,
          });
          if (!found) continue;
          const isPrecise = found.error < precision || islands >= ISLANDS.most;
          if (isPrecise && found.moved < LAST_STEP && !found.isSaddle) finished.set(item, found);
          else next.push({ item, position: found, islands: isPrecise ? islands : Math.min(4 * islands, ISLANDS.most) });
        }
      }
      open = next.sort((a, b) => a.item - b.item);
    }
    return finished;
  }

  /** Whether an ELBO from f32 is that of f64: of the general passes, or where those settle elsewhere, of the kernel. */
  private agrees(batch: Batch, item: number, { y, quadratics }: DataSet, { centre, elbo }: Correction): boolean {
    const { kernel, agreement } = this.design;
    try {
      const target = targetOf({ ...this.model, y }, this.coordinates.natural(centre));
      const { bound } = approximate(target, { from: quadratics, tolerance: 1e-4 });
      if (Math.abs(bound - batch.bases[item] - elbo) < agreement) return true;
    } catch (error) {
      if (!isNoValue(error)) throw error;
    }
    const own = { data: rowsIn(batch.data, [item]), quadratics: rowsIn(batch.quadratics, [item]) };
    const plan = { kernel, ...own, points: fromRows([centre]), islands: 0, from: 0, purpose: 0 };
    const { settled } = modelsTask.cpu({ plan, seed: 0, first: 0, count: 1 });
    return Math.abs(settled.data[RESULT.elbo] - elbo) < agreement;
  }

  /**
   * The refits of `count` data sets, with nothing for those that need a fit of their own. `searches` may be asked for a
   * data set twice. `checks` of them are checked.
   */
  async refit(
    searches: (i: number) => Search | undefined,
    count: number,
    placing: Placing,
    checks = 4,
  ): Promise<(Refit | undefined)[]> {
    const { context, coordinates } = this;
    const batch = { ...(await this.tablesOf(searches, count)), ...placing };
    for (;;) {
      const finished = await this.surveyed(batch, await this.searched(batch));
      const sample = [...finished].filter((_, at) => this.onGpu && at % Math.ceil(finished.size / checks) === 0);
      const wrong = sample.filter(([i, found]) => !this.agrees(batch, i, searches(i) as Search, found));
      this.check.checked += sample.length;
      this.check.disagreed += wrong.length;
      // A few data sets have two best Gaussians, and rounding may tip them towards either.
      if (wrong.length > sample.length / 3) {
        context.warn(
          `Single precision is not enough for this model: ${wrong.length} of ${sample.length} refits differed from f64. They were repeated on the CPU.`,
        );
        this.onGpu = false;
        context.device = CPU;
        continue;
      }
      for (const [i] of wrong) finished.delete(i);
      return range(count).map((i) => {
        const found = finished.get(i);
        if (!found) return undefined;
        const { u, boundary, information, loglik, mcse, starts } = found;
        const { firstState: origin, program } = this.reference;
        const firstState = origin.map((value, j) => value + (starts[program.flat.indexOf(j)] ?? 0));
        const optimum = {
          x: u,
          value: loglik + batch.bases[i],
          gradient: u,
          converged: true,
          iterations: 0,
          boundary,
        };
        return { ...estimateFrom(coordinates, optimum, information), mcse, firstState };
      });
    }
  }
}
