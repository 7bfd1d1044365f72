// Dates that stand in several columns: a year with its quarter, month, week or day, and a date with its hour.

import { isDate, monthNamed, SEASONS_NOTE, seasonNamed, stampAt, startOfDay, startOfWeek, writeDate } from './dates.ts';
import { wordsOf } from './table.ts';

export const YEAR = /^(year|yr|jahr|année|año|ano|anno|jaar)$/;
export const MONTH = /^(month|mon|monat|mois|mes)$/;
export const QUARTER = /^(quarter|qtr|quartal|trimestre)$/;

const ANY_YEAR = new RegExp(`${YEAR.source}|^#?(yy|yyyy|(iso|epi|mmwr) ?year)$`);
const WEEK = /^((iso|epi|mmwr|year|calendar) ?)?(week|wk|kw|woche|semaine|semana)( ?(no|num|number|of year))?$/;
const DAY_OF_MONTH = /^(day|dy|da|dd|tag|jour|d[ií]a|day of month)$/;
const DAY_OF_YEAR = /^(doy|[yj]day|day ?of ?year|julian( ?day)?|day)$/;
const HOUR = /^(hour|hr|hh|he|hour (ending|of day)|hhmm|stunde|heure|hora|time)$/;
const MINUTE = /^(minute|min|mn|mm)$/;

/** The columns' names, and a column's cells as text. */
export interface Texts {
  readonly names: readonly string[];
  of(name: string): readonly string[];
}

/** Dates as text, and the columns that they were put together from. The last is the finest. */
export interface Joined {
  readonly columns: readonly string[];
  readonly cells: readonly (string | number)[];
  readonly notes?: readonly string[];
  /** Whether they are the dates only if they are evenly spaced or in order: a day of the year may be a measurement. */
  readonly tentative?: boolean;
}

const named = ({ names }: Texts, pattern: RegExp): string | undefined =>
  names.find((name) => pattern.test(wordsOf(name)));

const dayAt = (time: number): string => writeDate(stampAt(time));

const repeats = (cells: readonly unknown[]): boolean => new Set(cells).size < cells.length;

const within = (cells: readonly string[], least: number, most: number): boolean =>
  cells.every((cell) => /^\d+$/.test(cell) && +cell >= least && +cell <= most);

/**
 * Weeks by their first days. ISO weeks begin on Monday and the CDC's MMWR weeks on Sunday, and they have a week 53 in
 * different years, which tells them apart. Weeks that follow neither are numbered in order.
 */
function fromWeeks(columns: string[], years: readonly string[], weeks: readonly string[]): Joined {
  const readings = ([1, 0] as const).flatMap((weekday) => {
    const times = years.map((year, t) => startOfWeek(+year, +weeks[t], weekday));
    const rising = Float64Array.from(times).sort();
    return times.some(Number.isNaN) ? [] : [{ weekday, times, span: rising[times.length - 1] - rising[0] }];
  });
  if (/epi|mmwr/i.test(columns.join())) readings.reverse();
  const [best] = readings.sort((a, b) => a.span - b.span);
  if (best) {
    const cells = best.times.map(dayAt);
    const kind = best.weekday ? 'ISO weeks, from Monday' : 'MMWR weeks, from Sunday';
    return {
      columns,
      cells,
      notes: [`The weeks were read as ${kind}: week ${+weeks[0]} of ${years[0]} is ${cells[0]}.`],
    };
  }
  const keys = years.map((year, t) => 100 * +year + +weeks[t]);
  const ranks = new Map([...new Set(keys)].sort().map((key, k) => [key, k + 1]));
  const notes = ['The weeks are neither ISO nor MMWR weeks, so they were numbered in order.'];
  return { columns, cells: keys.map((key) => ranks.get(key) as number), notes };
}

/** One column of weeks, as 202053 or 2020-53. Up to week 12 those could be months, unless a W says otherwise. */
export function yearWeeks(table: Texts): Joined | undefined {
  for (const name of table.names.filter((one) => WEEK.test(wordsOf(one)))) {
    const parts = table.of(name).map((cell) => /^([12]\d{3})([-_/ ]?W?)([0-5]?\d)$/i.exec(cell) ?? []);
    const isWeekly = parts.some(([, , mark, week]) => /w/i.test(mark) || (+week > 12 && (mark || week.length > 1)));
    if (!isWeekly || !parts.every(([, , mark, week]) => +week <= 53 && (mark || week.length > 1))) continue;
    return fromWeeks(
      [name],
      parts.map((part) => part[1]),
      parts.map((part) => part[3]),
    );
  }
  return undefined;
}

