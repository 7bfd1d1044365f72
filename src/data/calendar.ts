// The frequency of a table's time labels: which periods they skip, and which come next.

import { InputError } from '../errors.ts';
import { localClock } from './clock.ts';
import { DAY, daysIn, HOUR, readDate, type Stamp, stampAt, startOf, utc, weekdayOf, writeDate } from './dates.ts';
import { stepsOf, usualOf } from './steps.ts';
import { coverage, fits, fullWeek, misfits, type Schedule, scheduleInUtc, scheduleOf, type Week } from './week.ts';

/** A number, or a date as `writeDate` spells it. */
export type Label = string | number;

/** Times as whole numbers of periods. */
export interface Calendar {
  /**
   * The period of each label. In a series with no fixed spacing, and in trading days, it is the label's place. A label
   * that falls between two periods has a fraction.
   */
  readonly periods: readonly number[];
  /** Whether the labels keep to a frequency. */
  readonly regular: boolean;
  /** Whether the periods keep step with a daily or weekly seasonal. */
  readonly seasonal?: boolean;
  readonly notes?: readonly string[];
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

/** The instants of labels. Local times that skip or repeat an hour are read on the clock that does. */
export function instantsOf(labels: readonly Label[]): number[] {
  const times = labels.map(instantOf);
  const isLocal = /:[\d.]+$/.test(String(labels[0]));
  return (isLocal && localClock(times)?.instants) || times;
}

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
  const usual = usualOf(steps) as number;
  return { periods: x.map((_, t) => t), regular, label: (period) => write(end + (period - counts.length) * usual) };
}

const dayLabel = (day: number): string => writeDate(stampAt(day * DAY));

/** The nearest weekday to a day of a month, going forward (1) or back (-1). */
function weekdayFrom(year: number, month: number, day: number, direction: number): number {
  return weekdayOf(utc(year, month, day) / DAY) > 4 ? weekdayFrom(year, month, day + direction, direction) : day;
}

