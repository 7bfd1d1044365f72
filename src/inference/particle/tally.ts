// The likelihood that independent filters find together. Each filter's estimate is unbiased (Del Moral, 2004), so their
// mean is too, and their spread gives its error.

import { InfeasibleError, type InputError } from '../../errors.ts';
import { logMeanExp, mean, quantile, range, variance } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Likelihood } from '../results.ts';
import { type Filters, faultIn, type Passed } from './filters.ts';
import { dynamicsOf } from './inputs.ts';

/** With fewer effective particles than this in a filter, a row's estimate rests on luck. */
const FEWEST_EFFECTIVE = 3;

/**
 * The variance of one filter's likelihood over its squared mean, as log(1 + that): the variance of a lognormal's logarithm.
 * Where a few filters carry the mean their own spread is too low, and that of the upper half of the logarithms is used.
 */
export function logVariance(logs: readonly number[]): number {
  const centre = logMeanExp(logs);
  if (centre === -Infinity) return Infinity;
  const seen = Math.log1p(variance(logs.map((one) => Math.exp(one - centre))));
  const median = quantile(Float64Array.from(logs).sort(), 0.5);
  if (seen < Math.LN2 || !Number.isFinite(median)) return seen;
  return Math.max(seen, 2 * mean(logs.map((one) => Math.max(one - median, 0) ** 2)));
}

/** The error of `logMeanExp`, for a mean of lognormals that is itself taken as lognormal (Fenton, 1960). */
export function errorOf(logs: readonly number[]): number {
  const spread = logVariance(logs);
  return Math.sqrt(spread > 30 ? spread - Math.log(logs.length) : Math.log1p(Math.expm1(spread) / logs.length));
}

function unexplained(model: Model, row: number): InputError {
  const { y, series } = model;
  const present = range(y.cols).filter((i) => !Number.isNaN(y.data[row * y.cols + i]));
  const places = present.map((i) => dynamicsOf(model).observe[i].place).join(' and ');
  const values = present.map((i) => `${series[i]} = ${y.data[row * y.cols + i]}`).join(' with ');
  return new InfeasibleError(
    `${places}: no particle can explain ${values} in ${model.place(row)}. Check that value, change the parameters, or observe with more noise, as negbin(mean + 0.01, size) does. If it is only rare, use more draws.`,
  );
}

/** Takes in the legs of filters that have the same parameters and size, in any order. */
export class Tally {
  /** By the filter's number. */
  readonly logs = new Map<number, number>();
  /** By the filter's number, the row in which its last particle died. */
  private readonly ends = new Map<number, number>();
  /** The row with the lowest effective size in a filter, on average. */
  private thinnest = { row: 0, ess: Infinity };
  private particles = 0;

  constructor(private readonly model: Model) {}

  /** Throws if a particle failed a check. Gives the effective size in each row, of all its filters together. */
  add(filters: Filters, passed: Passed): number[] {
    const fault = faultIn(filters, passed);
    if (fault) throw fault;
    const { from, to, found } = passed;
    this.particles = filters.particles;
    for (const [k, { increments }] of found.entries()) {
      const f = filters.first + k;
      const end = increments.indexOf(-Infinity);
      if (end >= 0) this.ends.set(f, Math.min(this.ends.get(f) ?? Infinity, from + end));
      this.logs.set(
        f,
        increments.reduce((sum, one) => sum + one, this.logs.get(f) ?? 0),
      );
    }
    return range(to - from).map((k) => {
      const ess = mean(found.map((one) => one.ess[k]));
      if (ess < this.thinnest.ess) this.thinnest = { row: from + k, ess };
      return ess * found.length;
    });
  }

  get values(): number[] {
    return [...this.logs.values()];
  }

  /** Throws if no filter is left. */
  checkAlive(): void {
    if (this.ends.size < this.logs.size) return;
    throw unexplained(
      this.model,
      [...this.ends.values()].reduce((last, row) => Math.max(last, row)),
    );
  }

  likelihood(context: Context): Required<Pick<Likelihood, 'loglik' | 'mcse' | 'draws' | 'ess' | 'particles'>> {
    this.checkAlive();
    const { values, particles, thinnest } = this;
    if (thinnest.ess < Math.min(FEWEST_EFFECTIVE, particles / 4)) {
      context.warn(
        `Hardly any particle can explain ${this.model.place(thinnest.row)}: in a filter of ${particles}, the effective size is ${thinnest.ess.toFixed(1)} there. The results may be further out than their errors say. Check that row and the parameters, or use more draws.`,
      );
    } else if (logVariance(values) > 2) {
      context.warn(
        `Filters of ${particles} particles disagree widely on the likelihood, so it is probably too low, and its error is rough. Use more draws.`,
      );
    }
    const draws = particles * values.length;
    return { loglik: logMeanExp(values), mcse: errorOf(values), draws, ess: thinnest.ess * values.length, particles };
  }
}
