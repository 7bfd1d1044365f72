// From daily values to the maxima of weeks or months.

import { keyed, plain } from '../../call/run.ts';
import type { Selection } from '../../call/selection.ts';
import type { Label } from '../../data/calendar.ts';
import { frameOf, type Table } from '../../data/frame.ts';
import { rowsWhere } from '../../data/select.ts';
import { InputError, oneOf } from '../../errors.ts';
import { checkOptions } from '../../options.ts';
import { type PanelOptions, seriesOf } from './panel.ts';

const PERIODS = ['week', 'month'] as const;

export interface BlockMaximaOptions extends Pick<PanelOptions, 'series' | 'rows'>, Selection {
  readonly per: (typeof PERIODS)[number];
}

/** The days of a common year that come before each month. */
const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

/** A day's place: the number of its period since the year 0, and how many days that period has. */
interface Place {
  readonly period: number;
  readonly days: number;
}

/** Without 29 February and 31 December, every year has the same 52 weeks. */
function placeOf(label: Label, per: BlockMaximaOptions['per']): Place | undefined {
  const match = /^(\d{4})-(\d\d)-(\d\d)$/.exec(String(label));
  if (!match)
    throw new InputError(`Maxima need a column of days such as 2006-01-31, but a row has the time "${label}".`);
  const [year, month, day] = match.slice(1).map(Number);
  if (per === 'month') return { period: 12 * year + month - 1, days: new Date(Date.UTC(year, month, 0)).getUTCDate() };
  if ((month === 2 && day === 29) || (month === 12 && day === 31)) return undefined;
  return { period: 52 * year + Math.floor((DAYS_BEFORE[month - 1] + day - 1) / 7), days: 7 };
}

const labelOf = (period: number, per: BlockMaximaOptions['per']): Label =>
  per === 'week'
    ? Number((period / 52).toFixed(4))
    : `${Math.floor(period / 12)}-${String((period % 12) + 1).padStart(2, '0')}`;

/** The table of each series' maxima. A period that lacks a day is a gap, since its maximum would be too low. */
export function blockMaxima(table: Table, options: BlockMaximaOptions): Record<string, (Label | null)[]> {
  checkOptions(options);
  if ('by' in options && options.by) throw new InputError('blockMaxima gives one table. Use where in place of by.');
  const per = oneOf('period', options.per, PERIODS);
  const frame = frameOf(rowsWhere(table, options.where), options.rows);
  const places = frame.time.map((label) => placeOf(label, per));
  const first = places.find(Boolean);
  const last = places.findLast(Boolean);
  if (!first || !last) throw new InputError('The table has no day that belongs to a week. Give more rows.');
  const counts = new Map<number, number>();
  for (const place of places) if (place) counts.set(place.period, (counts.get(place.period) ?? 0) + 1);
  if (!places.some((place) => place && counts.get(place.period) === place.days)) {
    throw new InputError(
      `No ${per} has a row for each of its days, so none has a maximum. Give daily data, with weekends.`,
    );
  }
  const length = last.period - first.period + 1;
  const series = seriesOf(table, frame, options);
  const maxima = (i: number): (number | null)[] => {
    const highest = new Float64Array(length).fill(-Infinity);
    const lacking = new Float64Array(length).fill(1);
    const seen = new Int32Array(length);
    frame.column(series[i]).forEach((value, t) => {
      const place = places[t];
      if (!place) return;
      const k = place.period - first.period;
      highest[k] = Math.max(highest[k], value);
      lacking[k] = place.days - ++seen[k];
    });
    return plain(highest.map((value, k) => (lacking[k] === 0 ? value : Number.NaN)));
  };
  return { time: Array.from({ length }, (_, k) => labelOf(first.period + k, per)), ...keyed(series, maxima) };
}
