// Finds the column that dates a table's rows, and spells its times in one way.

import { InputError, unknownName } from '../errors.ts';
import { calendarOf, instantOf, type Label } from './calendar.ts';
import { type DateOrder, isDate, readDate, type Stamp, stampAt, startOf, writeDate } from './dates.ts';
import { datesInParts, type Joined, MONTH, QUARTER, type Texts, withHours, YEAR, yearWeeks } from './parts.ts';
import { isRecentSerial, serialDates, serialTimes } from './serials.ts';
import { stepsOf } from './steps.ts';
import {
  columnNamed,
  isMissing,
  numberOf,
  type Reading,
  rowNumber,
  shown,
  type Table,
  type Value,
  wordsOf,
} from './table.ts';

export interface Labels {
  /** The columns that the labels come from: one, or the parts of a date. */
  readonly columns: readonly string[];
  /** One for each row that is not blank. */
  readonly labels: readonly Label[];
  readonly notes: readonly string[];
}

/** The cells of a column in the rows that are not blank, and the number of each row, for messages. */
interface Column {
  readonly name: string;
  readonly cells: readonly Value[];
  readonly numbers: readonly number[];
}

const DATE = /(^| )(date|datum|fecha|datetime|timestamp)$/;
const PERIOD = /^(t|time|week|day|period|business day|trading day|time period)$/;

export const isTimeName = (name: string): boolean =>
  [YEAR, MONTH, QUARTER, DATE, PERIOD].some((pattern) => pattern.test(wordsOf(name)));

function textOf(cell: Value | Date): string {
  if (!(cell instanceof Date)) return String(cell ?? '').trim();
  return Number.isNaN(cell.getTime()) ? '' : cell.toISOString();
}

const keepsDirection = (x: readonly number[]): boolean =>
  [1, -1].some((direction) => stepsOf(x).every((step) => direction * step > 0));

/** The error for a cell that is no date. The rows may be taken as they come only if the other dates rise. */
function fault({ name, cells, numbers }: Column, t: number): InputError {
  const rise = (order: DateOrder): boolean => {
    const stamps = cells.map((cell) => readDate(textOf(cell), order));
    const times = stamps.map((stamp, k) => (stamp ? startOf(stamp) + (stamp.clock ?? 0) : numberOf(cells[k])));
    return stepsOf(times.filter((time, k) => k !== t && !Number.isNaN(time))).every((step) => step > 0);
  };
  const other = rise('dmy') || rise('mdy') ? ', or give --time none to take the rows as they come' : '';
  return new InputError(
    `Column "${name}", row ${numbers[t]}: ${shown(cells[t])} is not a date like the others. Correct it${other}.`,
  );
}

const isYear = (x: number): boolean => x >= 1000 && x < 3000;

/** Whether most of a column's first cells are dates. */
function holdsDates(values: ArrayLike<Value>): boolean {
  const first = Array.from({ length: Math.min(values.length, 25) }, (_, t) => values[t]).filter((v) => !isMissing(v));
  return 2 * first.filter((cell) => typeof cell !== 'number' && isDate(textOf(cell))).length > first.length;
}

/** Gives two-digit years their century: they span as few years as they can, and end before 2045. */
function withCentury(stamps: readonly Stamp[]): readonly Stamp[] {
  const years = [...new Set(stamps.filter(({ short }) => short).map(({ year }) => year))].sort((a, b) => a - b);
  if (years.length === 0) return stamps;
  const holes = years.map((year, i) => (years[i + 1] ?? years[0] + 100) - year);
  const last = years[holes.lastIndexOf(Math.max(...holes))];
  const century = last < 45 ? 2000 : 1900;
  return stamps.map((one) => (one.short ? { ...one, year: one.year + century - (one.year > last ? 100 : 0) } : one));
}

