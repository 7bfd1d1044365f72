// Figures of a model through time: the data, its components, its volatility and its forecast.

import { type Band, normalBands } from '../../call/bands.ts';
import { plain } from '../../call/run.ts';
import { smoothedMarginals } from '../../inference/kalman/moments.ts';
import { columnOf } from '../../math/dense.ts';
import { bind } from '../../model/bind.ts';
import { type Params, vectorOf } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { ForecastResult } from '../../verbs/forecast.ts';
import type { SmoothResult } from '../../verbs/smooth.ts';
import { banded, type Figure, type Layer, percent, type Values } from './figure.ts';

export function dataLayer({ time, y }: Model, i: number, from = 0): Layer {
  return { kind: 'data', name: 'data', x: time.slice(from), y: plain(columnOf(y, i).subarray(from)) };
}

/** A band for each series, of its mean, where one is known. */
export type Means = readonly (Band | undefined)[];

/** The smoothed signal of each series that is a signal plus Gaussian noise. */
export function signalsOf(model: Model, params: Params, level: number): Means {
  if (model.structure.H.length === 0) return [];
  const system = bind(model, vectorOf(model.structure, params));
  return normalBands(smoothedMarginals(system, model.y, system.Z, system.c), level);
}

const namesAt = (level: number, line = 'smoothed mean'): { line: string; band: string } => ({
  line,
  band: `${percent(level)} band`,
});

export function dataFigures(model: Model, means: Means, level: number): Figure[] {
  return model.series.map((title, i) => ({
    title,
    layers: [dataLayer(model, i), ...(means[i] ? banded(model.time, means[i], namesAt(level)) : [])],
  }));
}

export function componentFigures(
  { time, components }: Pick<SmoothResult, 'time' | 'components'>,
  level: number,
  line?: string,
): Figure[] {
  return Object.entries(components).map(([title, band]) => ({
    title,
    layers: banded(time, band, namesAt(level, line)),
  }));
}

type Forecast = Pick<ForecastResult, 'time' | keyof Band>;

/** The fan of series `i` after the last of its data. There is a forecast for each of `levels`, the widest first. */
export function fanFigure(model: Model, i: number, forecasts: Forecast[], levels: number[]): Figure {
  const [{ time: x, mean }] = forecasts;
  const own = (values: ForecastResult['mean']): Values => (Array.isArray(values) ? values : values[model.series[i]]);
  const name = `${levels.toReversed().map(percent).join(', ')} intervals`;
  const bands = forecasts.map(
    ({ lower, upper }, k): Layer => ({
      kind: 'band',
      x,
      lower: own(lower),
      upper: own(upper),
      name: k ? undefined : name,
      span: `${percent(levels[k])} interval`,
    }),
  );
  const past = dataLayer(model, i, Math.max(model.time.length - Math.max(4 * x.length, 60), 0));
  return {
    title: `Forecast of ${model.series[i]}`,
    layers: [past, ...bands, { kind: 'line', name: 'mean', x, y: own(mean) }],
    xRules: model.time.slice(-1),
  };
}
