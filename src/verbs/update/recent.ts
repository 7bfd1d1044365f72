// The last rows of a model's table. New rows are read together with them, so that lags, differences, factors and the
// calendar come out as they would from the whole table.

import { futureLabels, instantOf, type Label } from '../../data/calendar.ts';
import { type Frame, frameOf } from '../../data/frame.ts';
import { stepsOf } from '../../data/steps.ts';
import { columnIn, isMissing, readings, type Table, tableFor, type Value } from '../../data/table.ts';
import { InputError, quoted } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import type { Definition } from '../../model/file/schema.ts';
import { observedRows } from '../../model/horizon.ts';
import { model as modelOf } from '../../model/model.ts';
import type { Model, Source } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';

interface Rows {
  readonly times: readonly Label[];
  readonly cells: Readonly<Record<string, readonly Value[]>>;
}

export interface Recent extends Rows {
  /** The columns that dated the rows. With none, the times are the rows' numbers. */
  readonly timeColumns: readonly string[];
  /** The dated rows after the last observation. They are gaps if the next rows follow them, and else those replace them. */
  readonly empty?: Rows;
  readonly levels: Readonly<Record<string, readonly string[]>>;
  /** What to add to columns that count steps from a time before these rows, as those of `drift` and `ramp` do. */
  readonly offsets: Readonly<Record<string, number>>;
}

/** The rows that are tried first, and the factor by which they grow until they give the same model. */
const ROWS = { first: 64, growth: 4 };

/** The last rows in which two models are compared. */
const COMPARED = 8;

/** The steps of a frame that have a row of the table. */
function presentSteps({ time, timeColumns, hasRow }: Frame): number[] {
  return range(time.length).filter((t) => timeColumns.length === 0 || hasRow(t));
}

export function withOffsets(model: Model, offsets: Recent['offsets']): Model {
  const { structure } = model;
  const columns = [...structure.columns].map(
    ([name, values]) => [name, values.map((x) => x + (offsets[name] ?? 0))] as const,
  );
  return { ...model, structure: { ...structure, columns: new Map(columns) } };
}

/** The model of these rows, without their offsets. `added` of them are new, and errors count those from 1. */
export function modelOfRecent({ model, family, trials }: Source, recent: Recent, added = 0): Model {
  const { timeColumns, times, cells, levels } = recent;
  const time = timeColumns.length === 1 ? timeColumns[0] : 'the time of the row';
  const table = { ...cells, [time]: times };
  const origins = times.map((_, row) => row - (times.length - added));
  readings.set(table, { notes: [], time, levels: new Map(Object.entries(levels)), origins, continues: true });
  return modelOf(model, table, { family, trials });
}

export const stateNames = ({ structure }: Model): string[] => structure.states.map(({ name }) => name);

/** The offsets that make `part` the same as the end of `whole`, if any do. The last row's way onward may still be open. */
function offsetsBetween(part: Model, whole: Model): Recent['offsets'] | undefined {
  const namesOf = (model: Model): string =>
    JSON.stringify([
      stateNames(model),
      model.structure.parameters.map(({ name }) => name),
      [...model.structure.columns.keys()],
    ]);
  if (namesOf(part) !== namesOf(whole)) return undefined;
  const shift = observedRows(whole) - part.y.rows;
  const rows = range(part.y.rows).slice(-COMPARED);
  if (rows.some((t) => part.time[t] !== whole.time[t + shift])) return undefined;
  const offsets: Record<string, number> = {};
  for (const [name, values] of part.structure.columns) {
    const wanted = whole.structure.columns.get(name) as Float64Array;
    const gaps = rows
      .slice(0, -1)
      .map((t) => (Object.is(values[t], wanted[t + shift]) ? 0 : wanted[t + shift] - values[t]));
    if (!gaps.every((gap) => gap === gaps[0])) return undefined;
    if (gaps[0]) offsets[name] = gaps[0];
  }
  return offsets;
}

