// The effects of a month's or a quarter's days: how many of each weekday it has, and leap years.

import type { Label } from '../../data/calendar.ts';
import { DAY, weekdayOf } from '../../data/dates.ts';
import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { type Block, sumOf, withComponent } from '../block.ts';
import { heldInState } from './regression.ts';
import { asSeasonal } from './structural.ts';
import { dataOf, type Term } from './term.ts';

const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat'];

interface Span {
  /** Monday is 0. */
  readonly firstWeekday: number;
  readonly days: number;
  /** The length of its February, if it has one. */
  readonly february?: number;
}

/** The month or the quarter that each label names. A date stands for its month. */
function spansOf(labels: readonly Label[], term: string): Span[] {
  const refusal = (): InputError =>
    new InputError(
      `${term} needs months or quarters, such as 1983-02 or 1983Q1, and the times are ${labels.slice(0, 2).join(', ')}, …. Add such a column.`,
    );
  const starts = labels.map((label) => {
    const [, year, quarter, month] = /^(\d{4})(?:-?Q([1-4])|-(\d\d)(?:-\d\d)?)$/.exec(String(label)) ?? [];
    if (!year) throw refusal();
    return 12 * Number(year) + (quarter ? 3 * (Number(quarter) - 1) : Number(month) - 1);
  });
  const length = starts[1] - starts[0];
  if (length !== 1 && length !== 3) throw refusal();
  const dayOf = (month: number): number => Date.UTC(2000, month - 12 * 2000) / DAY;
  return starts.map((month) => {
    const first = month - (month % length);
    const february = range(length).find((k) => (first + k) % 12 === 1);
    return {
      firstWeekday: weekdayOf(dayOf(first)),
      days: dayOf(first + length) - dayOf(first),
      february: february === undefined ? undefined : dayOf(first + february + 1) - dayOf(first + february),
    };
  });
}

const countOf = ({ firstWeekday, days }: Span, weekday: number): number =>
  Math.ceil((days - ((weekday - firstWeekday + 7) % 7)) / 7);

/** Constant effects of the calendar, whose sum is one component. */
export function calendarEffects(name: string, regressors: readonly (readonly [string, Float64Array])[]): Block {
  const parts = regressors.map(([own, values]) => heldInState(own, dataOf(own, values)));
  return asSeasonal(withComponent({ ...sumOf(parts), components: [], W: [] }, name));
}

const effectsOn = (name: string, spans: readonly Span[], effects: Record<string, (span: Span) => number>): Block =>
  calendarEffects(
    name,
    Object.entries(effects).map(([own, effect]) => [own, Float64Array.from(spans, effect)]),
  );

/** The count of each weekday less that of Sundays; or, with `weekdays`, working days less 5/2 of the weekend's. */
export const tradingdays: Term = (args, { sample }) => {
  const name = args.name() ?? 'tradingdays';
  const weekend = (span: Span): number => countOf(span, 5) + countOf(span, 6);
  const contrasts = args.flag('weekdays')
    ? { [name]: (span: Span) => span.days - 3.5 * weekend(span) }
    : Object.fromEntries(
        WEEKDAYS.map((day, k) => [`${name}.${day}`, (span: Span) => countOf(span, k) - countOf(span, 6)]),
      );
  return effectsOn(name, spansOf(sample.time, args.text), contrasts);
};

export const leapyear: Term = (args, { sample }) => {
  const name = args.name() ?? 'leapyear';
  return effectsOn(name, spansOf(sample.time, args.text), { [name]: ({ february = 28.25 }) => february - 28.25 });
};
