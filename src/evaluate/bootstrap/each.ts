// One model, fitted to each of many columns. All their starts are optimised at once, in the coordinates of one of them, and
// each column's best peak is then finished in f64 and in its own coordinates, as `fit` would finish it.

import { startingState } from '../../../kernels/refit/bfgs.ts';
import type { Call, Sharing } from '../../call/call.ts';
import { type Result, run, timed } from '../../call/run.ts';
import { frameOf, type Table } from '../../data/frame.ts';
import { columnIn, namelessAs, panelFor, readings } from '../../data/table.ts';
import { InputError, isNoValue, unknownName } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { estimate, type ModelRunOptions } from '../../estimate/estimate.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { ascend, type Estimate, estimateAt, offEdges, startsOf } from '../../estimate/maximise.ts';
import { SeriesLikelihood } from '../../estimate/refit/likelihood.ts';
import { hasGaps, startsAlike } from '../../estimate/refit/many.ts';
import { Refitter } from '../../estimate/refit/refitter.ts';
import { pointOf } from '../../estimate/refit/start.ts';
import { centred } from '../../inference/kalman/compiled/centre.ts';
import { dense, fromRows } from '../../math/dense.ts';
import { drive, type Objective } from '../../math/optimise.ts';
import { range, sum } from '../../math/vector.ts';
import type { Definition } from '../../model/file/schema.ts';
import { type ModelOptions, model } from '../../model/model.ts';
import { type Choice, decided } from '../../model/outline.ts';
import { byName, checkValues } from '../../model/parameters.ts';
import { isGaussian, type Model, observationsOf } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { standardErrors } from '../../verbs/fit.ts';
import { undecided } from '../auto/undecided.ts';
import { expectRefits, refitsOf } from './options.ts';

export interface FitEachOptions extends ModelRunOptions, ModelOptions {
  /** The columns for which `each` stands. The default is all but the dates and those that the model names. */
  readonly series?: string | readonly string[];
}

export interface ColumnFit extends Partial<Pick<Choice, 'chosen' | 'family'>> {
  readonly params: Record<string, number>;
  readonly se: Record<string, number | null>;
  readonly boundary: string[];
  readonly loglik: number;
  /** Its Monte Carlo standard error, if it is simulated. */
  readonly mcse?: number;
  readonly converged: boolean;
  readonly observations: number;
}

export interface FitEachResult extends Result {
  readonly fits: Record<string, ColumnFit>;
  /** Why a column has no fit. */
  readonly errors: Record<string, string>;
  /** Those columns, and the fits that did not converge. */
  readonly failed: number;
}

const EACH = 'each';

interface Column {
  readonly name: string;
  readonly model: Model;
  readonly coordinates: Coordinates;
}

