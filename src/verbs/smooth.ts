// The components of a model, given all the data.

import { keyed, plain, type Result, run } from '../call/run.ts';
import type { Label } from '../data/calendar.ts';
import { InputError } from '../errors.ts';
import { checkGaussian, type ModelRunOptions, parametersFor } from '../estimate/estimate.ts';
import type { Likelihood } from '../inference/importance/likelihood.ts';
import { type Marginals as Moments, smoothedMarginals } from '../inference/kalman/moments.ts';
import { rootMarginals } from '../inference/kalman/root-smoother.ts';
import { columnOf } from '../math/dense.ts';
import { bandWidth, normalQuantile } from '../math/special.ts';
import { addScaled, range } from '../math/vector.ts';
import { withAdjusted } from '../model/adjusted.ts';
import { bind } from '../model/bind.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import { levelOf, probabilitiesOf } from '../options.ts';
import type { LoglikOptions } from './loglik.ts';
import { smoothBySampling } from './smooth-sampled.ts';

export interface BandOptions extends ModelRunOptions {
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
  /** Those of further `quantiles`. */
  readonly probabilities?: readonly number[];
}

export interface SmoothOptions extends BandOptions, LoglikOptions {
  /** Expressions in components, states and parameters, by name, to be reported beside the components. */
  readonly derive?: Readonly<Record<string, string>>;
}

/** A quantity at each time. It is null where it does not exist, as in a gap of a regressor. */
export interface Band {
  readonly mean: (number | null)[];
  readonly sd: (number | null)[];
  readonly lower: (number | null)[];
  readonly upper: (number | null)[];
}

/** A band, with the quantiles that were asked for under their probabilities. */
export interface Marginals extends Band {
  readonly quantiles?: Record<string, (number | null)[]>;
}

export interface SmoothResult extends Result, Partial<Likelihood> {
  readonly params: Record<string, number>;
  readonly time: Label[];
  readonly components: Record<string, Marginals>;
}

export function normalBand(
  mean: Float64Array,
  variance: Float64Array,
  level: number,
  probabilities: readonly number[] = [],
): Marginals {
  const sd = variance.map(Math.sqrt);
  const at = (sds: number): (number | null)[] => plain(addScaled(mean, sds, sd));
  const more = probabilities.length > 0 && {
    quantiles: Object.fromEntries(probabilities.map((p) => [p, at(normalQuantile(p))])),
  };
  return { mean: plain(mean), sd: plain(sd), lower: at(-bandWidth(level)), upper: at(bandWidth(level)), ...more };
}

/** The band of each column of some normal moments. */
export function normalBands({ mean, variance }: Moments, options: BandOptions): Marginals[] {
  const [, , ...probabilities] = probabilitiesOf(options);
  return range(mean.cols).map((i) =>
    normalBand(columnOf(mean, i), columnOf(variance, i), levelOf(options), probabilities),
  );
}

/** Those bands, each under its name. */
export function namedBands(
  names: readonly string[],
  moments: Moments,
  options: BandOptions,
): Record<string, Marginals> {
  const bands = normalBands(moments, options);
  return keyed(names, (i) => bands[i]);
}

/** Refuses what `smooth` or `filter` cannot do, before any fit. */
export function checkComponents(model: Model, options: SmoothOptions): void {
  probabilitiesOf(options);
  if (!(options.derive && isGaussian(model))) return;
  throw new InputError(
    'derive is for models that are not Gaussian. Here, draw the components with simulate, and work on the paths.',
  );
}

function smoothExactly(model: Model, theta: Float64Array, options: SmoothOptions): Pick<SmoothResult, 'components'> {
  const moments = (options.squareRoot ? rootMarginals : smoothedMarginals)(bind(model, theta), model.y);
  return { components: namedBands(model.structure.components, moments, options) };
}

export function smooth(model: Model, options: SmoothOptions = {}): Promise<SmoothResult> {
  return run(model, options, async (context) => {
    checkComponents(model, options);
    if (options.squareRoot) checkGaussian(model, 'The square-root filter', 'Leave squareRoot out');
    const theta = await parametersFor(model, options, context);
    const found = isGaussian(model)
      ? smoothExactly(withAdjusted(model), theta, options)
      : await smoothBySampling(model, theta, context, options);
    return { params: byName(model.structure, theta), time: [...model.time], ...found };
  });
}
