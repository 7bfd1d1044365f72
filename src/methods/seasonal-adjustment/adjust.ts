// Bayesian seasonal adjustment, with the weight of the smoothness prior chosen by minimum ABIC.

import { type Band, normalBand } from '../../call/bands.ts';
import { plain, type Result } from '../../call/run.ts';
import { parseSyntax, summands } from '../../compiler/syntax.ts';
import type { Table } from '../../data/frame.ts';
import { InputError, wholeNumber } from '../../errors.ts';
import { filterAll } from '../../inference/kalman/filter.ts';
import { limits } from '../../limits.ts';
import { LOG_2PI } from '../../math/special.ts';
import { present } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { gapIn } from '../../model/horizon.ts';
import type { Sample } from '../../model/sample.ts';
import { levelOf, stepsOf } from '../../options.ts';
import { smooth } from '../../verbs/smooth.ts';
import { type ComponentForecast, type Paths, pastAndFuture } from '../ahead.ts';
import { autoregression } from '../autoregression/stationary.ts';
import { periodOf } from '../given.ts';
import { demandOneSeries, runOn, type SeriesOptions, sampleFor, seriesSyntax } from '../sample.ts';
import {
  checkFirstSeries,
  coordinatesFor,
  type Fitted,
  fittedOf,
  penalisedScore,
  type SearchOptions,
  search,
} from '../search.ts';
import type { Spectrum } from '../varma/spectrum.ts';
import { modelsOf, type PriorMeans, type SmoothnessPrior } from './model.ts';

export interface SeasonalAdjustmentOptions extends SeriesOptions, SearchOptions, Partial<SmoothnessPrior> {
  readonly period: number;
  /** Further terms of a formula, whose effect is taken out with the seasonal's. */
  readonly effects?: string;
  /** The prior mean of the trend, and of the seasonal: a column, an expression or a number. */
  readonly trendMean?: string | number;
  readonly seasonalMean?: string | number;
  /** How many times to forecast. The default is none. */
  readonly steps?: number;
  readonly level?: number;
}

export interface SeasonalAdjustmentResult extends Result, Fitted, Paths {
  readonly abic: number;
  /** The series less its seasonal and effects, and less its trend too. */
  readonly adjusted: (number | null)[];
  readonly irregular: (number | null)[];
  /** Of the irregular's autoregression of least AIC. */
  readonly spectrum?: Spectrum;
  readonly forecast?: ComponentForecast & Band;
}

function priorOf(options: SeasonalAdjustmentOptions): SmoothnessPrior {
  const seasonalOrder = wholeNumber('The seasonal order', options.seasonalOrder ?? 1, 1, 3);
  const period = periodOf(options, Math.floor(limits.states / 2 / seasonalOrder));
  const { trendWeight = 1, sumWeight = 1 / Math.sqrt(period) } = options;
  for (const [name, value] of Object.entries({ trend: trendWeight, sum: sumWeight })) {
    if (!(Number.isFinite(value) && value > 0))
      throw new InputError(`The ${name} weight must be positive, not ${value}.`);
  }
  return { period, order: wholeNumber('The order', options.order ?? 2, 1, 3), seasonalOrder, trendWeight, sumWeight };
}

function meansOf(data: Table, options?: SeasonalAdjustmentOptions): PriorMeans {
  const given = Object.entries({ trend: options?.trendMean, seasonal: options?.seasonalMean });
  const means = given.flatMap(([name, text]) => {
    if (text === undefined) return [];
    const items = seriesSyntax(data, { series: String(text) });
    if (items.length === 1) return [[name, items[0]]];
    throw new InputError(`The prior mean of the ${name} must be one column, expression or number, not "${text}".`);
  });
  return Object.fromEntries(means);
}

/** An irregular that follows exactly from its own past, as one of zeros does, has none. */
async function spectrumOf(irregular: (number | null)[]): Promise<Spectrum | undefined> {
  try {
    return (await autoregression({ irregular }, { series: 'irregular', gaps: 'mean', steps: 1 })).spectrum;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The series is the signal plus the noise. */
function forecastOf({ series }: Sample, future: Paths, noise: number, level: number): ComponentForecast & Band {
  const { mean, sd } = future.components.signal;
  const centre = Float64Array.from(mean, (value) => value ?? Number.NaN);
  const variance = Float64Array.from(sd, (value) => (value ?? Number.NaN) ** 2 + noise ** 2);
  return { series: [...series], ...future, ...normalBand(centre, variance, level) };
}

export async function seasonalAdjustment(
  data: Table,
  options: SeasonalAdjustmentOptions,
): Promise<SeasonalAdjustmentResult> {
  const steps = stepsOf(options);
  const effects = options?.effects ? summands(parseSyntax(options.effects)) : [];
  const means = meansOf(data, options);
  const sample = sampleFor(data, options, { steps }, [...effects, ...Object.values(means)]);
  demandOneSeries(sample, 'Seasonal adjustment');
  const level = levelOf(options);
  const prior = priorOf(options);
  const y = sample.y.data.subarray(0, sample.y.rows - steps);
  const have = present(y).length;
  const need = prior.period * (prior.seasonalOrder + 1) + prior.order;
  if (have < need) {
    throw new InputError(
      `A period of ${prior.period} with these orders needs ${need} observations, and the sample has ${have}. Give more rows, or lower the orders.`,
    );
  }
  const { joint, zeros } = modelsOf(sample, prior, means, effects);
  const wayOut = 'Give it in further rows, and end "rows" at the last observation.';
  const gap = gapIn({ model: joint, first: y.length, steps }, wayOut);
  if (gap) throw gap;
  return runOn(sample, options, async (context) => {
    const coordinates = coordinatesFor(joint.structure, options, have);
    checkFirstSeries(joint, coordinates);
    const estimate = await search(coordinates, (theta) => penalisedScore(joint, zeros, theta), options.params, context);
    const fitted = fittedOf(coordinates, estimate, context);
    const [above, below] = [joint, zeros].map((model) => filterAll(bind(model, estimate.theta), model.y).count);
    const smoothed = await smooth(joint, { params: fitted.params, level, signal: options.signal });
    const [{ time, components }, future] = pastAndFuture(smoothed, y.length);
    const less = (...names: string[]): (number | null)[] =>
      plain(y.map((value, t) => names.reduce((rest, name) => rest - (components[name]?.mean[t] ?? 0), value)));
    const irregular = less('signal');
    const spectrum = await spectrumOf(irregular);
    const abic = -2 * fitted.loglik - (above - below) * (1 + LOG_2PI);
    const adjusted = less('seasonal', 'effects');
    const forecast = steps > 0 && { forecast: forecastOf(sample, future, fitted.params['noise.sd'], level) };
    return { ...fitted, abic, time, components, adjusted, irregular, spectrum, ...forecast };
  });
}
