// What the filters say of each row as they pass it: the states, and the law of each series before it is seen.

import { logMeanExp, range } from '../../math/vector.ts';
import type { Query } from '../inference.ts';
import type { Components, FilterState, Resumed } from '../results.ts';
import { cloudsOf, columnsOf, type Filters, type Passed, runFilters, runFiltersNow } from './filters.ts';
import { dynamicsOf } from './inputs.ts';
import { likelihoodOf } from './likelihood.ts';
import { emptyMarginal, enter, momentsOf, type Summary, summaryOf } from './marginals.ts';
import { evaluatorOf, lawsOf, type Row, RowReader, reportedBy, weightsIn } from './records.ts';
import { checkOptions, recordedSize, settle, sizeOf } from './sizes.ts';
import { errorOf, Tally } from './tally.ts';

/** A mean is then good to about 1% of its sd. */
const USUAL_DRAWS = 2 ** 15;

/** The filters of a verb that records every row. An `mcse` asks for the draws that give the likelihood that error. */
export async function filtersFor(query: Query, most = USUAL_DRAWS): Promise<Filters> {
  const { model, theta, options } = query;
  checkOptions(model, options);
  const draws = options.mcse === undefined ? options.draws : (await likelihoodOf(query)).draws;
  const size = recordedSize({ ...query, options: { ...options, draws } }, most);
  await settle(query, size.count * size.particles);
  return { model, theta, first: 0, use: 'filter', ...size };
}

/** Gives the summary of each of a query's components in a row, with the weights of this column. */
export function summariserOf(query: Query, probabilities: readonly number[]) {
  const { names, expressions } = reportedBy(query);
  const evaluate = evaluatorOf(query, expressions);
  const summarise = ({ snapshots, row }: Row, weights: readonly Float64Array[]): Summary[] => {
    const found = snapshots.map((snapshot) => evaluate(snapshot, row));
    return names.map((_, q) => summaryOf({ values: found.map((own) => own[q]), weights }, probabilities));
  };
  return { names, summarise };
}

export async function filterOf(query: Query, probabilities: readonly number[], past: boolean): Promise<Components> {
  const { model, context } = query;
  const { names, summarise } = summariserOf(query, probabilities);
  const filters = await filtersFor(query);
  const column = columnsOf(model)[past ? 'logWeight' : 'weight'];
  const marginals = names.map(() => emptyMarginal(model.y.rows, probabilities));
  const tally = new Tally(model);
  const reader = new RowReader(filters.particles);
  const essByTime: number[] = [];
  for await (const passed of runFilters(filters, { from: 0, to: model.y.rows, keeps: 'all' }, context)) {
    essByTime.push(...tally.add(filters, passed));
    tally.checkAlive();
    for (const now of reader.rowsIn(passed)) {
      await context.pause();
      for (const [q, summary] of summarise(now, weightsIn(now, column)).entries())
        enter(marginals[q], now.row, summary);
    }
  }
  return { ...tally.likelihood(context), essByTime, names, marginals };
}

/** Gives the law of series i in a row, given the rows before. Its quantiles need filters that emit. */
export function predictorOf(query: Query, i: number, probabilities: readonly number[]) {
  const { logWeight, emitted } = columnsOf(query.model);
  const lawsIn = lawsOf(query, i);
  return (now: Row) => {
    const { snapshots, row } = now;
    const weights = weightsIn(now, logWeight);
    const laws = snapshots.map((snapshot) => lawsIn(snapshot, row));
    const moments = momentsOf(
      { values: laws.map(({ means }) => means), weights },
      laws.map(({ variances }) => variances),
    );
    // A column with a gap leaves the row no law.
    const exists = laws[0].args.every((values) => !values.every(Number.isNaN));
    const values = snapshots.map((snapshot) => snapshot[emitted + i]);
    const drawn = exists && probabilities.length > 0 ? summaryOf({ values, weights }, probabilities) : undefined;
    const [estimates, errors] = (['estimates', 'errors'] as const).map((key) => [
      ...moments[key],
      ...(drawn?.[key].slice(2) ?? probabilities.map(() => Number.NaN)),
    ]);
    return { summary: { estimates, errors }, weights, laws, exists };
  };
}

/** A saved state holds every particle, so it has fewer. */
const SAVED_DRAWS = 2 ** 13;

/** The query and the filters that go on from a state, whose last row is the model's first. */
function resumed(query: Query, { rows, arrays: { clouds, logs, clock } }: FilterState) {
  const dynamics = dynamicsOf(query.model);
  const times = dynamics.times.map((time) => clock[0] + (time - dynamics.times[1]));
  const model = { ...query.model, structure: { ...query.model.structure, dynamics: { ...dynamics, times } } };
  const length = clouds.length / logs.length;
  return {
    model,
    size: { count: logs.length, particles: length / columnsOf(model).weight, earlier: rows - 1 },
    clouds: range(logs.length).map((f) => clouds.subarray(f * length, (f + 1) * length)),
  };
}

export function resumeOf(query: Query, probabilities: readonly number[], state?: FilterState): Resumed {
  const { theta, options, context } = query;
  checkOptions(query.model, options);
  const { model, size, clouds } = state
    ? resumed(query, state)
    : { ...query, size: sizeOf(query.model, options.draws ?? SAVED_DRAWS, options.particles), clouds: undefined };
  const own = { ...query, model };
  const filters: Filters = { model, theta, first: 0, use: 'filter', emits: true, ...size };
  const from = state ? 1 : 0;
  const to = model.y.rows;
  const { names, summarise } = summariserOf(own, probabilities);
  const predictors = model.series.map((_, i) => predictorOf(own, i, probabilities));
  const [marginals, predictive] = [names, model.series].map((all) =>
    all.map(() => emptyMarginal(to - from, probabilities)),
  );
  const tally = new Tally(model);
  const reader = new RowReader(filters.particles, [...(state?.arrays.standings ?? [])]);
  let last: Passed | undefined;
  // With a leg for each new row, it makes no difference how the rows arrive.
  for (last of runFiltersNow(filters, { from, to, clouds, keeps: 'all' }, context.seed, state && 1)) {
    tally.add(filters, last);
    tally.checkAlive();
    for (const now of reader.rowsIn(last)) {
      const summaries = summarise(now, weightsIn(now, columnsOf(model).weight));
      for (const [q, summary] of summaries.entries()) enter(marginals[q], now.row - from, summary);
      for (const [i, predict] of predictors.entries()) enter(predictive[i], now.row - from, predict(now).summary);
    }
  }
  if (!last) return { names, marginals, predictive, state: state as FilterState };
  const logs = tally.values.map((log, f) => log + (state?.arrays.logs[f] ?? 0));
  const arrays = {
    clouds: Float64Array.from(cloudsOf(last.found).flatMap((cloud) => [...cloud])),
    logs: Float64Array.from(logs),
    standings: Float64Array.from(reader.standings),
    clock: dynamicsOf(model).times.slice(to, to + 1),
  };
  const rows = (filters.earlier ?? 0) + to;
  return { names, marginals, predictive, state: { rows, loglik: logMeanExp(logs), mcse: errorOf(logs), arrays } };
}
