// The parametric bootstrap of a model that is not Gaussian. Each replicate is a fit of its own, on a simulated likelihood.

import { ComputationError, InputError } from '../../errors.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import type { Estimate } from '../../estimate/maximise.ts';
import { Journal } from '../../estimate/refit/checkpoint.ts';
import { isRefit, OUTCOME, Refits, rowOfRefit, rowWidth } from '../../estimate/refit/refits.ts';
import { maximiseSimulated } from '../../estimate/simulated.ts';
import { approximate } from '../../inference/importance/approximation.ts';
import { drawData } from '../../inference/importance/data.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import { targetOf } from '../../inference/importance/target.ts';
import { type Dense, rowOf, submatrix } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { range } from '../../math/vector.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { inOrder } from '../../runtime/ahead.ts';
import type { Context } from '../../runtime/context.ts';
import { standardErrors } from '../../verbs/fit.ts';
import type { Round } from './resampler.ts';

/** The paths behind each refit's likelihood. Their error is small beside the spread between replicates. */
const DRAWS = 1024;

export class SampledResampler {
  constructor(
    private readonly model: Model,
    private readonly coordinates: Coordinates,
    private readonly options: SamplingOptions,
    private readonly context: Context,
  ) {}

  /** Draws replicate i of y under θ, and a seed for its fit. */
  drawer(y: Dense, theta: Float64Array, purpose = 0): (i: number) => { y: Dense; seed: number } {
    const approximation = approximate(targetOf({ ...this.model, y }, theta));
    return (i) => {
      const stream = new Stream(this.context.seed, i, purpose);
      return { seed: stream.word(), y: drawData(approximation, stream).y };
    };
  }

  /** Undefined for a replicate that has no estimate, as when its counts are all zero. */
  private async refit(draw: () => { y: Dense; seed: number }, theta: Float64Array): Promise<Estimate | undefined> {
    const { model, context } = this;
    const { draws = DRAWS, proposal } = this.options;
    try {
      const { y, seed } = draw();
      const own = context.child(seed);
      const found = await maximiseSimulated({ ...model, y }, this.coordinates, own, {
        params: byName(model.structure, theta),
        draws,
        proposal,
      });
      context.device = own.device;
      return found;
    } catch (error) {
      if (error instanceof InputError || error instanceof ComputationError) return undefined;
      throw error;
    }
  }

  private async *rows(
    y: Dense,
    theta: Float64Array,
    { count, stage, purpose }: Round,
    first: number,
  ): AsyncGenerator<Float64Array> {
    const draw = this.drawer(y, theta, purpose);
    const refit = (i: number): Promise<Estimate | undefined> =>
      this.context.pause().then(() => this.refit(() => draw(i), theta));
    let done = first;
    for await (const found of inOrder(first, count, this.context.ahead, refit)) {
      const errors = found ? standardErrors(found) : [];
      const row = rowOfRefit(theta.length, found?.converged ? OUTCOME.direct : OUTCOME.failed, found);
      yield Float64Array.of(...row, ...theta.map((_, j) => errors[j] ?? Number.NaN));
      this.context.progress(stage, ++done, count);
    }
  }

  /** The refits of the replicates of y under θ, and the nominal standard errors of each. */
  async replicate(
    y: Dense,
    theta: Float64Array,
    round: Round,
  ): Promise<{ refits: Refits; errors(i: number): number[] }> {
    const { count, journal = new Journal() } = round;
    const width = rowWidth(theta.length);
    const table = await journal.table(
      count,
      width + theta.length,
      (first) => this.rows(y, theta, round, first),
      (row) => isRefit(row.subarray(0, width)),
    );
    return {
      refits: new Refits(submatrix(table, range(count), range(width))),
      errors: (i) => [...rowOf(table, i).subarray(width)],
    };
  }

  async bootstrap(y: Dense, theta: Float64Array, round: Round): Promise<Refits> {
    return (await this.replicate(y, theta, round)).refits;
  }
}
