// One series of an ensemble: its own model and innovations, and its forecasts from series with other innovations.

import { ComputationError } from '../../errors.ts';
import { estimate } from '../../estimate/estimate.ts';
import { refitMany } from '../../estimate/refit/many.ts';
import { type Innovation, innovationsForm } from '../../inference/kalman/compiled/innovations.ts';
import { forecastMarginals } from '../../inference/kalman/forecast.ts';
import { type Dense, rowOf } from '../../math/dense.ts';
import { at, multiply, rowDot } from '../../math/sparse.ts';
import { addScaled, mean, range, tabulate, variance } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import type { Horizon } from '../../model/horizon.ts';
import type { Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';
import type { Context } from '../../runtime/context.ts';

export interface Station {
  readonly model: Model;
  readonly theta: Float64Array;
  readonly converged: boolean;
  readonly system: System;
  readonly form: readonly Innovation[];
  /** Standardised, with NaN in the gaps and for the values that are spent on the diffuse start. */
  readonly innovations: Float64Array;
  /** How many of the first dates every rebuilt series shares with the data. */
  readonly held: number;
}

/** At each step: the mean and the variance of the members' point forecasts, and the mean of their own variances. */
export interface Members {
  readonly mean: Float64Array;
  readonly between: Float64Array;
  readonly within: Float64Array;
  readonly failed: number;
}

/** An innovation belongs to the start if its effect, in squares, is this many times that of one in mid-sample. */
const OUTSIZED = 4;

/** The sum of squares of what a unit innovation at time t does to the next `span` values. */
function effectOf({ T, Z }: System, { response, gain }: Innovation, t: number, span: number): number {
  let squares = response.data[0] ** 2;
  let shift = gain.data;
  for (let h = 1; h < span; h++) {
    shift = multiply(at(T, t + h - 1), shift, 1, new Float64Array(shift.length));
    squares += rowDot(at(Z, t + h), 0, shift) ** 2 || 0;
  }
  return squares;
}

/**
 * Five weeks end the diffuse start of a level and two annual harmonics, but all but leave them open: the innovations
 * that come next decide the seasons of the whole series. Those are held, until as many as there are states are ordinary.
 */
function settlingTime(system: System, form: readonly Innovation[]): number {
  const free = range(form.length).filter((t) => form[t].free.length > 0);
  const middle = free[Math.floor(free.length / 2)];
  const effect = (t: number): number => effectOf(system, form[t], t, form.length - middle);
  const limit = OUTSIZED * effect(middle);
  let held = 0;
  let ordinary = 0;
  for (const t of free) {
    if (t === middle || ordinary > system.states.length) break;
    [held, ordinary] = effect(t) > limit ? [t + 1, 0] : [held, ordinary + 1];
  }
  return held;
}

export async function fitStation(
  model: Model,
  options: { params?: Params; fix?: Params },
  context: Context,
): Promise<Station> {
  const { theta, converged } = await estimate(model, { params: options.params, fix: options.fix }, context);
  const system = bind(model, theta);
  const form = innovationsForm(system, model.y);
  const innovations = Float64Array.from(form, ({ free, e }) => (free.length > 0 ? e[0] : Number.NaN));
  return { model, theta, converged, system, form, innovations, held: settlingTime(system, form) };
}

/** The series that has these innovations under the station's filter. It starts as the data do, and has their gaps. */
export function rebuilt({ model, system, form, held }: Station, innovations: Float64Array): Dense {
  let shift: Float64Array = new Float64Array(system.states.length);
  const data = model.y.data.map((value, t) => {
    const { free, e, response, gain } = form[t];
    const change = free.length > 0 && t >= held ? innovations[t] - e[0] : 0;
    const moved = value + rowDot(at(system.Z, t), 0, shift) + response.data[0] * change;
    shift = multiply(at(system.T, t), addScaled(shift, change, gain.data), 1, new Float64Array(shift.length));
    return moved;
  });
  return { ...model.y, data };
}

/** Refits the model to each series, and forecasts that series with its own estimate. */
export async function forecastMembers(
  station: Station,
  series: Dense[],
  horizon: Horizon,
  context: Context,
  fix?: Params,
): Promise<Members> {
  const { model, first, steps } = horizon;
  const { theta, failed } = await refitMany(station.model, station.theta, series, context, fix);
  if (theta.data.some(Number.isNaN)) {
    throw new ComputationError(`A refit of "${model.title}" reached no estimate. Fix a parameter, or drop a term.`);
  }
  const forecasts = series.map(({ data }, k) => {
    const y = { rows: first + steps, cols: 1, data: tabulate(first + steps, (t) => data[t] ?? Number.NaN) };
    return forecastMarginals(bind(model, rowOf(theta, k)), y, first);
  });
  const over = (key: 'mean' | 'variance', statistic: (values: number[]) => number): Float64Array =>
    tabulate(steps, (h) => statistic(forecasts.map((one) => one[key].data[h])));
  return { mean: over('mean', mean), between: over('mean', variance), within: over('variance', mean), failed };
}
