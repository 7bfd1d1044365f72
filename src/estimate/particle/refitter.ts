// Estimates of a model with dynamics on many data sets. Each search starts at the parameters behind its data.

import { isNoValue } from '../../errors.ts';
import type { SamplingOptions } from '../../inference/importance/options.ts';
import { settle } from '../../inference/particle/sizes.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { inOrder } from '../../runtime/ahead.ts';
import type { Context } from '../../runtime/context.ts';
import type { Outcome, Run, Sample } from '../batch/sampled.ts';
import type { Coordinates } from '../coordinates.ts';
import { startsOf } from '../maximise.ts';
import { OUTCOME } from '../refit/refits.ts';
import { estimateAt, searchDraws, searchFor } from './fit.ts';
import { maximiseNoisy, probedDesign } from './surface.ts';

/** What noise may cost a replicate's maximum. It is then small beside the spread between replicates. */
const LOSS = 0.04;

/** A low guess at a standard error, in coordinates. */
const SPREAD = 0.03;

/** The filters behind a replicate's log-likelihood. */
const FILTERS = 16;

export class ParticleRefitter {
  readonly check = { checked: 0, disagreed: 0 };

  constructor(
    private readonly model: Model,
    private readonly coordinates: Coordinates,
    private readonly options: SamplingOptions,
    private readonly context: Context,
  ) {}

  /** The device is chosen for all `count` refits. */
  private async refitOne(sample: () => Sample, theta: Float64Array, count: number): Promise<Outcome> {
    const { coordinates } = this;
    const { particles, draws } = this.options;
    const options = { particles, draws, mcse: draws ? undefined : LOSS };
    await this.context.pause();
    try {
      const { y, seed } = sample();
      const model = { ...this.model, y };
      const context = this.context.child(seed);
      await settle({ model, theta, options, context }, count * searchDraws(model, coordinates));
      const search = searchFor(model, coordinates, options, context);
      const [centre] = startsOf(coordinates, byName(model.structure, theta));
      await search.tune(centre);
      const peak = await maximiseNoisy(
        search,
        await probedDesign(
          search,
          centre,
          centre.map(() => SPREAD),
        ),
      );
      const { estimate } = await estimateAt(search, peak);
      const [loglik] = await search.means([peak.centre], FILTERS);
      this.context.device = context.device;
      return { found: { ...estimate, loglik }, outcome: peak.converged ? OUTCOME.direct : OUTCOME.failed };
    } catch (error) {
      if (isNoValue(error)) return { outcome: OUTCOME.failed };
      throw error;
    }
  }

  async *refit(samples: (i: number) => Sample, { first = 0, count, theta, stage }: Run): AsyncGenerator<Outcome[]> {
    const refit = (i: number): Promise<Outcome> => this.refitOne(() => samples(i), theta, count);
    let done = first;
    for await (const outcome of inOrder(first, count, this.context.ahead, refit)) {
      yield [outcome];
      this.context.progress(stage, ++done, count);
    }
  }
}
