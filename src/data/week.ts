// The times of the week at which a series has its figures, and whether a seasonal's period fits them.

import { changingOffset } from './clock.ts';
import { DAY, weekdayOf } from './dates.ts';
import { firstWith } from './steps.ts';

const WEEK = 7 * DAY;
const MONDAY = 4 * DAY;

/** A week in steps of the series. */
export interface Week {
  readonly perWeek: number;
  /** NaN if the days differ in length. */
  readonly perDay: number;
}

/** Opening hours, or working days. Times are in milliseconds. */
export interface Schedule extends Week {
  /** The open times are numbered by whole numbers. A time at which it is closed lies half way between two. */
  periodOf(time: number): number;
  timeOf(period: number): number;
}

function countsOf(values: readonly number[]): Map<number, number> {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

/** Whether each day of the week, from Monday, is open. A series of under two weeks can only show that it has weekends. */
function openDays(days: readonly number[]): boolean[] {
  const counts = [0, 0, 0, 0, 0, 0, 0];
  for (const day of days) counts[weekdayOf(day)]++;
  if (days.length >= 15) return counts.map((count) => 4 * count > Math.max(...counts));
  const [first] = days;
  const comesTwice = (weekday: number): boolean =>
    first + 7 + ((weekday - weekdayOf(first) + 7) % 7) <= days[days.length - 1];
  const hasWeekends = counts[5] + counts[6] > 0;
  return counts.map((count, weekday) => count > 0 || weekday < 5 || (hasWeekends && !comesTwice(weekday)));
}

/** The times of day that stand in over a quarter of `days`. In three days or more, once is not enough. */
function usualTimes(times: readonly number[], days: number): number[] {
  const counts = countsOf(times.map((time) => time - Math.floor(time / DAY) * DAY));
  return [...counts].filter(([, count]) => 4 * count > days && (count > 1 || days < 3)).map(([clock]) => clock);
}

/** The schedule that rising times keep to. A day of the week that is seen twice may have shorter or longer hours. */
export function scheduleOf(times: readonly number[]): Schedule {
  const dayOf = (time: number): number => Math.floor(time / DAY);
  const days = [...new Set(times.map(dayOf))];
  const common = usualTimes(times, days.length);
  const hours = openDays(days).map((open, weekday) => {
    const seen = days.filter((day) => weekdayOf(day) === weekday).length;
    if (!open || seen < 2) return open ? common : [];
    const own = usualTimes(
      times.filter((time) => weekdayOf(dayOf(time)) === weekday),
      seen,
    ).sort((a, b) => a - b);
    return [...new Set([...own, ...common.filter((clock) => clock > own[0] && clock < own[own.length - 1])])];
  });
  const slots = hours.flatMap((own, weekday) => own.map((clock) => weekday * DAY + clock)).sort((a, b) => a - b);
  const places = new Map(slots.map((slot, k) => [slot, k]));
  const lengths = [...new Set(hours.map(({ length }) => length).filter(Boolean))];
  const perWeek = slots.length;
  return {
    perWeek,
    perDay: lengths.length === 1 ? lengths[0] : Number.NaN,
    periodOf(time) {
      const week = Math.floor((time - MONDAY) / WEEK);
      const slot = time - MONDAY - week * WEEK;
      return week * perWeek + (places.get(slot) ?? firstWith(0, perWeek, (k) => slots[k] > slot) - 0.5);
    },
    timeOf(period) {
      const week = Math.floor(period / perWeek);
      return MONDAY + week * WEEK + slots[period - week * perWeek];
    },
  };
}

/** The share of rising periods that are whole, and the share of the whole numbers in their span that those take up. */
export function coverage(periods: readonly number[]): { kept: number; filled: number } {
  const count = periods.filter(Number.isInteger).length;
  return { kept: count / periods.length, filled: count / (periods[periods.length - 1] - periods[0] + 1) };
}

/** The schedule of times in UTC, whose opening hours may follow the summer time of a financial centre. */
export function scheduleInUtc(instants: readonly number[]): Schedule {
  const local = ['America/New_York', 'Europe/Berlin', 'Australia/Sydney'].flatMap((zone): Schedule[] => {
    const offsetAt = changingOffset(zone, instants[0], instants[instants.length - 1]);
    if (!offsetAt) return [];
    const own = scheduleOf(instants.map((instant) => instant + offsetAt(instant)));
    const periodOf = (instant: number): number => own.periodOf(instant + offsetAt(instant));
    const timeOf = (period: number): number =>
      own.timeOf(period) - offsetAt(own.timeOf(period) - offsetAt(own.timeOf(period)));
    return [{ ...own, periodOf, timeOf }];
  });
  const schedules = [scheduleOf(instants), ...local];
  const scores = schedules
    .map(({ periodOf }) => coverage(instants.map(periodOf)))
    .map(({ kept, filled }) => kept * filled);
  return schedules[scores.indexOf(Math.max(...scores))];
}

/** The week of a series that never closes. */
export const fullWeek = (step: number): Week => ({ perWeek: WEEK / step, perDay: DAY / step });

const divides = (part: number, whole: number): boolean =>
  Math.abs(whole / part - Math.round(whole / part)) < 1e-3 && part < 2 * whole;

const isYear = (period: number, { perWeek }: Week): boolean => Math.abs(period / perWeek - 365.25 / 7) < 0.2;

/** Whether a period is the day or a harmonic of it, a low harmonic of the week, whole weeks, or a year of weeks. */
export const fits = (period: number, { perDay, perWeek }: Week): boolean =>
  divides(period, perDay) ||
  divides(perWeek, period) ||
  (divides(period, perWeek) && period > 2 * perDay) ||
  isYear(period, { perDay, perWeek });

/** A note on each period that does not fit the week, if it is short or is a year of calendar days. */
export function misfits(periods: readonly number[], week: Week, full: Week): string[] {
  const { perDay, perWeek } = week;
  const isSuspect = (period: number): boolean =>
    (Number.isInteger(period) && period <= 2 * full.perWeek) || isYear(period, full);
  const daily = perDay > 1 ? `${perDay} steps in a day and ` : '';
  return periods
    .filter((period) => Number.isInteger(perWeek) && !fits(period, week) && isSuspect(period))
    .map(
      (period) =>
        `The period ${period} does not fit the data, which have ${daily}${perWeek} steps in a week. Check the seasonal.`,
    );
}
