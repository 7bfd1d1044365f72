// The times of a result as those that the client sent. Labels leave out a time of day that never changes, and any
// fraction of a millisecond, so those are put back.

import type { Input } from '../../api/perform.ts';
import type { Cell } from '../../data/csv.ts';
import { DAY, isDate, readDate, startOf } from '../../data/dates.ts';
import { type By, groupsOf } from '../../data/groups.ts';
import { isTimeName } from '../../data/labels.ts';
import { rowsWhere, type Where } from '../../data/select.ts';
import { columnNamed, readings, type Table } from '../../data/table.ts';
import { base64Of, floatsOf, isPacked, type Times } from './packing.ts';

/** The packed column that dates a table's rows. */
export interface Dating {
  readonly column: string;
  /** The times that were sent for a group, or for all rows under "". */
  timesOf(group: string): ArrayLike<number>;
}

/** `data` is the table as it was sent. */
export function datingOf(data: unknown, { table = {}, options }: Input): Dating | undefined {
  const names = Object.keys(table);
  const { time } = readings.get(table) ?? {};
  const holdsDates = (name: string): boolean => isDate(String(table[name][0]));
  const column = time ? columnNamed(names, time) : [...names.filter(isTimeName), ...names].find(holdsDates);
  const sent = column && (data as Record<string, unknown>)[column];
  if (!column || !isPacked(sent) || sent.$type !== 'times') return undefined;
  const times = floatsOf(sent);
  const kept = rowsWhere(table, options.where as Where);
  const groups = options.by === undefined ? undefined : groupsOf(kept, options.by as By).groups;
  const timesIn = (part: Table): ArrayLike<number> => readings.get(part)?.origins?.map((row) => times[row]) ?? times;
  return { column, timesOf: (group) => timesIn(groups?.get(group)?.() ?? kept) };
}

/** From the start of a label to the time that it stands for. One that was not sent is taken to be like the last. */
function restorer(times: ArrayLike<number>, hasClock: boolean): (start: number) => number {
  const startAt = hasClock ? Math.round : (time: number): number => Math.floor(Math.round(time) / DAY) * DAY;
  const sent = Float64Array.from(times).filter((time) => !Number.isNaN(time));
  const last = sent.at(-1) ?? 0;
  const rest = last - startAt(last);
  if (sent.every((time) => time - startAt(time) === rest)) return (start) => start + rest;
  const known = new Map(Array.from(sent, (time) => [startAt(time), time]));
  return (start) => known.get(start) ?? start + rest;
}

/** A label or several as packed times; undefined unless all are dates. `groupAt` gives the group of each. */
export function packTimes(value: unknown, dating?: Dating, groupAt = (_: number): Cell => ''): Times | undefined {
  const labels: unknown[] = Array.isArray(value) ? value : [value];
  const stampOf = (label: unknown) => (typeof label === 'string' ? readDate(label, 'dmy') : undefined);
  const first = stampOf(labels[0]);
  if (!first) return undefined;
  const restorers = new Map<Cell, (start: number) => number>();
  const floats = new Float64Array(labels.length);
  for (let t = 0; t < labels.length; t++) {
    const stamp = stampOf(labels[t]);
    if (!stamp) return undefined;
    const group = groupAt(t);
    const restore =
      restorers.get(group) ?? restorer(dating?.timesOf(String(group)) ?? [], stamp.precision === 'second');
    restorers.set(group, restore);
    floats[t] = restore(startOf(stamp) + (stamp.clock ?? 0));
  }
  return {
    $type: 'times',
    data: base64Of(floats),
    unit: first.precision,
    ...(!Array.isArray(value) && { shape: [] }),
    ...(first.zone !== undefined && { utc: true }),
    ...(dating && { column: dating.column }),
  };
}
