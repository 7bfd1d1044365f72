// The frequency of a table's time labels: which periods they skip, and which come next.

import { InputError } from '../errors.ts';
import { DAY, daysIn, readDate, type Stamp, stampAt, startOf, utc, writeDate } from './dates.ts';

/** A number, or a date as `writeDate` spells it. */
export type Label = string | number;

/** Times as whole numbers of periods. */
export interface Calendar {
  /** The period of each label. In a series with no fixed spacing, and in trading days, it is the label's place. */
  readonly periods: readonly number[];
  /** Whether the labels keep to a frequency. */
  readonly regular: boolean;
  /** The label of a period that was skipped, or that lies in the future. */
  label(period: number): Label;
}

/** A series that would be this many times as long with its gaps filled has no frequency to speak of. */
const SPARSEST = 20;

const stampOf = (label: Label): Stamp | undefined => readDate(String(label), 'dmy');

/** Milliseconds since 1970 at the start of a date. A number stands for itself. */
export function instantOf(label: Label): number {
  if (typeof label === 'number') return label;
  const stamp = stampOf(label);
  return stamp ? startOf(stamp) + (stamp.clock ?? 0) : Number(label || Number.NaN);
}

const stepsOf = (x: readonly number[]): number[] => x.slice(1).map((value, t) => value - x[t]);

const median = (x: readonly number[]): number | undefined => Float64Array.from(x).sort()[(x.length - 1) >> 1];

/** The calendar of rising positions, if at least `share` of the steps are the smallest and the rest are multiples. */
function lattice(x: readonly number[], share: number, write: (position: number) => Label, unit = 1): Calendar {
  const steps = stepsOf(x);
  const step = steps.reduce((least, one) => Math.min(least, one), steps[0] ?? unit);
  // Times such as 0.333, 0.667 and 1 are rounded, so a step need only be near a whole number of periods.
  const slack = x.every(Number.isInteger) ? 0 : 0.05;
  const counts = steps.map((one) => Math.round(one / step));
  const periods = [0];
  for (const count of counts) periods.push(periods[periods.length - 1] + count);
  const last = periods[counts.length];
  const regular =
    counts.every((count, t) => Math.abs(steps[t] / step - count) <= slack) &&
    counts.filter((count) => count === 1).length >= share * counts.length &&
    last < SPARSEST * x.length;
  const end = x[counts.length];
  if (regular) {
    const spacing = slack && last ? (end - x[0]) / last : step;
    return { periods, regular, label: (period) => write(end + (period - last) * spacing) };
  }
  const usual = median(steps) as number;
  return { periods: x.map((_, t) => t), regular, label: (period) => write(end + (period - counts.length) * usual) };
}

const weekday = (day: number): number => (((day + 4) % 7) + 7) % 7;

const isWeekend = (day: number): boolean => weekday(day) % 6 === 0;

const dayLabel = (day: number): string => writeDate(stampAt(day * DAY));

/** The nearest weekday to a day of a month, going forward (1) or back (-1). */
function weekdayFrom(year: number, month: number, day: number, direction: number): number {
  return isWeekend(utc(year, month, day) / DAY) ? weekdayFrom(year, month, day + direction, direction) : day;
}

/** The days on which monthly figures are dated: a fixed one, the last, the last weekday and the first. */
function dayRule(stamps: readonly Stamp[]): (year: number, month: number) => number {
  const usual = median(stamps.map(({ day }) => day)) as number;
  const rules = [
    daysIn,
    (year: number, month: number): number => Math.min(usual, daysIn(year, month)),
    (year: number, month: number): number => weekdayFrom(year, month, daysIn(year, month), -1),
    (year: number, month: number): number => weekdayFrom(year, month, 1, 1),
  ];
  const hits = rules.map((rule) => stamps.filter(({ year, month, day }) => rule(year, month) === day).length);
  return rules[hits.indexOf(Math.max(...hits))];
}

const monthOf = ({ year, month }: Stamp): number => 12 * year + month - 1;

function monthly(stamps: readonly Stamp[]): Calendar {
  const [{ precision }] = stamps;
  const dayIn = dayRule(stamps);
  const write = (position: number): Label => {
    const year = Math.floor(position / 12);
    const month = (position % 12) + 1;
    return writeDate({ precision, year, month, day: dayIn(year, month) });
  };
  return lattice(stamps.map(monthOf), precision === 'day' ? 0.5 : 0, write, precision === 'quarter' ? 3 : 1);
}

/** The days of the week on which a daily series has its figures. */
function openDays(days: readonly number[]): boolean[] {
  const counts = [0, 0, 0, 0, 0, 0, 0];
  for (const day of days) counts[weekday(day)]++;
  if (days.length >= 15) return counts.map((count) => 4 * count > Math.max(...counts));
  return counts.map((_, day) => day % 6 !== 0 || counts[0] + counts[6] > 0);
}

