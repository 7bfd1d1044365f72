// What is the same for all particles: parameters, columns and the clock, and the tables that are worked out from them.

import { compile } from '../../compiler/emit/javascript.ts';
import { type Expr, variablesOf } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import { type Dense, rowOf, zeros } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { column } from '../../model/block.ts';
import { type Assignment, clocked, DT, type Dynamics } from '../../model/dynamics.ts';
import type { Model } from '../../model/structure.ts';
import { clockAt, observed } from './lower.ts';

export const dynamicsOf = ({ structure }: Model): Dynamics => structure.dynamics as Dynamics;

/** A variable's value so many steps of the way into a row. */
type Reading = (row: number, step: number) => number;

/** Covariate k at a time, by linear interpolation. Times mostly rise, so each search starts where the last one ended. */
function interpolator(model: Model, { rows, cols, data }: Dense, k: number): (time: number, row: number) => number {
  const first = data[0];
  const last = data[(rows - 1) * cols];
  const slack = 1e-9 * (last - first);
  let i = 0;
  return (time, row) => {
    if (!(time >= first - slack && time <= last + slack)) {
      throw new InputError(
        `The covariates run from t = ${first} to ${last}, but ${model.place(row)} needs them at t = ${Number(time.toPrecision(10))}. Extend them: t is 0 one interval before the first row.`,
      );
    }
    while (i > 0 && data[i * cols] > time) i--;
    while (i < rows - 2 && data[(i + 1) * cols] <= time) i++;
    const share = (time - data[i * cols]) / (data[(i + 1) * cols] - data[i * cols]);
    return data[i * cols + k] + share * (data[(i + 1) * cols + k] - data[i * cols + k]);
  };
}

const columnsIn = (model: Model, roots: readonly Expr[]): [string, Float64Array][] =>
  [...model.structure.columns].filter(([name]) => variablesOf(roots).includes(name));

const expressionsIn = (statements: readonly Assignment[]): Expr[] =>
  statements.flatMap((one) => ('law' in one ? one.law.args : one.value));

/** Without `weighs`, no observation is present. */
function readingsOf(model: Model, weighs: boolean): Map<string, Reading> {
  const { y, structure } = model;
  const { times, substeps, covariates, observe } = dynamicsOf(model);
  const dt: Reading = (row) => (times[row + 1] - times[row]) / substeps;
  const readings = new Map([[DT, dt]]);
  for (const [name, values] of structure.columns) readings.set(name, (row) => values[row]);
  for (const k of range(covariates?.cols ?? 1)) {
    const at = covariates && k > 0 ? interpolator(model, covariates, k) : (time: number) => time;
    readings.set(clocked(k), (row, step) => at(times[row] + step * dt(row, step), row));
    readings.set(clockAt('start', clocked(k)), (row) => at(times[row], row));
    readings.set(clockAt('end', clocked(k)), (row) => at(times[row + 1], row));
  }
  for (const [i, { law }] of observe.entries()) {
    const needed = columnsIn(model, law.args);
    const isPresent = (row: number): boolean => weighs && !Number.isNaN(y.data[row * y.cols + i]);
    readings.set(observed('present', i), (row) => Number(isPresent(row)));
    readings.set(observed('value', i), (row) => (isPresent(row) ? y.data[row * y.cols + i] : 1));
    readings.set(observed('known', i), (row) => Number(needed.every(([, values]) => !Number.isNaN(values[row]))));
  }
  return readings;
}

/** Gives the values of some variables, so many steps into a row. Each call overwrites the last one's. */
export function readerOf(model: Model, theta: Float64Array, names: readonly string[], weighs = true) {
  const readings = readingsOf(model, weighs);
  for (const [i, { name }] of model.structure.parameters.entries()) readings.set(name, () => theta[i]);
  const own = names.map((name) => readings.get(name) as Reading);
  const values = new Float64Array(names.length);
  return (row: number, step: number): Float64Array => {
    for (let k = 0; k < own.length; k++) values[k] = own[k](row, step);
    return values;
  };
}

/** Gives the table of some expressions in the rows from `from` up to `to`, with so many steps for each row. */
export function tabulator(model: Model, theta: Float64Array, roots: readonly Expr[], weighs: boolean) {
  const names = variablesOf(roots);
  const read = readerOf(model, theta, names, weighs);
  const evaluate = compile(roots, [names]);
  return (from: number, to: number, steps: number): Dense => {
    const table = zeros((to - from) * steps, roots.length);
    for (let i = 0; i < table.rows; i++) evaluate(rowOf(table, i), read(from + Math.floor(i / steps), i % steps));
    return table;
  };
}

/** Throws if these rows lack a value that the statements need. */
export function checkRows(model: Model, from: number, to: number, weighs: boolean): void {
  const { y, place } = model;
  const { initial, step, observe, times } = dynamicsOf(model);
  const demand = (roots: readonly Expr[], isNeeded: (row: number) => boolean, wayOut: string): void => {
    for (const [name, values] of columnsIn(model, roots)) {
      const gap = values.subarray(from, to).findIndex((value, k) => Number.isNaN(value) && isNeeded(from + k));
      if (gap < 0) continue;
      throw new InputError(
        `"${name.slice(column('').length)}" has no value in ${place(from + gap)}, where the model needs one. ${wayOut}.`,
      );
    }
  };
  demand(expressionsIn(initial), (row) => row === 0, 'Fill it in');
  demand(expressionsIn(step), () => true, 'Fill it in');
  for (const [i, { law }] of weighs ? observe.entries() : []) {
    demand(law.args, (row) => !Number.isNaN(y.data[row * y.cols + i]), "Fill it in, or empty the series' cell too");
  }
  if (!Number.isNaN(times[to])) return;
  throw new InputError(
    `interval has no value in ${place(times.findIndex(Number.isNaN) - 1)}. Give its columns one there; for a forecast, in future (--future FILE).`,
  );
}