/** The days on which monthly figures are dated: a fixed one, the last, the last weekday and the first. */
function dayRule(stamps: readonly Stamp[]): (year: number, month: number) => number {
  const usual = usualOf(stamps.map(({ day }) => day)) as number;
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

/** The calendar with what follows from the periods of a model's seasonals, given the steps in its week. */
function withSeasons(calendar: Calendar, seasons: readonly number[], week: Week, full = week): Calendar {
  if (!calendar.regular) return calendar;
  const notes = [...(calendar.notes ?? []), ...misfits(seasons, week, full)];
  return { ...calendar, seasonal: seasons.some((period) => fits(period, week)), notes };
}

/**
 * Times at which a series is always closed are no gaps. Nor are holidays, so that each row is the next step, unless a
 * seasonal follows the day or the week.
 */
function scheduled(
  times: readonly number[],
  schedule: Schedule,
  write: (time: number) => Label,
  seasons: readonly number[],
): Calendar {
  const own = times.map(schedule.periodOf);
  const keepsStep = seasons.some((period) => fits(period, schedule));
  const origin = keepsStep ? Math.ceil(own[0]) : Math.floor(own[own.length - 1]) - own.length + 1;
  const steps = stepsOf(times);
  const calendar = {
    periods: own.map((period, t) => (keepsStep ? period - origin : t)),
    // No holiday lasts three weeks.
    regular: keepsStep || steps.every((step) => step < 21 * DAY),
    label: (period: number) => write(schedule.timeOf(origin + period)),
  };
  return withSeasons(calendar, seasons, schedule, fullWeek(Math.min(usualOf(steps) ?? DAY, DAY)));
}

/** A weekly figure may come a day or two early or late, around a holiday. */
function weekly(days: readonly number[]): Calendar {
  const usual = usualOf(days.map(weekdayOf)) as number;
  const nearest = days.map((day) => day + ((usual - weekdayOf(day) + 10) % 7) - 3);
  return lattice(stepsOf(nearest).includes(0) ? days : nearest, 0.5, dayLabel);
}

function daily(stamps: readonly Stamp[], seasons: readonly number[]): Calendar {
  const days = stamps.map((stamp) => startOf(stamp) / DAY);
  const steps = stepsOf(days);
  const usual = usualOf(steps) ?? 1;
  const oneWeekday = steps.length > 2 && steps.every((step) => step % 7 === 0);
  if (usual >= 28 && !oneWeekday && !stepsOf(stamps.map(monthOf)).includes(0)) return monthly(stamps);
  if (usual % 7 === 0) return weekly(days);
  const times = stamps.map(startOf);
  const schedule = scheduleOf(times);
  const hasSetDays =
    usual === 1 || (usual < 7 && days.length >= 15 && coverage(times.map(schedule.periodOf)).filled > 0.8);
  if (schedule.perWeek < 7 && hasSetDays) return scheduled(times, schedule, (time) => dayLabel(time / DAY), seasons);
  const calendar = lattice(days, 0.5, dayLabel);
  return usual === 1 ? withSeasons(calendar, seasons, fullWeek(DAY)) : calendar;
}

/** A clock that lacks more of its times than this has stops, which are no gaps. */
const LEAST_FILLED = 0.77;

/**
 * The opening hours that times keep to, if they do. Where they nearly fill a clock that never stops, as `filled` says,
 * the hours must explain most of its gaps over more than a week, and suit the seasonals as well as it does.
 */
function openingHours(
  times: readonly number[],
  inUtc: boolean,
  filled: number,
  seasons: readonly number[],
): Schedule | undefined {
  const steps = stepsOf(times);
  const step = usualOf(steps) ?? HOUR;
  const span = times[steps.length] - times[0];
  if (filled === 1 || span <= DAY || steps.filter((one) => one === step).length <= 0.4 * steps.length) return undefined;
  const stops = filled <= LEAST_FILLED;
  const schedule = inUtc && stops ? scheduleInUtc(times) : scheduleOf(times);
  const open = coverage(times.map(schedule.periodOf));
  const needsClock = seasons.some((period) => fits(period, fullWeek(step)) && !fits(period, schedule));
  const isBetter = stops || (!needsClock && span > 7 * DAY && 1 - open.filled < (1 - filled) / 2);
  return isBetter && open.kept > 0.9 && open.filled > 0.6 ? schedule : undefined;
}

/** Times of day: in opening hours, or else round the clock, in elapsed time where the clock changes for the summer. */
function intraday(times: readonly number[], zone: number | undefined, seasons: readonly number[]): Calendar {
  const local = zone === undefined ? localClock(times) : undefined;
  const instants = local?.instants ?? times;
  const write = (instant: number): Label => writeDate(stampAt(local?.localAt(instant) ?? instant, 'second', zone));
  const clock = lattice(instants, 0.5, write, HOUR);
  const filled = clock.regular ? coverage(clock.periods).filled : 0;
  const schedule = local ? undefined : openingHours(times, zone !== undefined, filled, seasons);
  if (schedule) return scheduled(times, schedule, write, seasons);
  const notes = local && [
    `The times skip or repeat an hour where the clocks change, as in ${local.zone}. They were read as local times, and the steps count elapsed time.`,
  ];
  const calendar = filled > LEAST_FILLED ? clock : lattice(instants, 2, write);
  return withSeasons({ ...calendar, notes }, seasons, fullWeek(usualOf(stepsOf(instants)) ?? HOUR));
}

/** The calendar of labels in order of time, for a model whose seasonals have the periods `seasons`. */
export function calendarOf(labels: readonly Label[], seasons: readonly number[] = []): Calendar {
  const first = stampOf(labels[0]);
  if (!first) {
    const x = labels.map(Number);
    const areYears = x[0] >= 1000 && x[x.length - 1] < 3000 && x.every(Number.isInteger);
    return lattice(x, areYears ? 0.5 : 0.75, (position) => Number(position.toPrecision(15)));
  }
  if (first.precision === 'second') return intraday(labels.map(instantOf), first.zone, seasons);
  const stamps = labels.map(stampOf) as Stamp[];
  return first.precision === 'day' ? daily(stamps, seasons) : monthly(stamps);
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
