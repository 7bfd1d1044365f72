// Figures of a model through time: the data, its components, its volatility and its forecast.

import { smoothedMarginals } from '../kalman/moments.ts';
import { columnOf } from '../math/dense.ts';
import { bind } from '../model/bind.ts';
import { type Params, vectorOf } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { ForecastResult } from '../verbs/forecast.ts';
import { plain } from '../verbs/run.ts';
import { type Band, normalBand, type SmoothResult } from '../verbs/smooth.ts';
import { banded, type Figure, type Layer, percent, type Values } from './figure.ts';

function dataLayer({ time, y }: Model, i: number, from = 0): Layer {
  return { kind: 'data', name: 'data', x: time.slice(from), y: plain(columnOf(y, i).subarray(from)) };
}

/** Each series, and in a Gaussian model with noise the smoothed signal under it. */
export function dataFigures(model: Model, params: Params, level: number): Figure[] {
  const system = isGaussian(model) && model.structure.H.length > 0 && bind(model, vectorOf(model.structure, params));
  const signal = system && smoothedMarginals(system, model.y, system.Z, system.c);
  return model.series.map((title, i) => {
    if (!signal) return { title, layers: [{ ...dataLayer(model, i), name: undefined }] };
    const band = normalBand(columnOf(signal.mean, i), columnOf(signal.variance, i), level);
    const names = { line: 'smoothed signal', band: `${percent(level)} band` };
    return { title, layers: [dataLayer(model, i), ...banded(model.time, band, names)] };
  });
}

/** scale · exp(h/2), if the component is the h of a volatility. The map rises, so the band keeps its coverage. */
export function volatilityOf(name: string, h: Band, params: Params): Omit<Band, 'sd'> | undefined {
  const scale = params[name.replace(/(\[.*)?$/, '.scale$1')];
  if (scale === undefined) return undefined;
  const [mean, lower, upper] = [h.mean, h.lower, h.upper].map((values) =>
    values.map((value) => (value === null ? null : scale * Math.exp(value / 2))),
  );
  return { mean, lower, upper };
}

type Smoothed = Pick<SmoothResult, 'time' | 'components' | 'params'>;

export function componentFigures({ time, components, params }: Smoothed, level: number): Figure[] {
  const band = `${percent(level)} band`;
  return Object.entries(components).map(([name, component]) => {
    const volatility = volatilityOf(name, component, params);
    if (!volatility) return { title: name, layers: banded(time, component, { line: 'smoothed mean', band }) };
    return {
      title: `Volatility (${name})`,
      caption: 'The standard deviation of the series at each time, given all the data.',
      layers: banded(time, volatility, { line: 'scale · exp(h/2), at the mean of h', band }),
    };
  });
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
    }),
  );
  const past = dataLayer(model, i, Math.max(model.time.length - Math.max(4 * x.length, 60), 0));
  return {
    title: `Forecast of ${model.series[i]}`,
    layers: [past, ...bands, { kind: 'line', name: 'mean', x, y: own(mean) }],
    xRules: model.time.slice(-1),
  };
}
