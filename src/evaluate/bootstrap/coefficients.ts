// The bootstrap of coefficients that are held in the state. They are no parameters, so unless a refit reports one, it is
// found again from its replicate's series, at that replicate's parameters.

import { isNoValue } from '../../errors.ts';
import type { Estimate } from '../../estimate/maximise.ts';
import { withCoefficientsPinned } from '../../estimate/posterior/coefficients.ts';
import type { Refits } from '../../estimate/refit/refits.ts';
import { approximate } from '../../inference/importance/approximation.ts';
import { targetOf } from '../../inference/importance/target.ts';
import { accurateFilter } from '../../inference/kalman/root-filter.ts';
import { type Dense, dense, diagonalOf } from '../../math/dense.ts';
import { fromDense } from '../../math/sparse.ts';
import { range, tabulate } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Quantity } from './quantities.ts';

export interface StateCoefficients {
  /** As `fit` gives them. A model that is not Gaussian has no `se` at parameters that were given. */
  readonly nominal: Record<string, { readonly estimate: number; readonly se: number | null }>;
  /** The model and the parameters to draw from, under which the coefficients' true values are their estimates. */
  readonly origin: Model;
  readonly truth: Float64Array;
  quantities(refits: Refits, series: (i: number) => Dense, context: Context): Promise<Quantity[]>;
}

/** Those states of the last time: their GLS estimates and errors, or their mode if the model is not Gaussian. */
function estimator(model: Model, held: readonly number[]) {
  const size = model.structure.states.length;
  const weights = fromDense(dense(held.length, size, (k, j) => Number(j === held[k])));
  return (y: Dense, theta: Float64Array): { values: ArrayLike<number>; errors?: ArrayLike<number> } => {
    if (isGaussian(model)) {
      const { mean, covariance } = accurateFilter(bind(model, theta), y).moments(weights);
      return { values: mean, errors: diagonalOf(covariance).map(Math.sqrt) };
    }
    const last = approximate(targetOf({ ...model, y }, theta)).proposal.states.slice(-size);
    return { values: held.map((i) => last[i]) };
  };
}

export function stateCoefficientsOf(model: Model, { theta, simulated }: Estimate): StateCoefficients | undefined {
  const { states, parameters } = model.structure;
  const isHeld = ({ name, coefficient, start }: (typeof states)[number]): boolean =>
    Boolean(coefficient) && start === 'diffuse' && !parameters.some((one) => one.name === name);
  const held = range(states.length).filter((i) => isHeld(states[i]));
  if (held.length === 0) return undefined;
  const names = held.map((i) => states[i].name);
  const estimate = estimator(model, held);
  const { values, errors } = estimate(model.y, theta);
  const nominal = names.map(
    (name, k) => simulated?.coefficients[name] ?? { estimate: values[k], se: errors?.[k] ?? null },
  );

  async function quantities(refits: Refits, series: (i: number) => Dense, context: Context): Promise<Quantity[]> {
    const count = refits.table.rows;
    const columns = names.map(() => tabulate(count, () => Number.NaN));
    for (let i = 0; i < count; i++) {
      await context.pause();
      context.progress('coefficients', i, count);
      if (refits.theta(i).some(Number.isNaN)) continue;
      try {
        const known = refits.coefficients[i];
        const found = known ? names.map((name) => known[name]) : estimate(series(i), refits.theta(i)).values;
        // The fit of a model that is not Gaussian reports a mean, so a mode's error is laid off from that.
        for (const [k, column] of columns.entries()) column[i] = nominal[k].estimate + (found[k] - values[k]);
      } catch (error) {
        // The summary counts the replicates that have no value, and warns of them.
        if (!isNoValue(error)) throw error;
      }
    }
    return names.map((name, k) => ({ name, at: () => nominal[k].estimate, of: () => columns[k] }));
  }

  // Left diffuse, a coefficient would be as uncertain in each Gaussian replicate as the first few rows leave it. The
  // replicates of any other model start from the mode already.
  const drawnFrom = isGaussian(model)
    ? { origin: withCoefficientsPinned(model, names), truth: Float64Array.from([...theta, ...Array.from(values)]) }
    : { origin: model, truth: theta };
  return { nominal: Object.fromEntries(names.map((name, k) => [name, nominal[k]])), ...drawnFrom, quantities };
}
