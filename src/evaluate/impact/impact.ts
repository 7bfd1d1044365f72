// The effect of an intervention: what followed it, against the forecast of a model that was fitted to the rows before it
// (Brodersen, Gallusser, Koehler, Remy and Scott, 2015).

import { keyedBySeries, type PerSeries } from '../../call/bands.ts';
import { type Result, run } from '../../call/run.ts';
import { type Label, rowAt } from '../../data/calendar.ts';
import { checkCorrelation } from '../../diagnostics/summary.ts';
import { ComputationError, InputError, wholeNumber } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import type { Inference, Query } from '../../inference/inference.ts';
import { warnOfErrors } from '../../inference/monte-carlo.ts';
import { seriesFrom } from '../../inference/paths/predictive.ts';
import { columnOf } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { observedRows } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';
import { levelOf, probabilitiesOf } from '../../options.ts';
import type { Context } from '../../runtime/context.ts';
import { logarithmIn, unlogged } from '../../verbs/original-units.ts';
import { type Averaged, type AveragingOptions, isAveraging, prepareOrAverage } from '../../verbs/query.ts';
import { checkGiven, onRowsBefore, warnOfHindsight, withGaps } from '../holdout.ts';
import { type Effects, effectsOf } from './effects.ts';

export interface ImpactOptions extends ModelRunOptions, AveragingOptions {
  /** The first time that is affected. */
  readonly from: Label;
  /** The last time to count. The default is the last with an observation. */
  readonly to?: Label;
  readonly level?: number;
}

/** The effects on one series. If it is a logarithm, `original` has those on the series `name` of which it is one. */
export interface Impact extends Effects {
  readonly original?: Effects & { readonly name: string };
}

export type ImpactResult = Result &
  Averaged & {
    readonly series: string[];
    readonly time: Label[];
    readonly level: number;
    readonly draws: number;
    readonly params: Record<string, number>;
  } & { readonly [Key in keyof Impact]: PerSeries<NonNullable<Impact[Key]>> };

const USUAL_DRAWS = 2 ** 14;

/** The most numbers that the paths may come to. */
const MOST_VALUES = 3e7;

/** The affected rows run from `first` up to `end`. */
function affectedRows(model: Model, { from, to }: Partial<ImpactOptions>): { first: number; end: number } {
  const { time, series, y } = model;
  if (from === undefined) throw new InputError('impact needs from, the first time that is affected.');
  const first = rowAt(time, from);
  const end = to === undefined ? observedRows(model) : rowAt(time, to) + 1;
  if (first === 0)
    throw new InputError(`No row comes before ${time[0]}, so there is nothing to fit. Give a later from.`);
  if (to !== undefined && end <= first)
    throw new InputError(`The effect would run from ${time[first]} back to ${time[end - 1]}. Correct from or to.`);
  const empty = series.find((_, i) => columnOf(y, i).subarray(first, end).every(Number.isNaN));
  if (empty === undefined) return { first, end };
  throw new InputError(
    `"${empty}" has no value in the affected rows, from ${time[first]}. To predict them, use forecast.`,
  );
}

/** Whether some parameter is left to be found, and by no method that the call names. */
const isUncertain = ({ structure, params: saved }: Model, { params, method, fix = {} }: ImpactOptions): boolean =>
  (params ?? method ?? saved) === undefined && structure.parameters.some(({ name }) => !Object.hasOwn(fix, name));

/** For each series and each row from `first` on, its draws. */
async function pathsOf(inference: Inference, query: Query, first: number, draws: number): Promise<Float64Array[][]> {
  const { model } = query;
  const paths = model.series.map(() => range(model.y.rows - first).map(() => new Float64Array(draws)));
  for await (const batch of inference.paths(query, seriesFrom(model, first, draws))) {
    const { count, values } = batch;
    for (const [i, own] of paths.entries()) {
      for (const [t, drawn] of own.entries()) drawn.set(values[i].subarray(t * count, (t + 1) * count), batch.first);
    }
  }
  return paths;
}