/** Weekends and holidays are no gaps: each row is the next trading day. */
function trading(days: readonly number[], open: readonly boolean[]): Calendar {
  const last = days[days.length - 1];
  const ahead = [1, 2, 3, 4, 5, 6, 7].filter((k) => open[weekday(last + k)]);
  return {
    periods: days.map((_, t) => t),
    // No holiday lasts three weeks.
    regular: stepsOf(days).every((step) => step < 21),
    label(period) {
      const h = period - days.length;
      return dayLabel(last + 7 * Math.floor(h / ahead.length) + ahead[h % ahead.length]);
    },
  };
}

/** A weekly figure may come a day or two early or late, around a holiday. */
function weekly(days: readonly number[]): Calendar {
  const usual = median(days.map(weekday)) as number;
  const nearest = days.map((day) => day + ((usual - weekday(day) + 10) % 7) - 3);
  return lattice(stepsOf(nearest).includes(0) ? days : nearest, 0.5, dayLabel);
}

function daily(stamps: readonly Stamp[]): Calendar {
  const days = stamps.map((stamp) => startOf(stamp) / DAY);
  const steps = stepsOf(days);
  const usual = median(steps) ?? 1;
  const oneWeekday = steps.length > 2 && steps.every((step) => step % 7 === 0);
  if (usual >= 28 && !oneWeekday && !stepsOf(stamps.map(monthOf)).includes(0)) return monthly(stamps);
  if (usual % 7 === 0) return weekly(days);
  const open = openDays(days);
  return usual === 1 && open.includes(false) ? trading(days, open) : lattice(days, 0.5, dayLabel);
}

/** The nights and weekends of trading hours are no gaps, so a clock has a frequency only if it seldom stops. */
function hourly(labels: readonly Label[], zone: number | undefined): Calendar {
  const instants = labels.map(instantOf);
  const write = (time: number): Label => writeDate(stampAt(time, 'second', zone));
  const calendar = lattice(instants, 0.5, write, 3_600_000);
  if ((calendar.periods.at(-1) as number) < 1.3 * labels.length) return calendar;
  return lattice(instants, 2, write);
}

/** The calendar of labels that rise. */
export function calendarOf(labels: readonly Label[]): Calendar {
  const first = stampOf(labels[0]);
  if (!first) {
    const x = labels.map(Number);
    const areYears = x[0] >= 1000 && x[x.length - 1] < 3000 && x.every(Number.isInteger);
    return lattice(x, areYears ? 0.5 : 0.75, (position) => Number(position.toPrecision(15)));
  }
  if (first.precision === 'second') return hourly(labels, first.zone);
  const stamps = labels.map(stampOf) as Stamp[];
  return first.precision === 'day' ? daily(stamps) : monthly(stamps);
}

/** The labels of the `steps` times that follow. */
export function futureLabels(labels: readonly Label[], steps: number): Label[] {
  const { periods, label } = calendarOf(labels);
  return Array.from({ length: steps }, (_, h) => label(periods[periods.length - 1] + h + 1));
}

/** The first instant of a date or a year, and the one after its last. */
function spanOf(label: Label): [number, number] | undefined {
  const text = String(label).trim();
  if (/^\d{4}$/.test(text)) return [utc(+text, 1, 1), utc(+text + 1, 1, 1)];
  const stamp = readDate(text, 'dmy');
  const other = readDate(text, 'mdy');
  if (stamp && other && startOf(stamp) !== startOf(other)) {
    throw new InputError(`"${text}" may be ${writeDate(stamp)} or ${writeDate(other)}. Write the one that you mean.`);
  }
  const found = stamp ?? other;
  if (!found) return undefined;
  const { precision, year, month, clock = 0 } = found;
  const start = startOf(found) + clock;
  if (precision === 'second' || precision === 'day') return [start, start + (precision === 'day' ? DAY : 1)];
  return [start, utc(year, month + (precision === 'quarter' ? 3 : 1), 1)];
}

/** The row that has this label, or else the only one that shares time with it, as 1983-02-28 does with 1983-02. */
export function rowAt(labels: readonly Label[], label: Label): number {
  const same = labels.findIndex((other) => other === label || (label !== '' && other === Number(label)));
  if (same >= 0) return same;
  const span = spanOf(label);
  const rows = labels.flatMap((other, t) => {
    const own = span && spanOf(other);
    return own && own[0] < span[1] && span[0] < own[1] ? [t] : [];
  });
  if (rows.length === 1) return rows[0];
  if (rows.length > 1) {
    throw new InputError(`${rows.length} rows lie in "${label}". Give one of them, such as "${labels[rows[0]]}".`);
  }
  throw new InputError(`No row has the time "${label}". Give one from "${labels[0]}" to "${labels.at(-1)}".`);
}
