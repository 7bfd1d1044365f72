// The series with their gaps filled in, and their signals, on the model's scale and on the original one.

import { type Band, namedBands } from '../../call/bands.ts';
import { plain, type Result, run } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import { InputError } from '../../errors.ts';
import { type ModelRunOptions, parametersFor } from '../../estimate/estimate.ts';
import { interpolated } from '../../inference/kalman/interpolation.ts';
import { smoothedMarginals } from '../../inference/kalman/moments.ts';
import { bind } from '../../model/bind.ts';
import { byName } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { checkGaussian } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';

export interface InterpolateOptions extends ModelRunOptions {
  /** The coverage of `lower` and `upper`. The default is 0.95. */
  readonly level?: number;
  /** The power to which the series were raised, or 0 for the logarithm. It adds `original` to the result. */
  readonly power?: number;
}

/** A band mapped back through a transform, which keeps quantiles but not means. */
export interface Quantiles extends Pick<Band, 'lower' | 'upper'> {
  readonly median: (number | null)[];
}

interface BySeries<Value> {
  /** The values that were seen, and estimates of the others. */
  readonly series: Record<string, Value>;
  /** The series without their noise. */
  readonly signal: Record<string, Value>;
}

export interface InterpolateResult extends Result, BySeries<Band> {
  readonly params: Record<string, number>;
  readonly time: Label[];
  readonly original?: BySeries<Quantiles>;
}

/** No value has a power below 0, so a limit there stands for the end of the original scale. */
function mappedBack({ mean, lower, upper }: Band, power: number): Quantiles {
  const inverse = (x: number): number => (power === 0 ? Math.exp(x) : Math.max(x, 0) ** (1 / power));
  const [median, ...ends] = [mean, lower, upper].map((values) => plain(values.map((x) => inverse(x ?? Number.NaN))));
  if (power < 0) ends.reverse();
  return { median, lower: ends[0], upper: ends[1] };
}

const allBack = (bands: Record<string, Band>, power: number): Record<string, Quantiles> =>
  Object.fromEntries(Object.entries(bands).map(([name, band]) => [name, mappedBack(band, power)]));

export function interpolate(model: Model, options: InterpolateOptions = {}): Promise<InterpolateResult> {
  return run(model, options, async (context) => {
    const { power } = options;
    const level = levelOf(options);
    if (power !== undefined && !Number.isFinite(power)) {
      throw new InputError(`The power must be a number, such as 0.25, or 0 for the logarithm, not ${String(power)}.`);
    }
    checkGaussian(model, 'Interpolation', 'Use smooth for its signal');
    const theta = await parametersFor(model, options, context);
    const system = bind(model, theta);
    const series = namedBands(model.series, interpolated(system, model.y), level);
    const signal = namedBands(model.series, smoothedMarginals(system, model.y, system.Z, system.c), level);
    return {
      params: byName(model.structure, theta),
      time: [...model.time],
      series,
      signal,
      ...(power !== undefined && { original: { series: allBack(series, power), signal: allBack(signal, power) } }),
    };
  });
}