interface Comparison {
  readonly name: string;
  readonly actual: Float64Array;
  readonly paths: readonly Float64Array[];
}

function compared(
  { name, actual, paths }: Comparison,
  time: readonly Label[],
  probabilities: number[],
  context: Context,
): Effects {
  const lost = paths.findIndex((drawn, t) => !Number.isNaN(actual[t]) && !drawn.every(Number.isFinite));
  if (lost >= 0) {
    throw new ComputationError(
      `Some counterfactual paths of "${name}" have no finite value at ${time[lost]}. Give an earlier to, or a model that grows less.`,
    );
  }
  const effects = effectsOf(actual, paths, probabilities);
  const { sd, sdMcse = [] } = effects.counterfactual;
  warnOfErrors(sd.map(Number), sdMcse.map(Number), (t) => `the counterfactual "${name}" from ${time[t]} on`, context);
  return effects;
}

/** The same comparison in the original units, if the series is a logarithm. */
function inOriginalUnits({ name, actual, paths }: Comparison): Comparison | undefined {
  const logarithm = logarithmIn(name);
  if (!logarithm) return undefined;
  const back = (values: Float64Array) => unlogged(logarithm, values);
  // Rounding gives back the digits of the table, which the logarithm and its inverse blur.
  const values = back(actual).map((value) => Number(value.toPrecision(13)));
  return { name: logarithm.name, actual: values, paths: paths.map(back) };
}

export function impact(model: Model, options: ImpactOptions): Promise<ImpactResult> {
  return run(model, options, async (context) => {
    const level = levelOf(options);
    const probabilities = probabilitiesOf({ level });
    const { first, end } = affectedRows(model, options);
    const most = Math.floor(MOST_VALUES / ((end - first) * model.y.cols));
    const asked = options.draws ?? Math.min(USUAL_DRAWS, most);
    const draws = wholeNumber(`For ${end - first} affected rows, the number of draws`, asked, 64, most);
    checkGiven(model, options);
    const posterior = isAveraging(model, {
      ...options,
      posterior: options.posterior ?? (isUncertain(model, options) || undefined),
    });
    const { params, fix, prior, ess } = options;
    const isSaved = (posterior ? model.posterior : model.params) && !(params ?? fix ?? prior ?? ess);
    if (isSaved) warnOfHindsight(model, first, 'Give the formula or the model file in their place', context);
    const wayOut = 'leave the intervention itself out of the model, and if the rows are too few give a later from';
    const { inference, query, stated } = await onRowsBefore(model, first, wayOut, async (past) => {
      // `draws` counts the counterfactual paths, so the fit chooses its own.
      const prepared = await prepareOrAverage(past, { ...options, posterior, draws: undefined }, context);
      await checkCorrelation(past, prepared.query.theta, context);
      return prepared;
    });
    const { cols, data } = withGaps(model.y, 0, first);
    const blind = { ...model, y: { rows: end, cols, data: data.subarray(0, end * cols) } };
    const paths = await pathsOf(inference, { ...query, model: blind }, first, draws);
    const time = model.time.slice(first, end);
    const impacts = model.series.map((name, i): Impact => {
      const own = { name, actual: columnOf(model.y, i).subarray(first, end), paths: paths[i] };
      const original = inOriginalUnits(own);
      return {
        ...compared(own, time, probabilities, context),
        ...(original && { original: { name: original.name, ...compared(original, time, probabilities, context) } }),
      };
    });
    const originals = impacts.flatMap(({ original }, i) => (original ? [[model.series[i], original] as const] : []));
    return {
      ...stated,
      series: [...model.series],
      time,
      level,
      draws,
      ...keyedBySeries(model.series, impacts),
      ...(cols > 1 && originals.length > 0 && { original: Object.fromEntries(originals) }),
    } as ImpactResult;
  });
}