/** A time of day that never changes says nothing, and is dropped. Any other is moved to UTC if it has a zone. */
function spelled(stamps: readonly Stamp[]): string[] {
  const [{ clock: first = 0 }] = stamps;
  if (stamps.every(({ clock = 0 }) => clock === first)) {
    return stamps.map((one) => writeDate(one.precision === 'second' ? { ...one, precision: 'day' } : one));
  }
  const zone = stamps.some((one) => one.zone !== undefined) ? 0 : undefined;
  return stamps.map((one) => writeDate(stampAt(startOf(one) + (one.clock ?? 0) - (one.zone ?? 0), 'second', zone)));
}

/** Whether labels keep to a frequency, with few periods skipped. */
function isEven(labels: readonly Label[]): boolean {
  const rising = [...new Set(labels)].sort((a, b) => instantOf(a) - instantOf(b));
  const { regular, periods } = calendarOf(rising);
  return regular && (periods.at(-1) as number) < 2 * labels.length;
}

/** Dates that are all midnights on this machine's clock, as `new Date(2020, 0, 1)` is, stand for those days. */
function localDays(cells: readonly unknown[]): string[] | undefined {
  const isMidnight = (cell: unknown): cell is Date =>
    cell instanceof Date && new Date(cell).setHours(0, 0, 0, 0) === +cell;
  if (!cells.every(isMidnight)) return undefined;
  return cells.map((cell) => `${cell.getFullYear()}-${cell.getMonth() + 1}-${cell.getDate()}`);
}

/** Dates in text. Day and month go in the only order in which all are dates, or else in which they are evenly spaced. */
function fromText(column: Column, wanted?: DateOrder): Labels {
  const { name, cells } = column;
  const texts = localDays(cells) ?? cells.map(textOf);
  const twoWays = texts.some((text) => /^\d\d?[-/.]\d\d?[-/.]/.test(text));
  const orders: DateOrder[] = wanted ? [wanted] : twoWays ? ['dmy', 'mdy'] : ['dmy'];
  const tries = orders.map((order) => {
    const stamps = texts.map((text) => readDate(text, order));
    const kind = (t: number): string | undefined => (stamps[t]?.precision === 'second' ? 'day' : stamps[t]?.precision);
    return { stamps: stamps as Stamp[], failure: stamps.findIndex((stamp, t) => !stamp || kind(t) !== kind(0)) };
  });
  const valid = tries.filter(({ failure }) => failure < 0);
  if (valid.length === 0) throw fault(column, Math.max(...tries.map(({ failure }) => failure)));
  const [dayFirst, monthFirst = dayFirst] = valid.map(({ stamps }) => spelled(withCentury(stamps)));
  const t = dayFirst.findIndex((label, row) => label !== monthFirst[row]);
  // Nobody writes the month first between points.
  const settled = t < 0 || /^\d+\./.test(texts[t]);
  const [labels, rival] = settled ? [dayFirst] : [dayFirst, monthFirst].filter(isEven);
  if (!labels || rival) {
    throw new InputError(
      `Column "${name}": "${texts[t]}" may be ${dayFirst[t]} or ${monthFirst[t]}, and no other date settles it. Give --dates dmy or --dates mdy, or write the dates as ${dayFirst[t]}.`,
    );
  }
  const notes = settled ? [] : [`"${texts[t]}" was read as ${labels[t]}, which spaces the dates evenly; see --dates.`];
  if (valid[0].stamps[0].short) notes.push(`The years have two digits: "${texts[0]}" was read as ${labels[0]}.`);
  return { columns: [name], labels, notes };
}

/** The stamps, if every number has one. */
function allOf(x: readonly number[], read: (value: number) => Stamp | undefined): Stamp[] | undefined {
  const stamps: Stamp[] = [];
  for (const value of x) {
    const stamp = read(value);
    if (!stamp) return undefined;
    stamps.push(stamp);
  }
  return stamps;
}

/** 19700131 and 197001. */
function compact(value: number): Stamp | undefined {
  const parts = /^((?:1[5-9]|2[01])\d\d)(\d\d)(\d\d)?$/.exec(String(value));
  return parts ? readDate(parts.slice(1).filter(Boolean).join('-'), 'dmy') : undefined;
}

