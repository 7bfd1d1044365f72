// Smooth trends: the integrated random walk, the cubic smoothing spline and the Whittaker smoother.

import { call, div, mul } from '../../compiler/graph.ts';
import { instantsOf, type Label } from '../../data/calendar.ts';
import { DAY } from '../../data/dates.ts';
import { InputError } from '../../errors.ts';
import { mean, present, range } from '../../math/vector.ts';
import { block, diagonal, entry, matrix, withComponent } from '../block.ts';
import { differences } from '../polynomial.ts';
import { nameOf } from '../sample.ts';
import { arimaBlock } from './arima.ts';
import { raised } from './structural.ts';
import { dataOf, shock, type Term } from './term.ts';

/** A trend whose k-th difference is the shock. The state holds it and its lower differences. */
export const trend: Term = (args, setting) => {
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
function positionsOf(labels: readonly Label[]): number[] {
  if (/^\d{4}-\d\d-\d\d/.test(String(labels[0]))) return instantsOf(labels).map((instant) => instant / DAY);
  return labels.map((label, t) => (Number.isNaN(Number(label)) ? t : Number(label)));
}

/** The integral of a Brownian motion, seen at uneven times. Its smoothed mean is the cubic smoothing spline. */
export const spline: Term = (args, { sample, guess }) => {
  const name = args.name() ?? 'spline';
  const given = args.optional('times');
  const times = given ? sample.values(given) : Float64Array.from(positionsOf(sample.time));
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

/** Its smoothed mean minimises Σ (y − f)² + penalty · Σ (Δᵏ f)². The noise's variance only scales the bands. */
export const whittaker: Term = (args, { guess }) => {
  const name = args.name() ?? 'trend';
  const penalty = args.number('penalty');
  if (!(penalty > 0 && penalty < Infinity)) {
    throw new InputError(`The penalty in ${args.text} must be positive, as 1600 is, not ${penalty}.`);
  }
  const differencing = differences(args.whole('order', 1, 4, 2));
  const { sd, variance } = shock('noise', guess.shock);
  const curve = arimaBlock(name, { ar: [1], differencing }, div(variance, penalty));
  return withComponent({ ...curve, parameters: [sd], H: diagonal([variance]) }, name);
};
whittaker.bringsNoise = true;
