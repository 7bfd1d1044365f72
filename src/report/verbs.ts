// Which figures each verb gets. Some need further work, which is done at the result's own parameters.

import type { BootstrapResult } from '../bootstrap/bootstrap.ts';
import { innovationsOf } from '../diagnostics/residuals.ts';
import { ComputationError, InputError } from '../errors.ts';
import { columnOf } from '../math/dense.ts';
import { bind } from '../model/bind.ts';
import { type Params, vectorOf } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { Likelihood } from '../sampling/likelihood.ts';
import type { DiagnoseResult } from '../verbs/diagnose.ts';
import { type ForecastOptions, type ForecastResult, forecast } from '../verbs/forecast.ts';
import { loglik } from '../verbs/loglik.ts';
import { type SmoothResult, smooth } from '../verbs/smooth.ts';
import { histogramFigure, residualFigures, statisticFigure, weightFigures } from './checks.ts';
import type { Figure } from './figure.ts';
import { componentFigures, dataFigures, fanFigure, volatilityOf } from './series.ts';

/** A verb's call and its result. */
export interface Job<Result = never> {
  readonly model: Model;
  readonly options: ForecastOptions;
  readonly result: Result & { readonly params: Params };
}

type Section<Result = never> = (job: Job<Result>) => Figure[] | Promise<Figure[]>;

/** Draws that are enough for a picture. */
const DRAWS = 16_384;

/** The series that get figures of their own. */
const MOST_SERIES = 8;

const levelOf = ({ options }: Pick<Job, 'options'>): number => options.level ?? 0.95;

/** The options of a further run at the result's parameters. */
function again({ options, result }: Job<unknown>): ForecastOptions {
  const { seed, device, signal, onProgress, level, proposal } = options;
  return { seed, device, signal, onProgress, level, proposal, params: result.params };
}

const data: Section<unknown> = (job) => dataFigures(job.model, job.result.params, levelOf(job)).slice(0, MOST_SERIES);

function innovations({ model, result }: Job<unknown>): Figure[] {
  if (!isGaussian(model)) return [];
  const { standardised } = innovationsOf(bind(model, vectorOf(model.structure, result.params)), model.y);
  const caption = 'One-step prediction errors, each over its standard deviation.';
  return model.series
    .slice(0, MOST_SERIES)
    .flatMap((name, i) => residualFigures(name, model.time, columnOf(standardised, i), caption));
}

/** The residuals of a model that is nothing but a volatility. */
function scaledReturns({ series, time, y }: Model, { components, params }: SmoothResult): Figure[] {
  const [name, ...others] = Object.keys(components);
  const volatility = others.length === 0 && series.length === 1 && volatilityOf(name, components[name], params);
  if (!volatility) return [];
  const residuals = y.data.map((value, t) => value / (volatility.mean[t] ?? Number.NaN));
  return residualFigures(series[0], time, residuals, 'Each value over its smoothed volatility.');
}

const components: Section<Partial<SmoothResult>> = async (job) => {
  const { model, result } = job;
  const draws = isGaussian(model) ? undefined : DRAWS;
  const smoothed = result.components ? (result as SmoothResult) : await smooth(model, { ...again(job), draws });
  const { coefficients = {} } = result as { coefficients?: object };
  // A regressor's coefficient is in the table, and a Gaussian signal is drawn with the data.
  const isShown = ({ title }: Figure): boolean =>
    Object.hasOwn(coefficients, title) || (isGaussian(model) && /^signal(\[|$)/.test(title));
  const figures = componentFigures(smoothed, levelOf(job)).filter((figure) => !isShown(figure));
  return [...figures.slice(0, 3 * MOST_SERIES), ...scaledReturns(model, smoothed)];
};

const auxiliary: Section<DiagnoseResult> = ({ result: { time, auxiliary } }) =>
  Object.entries({ Outliers: auxiliary.outliers, Breaks: auxiliary.breaks }).flatMap(([kind, statistics]) =>
    Object.entries(statistics).map(([name, y]) =>
      statisticFigure(`${kind} in ${name}`, time, y, 'Auxiliary residuals.'),
    ),
  );

const weights: Section<Partial<Likelihood>> = async (job) => {
  const { draws } = job.result;
  if (draws === undefined) return [];
  const runs: Likelihood[] = [];
  const most = Math.min(Math.max(draws / 2, DRAWS), 2 ** 20);
  for (let fewer = 256; fewer <= most; fewer *= 4) {
    if (fewer !== draws) runs.push(await loglik(job.model, { ...again(job), draws: fewer }));
  }
  return weightFigures([...runs, job.result as Likelihood].sort((a, b) => (a.draws ?? 0) - (b.draws ?? 0)));
};

const fan: Section<ForecastResult> = async (job) => {
  const { model, options, result } = job;
  const levels = [levelOf(job), ...[0.8, 0.5].filter((level) => level < levelOf(job))];
  const forecasts: ForecastResult[] = [result];
  for (const level of levels.slice(1)) {
    const { steps, future, draws } = options;
    forecasts.push(await forecast(model, { ...again(job), steps, future, draws, level }));
  }
  return model.series.slice(0, MOST_SERIES).map((_, i) => fanFigure(model, i, forecasts, levels));
};

const histograms: Section<BootstrapResult> = ({ result: { bootstrap, se, level } }) =>
  Object.entries(bootstrap)
    .filter(([, { histogram }]) => histogram.to > histogram.from)
    .map(([name, one]) => histogramFigure(name, one, se[name], level));

const bootstrapBands: Section<BootstrapResult> = ({ model, result: { forecast, smooth, params, level } }) => [
  ...(forecast ? model.series.slice(0, MOST_SERIES).map((_, i) => fanFigure(model, i, [forecast], [level])) : []),
  ...(smooth ? componentFigures({ ...smooth, params }, level) : []),
];

const SECTIONS = new Map<string, readonly Section[]>([
  ['loglik', [data, innovations, weights]],
  ['fit', [data, components, innovations, weights]],
  ['smooth', [data, components, weights]],
  ['forecast', [fan]],
  ['diagnose', [innovations, auxiliary]],
  ['bootstrap', [histograms, bootstrapBands]],
]);

/** The verb's own figures, if it has any. One that cannot be made costs a warning, and not the result. */
export async function verbFigures(verb: string, job: Job, warn: (message: string) => void): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const section of SECTIONS.get(verb) ?? []) {
    try {
      figures.push(...(await section(job)));
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
      warn(`A figure is left out. ${error.message}`);
    }
  }
  return figures;
}