/** 1970, 1970.083, 1970.167 and so on, as R dates a monthly or quarterly series. */
function fractionalYears(x: readonly number[]): Stamp[] | undefined {
  if (x.every(Number.isInteger)) return undefined;
  const precision = x.every((value) => Number.isInteger(4 * value)) ? 'quarter' : 'month';
  return allOf(x, (value) => {
    const months = Math.round(12 * value);
    if (!isYear(value) || Math.abs(12 * value - months) > 0.05) return undefined;
    return { precision, year: Math.floor(months / 12), month: (months % 12) + 1, day: 1 };
  });
}

const YEAR_AND_PERIOD = /^([12]\d{3})(?:[.:](\d\d?)|([1-4]))$/;

/** Quarters as 1960.1, 1960:1 or 19601, and months as 1960.01 or 1960:1, if the year and the period both change. */
function fromPeriods({ name, cells }: Column): Labels | undefined {
  if (!cells.every((cell) => YEAR_AND_PERIOD.test(textOf(cell)))) return undefined;
  const parts = cells.map((cell) => YEAR_AND_PERIOD.exec(textOf(cell))?.filter(Boolean) as string[]);
  if ([1, 2].some((k) => parts.every((own) => own[k] === parts[0][k]))) return undefined;
  const quarterly = parts.every(([, , period]) => /^[1-4]$/.test(period));
  // As a number, October's 1871.10 has lost its zero.
  const stamps = parts.map(([text, year, period]) =>
    readDate(quarterly ? `${year}Q${period}` : `${year}-${text[4] === '.' ? period.padEnd(2, '0') : period}`, 'dmy'),
  );
  return stamps.every(Boolean) ? { columns: [name], labels: spelled(stamps as Stamp[]), notes: [] } : undefined;
}

/** A spreadsheet's dates. A column that is called a date may hold early ones, and one called a day only recent ones. */
function fromSerials(x: readonly number[], name: string): Labels | undefined {
  const words = wordsOf(name);
  const dates = serialDates(x, DATE.test(words) ? 3000 : /^(day|week)$/.test(words) ? 20_000 : Infinity);
  const stamps = serialTimes(x, words) ?? dates;
  if (!stamps) return undefined;
  const labels = spelled(stamps);
  const note = `Column "${name}" was read as a spreadsheet's dates, so that ${x[0]} is ${labels[0]}; see --time.`;
  return { columns: [name], labels, notes: dates ? [] : [note] };
}

/** Numbers as times. Unless the column is `surely` the time, it is so only if it never turns back. */
function fromNumbers(column: Column, surely: boolean): Labels | undefined {
  const periods = fromPeriods(column);
  if (periods) return periods;
  const { name, cells } = column;
  const x = cells.map(numberOf);
  const failure = x.findIndex((value) => !Number.isFinite(value));
  const sure = surely || ([YEAR, DATE].some((pattern) => pattern.test(wordsOf(name))) && x.some(Number.isFinite));
  if (failure >= 0) {
    if (sure) throw fault(column, failure);
    return undefined;
  }
  const dated = allOf(x, compact);
  const stamps = dated?.every(({ precision }) => precision === dated[0].precision) ? dated : undefined;
  const dates = stamps ?? fractionalYears(x);
  if (dates) return { columns: [name], labels: spelled(dates), notes: [] };
  return fromSerials(x, name) ?? (sure || keepsDirection(x) ? { columns: [name], labels: x, notes: [] } : undefined);
}

/** A first column of any name is the time if it counts years one by one, or spells dates as 19700131. */
function looksLikeTime(values: ArrayLike<Value>): boolean {
  const x = Array.from({ length: Math.min(values.length, 8) }, (_, t) => numberOf(values[t]));
  const follows = (step: number): boolean => x.every((value, t) => isYear(value) && value === x[0] + step * t);
  const dates = x.length === 8 && new Set(x).size === 8 && allOf(x, compact);
  return x.length === 8 && (follows(1) || follows(-1) || (!!dates && isEven(spelled(dates))));
}

