// Which figures each verb gets. Some need further work, which is done at the result's own parameters.

import { filter, forecast, simulate } from '../../api/verbs.ts';
import type { Band } from '../../call/bands.ts';
import { isNoValue } from '../../errors.ts';
import type { BootstrapResult } from '../../evaluate/bootstrap/bootstrap.ts';
import type { LrTestResult } from '../../evaluate/bootstrap/ratio.ts';
import type { StudyResult } from '../../evaluate/bootstrap/study.ts';
import { inferenceFor } from '../../inference/choose.ts';
import type { Likelihood } from '../../inference/results.ts';
import { columnOf, type Dense, dense } from '../../math/dense.ts';
import { blockOf } from '../../methods/arrays.ts';
import { decided, isUndecided } from '../../model/outline.ts';
import { type Params, vectorOf } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { levelOf } from '../../options.ts';
import { Context } from '../../runtime/context.ts';
import type { DiagnoseResult } from '../../verbs/diagnose.ts';
import type { FitResult } from '../../verbs/fit.ts';
import type { ForecastOptions, ForecastResult } from '../../verbs/forecast.ts';
import { loglik } from '../../verbs/loglik.ts';
import type { PosteriorResult } from '../../verbs/posterior.ts';
import type { Averaged } from '../../verbs/query.ts';
import { savePosterior } from '../../verbs/save.ts';
import { type SmoothResult, smooth } from '../../verbs/smooth.ts';
import { histogramFigures, markedHistogram, residualFigures, statisticFigure, weightFigures } from './checks.ts';
import { type Figure, percent } from './figure.ts';
import { impactFigures } from './judging.ts';
import { simulationsFigure, survivalFigures } from './particles.ts';
import { posteriorFigures } from './posterior.ts';
import { componentFigures, dataFigures, fanFigure, signalsOf } from './series.ts';

/** A verb's call and its result. */
export interface Job<Result = never> {
  readonly model: Model;
  readonly options: ForecastOptions;
  readonly result: Result & Averaged & { readonly params: Params };
}

type Section<Result = never> = (job: Job<Result>) => Figure[] | Promise<Figure[]>;

/** Draws that are enough for a picture. */
const DRAWS = 4096;

/** Residuals by sampling cost more than the fit itself on a long series, so a report has those of its first rows. */
const SAMPLED_ROWS = 2000;

const SIMULATIONS = 20;

/** The series that get figures of their own. */
const MOST_SERIES = 8;

/** The options of a further run at the result's parameters, or over the same posterior. */
function again({ options, result }: Job<unknown>): ForecastOptions {
  const { seed, device, signal, onProgress, level, proposal, prior, ess, samples, fix } = options;
  const assumed = result.prior ? { posterior: true, prior, ess, samples, fix } : { params: result.params };
  return { seed, device, signal, onProgress, level, proposal, ...assumed };
}

const data: Section<unknown> = ({ model, options, result }) => {
  const level = levelOf(options);
  return dataFigures(model, signalsOf(model, result.params, level), level).slice(0, MOST_SERIES);
};

/** Paths of the model alone, which a reader should not be able to tell from the data. */
const simulations: Section<unknown> = async (job) => {
  const { model } = job;
  if (!model.structure.dynamics) return [];
  const { series = {} } = await simulate(model, { ...again(job), of: 'series', draws: SIMULATIONS });
  return model.series.slice(0, MOST_SERIES).map((name, i) => simulationsFigure(model, i, series[name].paths ?? []));
};

/** Where a particle filter is thin. */
const survival: Section<Partial<SmoothResult>> = async (job) => {
  const { model, result } = job;
  if (!model.structure.dynamics || result.prior) return [];
  return survivalFigures(model.time, result.essByTime ? result : await filter(model, { ...again(job), draws: DRAWS }));
};

const filtered: Section<SmoothResult> = ({ model, options, result }) =>
  model.structure.dynamics ? componentFigures(result, levelOf(options), 'filtered mean') : [];