/** As few of the rows up to the last observation as give the same model there. */
export function recentOf(model: Model, source: Source, timeColumns = model.frame?.timeColumns ?? []): Recent {
  const frame = model.frame as Frame;
  const last = frame.time.lastIndexOf(model.time[observedRows(model) - 1]);
  const steps = presentSteps(frame).filter((t) => t <= last);
  const later = timeColumns.length > 0 ? presentSteps(frame).slice(steps.length) : [];
  const names = [...frame.asked];
  const columns = names.map((name) => frame.cells(name));
  const levels = Object.fromEntries(
    names.flatMap((name) => (frame.levelsOf(name) ? [[name, frame.levelsOf(name) ?? []]] : [])),
  );
  function rowsAt(kept: readonly number[]): Rows {
    const cells = columns.map((own, j) => [
      names[j],
      kept.map((t) => (isMissing(own[t]) && typeof own[t] !== 'string' ? null : own[t])),
    ]);
    return { times: kept.map((t) => frame.time[t]), cells: Object.fromEntries(cells) };
  }
  for (let count = ROWS.first; count < ROWS.growth * Math.max(steps.length, ROWS.first); count *= ROWS.growth) {
    const recent = { timeColumns, ...rowsAt(steps.slice(-count)), levels, offsets: {} };
    try {
      const offsets = offsetsBetween(modelOfRecent(source, recent), model);
      if (offsets) return { ...recent, offsets, ...(later.length > 0 && { empty: rowsAt(later) }) };
    } catch (error) {
      // Few rows may lack what a term needs, such as a holiday or a long lag.
      if (!(error instanceof InputError)) throw error;
    }
  }
  throw new InputError(
    `"${model.title}" cannot be rebuilt from its last rows, so it has no state to save. Use liveFilter.`,
  );
}

/** Without dates, nothing shows later whether rows with no observation were given again. So the user is told. */
export function warnOfEmptyRows(model: Model, { timeColumns }: Recent, context: Context): void {
  if (timeColumns.length > 0 || observedRows(model) === model.y.rows) return;
  context.warn(
    `The state ends at the last observation, in row ${model.time[observedRows(model) - 1]} of the series. Begin the next rows with the empty ones after it.`,
  );
}

/** Throws unless `first` is the time after the saved ones. It gives a warning where times are missed as they were before. */
function checkFollows(times: readonly Label[], first: Label): string[] {
  const last = times[times.length - 1];
  const [next, second] = futureLabels(times, 2);
  if (typeof first !== typeof last) {
    throw new InputError(`The new rows begin at ${first}, and the state ends at ${last}. Write the times alike.`);
  }
  if (instantOf(first) <= instantOf(last)) {
    throw new InputError(
      `The new rows begin at ${first}, but the state has already taken in all up to ${last}. Give only the rows from ${next} on.`,
    );
  }
  if (instantOf(first) < instantOf(second)) return [];
  const half = Math.ceil(times.length / 2);
  const hasHolidays = half < times.length && futureLabels(times.slice(0, half), times.length - half).at(-1) !== last;
  const longest = Math.max(...stepsOf(times.map(instantOf)));
  if (hasHolidays && instantOf(first) - instantOf(last) <= 1.5 * longest) {
    return [`There is no row for ${next}. As with the earlier holidays, ${first} was taken as the step after ${last}.`];
  }
  throw skipped(times, first);
}

export const skipped = (times: readonly Label[], first: Label): InputError =>
  new InputError(
    `The new rows begin at ${first}, but the state ends at ${times.at(-1)}. Give the rows from ${futureLabels(times, 1)[0]} on, with empty cells where nothing was observed.`,
  );

/** The recent rows, and then the empty ones that come before `first`. */
function rowsBefore({ times, cells, empty }: Recent, first: Label): Rows {
  if (!empty) return { times, cells };
  const gaps = empty.times.filter((time) => typeof time === typeof first && instantOf(time) < instantOf(first));
  const columns = Object.entries(cells).map(([name, own]) => [
    name,
    [...own, ...empty.cells[name].slice(0, gaps.length)],
  ]);
  return { times: [...times, ...gaps], cells: Object.fromEntries(columns) };
}

/** The recent rows followed by those of a table, the times of those, and what the user should know of them. */
export function followedBy(recent: Recent, data: Table, { model }: Source, rows?: string) {
  const { timeColumns } = recent;
  const given = tableFor(data, typeof model === 'string' ? model : (model as Definition).series);
  const table = { ...given };
  const reading = readings.get(given) ?? { notes: [] };
  // One row or two are too few to tell the column of times by.
  const known = timeColumns.length === 1 ? columnIn(given, timeColumns[0]) : undefined;
  readings.set(table, { ...reading, time: timeColumns.length === 0 ? 'none' : (reading.time ?? known) });
  const frame = frameOf(table, rows);
  if (timeColumns.length > 0 && frame.timeColumns.length === 0) {
    throw new InputError(`The new rows have no dates. Give them ${quoted(timeColumns)}, as the earlier rows had.`);
  }
  const steps = presentSteps(frame);
  const added = steps.map((t, k) => (timeColumns.length > 0 ? frame.time[t] : Number(recent.times.at(-1)) + k + 1));
  const { times, cells } = rowsBefore(recent, added[0]);
  const warnings = [...reading.notes, ...checkFollows(times, added[0])];
  const columns = Object.entries(cells).map(([name, earlier]) => {
    const own = frame.cells(name);
    return [name, [...earlier, ...steps.map((t) => own[t])]];
  });
  return { joined: { ...recent, times: [...times, ...added], cells: Object.fromEntries(columns) }, added, warnings };
}