/** A year with its week or its day. Beside years that never repeat, such a column is a measurement, as of a first frost. */
function withinYears(table: Texts, year: string, years: readonly string[]): Joined | undefined {
  if (!repeats(years) || !within(years, 1000, 2999)) return undefined;
  const day = named(table, DAY_OF_YEAR);
  const days = day ? table.of(day) : [];
  const week = named(table, WEEK);
  const weeks = week ? table.of(week).map((cell) => cell.replace(/^w\D*/i, '')) : [];
  if (day && within(days, 1, 366) && !(week && within(days, 1, 7))) {
    const starts = days.map((cell, t) => startOfDay(+years[t], +cell));
    if (!starts.some(Number.isNaN)) return { columns: [year, day], cells: starts.map(dayAt), tentative: true };
  }
  if (!week || !within(weeks, 0, 53)) return undefined;
  // Rows that a day of the week tells apart are one daily series, whichever day its weeks begin on.
  const isDaily =
    named(table, /^(day|dow|weekday|day of week)$/) && repeats(weeks.map((one, t) => `${years[t]} ${one}`));
  return isDaily ? undefined : fromWeeks([year, week], years, weeks);
}

/** A year with a season such as DJF, as in NOAA's indices of El Niño. */
function fromSeasons(table: Texts, year: string, years: readonly string[]): Joined | undefined {
  const season = named(table, /^(seas|season|months?|period)$/);
  const months = season ? table.of(season).map(seasonNamed) : [];
  if (!season || months.includes(0)) return undefined;
  return { columns: [year, season], cells: months.map((month, t) => `${years[t]}-${month}`), notes: [SEASONS_NOTE] };
}

/** A year in one column, and the rest of the date in others. The year may be written once. */
export function datesInParts(table: Texts): Joined | undefined {
  const year = named(table, ANY_YEAR);
  if (!year) return undefined;
  let current = '';
  const years = table.of(year).map((cell) => {
    current = cell || current;
    return current;
  });
  const seasons = repeats(years) && fromSeasons(table, year, years);
  if (seasons) return seasons;
  const short = named(table, /^(mo|mm)$/);
  const month = named(table, MONTH) ?? (short && repeats(years) && within(table.of(short), 1, 12) ? short : undefined);
  const day = month && named(table, DAY_OF_MONTH);
  const period = named(table, /^period$/);
  const part = month ?? named(table, QUARTER) ?? (period && /^[MQ]\d/.test(table.of(period)[0]) ? period : undefined);
  if (!part) return withinYears(table, year, years);
  const days = day && table.of(day);
  const cells = table.of(part).map((text, t) => {
    if (part === period) return years[t] + text.replace('Q0', 'Q');
    if (!month) return `${years[t]}Q${text.replace(/^q/i, '')}`;
    const parts = [years[t], monthNamed(text) || text, ...(days ? [days[t]] : [])];
    // A year of two digits would pass for the day if it came first.
    return days && years[t].length === 2 ? parts.reverse().join('.') : parts.join('-');
  });
  const coarse = isDate(cells[0]) ? { columns: day ? [year, part, day] : [year, part], cells } : undefined;
  // A month beside a week only groups the weeks, unless they are counted within it.
  const week = named(table, WEEK);
  const countsInPart = week && within(table.of(week), 0, 6) && new Set(cells).size > 2;
  return (!day && !countsInPart && repeats(cells) && withinYears(table, year, years)) || coarse;
}

/**
 * Days with the time of day from other columns: one of `clocks` that spells it as 09:30, or, if the days repeat, a
 * column of hours such as 9 or 0930, and perhaps one of minutes.
 */
export function withHours(
  table: Texts,
  { columns, cells, notes }: Joined,
  clocks: readonly string[],
): Joined | undefined {
  if (!/^\d{4}-\d\d-\d\d$/.test(String(cells[0]))) return undefined;
  const rest = { ...table, names: table.names.filter((name) => !columns.includes(name)) };
  const hour =
    rest.names.find((name) => clocks.includes(name) && /^\d\d?:\d\d/.test(table.of(name)[0])) ??
    rest.names.find(
      (name) => HOUR.test(wordsOf(name)) && /^\d{1,4}($|:\d\d)/.test(table.of(name)[0]) && repeats(cells),
    );
  if (!hour) return undefined;
  const hours = table.of(hour);

  const hasMinutes = hours.some((cell) => +cell >= 100);
  const onHours = hours.map((cell, t) => `${cells[t]} ${cell}`);
  const minute = repeats(onHours) && !hasMinutes && within(hours, 0, 24) ? named(rest, MINUTE) : undefined;
  const minutes = minute && within(table.of(minute), 0, 59) ? table.of(minute) : undefined;
  const times = hours.map((cell, t) => {
    // Of a span such as 09:00 - 10:00, the start.
    if (cell.includes(':')) return cell.replace(/ - \d+:\d\d$/, '');
    if (hasMinutes) return cell.padStart(4, '0').replace(/\d\d$/, ':$&');
    return `${cell}:${(minutes?.[t] ?? '').padStart(2, '0')}`;
  });
  return {
    notes,
    columns: [...columns, hour, ...(minutes ? [minute as string] : [])],
    cells: times.map((time, t) => `${cells[t]} ${time}`),
  };
}
