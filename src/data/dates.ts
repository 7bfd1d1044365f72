// Dates as people write them. Everything is in UTC, so the machine's time zone plays no part.

import { startOfWeekYear } from 'date-fns/startOfWeekYear';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

export type Precision = 'year' | 'quarter' | 'month' | 'day' | 'second';

/** Which comes first in 01/02/2024. */
export type DateOrder = 'dmy' | 'mdy';

/** A date's parts, as written. Months count from 1. */
export interface Stamp {
  readonly precision: Precision;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  /** Milliseconds since midnight. */
  readonly clock?: number;
  /** Milliseconds ahead of UTC, if a zone is written. */
  readonly zone?: number;
  /** Whether the year has two digits only. */
  readonly short?: boolean;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** The number of a month's English name, or of its first three or more letters; 0 for any other word. */
export const monthNamed = (word: string): number =>
  word.length < 3 ? 0 : MONTHS.findIndex((name) => name.startsWith(word.toLowerCase())) + 1;

/** The middle month of a season that is named by its months' initials, as DJF, or the later of two, as DJ; else 0. */
export const seasonNamed = (word: string): number =>
  /^[A-Z]{2,3}$/i.test(word) ? 'DJFMAMJJASONDJ'.indexOf(word.toUpperCase()) + 1 : 0;

export const SEASONS_NOTE = 'Each season was dated by its middle month, or the later of two: DJF and DJ are January.';

/** Milliseconds since 1970. Months and days past their range carry over. */
export const utc = (year: number, month: number, day: number): number =>
  year < 100 ? new Date(0).setUTCFullYear(year, month - 1, day) : Date.UTC(year, month - 1, day);

export const daysIn = (year: number, month: number): number => new Date(utc(year, month + 1, 0)).getUTCDate();

/** The day of the week, with Monday as 0, of a day that is counted from 1970. */
export const weekdayOf = (day: number): number => (((day + 3) % 7) + 7) % 7;

export const startOf = ({ year, month, day }: Stamp): number => utc(year, month, day);

const YEAR = String.raw`(?<year>\d{4})`;
const ANY_YEAR = String.raw`(?<year>\d{4}|\d\d)`;
const MONTH = String.raw`(?<month>\d\d?)`;
const NAME = String.raw`(?<name>[a-z]{3,9})\.?`;
const DATE = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;

const FORMS = [
  `${YEAR}[-/.]${MONTH}[-/.]${DATE}`,
  `${YEAR}(?:[-/]| ?M)${MONTH}`,
  `${YEAR}[-/:. ]?Q(?<quarter>[1-4])`,
  `Q(?<quarter>[1-4])[-/ ]?${YEAR}`,
  `(?<quarter>[1-4])Q[-/ ]?${ANY_YEAR}`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<second>\d\d?)\k<mark>${ANY_YEAR}`,
  `${MONTH}[-/]${YEAR}`,
  `${NAME}[-/ ]?${ANY_YEAR}`,
  `${YEAR}[-/ ]?${NAME}`,
  `${DATE}[-/. ]{0,2}${NAME}[-/, ]{0,2}${ANY_YEAR}`,
  `${NAME}[- ]${DATE}[-, ]{1,2}${ANY_YEAR}`,
  `${YEAR}[-/ ]${NAME}[-/ ]${DATE}`,
  String.raw`${YEAR}[- ]?W(?<week>\d\d?)(?:-(?<weekday>[1-7]))?`,
  String.raw`${YEAR}-(?<ordinal>[0-3]\d\d)`,
].map((form) => new RegExp(`^${form}$`, 'i'));

const CLOCK = /(?:T|,? )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;

const LONGEST = 48;

function clockOf([, hours, minutes, seconds = '0', half, zone]: RegExpExecArray): Partial<Stamp> | undefined {
  if (+hours > (half ? 12 : 24) || +minutes > 59 || +seconds >= 60) return undefined;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  const [, sign, h = 0, m = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone ?? '') ?? [];
  return {
    precision: 'second',
    clock: Math.round(((hour * 60 + +minutes) * 60 + +seconds) * 1000),
    zone: zone === undefined ? undefined : (sign === '-' ? -60_000 : 60_000) * (+h * 60 + +m),
  };
}

export function stampAt(time: number, precision: Precision = time % DAY ? 'second' : 'day', zone?: number): Stamp {
  const date = new Date(time);
  const clock = time - Math.floor(time / DAY) * DAY;
  return { precision, year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate(), clock, zone };
}

/** The start of a week of the year, if it has that week. Week 1 holds 4 January. ISO weeks start on Monday, which is 1. */
export function startOfWeek(year: number, week: number, weekStartsOn: 0 | 1 = 1): number {
  const [first, end] = [year, year + 1].map((one) => {
    const local = startOfWeekYear(new Date(one, 6), { weekStartsOn, firstWeekContainsDate: 4 });
    return utc(local.getFullYear(), local.getMonth() + 1, local.getDate());
  });
  const start = first + 7 * DAY * (week - 1);
  return start >= first && start < end ? start : Number.NaN;
}

/** The start of a day of the year, if it has that day. */
export const startOfDay = (year: number, day: number): number =>
  day >= 1 && utc(year, 1, day) < utc(year + 1, 1, 1) ? utc(year, 1, day) : Number.NaN;

function stampOf(parts: Record<string, string | undefined>, order: DateOrder): Stamp | undefined {
  const year = Number(parts.year);
  if (parts.week || parts.ordinal) {
    const start = parts.week
      ? startOfWeek(year, +parts.week) + DAY * (Number(parts.weekday ?? 1) - 1)
      : startOfDay(year, Number(parts.ordinal));
    return Number.isNaN(start) ? undefined : stampAt(start);
  }
  const [d = parts.day, m = parts.month] = order === 'dmy' ? [parts.first, parts.second] : [parts.second, parts.first];
  const month = parts.quarter ? 3 * +parts.quarter - 2 : parts.name ? monthNamed(parts.name) : Number(m);
  const day = Number(d ?? 1);
  if (month < 1 || month > 12 || day < 1 || (day > 28 && day > daysIn(year, month))) return undefined;
  const precision = parts.quarter ? 'quarter' : d ? 'day' : 'month';
  return { precision, year, month, day, short: parts.year?.length === 2 };
}

/** The form of nearly every long series, which is read by position for speed. */
const ISO = /^\d{4}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])([T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\dZ?)?$/;

function readIso(text: string): Stamp | undefined {
  const two = (at: number): number => 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 11 * 48;
  const year = 100 * two(0) + two(2);
  const month = two(5);
  const day = two(8);
  if (day > 28 && day > daysIn(year, month)) return undefined;
  if (text.length === 10) return { precision: 'day', year, month, day };
  const clock = ((two(11) * 60 + two(14)) * 60 + two(17)) * 1000;
  return { precision: 'second', year, month, day, clock, zone: text.length > 19 ? 0 : undefined };
}

/** The date that a text spells; undefined if it spells none, as 2023-02-30 does not. */
export function readDate(text: string, order: DateOrder): Stamp | undefined {
  if (text.length > LONGEST) return undefined;
  if (ISO.test(text)) return readIso(text);
  const time = text.includes(':') ? CLOCK.exec(text) : null;
  const date = time ? text.slice(0, time.index) : text;
  for (const form of FORMS) {
    const parts = form.exec(date)?.groups;
    if (!parts) continue;
    const stamp = stampOf(parts, order);
    if (!time || !stamp) return stamp;
    const clock = stamp.precision === 'day' ? clockOf(time) : undefined;
    return clock && { ...stamp, ...clock };
  }
  return undefined;
}

export const isDate = (text: string): boolean => (readDate(text, 'dmy') ?? readDate(text, 'mdy')) !== undefined;

/** A spreadsheet's count of days, to the second. Excel counts a 29 February 1900, as day 60. */
export const fromSerial = (serial: number): Stamp =>
  stampAt(utc(1899, 12, serial < 60 ? 31 : 30) + Math.round(serial * 86_400) * 1000);

/** The one way in which results spell a date: 1970, 1970Q1, 1970-01, 1970-01-31 or 1970-01-31 09:30:00. */
export function writeDate(stamp: Stamp): string {
  const { precision, month, day, clock = 0, zone } = stamp;
  const two = (part: number): string => String(part).padStart(2, '0');
  const year = String(stamp.year).padStart(4, '0');
  if (precision === 'year') return year;
  if (precision === 'quarter') return `${year}Q${Math.ceil(month / 3)}`;
  if (precision === 'month') return `${year}-${two(month)}`;
  const date = `${year}-${two(month)}-${two(day)}`;
  if (precision === 'day') return date;
  const time = `${two(Math.floor(clock / HOUR))}:${two(Math.floor(clock / 60_000) % 60)}:${two(Math.floor(clock / 1000) % 60)}`;
  const fraction = clock % 1000 ? `.${String(clock % 1000).padStart(3, '0')}` : '';
  // Joined, the text is one piece in memory, where a template would leave a tree of its parts.
  return [date, ' ', time, fraction, zone === undefined ? '' : 'Z'].join('');
}
