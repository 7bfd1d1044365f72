// The parametric bootstrap of a model that is not Gaussian.

import type { Outcome, Sample, SampledRefitter } from '../../estimate/batch/sampled.ts';
import type { Coordinates } from '../../estimate/coordinates.ts';
import { Journal } from '../../estimate/refit/checkpoint.ts';
import { isRefit, Refits, rowOfRefit, rowWidth } from '../../estimate/refit/refits.ts';
import { approximate } from '../../inference/importance/approximation.ts';
import { dataDrawer } from '../../inference/importance/data.ts';
import { targetOf } from '../../inference/importance/target.ts';
import { type Dense, fromRows, rowOf, submatrix } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { standardErrors } from '../../verbs/fit.ts';
import type { Refitted, Round } from './resampler.ts';

const linearDrawer = (model: Model, theta: Float64Array): ((stream: Stream) => Omit<Sample, 'seed'>) =>
  dataDrawer(approximate(targetOf(model, theta)));

export class SampledResampler implements Refitted {
  constructor(
    readonly model: Model,
    readonly coordinates: Coordinates,
    private readonly refitter: Pick<SampledRefitter, 'refit' | 'check'>,
    private readonly context: Context,
    private readonly drawerOf = linearDrawer,
  ) {}

  /** Draws replicate i of a model's data under θ. */
  drawer(origin: Model, theta: Float64Array, purpose = 0): (i: number) => Sample {
    const draw = this.drawerOf(origin, theta);
    return (i) => {
      const stream = new Stream(this.context.seed, i, purpose);
      return { seed: stream.word(), ...draw(stream) };
    };
  }

  private async *rows(
    origin: Model,
    theta: Float64Array,
    start: Float64Array,
    { count, stage, purpose, checks }: Round,
    first: number,
    held: Outcome['coefficients'][],
  ): AsyncGenerator<Float64Array> {
    let next = first;
    const run = { first, count, theta: start, purpose, checks, stage };
    for await (const outcomes of this.refitter.refit(this.drawer(origin, theta, purpose), run)) {
      for (const { coefficients } of outcomes) held[next++] = coefficients;
      const rows = outcomes.map(({ found, outcome }) => {
        const errors = found ? standardErrors(found) : [];
        return [...rowOfRefit(start.length, outcome, found), ...start.map((_, j) => errors[j] ?? Number.NaN)];
      });
      yield fromRows(rows).data;
    }
  }

  /** The refits, from `start`, to the replicates of a model's data under θ, and the nominal standard errors of each. */
  async replicate(
    origin: Model,
    theta: Float64Array,
    start: Float64Array,
    round: Round,
  ): Promise<{ refits: Refits; errors(i: number): number[] }> {
    const { count, journal = new Journal() } = round;
    const width = rowWidth(start.length);
    const held: Outcome['coefficients'][] = [];
    const before = this.refitter.check;
    const table = await journal.table(
      count,
      width + start.length,
      (first) => this.rows(origin, theta, start, round, first, held),
      (row) => isRefit(row.subarray(0, width)),
    );
    const { checked, disagreed } = this.refitter.check;
    const check = { checked: checked - before.checked, disagreed: disagreed - before.disagreed };
    return {
      refits: new Refits(submatrix(table, range(count), range(width)), check, held),
      errors: (i) => [...rowOf(table, i).subarray(width)],
    };
  }

  async refitUnder(origin: Model, theta: Float64Array, start: Float64Array, round: Round): Promise<Refits> {
    return (await this.replicate(origin, theta, start, round)).refits;
  }

  seriesUnder(origin: Model, theta: Float64Array, { purpose }: Round): (i: number) => Dense {
    const draw = this.drawer(origin, theta, purpose);
    return (i) => draw(i).y;
  }

  bootstrap(y: Dense, theta: Float64Array, round: Round): Promise<Refits> {
    return this.refitUnder({ ...this.model, y }, theta, theta, round);
  }
}
