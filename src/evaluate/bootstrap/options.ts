// The options that the bootstrap, studies and tests share, and their checks.

import { oneOf, wholeNumber } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import { type CheckpointStore, Journal } from '../../estimate/refit/checkpoint.ts';
import { type Resampling, SCHEMES } from '../../estimate/refit/recipe.ts';
import { checkGaussian, type InferenceKind, inferenceKind, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';

export interface ResamplingOptions extends ModelRunOptions, Partial<Resampling> {
  readonly replicates?: number;
  /** The coverage of every interval. The default is 0.95. */
  readonly level?: number;
  /** Where progress is kept, so that the same call can resume. */
  readonly checkpoint?: CheckpointStore;
}

const MOST_REFITS = 10_000_000;

export const refitCount = (what: string, value: unknown): number =>
  wholeNumber(`The number of ${what}`, value, 2, MOST_REFITS);

/** The defaults, and the number of series from which `fitEach` makes one job of them. */
const REFITS: Record<InferenceKind, { count: number; scheme: Resampling['scheme']; batchFrom: number }> = {
  kalman: { count: 1000, scheme: 'innovations', batchFrom: 1 },
  importance: { count: 200, scheme: 'parametric', batchFrom: 6 },
  particle: { count: 200, scheme: 'parametric', batchFrom: Infinity },
};

export const refitsOf = (model: Model) => REFITS[inferenceKind(model)];

/**
 * Announces so many refits, since the fit that comes before them may already choose the call's device. A Gaussian fit
 * chooses none. These are one core's seconds for a batch of models, less those that the cores lose while a driver compiles it.
 */
export function expectRefits(model: Model, count: number, context: Context): void {
  if (inferenceKind(model) !== 'importance') return;
  const squared = model.structure.states.length ** 2;
  const each = model.y.rows * (1e-5 + 8e-8 * squared);
  const compiling = 4 + 0.1 * squared;
  context.expect(Math.max(count * each - compiling, 0));
}

export function resamplingOf(model: Model, options: Partial<Resampling> & Pick<ModelRunOptions, 'method'>): Resampling {
  if (options.method === 'laplace') checkGaussian(model, 'Refitting by the method "laplace"', 'Leave the method out');
  const scheme = oneOf('scheme', options.scheme ?? refitsOf(model).scheme, SCHEMES);
  const hold = wholeNumber('The number of innovations to hold', options.hold ?? 0, 0, model.y.rows);
  const gaps = oneOf('way with gaps', options.gaps ?? 'kept', ['kept', 'random']);
  if (scheme !== 'parametric' || hold > 0 || gaps !== 'kept')
    checkGaussian(model, 'Resampling or holding innovations', 'Use scheme "parametric", without hold or gaps');
  return { scheme, hold, gaps };
}

/** The journal of a call. `settled` is whatever else its numbers depend on, and begins with the parameters. */
export function journalOf(
  verb: string,
  models: readonly Model[],
  options: ResamplingOptions,
  context: Context,
  settled: object,
): Promise<Journal> {
  const { fix, draws, mcse, proposal, checkpoint, method, params = models[0].params } = options;
  const isGiven = verb !== 'lrTest' && Object.keys(params ?? {}).length > 0;
  const described = ({ title, source, y, structure }: Model): unknown => [
    title,
    source,
    y.data,
    [...structure.columns],
  ];
  return Journal.open(checkpoint, (withEstimate) => [
    verb,
    models.map(described),
    context.seed,
    context.device.name,
    fix,
    draws,
    mcse,
    proposal,
    withEstimate || isGiven ? settled : [method, params, Object.entries(settled).slice(1)],
    // Checkpoints from before this option keep their digests.
    ...(options.particles === undefined ? [] : [options.particles]),
  ]);
}
