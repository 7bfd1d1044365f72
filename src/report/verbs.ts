// Which figures each verb gets. Some need further work, which is done at the result's own parameters.

import type { BootstrapResult } from '../bootstrap/bootstrap.ts';
import { innovationsOf } from '../diagnostics/residuals.ts';
import { Context } from '../engine/context.ts';
import { ComputationError, InputError } from '../errors.ts';
import { columnOf, type Dense, dense } from '../math/dense.ts';
import { bind } from '../model/bind.ts';
import { type Params, vectorOf } from '../model/parameters.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import { levelOf } from '../options.ts';
import type { Likelihood } from '../sampling/likelihood.ts';
import type { DiagnoseResult } from '../verbs/diagnose.ts';
import { residualsBySampling } from '../verbs/filter-sampled.ts';
import type { FitResult } from '../verbs/fit.ts';
import { type ForecastOptions, type ForecastResult, forecast } from '../verbs/forecast.ts';
import { loglik } from '../verbs/loglik.ts';
import { type SmoothResult, smooth } from '../verbs/smooth.ts';
import { histogramFigure, residualFigures, statisticFigure, weightFigures } from './checks.ts';
import type { Figure } from './figure.ts';
import { componentFigures, dataFigures, fanFigure, signalsOf } from './series.ts';

/** A verb's call and its result. */
export interface Job<Result = never> {
  readonly model: Model;
  readonly options: ForecastOptions;
  readonly result: Result & { readonly params: Params };
}

type Section<Result = never> = (job: Job<Result>) => Figure[] | Promise<Figure[]>;

/** Draws that are enough for a picture. */
const DRAWS = 4096;

/** The series that get figures of their own. */
const MOST_SERIES = 8;

/** The options of a further run at the result's parameters. */
function again({ options, result }: Job<unknown>): ForecastOptions {
  const { seed, device, signal, onProgress, level, proposal } = options;
  return { seed, device, signal, onProgress, level, proposal, params: result.params };
}

const data: Section<unknown> = (job) =>
  dataFigures(job.model, signalsOf(job.model, job.result.params, levelOf(job.options)), levelOf(job.options)).slice(
    0,
    MOST_SERIES,
  );

/** The data over its mean, and then the components. */
const decomposition: Section<Partial<SmoothResult & FitResult>> = async (job) => {
  const { model, result } = job;
  const [level, gaussian] = [levelOf(job.options), isGaussian(model)];
  const smoothed = result.components
    ? (result as SmoothResult)
    : await smooth(model, { ...again(job), draws: gaussian ? undefined : DRAWS });
  const expected = model.series.map((name) => (model.series.length > 1 ? `expected[${name}]` : 'expected'));
  const means = gaussian ? signalsOf(model, result.params, level) : expected.map((name) => smoothed.components[name]);
  // A regressor's coefficient is in the table, and the signal is drawn with the data.
  const isShown = ({ title }: Figure): boolean =>
    Object.hasOwn(result.coefficients ?? {}, title) || /^(signal|expected)(\[|$)/.test(title);
  const others = componentFigures(smoothed, level).filter((figure) => !isShown(figure));
  return [...dataFigures(model, means, level).slice(0, MOST_SERIES), ...others.slice(0, 3 * MOST_SERIES)];
};

const innovations: Section<Partial<DiagnoseResult>> = async (job) => {
  const { model, result } = job;
  const theta = vectorOf(model.structure, result.params);
  const { residuals } = result;
  let standardised: Dense;
  if (residuals)
    standardised = dense(model.y.rows, model.y.cols, (t, i) => residuals[model.series[i]][t] ?? Number.NaN);
  else if (isGaussian(model)) standardised = innovationsOf(bind(model, theta), model.y).standardised;
  else standardised = await residualsBySampling(model, theta, new Context(again(job)), { draws: DRAWS / 4 });
  return model.series
    .slice(0, MOST_SERIES)
    .flatMap((name, i) => residualFigures(name, model.time, columnOf(standardised, i)));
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
  const levels = [levelOf(job.options), ...[0.8, 0.5].filter((level) => level < levelOf(job.options))];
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

const bootstrapBands: Section<BootstrapResult> = ({ model, result: { forecast, smooth, level } }) => [
  ...(forecast ? model.series.slice(0, MOST_SERIES).map((_, i) => fanFigure(model, i, [forecast], [level])) : []),
  ...(smooth ? componentFigures(smooth, level) : []),
];

const SECTIONS = new Map<string, readonly Section[]>([
  ['loglik', [data, weights]],
  ['fit', [decomposition, innovations, weights]],
  ['smooth', [decomposition, weights]],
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