/** The data over its mean, and then the components. */
const decomposition: Section<Partial<SmoothResult & FitResult>> = async (job) => {
  const { model, result } = job;
  const level = levelOf(job.options);
  const smoothed = result.components ? (result as SmoothResult) : await smooth(model, { ...again(job), draws: DRAWS });
  const signals = signalsOf(model, result.params, level);
  const means = model.series.map(
    (name, i) => signals[i] ?? smoothed.components[model.series.length > 1 ? `expected[${name}]` : 'expected'],
  );
  // A regressor's coefficient is in the table, and the signal is drawn with the data.
  const standsElsewhere = ({ title }: Figure): boolean =>
    Object.hasOwn(result.coefficients ?? {}, title) || /^(signal|expected)(\[|$)/.test(title);
  const others = componentFigures(smoothed, level).filter((figure) => !standsElsewhere(figure));
  const caption =
    result.prior && signals.length > 0 ? 'This band is at the posterior means of the parameters.' : undefined;
  const first = dataFigures(model, means, level).map((figure) => ({ ...figure, caption }));
  return [...first.slice(0, MOST_SERIES), ...others.slice(0, 3 * MOST_SERIES)];
};

const parameters: Section<PosteriorResult> = ({ model, options, result }) =>
  posteriorFigures(model, result, levelOf(options));

/** The components, averaged over the result's own draws. */
const averagedComponents: Section<PosteriorResult> = async ({ model, options, result }) => {
  const { seed, device, signal, onProgress, level } = options;
  const posterior = savePosterior(model, result);
  const smoothed = await smooth({ ...model, posterior }, { seed, device, signal, onProgress, level });
  const components = Object.entries(smoothed.components).filter(([name]) => !Object.hasOwn(result.posterior, name));
  return decomposition({ model, options, result: { ...smoothed, components: Object.fromEntries(components) } });
};

/** The standardised residuals, with a column for each series. */
async function residualsOf(job: Job<Partial<DiagnoseResult>>): Promise<Dense> {
  const { model, result } = job;
  const { y, series } = model;
  const { residuals } = result;
  if (residuals) return dense(y.rows, y.cols, (t, i) => residuals[series[i]][t] ?? Number.NaN);
  const theta = vectorOf(model.structure, result.params);
  const inference = await inferenceFor(model);
  const first = { ...model, y: blockOf(y, Math.min(y.rows, inference.exact ? Infinity : SAMPLED_ROWS), y.cols) };
  const query = { model: first, theta, context: new Context(again(job)), options: { draws: DRAWS / 4 } };
  return (await inference.residuals(query)).standardised;
}

const innovations: Section<Partial<DiagnoseResult>> = async (job) => {
  const residuals = await residualsOf(job);
  const time = job.model.time.slice(0, residuals.rows);
  const until = time.length < job.model.time.length ? `, up to ${time.at(-1)}` : '';
  return job.model.series
    .slice(0, MOST_SERIES)
    .flatMap((name, i) => residualFigures(name + until, time, columnOf(residuals, i)));
};

const auxiliary: Section<DiagnoseResult> = ({ result: { time, auxiliary } }) =>
  Object.entries({ Outliers: auxiliary.outliers, Breaks: auxiliary.breaks }).flatMap(([kind, statistics]) =>
    Object.entries(statistics).map(([name, y]) =>
      statisticFigure(`${kind} in ${name}`, time, y, 'Auxiliary residuals.'),
    ),
  );

const weights: Section<Partial<Likelihood>> = async (job) => {
  const { draws } = job.result;
  if (draws === undefined || job.model.structure.dynamics) return [];
  const runs: Likelihood[] = [];
  const most = Math.min(Math.max(draws / 2, DRAWS), 2 ** 20);
  for (let fewer = 256; fewer <= most; fewer *= 4) {
    if (fewer !== draws) runs.push(await loglik(job.model, { ...again(job), draws: fewer }));
  }
  return weightFigures([...runs, job.result as Likelihood].sort((a, b) => (a.draws ?? 0) - (b.draws ?? 0)));
};

const fan: Section<ForecastResult> = async (job) => {
  const { model, options, result } = job;
  const params = isUndecided(model) || result.prior ? undefined : result.params;
  const levels = [levelOf(job.options), ...[0.8, 0.5].filter((level) => level < levelOf(job.options))];
  const { steps, future, draws } = options;
  const probabilities = levels.slice(1).flatMap((level) => [(1 - level) / 2, (1 + level) / 2]);
  const { quantiles } =
    levels.length > 1 ? await forecast(model, { ...again(job), params, steps, future, draws, probabilities }) : result;
  return model.series.slice(0, MOST_SERIES).map((name, i) => {
    const own = (model.series.length > 1 ? quantiles?.[name] : quantiles) as Record<string, Band['lower']>;
    const at = (k: number): Band['lower'] => own[probabilities[k]];
    const inner = levels.slice(1).map((_, k) => ({ ...result, lower: at(2 * k), upper: at(2 * k + 1) }));
    return fanFigure(model, i, [result, ...inner], levels);
  });
};

const histograms: Section<BootstrapResult> = ({ result: { bootstrap, se, derived, coefficients, level } }) =>
  Object.entries(bootstrap).flatMap(([name, one]) =>
    histogramFigures(name, one, (derived?.[name] ?? coefficients?.[name])?.se ?? se[name], level),
  );

const statistics: Section<LrTestResult> = ({ result: { histogram, critical, statistic, level } }) => {
  const caption = `The dashes mark the ${percent(level)} critical value. The data give ${statistic.toPrecision(4)}.`;
  return markedHistogram('The statistic under the null hypothesis', histogram, [critical.value], caption);
};

const estimates: Section<StudyResult> = ({ result: { study } }) =>
  Object.entries(study).flatMap(([name, one]) =>
    markedHistogram(name, one.histogram, [one.truth], 'The dashes mark the true value.'),
  );

const bootstrapBands: Section<BootstrapResult> = ({ model, result: { forecast, smooth, level } }) => [
  ...(forecast ? model.series.slice(0, MOST_SERIES).map((_, i) => fanFigure(model, i, [forecast], [level])) : []),
  ...(smooth ? componentFigures(smooth, level) : []),
];

const SECTIONS = new Map<string, readonly Section[]>([
  ['loglik', [data, simulations, survival, weights]],
  ['fit', [decomposition, simulations, innovations, survival, weights]],
  ['posterior', [parameters, averagedComponents]],
  ['smooth', [decomposition, simulations, survival, weights]],
  ['filter', [filtered, simulations, survival]],
  ['forecast', [fan]],
  ['diagnose', [simulations, innovations, auxiliary, survival]],
  ['bootstrap', [histograms, bootstrapBands]],
  ['lr-test', [statistics]],
  ['study', [estimates]],
  ['impact', [impactFigures]],
]);

/** The verb's own figures, if it has any. One that cannot be made costs a warning, and not the result. */
export async function verbFigures(verb: string, job: Job, warn: (message: string) => void): Promise<Figure[]> {
  const figures: Figure[] = [];
  // The forecast of `auto` is an average, and of no one model.
  const own = verb === 'forecast' ? job : { ...job, model: decided(job.model, job.result) };
  for (const section of SECTIONS.get(verb) ?? []) {
    try {
      figures.push(...(await section(own)));
    } catch (error) {
      if (!isNoValue(error)) throw error;
      warn(`A figure is left out. ${error.message}`);
    }
  }
  return figures;
}
