// A likelihood that is fair between models with different diffuse states. A flat prior leaves a constant in the
// likelihood that depends on units, and on how many states share it. The constant cancels in
//
//   p(rest | first) = p(all) / p(first),
//
// where `first` are rows that determine the diffuse states of every model. This is the partial Bayes factor's device
// (O'Hagan, 1995). For an ARIMA model it is the likelihood of the differenced series, given its first values.

import { innovationsForm } from '../../inference/kalman/compiled/innovations.ts';
import { dense, rowOf } from '../../math/dense.ts';
import { selection } from '../../math/sparse.ts';
import { range, sum, tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { type Model, observationsOf } from '../../model/structure.ts';

export const observedRows = ({ y }: Model): number[] => range(y.rows).filter((t) => !rowOf(y, t).every(Number.isNaN));

/** The rows that determine the diffuse states. A count of zero bounds its signal on one side only, and so does not. */
export function spentRows(model: Model): number[] {
  const { y, structure } = model;
  const { parameters, signals, densities, states } = structure;
  if (!states.some(({ start }) => start === 'diffuse')) return [];
  const tells = (t: number, signal: number): boolean => {
    const i = densities.length > 0 ? densities.findIndex((density) => density.signals.includes(signal)) : signal;
    const value = i < 0 ? Number.NaN : y.data[t * y.cols + i];
    return densities[i]?.support === 'count' ? value > 0 : !Number.isNaN(value);
  };
  // Which rows these are depends on the gaps, the loadings and the transition, and not on the values or the noise.
  const system = bind(
    model,
    tabulate(parameters.length, (i) => parameters[i].start),
  );
  const noisy = densities.length > 0 ? { ...system, H: selection(range(signals), signals) } : system;
  const pattern = dense(y.rows, signals, (t, signal) => (tells(t, signal) ? 0 : Number.NaN));
  return innovationsForm(noisy, pattern).flatMap(({ spent }, t) => (spent.length > 0 ? [t] : []));
}

/**
 * The rows on which a model must be conditioned. They include the first cycle of its seasonals, up to half of the
 * data: a few rows would determine the harmonics of a long period in theory, but hardly at all in practice.
 */
export function firstRows(model: Model): number[] {
  const observed = observedRows(model);
  const cycle = Math.min(Math.max(0, ...(model.seasons ?? [])), observed.length / 2);
  return [...new Set([...observed.filter((t) => t < observed[0] + cycle), ...spentRows(model)])];
}

/** The model of those rows alone; undefined if they hold no observation. */
export function restrictedTo(model: Model, first: ReadonlySet<number>): Model | undefined {
  const { cols, data } = model.y;
  const rows = [...first].reduce((most, t) => Math.max(most, t + 1), 0);
  const start = { ...model, y: dense(rows, cols, (t, i) => (first.has(t) ? data[t * cols + i] : Number.NaN)) };
  return observationsOf(start) > 0 ? start : undefined;
}

/** Akaike's criterion with Hurvich and Tsai's correction. It is infinite if the observations are too few for it. */
export const correctedAic = (loglik: number, parameters: number, observations: number): number =>
  -2 * loglik + (2 * parameters * observations) / Math.max(observations - parameters - 1, 0);

/** Weights in proportion to the exponentials. */
export function weightsOf(logs: readonly number[]): number[] {
  const relative = logs.map((log) => Math.exp(log - Math.max(...logs)));
  return relative.map((one) => one / sum(relative));
}