const UNNAMED = /^(column\d+|unnamed: \d+|yyyy ?mm( ?dd)?)$/;

/**
 * Any other column is the time if all its cells spell evenly spaced dates, as 197001 does. Unless it has no name of
 * its own they must not repeat, for they may be a contract's month of expiry.
 */
function spellsTimes({ name, cells }: Column): boolean {
  const distinct = [...new Set(cells.map(numberOf))];
  const stamps = distinct.length >= 8 && allOf(distinct, compact);
  if (!stamps || stamps.some(({ precision }) => precision !== stamps[0].precision)) return false;
  return (distinct.length === cells.length || UNNAMED.test(wordsOf(name))) && isEven(spelled(stamps));
}

const holdsSerials = ({ name, cells }: Column): boolean => !!serialTimes(cells.map(numberOf), wordsOf(name));

/** The labels of these rows; undefined if the table has no column of times. */
export function labelsOf(table: Table, rows: readonly number[], { dates, time }: Partial<Reading>): Labels | undefined {
  const names = Object.keys(table);
  if (time === 'none' || rows.length === 0 || (names.length === 1 && time === undefined)) return undefined;
  const numbers = rows.map((row) => rowNumber(table, row));
  const column = (name: string): Column => ({ name, cells: rows.map((row) => table[name][row]), numbers });
  const texts: Texts = { names, of: (name) => column(name).cells.map(textOf) };

  function joined(parts: Joined | undefined): Labels | undefined {
    if (!parts) return undefined;
    const { columns, cells, notes = [], tentative } = parts;
    if (typeof cells[0] === 'number') return { columns, labels: cells, notes };
    const own = fromText({ name: columns[columns.length - 1], cells, numbers });
    if (tentative && !isEven(own.labels) && !keepsDirection(own.labels.map(instantOf))) return undefined;
    return { columns, labels: own.labels, notes: [...notes, ...own.notes] };
  }

  function chosen(wanted: string): Labels | undefined {
    const name = columnNamed(names, wanted);
    if (name === undefined) throw unknownName('column', wanted, names);
    const weeks = joined(yearWeeks({ ...texts, names: [name] }));
    return weeks ?? (holdsDates(table[name]) ? fromText(column(name), dates) : fromNumbers(column(name), true));
  }

  function found(): Labels | undefined {
    const named = names.filter(isTimeName);
    const weeks = yearWeeks(texts);
    const dated = [...named, ...names].find((name) => name !== weeks?.columns[0] && holdsDates(table[name]));
    if (dated !== undefined) return fromText(column(dated), dates);
    let labels = joined(weeks) ?? joined(datesInParts(texts));
    const years = named.filter((name) => YEAR.test(wordsOf(name)));
    // Years that rise and mostly repeat only group another column's times.
    const isGroup = (name: string): boolean => {
      const x = column(name).cells.map(numberOf);
      return named.length > 1 && 2 * new Set(x).size <= x.length && x.every((value, t) => !(value < x[t - 1]));
    };
    for (const name of [...years.filter((year) => !isGroup(year)), ...named.filter((one) => !years.includes(one))]) {
      labels ??= fromNumbers(column(name), false);
    }
    if (labels) return labels;
    // An object lists names such as 1 and 2 first, so the file's first column may stand anywhere.
    const name =
      [names[0], 'column1'].find((one) => names.includes(one) && looksLikeTime(table[one])) ??
      names.find((one) => compact(numberOf(table[one][rows[0]])) && spellsTimes(column(one))) ??
      names.find((one) => isRecentSerial(numberOf(table[one][rows[0]])) && holdsSerials(column(one)));
    return name === undefined ? undefined : fromNumbers(column(name), true);
  }

  const days = time === undefined ? found() : chosen(time);
  return (
    (days &&
      joined(withHours(texts, { ...days, cells: days.labels }, time === undefined ? names.filter(isTimeName) : []))) ??
    days
  );
}
