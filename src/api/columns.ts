// Values through time: as short tables for a person, and as rows for `--out`.

import type { Band, Forecast, Original, Outlook } from '../call/bands.ts';
import type { Cell, Rows } from '../data/csv.ts';
import { abridged, table } from './text.ts';

/** A heading, and a value for each time. */
export type Column<Values = readonly Cell[]> = readonly [heading: string, values: Values];

/** Bands by name, over the same times. */
export interface Bands {
  readonly time: readonly Cell[];
  readonly components: Readonly<Record<string, Band>>;
}

/** The times at either end of a forecast that are printed. */
const FORECAST_ENDS = 18;

/** The Monte Carlo errors that have columns: those of the mean and of the risks. The JSON has the others too. */
const ERRORS = ['mcse', 'valueAtRiskMcse', 'expectedShortfallMcse'];

/** The statistics of a band in their order, then its quantiles as `q0.05` and the like, and then its errors. */
export function columnsOf<Values = readonly Cell[]>(band: object): Column<Values>[] {
  const { quantiles = {}, ...others } = band as { quantiles?: Record<string, Values> };
  const further = Object.entries(quantiles).map(([p, values]) => [`q${p}`, values] as const);
  const statistics = Object.entries<Values>(others);
  return [
    ...statistics.filter(([key]) => !/mcse$/i.test(key)),
    ...further,
    ...statistics.filter(([key]) => ERRORS.includes(key)),
  ];
}

export const meansOf = (bands: Bands['components']): Column[] =>
  Object.entries(bands).map(([name, { mean }]) => [name, mean]);

export const headingsOf = (columns: readonly Column<unknown>[]): string[] => columns.map(([heading]) => heading);

/** A row for each time, with the same `labels` in each. */
export function* rowsOf(time: readonly Cell[], columns: readonly Column[], ...labels: Cell[]): Generator<Cell[]> {
  for (let t = 0; t < time.length; t++) yield [time[t], ...labels, ...columns.map(([, values]) => values[t])];
}

/** Those rows under their header. */
export function* wideRows(time: readonly Cell[], columns: readonly Column[]): Rows {
  yield ['time', ...headingsOf(columns)];
  yield* rowsOf(time, columns);
}

/** A row for each name and time, in one part after another. `kind` heads the column of names. */
export function* bandRows(kind: string, ...parts: (Bands | undefined)[]): Rows {
  const bands = parts.flatMap((part) =>
    part ? Object.entries(part.components).map(([name, band]) => ({ ...part, name, columns: columnsOf(band) })) : [],
  );
  const headings = [...new Set(bands.flatMap(({ columns }) => headingsOf(columns)))];
  yield ['time', kind, ...headings];
  for (const { time, name, columns } of bands) {
    const own = new Map(columns);
    yield* rowsOf(
      time,
      headings.map((heading) => [heading, own.get(heading) ?? []]),
      name,
    );
  }
}

/** The header and the first and last of some rows, which begin with their time. A time is never rounded. */
export function shortTable([header, ...rows]: Rows, ends?: number): string {
  return table([header, ...abridged(rows, ends).map(([time, ...cells]) => [String(time), ...cells])]);
}

export function timeTable(time: readonly Cell[], columns: readonly Column[], ends = 5, corner = 'time'): string {
  // The middle of a long series is not shown, so no rows are made of it.
  const edge = ends + 1;
  const outer = (values: readonly Cell[]): readonly Cell[] =>
    time.length > 2 * edge ? [...values.slice(0, edge), ...values.slice(time.length - edge)] : values;
  const shown = columns.map(([heading, values]): Column => [heading, outer(values)]);
  return shortTable([[corner, ...headingsOf(columns)], ...rowsOf(outer(time), shown)], ends);
}

/** A table for each band, whose name heads its mean. */
export function bandTables({ time, components }: Bands, ends?: number): string[] {
  return Object.entries(components).map(([name, band]) => {
    const [[, mean], ...others] = columnsOf(band);
    return timeTable(time, [[name, mean], ...others], ends);
  });
}