/** The columns to fit, and the table of one of them with those that they all share. */
function split(
  description: string | Definition,
  data: Table,
  options: FitEachOptions,
): { names: string[]; tableOf(name: string): Table } {
  const table = panelFor(data, options.series);
  const { notes = [], dates, time, origins } = readings.get(table) ?? {};
  const text = typeof description === 'string' ? description : JSON.stringify(description);
  const words = new Set(text.match(/`[^`]*`|[\p{L}\p{N}_.]+/gu)?.map((word) => word.replaceAll('`', '').toLowerCase()));
  if (!words.has(EACH))
    throw new InputError('The model must say "each" where a column is to stand, as in "log(each) ~ level".');
  const { timeColumns } = frameOf(table, options.rows);
  const isShared = (name: string): boolean =>
    timeColumns.includes(name) || (name !== EACH && words.has(name.toLowerCase()));
  const all = Object.keys(table);
  const names = [options.series ?? all.filter((name) => !isShared(name))].flat().map((name) => {
    const found = columnIn(table, String(name)) ?? namelessAs(table, String(name));
    if (found === undefined) throw unknownName('column', String(name), all);
    return found;
  });
  if (names.length === 0) throw new InputError('No column is left for "each". Name some as series.');
  const shared = Object.fromEntries(all.filter(isShared).map((name) => [name, table[name]]));
  function tableOf(name: string): Table {
    const own = { ...shared, [EACH]: table[name] };
    readings.set(own, { notes, dates, time, origins });
    return own;
  }
  return { names, tableOf };
}

/** Whether two models differ only in their series. */
function alike({ y, structure }: Model, other: Model): boolean {
  const same = ([name, values]: [string, Float64Array]): boolean =>
    values.every((value, t) => Object.is(value, other.structure.columns.get(name)?.[t]));
  return y.rows === other.y.rows && [...structure.columns].every(same);
}

/** A column's coordinates differ from the shared ones by their units and origins: shared = origin + unit × own. */
function conversion(own: Coordinates, shared: Coordinates): { unit: Float64Array; origin: Float64Array } {
  const [low, high] = [0.25, 0.5].map((u) => pointOf(shared, own.natural(new Float64Array(own.size).fill(u))));
  return { unit: high.map((u, j) => 4 * (u - low[j])), origin: low.map((u, j) => 2 * u - high[j]) };
}

/** The fits of the columns that can share the filter of `first`, by name. */
async function fitTogether(
  first: Column,
  columns: readonly Column[],
  options: FitEachOptions,
  context: Context,
): Promise<Map<string, Estimate>> {
  const shared = first.coordinates;
  expectRefits(first.model, columns.length, context);
  const { theta } = await estimate(first.model, options, context);
  if (!isGaussian(first.model)) {
    const members = columns.filter((one) => alike(one.model, first.model));
    const { fitSeries } = await import('../../estimate/batch/columns.ts');
    return new Map(
      [...(await fitSeries(first, theta, members, options, context))].map(([{ name }, found]) => [name, found]),
    );
  }
  const likelihood = new SeriesLikelihood(
    first.model,
    shared,
    theta,
    columns.some((one) => hasGaps(one.model.y)),
  );
  const refitter = new Refitter(likelihood, context);
  const members = columns
    .filter((one) => alike(one.model, first.model) && startsAlike(likelihood, one.model.y))
    .map((one) => ({
      ...one,
      ...conversion(one.coordinates, shared),
      series: centred(likelihood.centre, one.model.y),
    }));
  const searches = members.flatMap(({ coordinates, unit, origin, series }, member) => {
    const H = dense(unit.length, unit.length, (i, j) => (i === j ? unit[i] ** 2 / series.length : 0));
    const reach = unit.map((size, j) => Math.abs(size) * (refitter.axes[j].linear ? 10 : 1));
    return startsOf(coordinates, options.params).map((u) => ({
      member,
      series,
      state: startingState(
        u.map((x, j) => origin[j] + unit[j] * x),
        H,
        reach,
      ),
    }));
  });
  // Every column is finished in f64, so no sample needs checking.
  const given = fromRows(searches.map(({ series }) => series));
  const starts = fromRows(searches.map(({ state }) => state));
  const refits = await refitter.run({
    source: { given },
    starts,
    count: searches.length,
    stage: 'searches',
    checks: 0,
  });
  const peaks = members.map((): Float64Array[] => []);
  for (const [i, { member }] of searches.entries())
    if (!refits.theta(i).some(Number.isNaN)) peaks[member].push(refits.theta(i));

  const fits = new Map<string, Estimate>();
  for (const [member, { name, coordinates, unit, origin, series }] of members.entries()) {
    await context.pause();
    const inShared = likelihood.objective(series);
    const objective: Objective = (u) => {
      const found = inShared(u.map((x, j) => origin[j] + unit[j] * x));
      return found && { value: found.value, gradient: found.gradient.map((g, j) => g * unit[j]) };
    };
    const points = peaks[member].map((peak) => pointOf(coordinates, peak));
    const heights = points.map((u) => objective(u)?.value ?? -Infinity);
    const best = points[heights.indexOf(Math.max(...heights))];
    const optimum = best && drive(ascend(coordinates, offEdges(coordinates, best)), objective);
    if (optimum?.converged) fits.set(name, drive(estimateAt(coordinates, optimum), objective));
    context.progress('series', member + 1, members.length);
  }
  return fits;
}

function reported({ model: own }: Column, found: Estimate & { readonly mcse?: number }): ColumnFit {
  const mcse = found.mcse ?? found.simulated?.mcse;
  const { structure } = own;
  return {
    params: byName(structure, found.theta),
    se: byName(structure, standardErrors(found)),
    boundary: found.boundary.map((i) => structure.parameters[i].name),
    loglik: found.loglik,
    ...(mcse !== undefined && { mcse }),
    converged: found.converged,
    observations: observationsOf(own),
  };
}

/** For a formula with the term `auto`, the model that it chooses for each column. */
async function chosenFor(
  description: string | Definition,
  names: readonly string[],
  tableOf: (name: string) => Table,
  options: FitEachOptions,
  attempt: <Value>(name: string, body: () => Value | Promise<Value>) => Promise<Value[]>,
): Promise<Map<string, Model> | undefined> {
  const open: { name: string; data: Model & Sharing }[] = [];
  for (const name of names) {
    const found = await attempt(name, () => undecided(description, tableOf(name), options));
    if (found.includes(undefined)) return undefined;
    for (const data of found) if (data) open.push({ name, data });
  }
  const runner = { operation: 'fitEach', run: ({ data }: Call) => run(data as Model, {}, () => ({})) };
  const calls = open.map(({ data }) => ({ data, options: { ...options } }));
  const { finishers = [] } = (await open[0]?.data.together(runner, calls, options)) ?? {};
  const chosen = new Map<string, Model>();
  for (const [i, { name, data }] of open.entries())
    for (const result of await attempt(name, finishers[i])) chosen.set(name, decided(data, result));
  return chosen;
}

const choiceOf = ({ title, source }: Model): Pick<ColumnFit, 'chosen' | 'family'> => ({
  chosen: [title],
  ...(source?.family && { family: String(source.family) }),
});

/** Fits a formula or a model file in which the column `each` stands for one column of the table after another. */
export async function fitEach(
  description: string | Definition,
  table: Table,
  options: FitEachOptions = {},
): Promise<FitEachResult> {
  const result = await timed(0, options, async (context) => {
    const { names, tableOf } = split(description, table, options);
    const errors = new Map<string, Error>();
    const attempt = async <Value>(name: string, body: () => Value | Promise<Value>): Promise<Value[]> => {
      await context.pause();
      try {
        return [await body()];
      } catch (error) {
        if (!isNoValue(error)) throw error;
        errors.set(name, error);
        return [];
      }
    };
    const chosen = await chosenFor(description, names, tableOf, options, attempt);
    const prepare = (name: string): Column => {
      const own = chosen?.get(name) ?? model(description, tableOf(name), options);
      const coordinates = new Coordinates(own.structure, options.fix);
      checkValues(own.structure, options.params ?? {});
      checkEstimable(own, coordinates);
      for (const note of own.notes) context.warn(note);
      return { name, model: own, coordinates };
    };
    const columns: Column[] = [];
    for (const name of chosen?.keys() ?? names) columns.push(...(await attempt(name, () => prepare(name))));
    const counts = columns.map((one) => observationsOf(one.model));
    const first = columns[range(counts.length).reduce((best, i) => (counts[i] > counts[best] ? i : best), 0)];
    const [together] =
      first && !chosen && columns.length >= refitsOf(first.model).batchFrom
        ? await attempt(first.name, () => fitTogether(first, columns, options, context))
        : [];
    const fits: [string, ColumnFit][] = [];
    for (const column of columns) {
      const found = await attempt(
        column.name,
        () => together?.get(column.name) ?? estimate(column.model, options, context),
      );
      for (const one of found)
        fits.push([column.name, { ...(chosen && choiceOf(column.model)), ...reported(column, one) }]);
      if (found.length > 0) errors.delete(column.name);
    }
    if (fits.length === 0) throw [...errors.values()][0];
    const failed = errors.size + fits.filter(([, one]) => !one.converged).length;
    if (failed > 0) context.warn(`${failed} of ${names.length} columns have no fit, or one that did not converge.`);
    return {
      fits: Object.fromEntries(fits),
      errors: Object.fromEntries([...errors].map(([name, { message }]) => [name, message])),
      failed,
    };
  });
  return { ...result, observations: sum(Object.values(result.fits).map(({ observations }) => observations)) };
}
