// Estimates of one model on many data sets, for models that are not Gaussian: as batches where the kernel can take the
// model, and otherwise, or where it leaves a data set unfinished, one fit at a time.

import { isNoValue, orNothing } from '../../errors.ts';
import { factorsOf } from '../../inference/importance/factor.ts';
import { expansion, laplace } from '../../inference/importance/mode.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import type { Path } from '../../inference/importance/proposal.ts';
import { targetOf } from '../../inference/importance/target.ts';
import type { Dense } from '../../math/dense.ts';
import { rowDot } from '../../math/sparse.ts';
import { allFinite } from '../../math/vector.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { inOrder } from '../../runtime/ahead.ts';
import type { Context } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import type { Estimate } from '../maximise.ts';
import { heldCoefficients, inProblem, type Problem, problemOf, restored } from '../problem.ts';
import { OUTCOME } from '../refit/refits.ts';
import { maximiseSimulated } from '../simulated.ts';
import { BatchRefitter, canBatch, type Refit, type Search } from './refitter.ts';

export interface Sample {
  readonly y: Dense;
  /** Signals that are near those behind the data, if some are known. */
  readonly signals?: Path['signals'];
  /** Where its search starts, if not where the others do. */
  readonly theta?: Float64Array;
  /** The seed of a fit of its own. */
  readonly seed: number;
}

export interface Outcome {
  /** Undefined for a data set that has no estimate, as when its counts are all zero. */
  readonly found?: Estimate & { readonly mcse?: number };
  /** The coefficients that are held in the state, where a batch has found them. */
  readonly coefficients?: Readonly<Record<string, number>>;
  readonly outcome: (typeof OUTCOME)[keyof typeof OUTCOME];
}

export interface Run {
  /** The data sets from `first` up to `count` are refitted, each starting at θ. */
  readonly first?: number;
  readonly count: number;
  readonly theta: Float64Array;
  /** What progress calls it. */
  readonly stage: string;
  /** Runs with different purposes draw different numbers. */
  readonly purpose?: number;
  /** The refits of each batch that are checked in f64. */
  readonly checks?: number;
  /** Whether a data set that the batch leaves unfinished gets a fit of its own, as it does by default. */
  readonly finishes?: boolean;
}

/** The paths behind the likelihood of a fit of its own. Their error is small beside the spread between data sets. */
const DRAWS = 1024;

function outcomeOf(problem: Problem, found: Refit): Outcome {
  const { names, weights, offsets } = heldCoefficients(problem, found.theta);
  const coefficients = Object.fromEntries(
    names.map((name, k) => [name, offsets[k] + rowDot(weights, k, found.firstState)]),
  );
  return { found: restored(problem, found), coefficients, outcome: OUTCOME.direct };
}

export class SampledRefitter {
  private constructor(
    private readonly model: Model,
    private readonly coordinates: Coordinates,
    private readonly options: SamplingOptions,
    private readonly context: Context,
    private readonly problem: Problem,
    private readonly batch?: BatchRefitter,
  ) {}

  /** For about `count` refits to data like the model's own, whose estimate is near θ. `varied` data may have other gaps. */
  static async near(
    model: Model,
    coordinates: Coordinates,
    theta: Float64Array,
    count: number,
    context: Context,
    options: SamplingOptions & { readonly varied?: boolean } = {},
  ): Promise<SampledRefitter> {
    const params: Params = byName(model.structure, theta);
    const problem = await problemOf(model, coordinates.fixed, params);
    const batch = canBatch(model, coordinates)
      ? new BatchRefitter(problem.model, problem.coordinates, inProblem(problem, theta), context, options)
      : undefined;
    await batch?.chooseDevice(count);
    return new SampledRefitter(model, coordinates, options, context, problem, batch);
  }

  /** How many refits have been checked in f64, and how many of those differed. */
  get check(): { checked: number; disagreed: number } {
    return { checked: 0, disagreed: 0, ...this.batch?.check };
  }

  private async alone(sample: () => Sample, theta: Float64Array): Promise<Outcome> {
    const { model, context } = this;
    const { draws = DRAWS, proposal } = this.options;
    await context.pause();
    try {
      const { y, seed, theta: start = theta } = sample();
      const own = context.child(seed);
      const params = byName(model.structure, start);
      const found = await maximiseSimulated({ ...model, y }, this.coordinates, own, { params, draws, proposal });
      if (!this.batch) context.device = own.device;
      return { found, outcome: !found.converged ? OUTCOME.failed : this.batch ? OUTCOME.finished : OUTCOME.direct };
    } catch (error) {
      if (isNoValue(error)) return { outcome: OUTCOME.failed };
      throw error;
    }
  }

  /** Gives the function that prepares the search on a data set, for searches that start at θ. */
  private searcher(batch: BatchRefitter, given: Float64Array): (sample: Sample) => Search | undefined {
    const theta = inProblem(this.problem, given);
    const start = batch.startAt(theta);
    return ({ y, signals }) => {
      const own = { ...this.problem.model, y };
      const factors = factorsOf(own, theta);
      const fits = signals && factors.every(({ k }, f) => signals[f]?.length === k * y.rows);
      const quadratics = orNothing(() =>
        fits ? factors.map((factor, f) => expansion(factor, signals[f])) : laplace(targetOf(own, theta)).quadratics,
      );
      return quadratics?.every(({ g }) => allFinite(g)) ? { y, quadratics, start } : undefined;
    };
  }

  /** The outcomes in order, some at a time. A data set may be asked for more than once. */
  async *refit(
    samples: (i: number) => Sample,
    { first = 0, count, theta, stage, purpose = 0, checks, finishes = true }: Run,
  ): AsyncGenerator<Outcome[]> {
    const { batch, problem, context } = this;
    const alone = async (i: number): Promise<Outcome> =>
      finishes ? this.alone(() => samples(i), theta) : { outcome: OUTCOME.failed };
    if (!batch) {
      let done = first;
      for await (const outcome of inOrder(first, count, context.ahead, alone)) {
        yield [outcome];
        context.progress(stage, ++done, count);
      }
      return;
    }
    const usual = this.searcher(batch, theta);
    for (let from = first; from < count; from += batch.most) {
      const size = Math.min(batch.most, count - from);
      const searches = (i: number): Search | undefined => {
        const sample = samples(from + i);
        return (sample.theta ? this.searcher(batch, sample.theta) : usual)(sample);
      };
      const progress = (share: number): void => context.progress(stage, from + Math.floor(share * size), count);
      const refits = await batch.refit(searches, size, { first: from, purpose, progress }, checks);
      const outcomes: Outcome[] = [];
      for (const [i, found] of refits.entries())
        outcomes.push(found ? outcomeOf(problem, found) : await alone(from + i));
      yield outcomes;
    }
  }
}