/** The mean, the sd and any quantiles of every band, side by side. */
export function componentsTable({ time, components }: Bands): string {
  const columns = Object.entries(components).flatMap(([name, { mean, lower, upper, ...others }]): Column[] => [
    [name, mean],
    ...columnsOf(others).filter(([heading]) => heading !== 'mcse'),
  ]);
  return timeTable(time, columns);
}

/** Each series with its own part of a result, whose `keys` hold several series by name. */
export function ofSeries<Own>(
  result: { readonly series: readonly string[] },
  keys: readonly (keyof Own)[],
): [string, Own][] {
  const { series } = result;
  const all = result as unknown as Record<keyof Own, Record<string, unknown> | undefined>;
  const partOf = (name: string) => Object.fromEntries(keys.map((key) => [key, all[key]?.[name]]));
  return series.map((name) => [name, (series.length > 1 ? partOf(name) : result) as Own]);
}

const freeName = (name: string, taken: readonly string[]): string =>
  taken.includes(name) ? freeName(`${name}'`, taken) : name;

/** A forecast as a band for each series, and for any portfolio. */
export function forecastBands(forecast: Forecast & { readonly portfolio?: Outlook }): Bands {
  const { series, time, mean, median, sd, lower, upper, valueAtRisk, expectedShortfall, quantiles } = forecast;
  const errors = Object.fromEntries(Object.entries(forecast).filter(([key]) => ERRORS.includes(key)));
  const statistics = Object.entries({
    mean,
    sd,
    lower,
    upper,
    median,
    valueAtRisk,
    expectedShortfall,
    quantiles,
    ...errors,
  });
  const given = statistics.filter(([, all]) => all) as [string, Record<string, unknown>][];
  const of = (name: string): Partial<Outlook> =>
    Object.fromEntries(given.map(([key, all]) => [key, series.length > 1 ? all[name] : all]));
  const components = Object.fromEntries(series.map((name) => [name, of(name) as Outlook]));
  const { portfolio } = forecast;
  return { time, components: { ...components, ...(portfolio && { [freeName('portfolio', series)]: portfolio }) } };
}

/** The forecast in a series' original units, if it is a logarithm. */
const originalOf = ({ series, original }: Forecast, name: string): Original | undefined =>
  series.length > 1 ? (original as Record<string, Original> | undefined)?.[name] : (original as Original | undefined);

export function forecastTables(forecast?: Forecast): string[] {
  if (!forecast) return [];
  const originals = forecast.series
    .flatMap((series) => originalOf(forecast, series) ?? [])
    .map(({ name, mean, median, lower, upper }) => {
      const columns = Object.entries({ mean, median, lower, upper }).filter(([, values]) =>
        values.some((value) => value !== null),
      );
      return timeTable(
        forecast.time,
        columns.map(([key, values], k) => [k === 0 ? `${key} of ${name}` : key, values]),
        FORECAST_ENDS,
      );
    });
  return [...bandTables(forecastBands(forecast), FORECAST_ENDS), ...originals];
}

export function* forecastRows(forecast: Forecast): Rows {
  const rows = bandRows('series', forecastBands(forecast));
  if (!forecast.original) return yield* rows;
  const [header, ...body] = rows;
  yield [...header, 'originalMean', 'originalMedian', 'originalLower', 'originalUpper'];
  for (const [k, row] of body.entries()) {
    const original = originalOf(forecast, String(row[1]));
    const statistics = [original?.mean, original?.median, original?.lower, original?.upper];
    yield [...row, ...statistics.map((values) => values?.[k % forecast.time.length] ?? null)];
  }
}

/** Wide rows of the past, and then those of the same columns in the future, with the series' forecast beside them. */
export function* rowsWithForecast(
  time: readonly Cell[],
  past: readonly Column[],
  future: readonly Column[],
  forecast: Band & Pick<Forecast, 'time'>,
): Rows {
  const { mean, lower, upper } = forecast;
  const band = Object.entries({ forecast: mean, forecastLower: lower, forecastUpper: upper });
  yield* wideRows(time, [...past, ...band.map(([heading]): Column => [heading, []])]);
  yield* rowsOf(forecast.time, [...future, ...band]);
}
