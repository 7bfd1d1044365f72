// Moves a saved filter on by new rows, in a time that does not depend on the rows before.

import { bandOf, type Forecast, keyedBySeries, type Marginals, type PerSeries } from '../../call/bands.ts';
import { plain, type Result, timed } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/table.ts';
import { InputError, quoted } from '../../errors.ts';
import { inferenceFor } from '../../inference/choose.ts';
import type { InferenceOptions } from '../../inference/inference.ts';
import type { FilterState, Marginal, Resumed } from '../../inference/results.ts';
import { unknownMarginal } from '../../inference/scores.ts';
import { type Horizon, type HorizonOptions, horizonOf, observedRows } from '../../model/horizon.ts';
import { vectorOf } from '../../model/parameters.ts';
import { modelDuring } from '../../model/rows.ts';
import { type Model, observationsOf } from '../../model/structure.ts';
import { probabilitiesOf } from '../../options.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';
import { inOriginalUnits, withoutMedian } from '../original-units.ts';
import { type BandOptions, presented } from '../smooth.ts';
import { followedBy, modelOfRecent, recentOf, skipped, stateNames, warnOfEmptyRows, withOffsets } from './recent.ts';
import { opened, resumerOf, type SavedState, savedState } from './state.ts';

export interface UpdateOptions
  extends Pick<RunOptions, 'seed' | 'signal' | 'onProgress'>,
    Pick<BandOptions, 'level' | 'probabilities'>,
    Pick<InferenceOptions, 'draws' | 'derive'>,
    HorizonOptions {
  /** `A:B` takes the table's rows from A to B, counted from 1. */
  readonly rows?: string;
  /** Whether to give no new state. */
  readonly dryRun?: boolean;
}

export interface UpdateResult extends Result {
  readonly params: Record<string, number>;
  /** The times of the new rows, up to the last that has an observation. */
  readonly time: Label[];
  readonly components: Record<string, Marginals>;
  /** The law of each series in those rows, given the rows before. */
  readonly oneStep: { readonly [Key in keyof Marginals]: PerSeries<Marginals[Key]> };
  /** Of all rows so far. It is null while they leave a diffuse state open. */
  readonly loglik: number | null;
  readonly mcse: number;
  /** It is left out, with a warning, if its regressors are not known. */
  readonly forecast?: Forecast;
  readonly state?: SavedState;
}

/** By default the empty last rows, or else one step if its regressors are known. */
function horizonAfter(model: Model, { steps, future }: HorizonOptions, context: Context): Horizon | undefined {
  const isAsked = steps !== undefined || future !== undefined || observedRows(model) < model.y.rows;
  try {
    return horizonOf(model, isAsked ? { steps, future } : { steps: 1 });
  } catch (error) {
    if (isAsked || !(error instanceof InputError)) throw error;
    context.warn(`There is no forecast. ${error.message}`);
    return undefined;
  }
}

const from = (k: number, { mean, sd, quantiles, errors }: Marginal): Marginal => ({
  mean: mean.subarray(k),
  sd: sd.subarray(k),
  quantiles: quantiles.map((values) => values.subarray(k)),
  errors: errors && from(k, errors),
});

/** What a filter gives of no rows. */
function unmoved({ series, structure }: Model, state: FilterState, probabilities: number[]): Resumed {
  const none = () => unknownMarginal(0, probabilities);
  const names = structure.components;
  return { names, marginals: names.map(none), predictive: series.map(none), state };
}

/** The last of the quantiles is the median. */
function forecastOf({ model, first, steps }: Horizon, { predictive }: Resumed, probabilities: number[]): Forecast {
  const found = predictive.map((marginal) => from(marginal.mean.length - steps, marginal));
  const bands = found.map((marginal) => bandOf(withoutMedian(marginal), probabilities));
  const { series, time } = model;
  return {
    series: [...series],
    time: time.slice(first, first + steps),
    ...keyedBySeries(series, bands),
    ...inOriginalUnits(model, found),
  };
}

export async function update(saved: SavedState, data: Table, options: UpdateOptions = {}): Promise<UpdateResult> {
  const probabilities = probabilitiesOf(options);
  const { source, params, filter, states, recent } = opened(saved);
  const { joined, added, warnings } = followedBy(recent, data, source, options.rows);
  const read = modelOfRecent(source, joined, added.length);
  const model = withOffsets(read, recent.offsets);
  const { time: steps = [] } = read.frame ?? {};
  const last = recent.times[recent.times.length - 1];
  const earlier = joined.times.slice(0, -added.length);
  const next = steps[steps.indexOf(earlier[earlier.length - 1]) + 1];
  if (next !== added[0] && steps.includes(added[0])) throw skipped(earlier, added[0]);
  const changed = [...stateNames(model), ...states].filter(
    (name) => !(states.includes(name) && stateNames(model).includes(name)),
  );
  if (String(stateNames(model)) !== String(states)) {
    throw new InputError(
      `The new rows change the model's states${changed.length > 0 ? `, in ${quoted(changed)}` : ''}. Filter all the rows again.`,
    );
  }
  const first = model.time.indexOf(last);
  const end = observedRows(model);
  const hasNews = end > first + 1;
  if (!hasNews && recent.timeColumns.length === 0)
    throw new InputError(
      `The new rows have no value of ${quoted(model.series)}, and no dates. Give them again with the next row that has a value.`,
    );
  const newRows = modelDuring(model, first + 1, end);

  return timed(observationsOf(newRows), options, async (context) => {
    for (const warning of warnings) context.warn(warning);
    if (newRows.y.rows > joined.times.length - recent.times.length) for (const note of model.notes) context.warn(note);
    warnOfEmptyRows(model, recent, context);
    const inference = await inferenceFor(model);
    if (options.derive && inference.refuses.derive) throw new InputError(inference.refuses.derive);
    const resume = resumerOf(inference, model);
    const query = { theta: vectorOf(model.structure, params), options, context };
    const horizon = horizonAfter(read, options, context);
    const { predictive, state, ...components } = hasNews
      ? resume({ ...query, model: modelDuring(model, first, end) }, probabilities, filter)
      : unmoved(model, filter, probabilities);
    const future =
      horizon && modelDuring(withOffsets(horizon.model, recent.offsets), end - 1, horizon.first + horizon.steps);
    const ahead = future && resume({ ...query, model: future }, [...probabilities, 0.5], state);
    const contents = () => ({ filter: state, states, recent: recentOf(model, source, recent.timeColumns) });
    return {
      params,
      ...presented(newRows, components, probabilities),
      oneStep: keyedBySeries(
        model.series,
        predictive.map((marginal) => bandOf(marginal, probabilities)),
      ),
      loglik: plain([state.loglik])[0],
      mcse: state.mcse,
      ...(horizon && ahead && { forecast: forecastOf(horizon, ahead, probabilities) }),
      ...(!options.dryRun && { state: savedState(source, params, contents()) }),
    };
  });
}
