// The components of a model, given all the data.

import { probability } from '../errors.ts';
import { smoothedMarginals } from '../kalman/moments.ts';
import { columnOf } from '../math/dense.ts';
import { bandWidth } from '../math/special.ts';
import { addScaled } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import type { Label } from '../model/calendar.ts';
import { byName } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { Likelihood } from '../sampling/likelihood.ts';
import { type ModelRunOptions, parametersFor } from './estimate.ts';
import { plain, type Result, run } from './run.ts';
import { smoothBySampling } from './smooth-sampled.ts';

export interface SmoothOptions extends ModelRunOptions {
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
}

/** A quantity at each time. It is null where it does not exist, as in a gap of a regressor. */
export interface Band {
  readonly mean: (number | null)[];
  readonly sd: (number | null)[];
  readonly lower: (number | null)[];
  readonly upper: (number | null)[];
}

export interface SmoothResult extends Result, Partial<Likelihood> {
  readonly params: Record<string, number>;
  readonly time: Label[];
  readonly components: Record<string, Band>;
}

export function normalBand(mean: Float64Array, variance: Float64Array, level: number): Band {
  const sd = variance.map(Math.sqrt);
  const [lower, upper] = [-1, 1].map((side) => plain(addScaled(mean, side * bandWidth(level), sd)));
  return { mean: plain(mean), sd: plain(sd), lower, upper };
}

function smoothExactly(model: Model, theta: Float64Array, level: number): Pick<SmoothResult, 'components'> {
  const { mean, variance } = smoothedMarginals(bind(model, theta), model.y);
  const bands = model.structure.components.map((name, i) => [
    name,
    normalBand(columnOf(mean, i), columnOf(variance, i), level),
  ]);
  return { components: Object.fromEntries(bands) };
}

export function smooth(model: Model, options: SmoothOptions = {}): Promise<SmoothResult> {
  return run(model, options, async (context) => {
    const level = probability('The level', options.level ?? 0.95);
    const theta = await parametersFor(model, options, context);
    const found = isGaussian(model)
      ? smoothExactly(model, theta, level)
      : await smoothBySampling(model, theta, context, { ...options, level });
    return { params: byName(model.structure, theta), time: [...model.time], ...found };
  });
}
