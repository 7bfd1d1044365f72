// Components that were smoothed beyond the sample, parted into the past and a forecast.

import type { Band, Forecast } from '../call/bands.ts';
import type { SmoothResult } from '../verbs/smooth.ts';

export type Paths = Pick<SmoothResult, 'time' | 'components'>;

/** The forecast of the series, with that of the components beside it. */
export type ComponentForecast = Forecast & Paths;

function between({ time, components }: Paths, from: number, to?: number): Paths {
  const cut = ({ mean, sd, lower, upper }: Band): Band => ({
    mean: mean.slice(from, to),
    sd: sd.slice(from, to),
    lower: lower.slice(from, to),
    upper: upper.slice(from, to),
  });
  const bands = Object.entries(components).map(([name, band]) => [name, cut(band)]);
  return { time: time.slice(from, to), components: Object.fromEntries(bands) };
}

/** The first `rows` times, and the rest. */
export const pastAndFuture = (paths: Paths, rows: number): [Paths, Paths] => [
  between(paths, 0, rows),
  between(paths, rows),
];
