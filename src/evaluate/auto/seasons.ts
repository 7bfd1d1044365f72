// The seasonals that a series may have: their periods from its calendar, and their harmonics from its values.

import { instantOf, type Label } from '../../data/calendar.ts';
import { DAY } from '../../data/dates.ts';
import { stepsOf, usualOf } from '../../data/steps.ts';
import { scheduleOf } from '../../data/week.ts';
import { dense } from '../../math/dense.ts';
import { triangle } from '../../math/regression.ts';
import { range } from '../../math/vector.ts';

export interface Seasonal {
  readonly period: number;
  /** As a formula has it. */
  readonly term: string;
}

const WEEKS_IN_YEAR = 365.25 / 7;

/** The periods that are tried on a series with no calendar. */
const USUAL_PERIODS = [4, 7, 12, 24, 52];

/** Up to this period each season has an effect of its own. A longer one has harmonics, and at most so many. */
const LONGEST_DUMMY = 12;
const MOST_HARMONICS = 10;

/** The labels from which the step of a calendar is read. */
const RECENT = 16;

/** The periods of the times, the shortest first. Undefined if the times only count the rows. */
function periodsOfCalendar(time: readonly Label[]): number[] | undefined {
  const recent = time.slice(-RECENT).map(instantOf);
  const step = usualOf(stepsOf(recent)) ?? 1;
  if (typeof time[0] === 'number') {
    const areYears = recent[0] >= 1000 && recent[0] < 3000;
    return areYears ? [Math.round(1 / step)] : undefined;
  }
  const days = step / DAY;
  if (days > 28) return [12 / Math.round((12 * days) / 365.25)];
  if (days >= 7) return [365.25 / days];
  const { perDay, perWeek } = scheduleOf(time.map(instantOf));
  return days < 1 ? [perDay, perWeek] : [perWeek, perWeek * WEEKS_IN_YEAR];
}

/**
 * The log of the residual sum of squares, times the rows, with none, one, two… of the harmonics. The regression also
 * has a line and the series' own lags, which stand in for its trend and for any shorter seasonal.
 */
function fitOfHarmonics(y: Float64Array, period: number, most: number, lags: readonly number[]): number[] {
  const rows = range(y.length).filter((t) => [0, ...lags].every((lag) => Number.isFinite(y[t - lag])));
  const columns = [
    () => 1,
    (t: number) => t,
    ...lags.map((lag) => (t: number) => y[t - lag]),
    ...range(most).flatMap((j) =>
      [Math.cos, Math.sin].map((wave) => (t: number) => wave((2 * Math.PI * (j + 1) * t) / period)),
    ),
    (t: number) => y[t],
  ];
  const k = columns.length;
  const { data } = triangle(dense(rows.length, k, (i, j) => columns[j](rows[i])));
  const left = (used: number): number => range(k - used).reduce((sum, i) => sum + data[(used + i + 1) * k - 1] ** 2, 0);
  return range(most + 1).map((count) => rows.length * Math.log(left(2 + lags.length + 2 * count)));
}

/** The number of harmonics, from 1, that fits best at this cost for each coefficient; and its gain over none. */
function bestHarmonics(
  y: Float64Array,
  period: number,
  cost: number,
  shorter?: number,
): { count: number; gain: number } {
  // A harmonic at or beyond the shorter period is that seasonal's own.
  const most = Math.min(Math.ceil(period / (shorter ?? 2)) - 1, MOST_HARMONICS, Math.ceil(y.length / 8));
  const [none, ...fits] = fitOfHarmonics(y, period, most, shorter ? [1, Math.round(shorter)] : [1]);
  const gains = fits.map((fit, j) => none - fit - 2 * (j + 1) * cost);
  const gain = Math.max(...gains);
  return { count: Math.max(gains.indexOf(gain), 0) + 1, gain };
}

/** The usual period that BIC finds in the values, if any. */
function periodsOfValues(y: Float64Array): number[] {
  const periods = USUAL_PERIODS.filter((period) => y.length >= 3 * period);
  const gains = periods.map((period) => bestHarmonics(y, period, Math.log(y.length)).gain);
  return periods.filter((_, i) => gains[i] > 0 && gains[i] === Math.max(...gains)).slice(0, 1);
}

/** The periods that the calendar or else the values suggest, the shortest first. */
export const periodsOf = (time: readonly Label[], y: Float64Array): number[] =>
  (periodsOfCalendar(time) ?? periodsOfValues(y))
    .map((period) => Number(period.toFixed(2)))
    .filter((period) => period >= 2 && (period > LONGEST_DUMMY || Number.isInteger(period)));

/**
 * A term for each period of which y has enough cycles, and which is not `taken` by a further term. With `sparing`, a
 * monthly seasonal has harmonics too: small counts cannot tell twelve effects apart.
 */
export function seasonalsOf(
  y: Float64Array,
  periods: readonly number[],
  taken: readonly number[],
  sparing: boolean,
): Seasonal[] {
  const hasDummies = (period: number): boolean => Number.isInteger(period) && period <= (sparing ? 7 : LONGEST_DUMMY);
  const isFree = (period: number): boolean => taken.every((other) => Math.abs(other / period - 1) > 0.02);
  const own = periods.filter((period) => isFree(period) && y.length >= (period > LONGEST_DUMMY ? 1.5 : 2) * period);
  return own.map((period, i) => {
    const shorter = [...own, ...taken].filter((other) => other < period).sort((a, b) => b - a)[0];
    const harmonics = hasDummies(period) && !shorter ? '' : `, harmonics=${bestHarmonics(y, period, 2, shorter).count}`;
    const name = i > 0 || taken.length > 0 ? `, name=seasonal${Math.round(period)}` : '';
    return { period, term: `seasonal(${period}${harmonics}${name})` };
  });
}
