// Smooth trends, splines and calendar effects.

import { call, div, mul } from '../../compiler/graph.ts';
import type { Label } from '../../data/calendar.ts';
import { DAY } from '../../data/dates.ts';
import { InputError } from '../../errors.ts';
import { mean, present, range, tabulate } from '../../math/vector.ts';
import { type Block, block, diagonal, entry, matrix, sumOf, withComponent } from '../block.ts';
import { nameOf } from '../sample.ts';
import { heldInState } from './regression.ts';
import { asSeasonal, raised } from './structural.ts';
import { dataOf, shock, type Term } from './term.ts';

/** A trend whose k-th difference is the shock. The state holds it and its lower differences. */
const trend: Term = (args, setting) => {
  const name = args.name() ?? 'trend';
  const order = args.whole('order', 1, 10, 2);
  const start = setting.guess.shock / 2 / 5 ** (order - 1);
  const { sd, variance } = shock(name, start, { alternatives: order > 1 ? [start / 30] : undefined });
  const orders = range(order);
  const part = block({
    parameters: [sd],
    states: orders.map((k) => ({ name: k === 0 ? name : `${name}.diff${k}`, start: 'diffuse' })),
    shocks: [name],
    T: [...diagonal(orders.map(() => 1)), ...orders.slice(1).map((k) => entry(k - 1, k, 1))],
    R: [entry(order - 1, 0, 1)],
    Q: diagonal([variance]),
    Z: diagonal([1]),
  });
  return raised(withComponent(part, name), args, setting);
};

/** Numbers stand for themselves and dates for days. Months and quarters count as equal steps. */
function positionOf(label: Label, t: number): number {
  if (!Number.isNaN(Number(label))) return Number(label);
  const text = String(label).replace(' ', 'T');
  return /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text) / DAY : t;
}

/** The integral of a Brownian motion, seen at uneven times. Its smoothed mean is the cubic smoothing spline. */
const spline: Term = (args, { sample, guess }) => {
  const name = args.name() ?? 'spline';
  const given = args.optional('times');
  const times = given ? sample.values(given) : Float64Array.from(sample.time, positionOf);
  const steps = times.map((time, t) => (times[t + 1] ?? time) - time);
  const back = steps.findIndex((step) => step < 0);
  if (back >= 0) {
    throw new InputError(
      `${args.text}: ${times[back + 1]} in ${sample.place(back + 1)} follows ${times[back]}. Sort the rows.`,
    );
  }
  const { x, columns } = dataOf(`the step in ${given ? nameOf(given) : 'time'}`, steps);
  const start = guess.shock / 10 / (mean(present(steps)) || 1) ** 1.5;
  const { sd, variance } = shock(name, start, { alternatives: [start / 30] });
  const moment = (power: number) => mul(variance, div(call('pow', x, power), power));
  return block({
    parameters: [sd],
    states: [name, `${name}.slope`].map((state) => ({ name: state, start: 'diffuse' })),
    shocks: [name, `${name}.slope`],
    components: [name, `${name}.slope`],
    columns,
    T: [...diagonal([1, 1]), entry(0, 1, x)],
    R: diagonal([1, 1]),
    Q: matrix([
      [moment(3), moment(2)],
      [moment(2), moment(1)],
    ]),
    Z: diagonal([1]),
    W: diagonal([1, 1]),
  });
};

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
      firstWeekday: (((dayOf(first) + 3) % 7) + 7) % 7,
      days: dayOf(first + length) - dayOf(first),
      february: february === undefined ? undefined : dayOf(first + february + 1) - dayOf(first + february),
    };
  });
}

const countOf = ({ firstWeekday, days }: Span, weekday: number): number =>
  Math.ceil((days - ((weekday - firstWeekday + 7) % 7)) / 7);

/** Constant effects of the calendar, whose sum is one component. */
function calendarEffects(name: string, spans: readonly Span[], effects: Record<string, (span: Span) => number>): Block {
  const parts = Object.entries(effects).map(([own, effect]) => {
    const values = tabulate(spans.length, (t) => effect(spans[t]));
    return heldInState(own, dataOf(own, values));
  });
  return asSeasonal(withComponent({ ...sumOf(parts), components: [], W: [] }, name));
}

/** The count of each weekday less that of Sundays; or, with `weekdays`, working days less 5/2 of the weekend's. */
const tradingdays: Term = (args, { sample }) => {
  const name = args.name() ?? 'tradingdays';
  const weekend = (span: Span): number => countOf(span, 5) + countOf(span, 6);
  const contrasts = args.flag('weekdays')
    ? { [name]: (span: Span) => span.days - 3.5 * weekend(span) }
    : Object.fromEntries(
        WEEKDAYS.map((day, k) => [`${name}.${day}`, (span: Span) => countOf(span, k) - countOf(span, 6)]),
      );
  return calendarEffects(name, spansOf(sample.time, args.text), contrasts);
};

const leapyear: Term = (args, { sample }) => {
  const name = args.name() ?? 'leapyear';
  return calendarEffects(name, spansOf(sample.time, args.text), { [name]: ({ february = 28.25 }) => february - 28.25 });
};

export const further: Readonly<Record<string, Term>> = { leapyear, spline, tradingdays, trend };
