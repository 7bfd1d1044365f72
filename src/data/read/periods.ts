// What the layout needs to know of times: their frequency, a column that mixes several, and dates in unnamed columns.

import { oneOf } from '../../errors.ts';
import { isDate, monthNamed, readDate } from '../dates.ts';
import { isTimeName } from '../labels.ts';
import { type Column, isMissing, type Value } from '../table.ts';

/** From the finest to the coarsest. */
const FREQUENCIES = ['days', 'months', 'quarters', 'halves', 'years'] as const;

type Frequency = (typeof FREQUENCIES)[number];

const YEAR = /^(1[5-9]|2[01])\d\d$/;

/** The frequency of a time such as 2015, 2015 Q1, 201501 or 2015-01-31; undefined for any other cell. */
export function frequencyOf(cell: Value): Frequency | undefined {
  const text = String(cell);
  if (YEAR.test(text.slice(0, 4))) {
    // The EIA numbers the year's total as month 13.
    if (/^\d{4}(13)?$/.test(text)) return 'years';
    if (/^\d{4}(0[1-9]|1[0-2])([0-3]\d)?$/.test(text)) return text.length === 6 ? 'months' : 'days';
    if (/^\d{4}[- ]?[SH][12]$/.test(text)) return 'halves';
  }
  const precision = (readDate(text, 'dmy') ?? readDate(text, 'mdy'))?.precision;
  return precision && (precision === 'month' ? 'months' : precision === 'quarter' ? 'quarters' : 'days');
}

/** A month or a quarter without its year, such as Jan, M01, Q1 or Qtr1, as it is written after one: `-01` or `Q1`. */
export function periodNamed(cell: Value): string | undefined {
  const text = String(cell).replace(/\.$/, '');
  const month = monthNamed(text) || Number(/^M(0?[1-9]|1[0-2])$/.exec(text)?.[1]);
  if (month) return `-${String(month).padStart(2, '0')}`;
  const quarter = /^Q(?:tr|uarter)? ?0?([1-4])$/i.exec(text)?.[1];
  return quarter && `Q${quarter}`;
}

/** As `frequencyOf`, and also for the periods that stand beside a column of years, with the BLS's codes. */
function periodFrequency(cell: Value): Frequency | undefined {
  const frequency = frequencyOf(cell);
  if (frequency) return frequency;
  if (/^(M13|Q05|S03|A01|annual( average)?|year|total)$/i.test(String(cell))) return 'years';
  if (/^S0[12]$/.test(String(cell))) return 'halves';
  const period = periodNamed(cell);
  return period === undefined ? undefined : period.startsWith('Q') ? 'quarters' : 'months';
}

/** The frequency of each cell, if they are all months, quarters, halves or years, and not all of one kind. */
function mixtureOf(cells: readonly Value[]): (Frequency | undefined)[] | undefined {
  const known = new Map<Value, Frequency>();
  for (const cell of cells) {
    if (known.has(cell) || isMissing(cell)) continue;
    const frequency = periodFrequency(cell);
    if (frequency === undefined || frequency === 'days') return undefined;
    known.set(cell, frequency);
  }
  return new Set(known.values()).size > 1 ? cells.map((cell) => known.get(cell)) : undefined;
}

/** The rows of one frequency, where the times have several: the one that is `wanted`, or else the most common. */
export function withOneFrequency(
  columns: readonly Column[],
  { wanted, canChoose }: { wanted?: string; canChoose: boolean },
  notes: string[],
): readonly Column[] {
  for (const [j, [name, cells]] of columns.entries()) {
    const mixture = columns.length > 1 && (j === 0 || isTimeName(name)) ? mixtureOf(cells) : undefined;
    if (!mixture) continue;
    const sizeOf = (frequency: Frequency): number => mixture.filter((own) => own === frequency).length;
    const present = FREQUENCIES.filter(sizeOf).sort((a, b) => sizeOf(b) - sizeOf(a));
    // A single odd time amid a year may be a slip, and is reported as one when the dates are read.
    const odd = mixture.indexOf(present[1]);
    const isAlone = present.length === 2 && sizeOf(present[1]) === 1 && odd > 0 && odd < cells.length - 1;
    const endsYear = /12$|dec|Q0?4/i.test(String(cells[odd - 1]));
    if (isAlone && !endsYear) continue;
    const kept = wanted === undefined ? present[0] : oneOf('frequency', wanted, present);
    const others = present.filter((frequency) => frequency !== kept);
    const left = others.map((frequency) => `${sizeOf(frequency)} of ${frequency}`).join(' and ');
    const way = canChoose ? ` To read those, give --sheet ${others[0]}.` : '';
    notes.push(
      `Column "${name}" mixes frequencies. Its ${sizeOf(kept)} rows of ${kept} were read, and ${left} left out.${way}`,
    );
    return columns.map(([own, values]) => [own, values.filter((_, t) => (mixture[t] ?? kept) === kept)]);
  }
  return columns;
}

/**
 * The dates that the first columns of a table with no header spell: a year and a quarter, or a year and a month, with a
 * day and an hour if it takes them to tell the rows apart. They must rise, or the columns may be mere numbers.
 */
export function leadingDates(columns: readonly Column[]): { dates: string[]; parts: string[] } | undefined {
  const isPart = (j: number, least: number, most: number): boolean =>
    j < columns.length - 1 &&
    columns[j][1].every((cell) => /^\d+$/.test(String(cell)) && Number(cell) >= least && Number(cell) <= most);
  if (!isPart(0, 1500, 2199) || !isPart(1, 1, 12)) return undefined;
  const [[, years], [, periods]] = columns;
  // Unless some year has several rows, the second column is data.
  if (!years.some((year, t) => year === years[t - 1])) return undefined;
  const two = (j: number, t: number): string => String(columns[j][1][t]).padStart(2, '0');
  const rise = (dates: readonly string[]): boolean => dates.every((date, t) => t === 0 || date > dates[t - 1]);

  const isQuarterly = isPart(1, 1, 4) && years[0] !== years.at(-1);
  const quarters = isQuarterly ? years.map((year, t) => `${year}Q${Number(periods[t])}`) : undefined;
  if (quarters && rise(quarters)) return { dates: quarters, parts: ['year', 'quarter'] };
  const months = years.map((year, t) => `${year}-${two(1, t)}`);
  if (rise(months)) return { dates: months, parts: ['year', 'month'] };
  if (!isPart(2, 1, 31)) return undefined;
  const days = months.map((month, t) => `${month}-${two(2, t)}`);
  if (!days.every(isDate)) return undefined;
  if (rise(days)) return { dates: days, parts: ['year', 'month', 'day'] };
  const hours = isPart(3, 0, 24) ? days.map((day, t) => `${day} ${two(3, t)}:00`) : undefined;
  return hours && rise(hours) ? { dates: hours, parts: ['year', 'month', 'day', 'hour'] } : undefined;
}
