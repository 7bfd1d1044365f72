// The marginals of quantities under a mixture. A multiple of the state has its moments exactly. Quantiles, and the moments
// of other functions, come from draws.

import { compile } from '../../../compiler/emit/javascript.ts';
import { variablesOf } from '../../../compiler/graph.ts';
import { Stream } from '../../../math/random.ts';
import { mean, quantile, range, variance } from '../../../math/vector.ts';
import type { Marginal } from '../../results.ts';
import { combination, type Quantities } from '../quantities.ts';
import type { Target } from '../target.ts';
import type { Watcher } from './filter.ts';
import { type Mixture, momentsOf, scalarAt } from './step.ts';

/** A marginal that is not known at any of n times. */
export function unknownMarginal(n: number, probabilities: readonly number[]): Marginal {
  const unknown = (): Float64Array => new Float64Array(n).fill(Number.NaN);
  return { mean: unknown(), sd: unknown(), quantiles: probabilities.map(unknown) };
}

/** Draws of the state, whose Gaussians are sampled systematically. */
function drawsOf({ weights, a, P }: Mixture, count: number, stream: Stream): Float64Array {
  const offset = stream.uniform();
  let k = 0;
  let passed = weights[0];
  return new Float64Array(count).map((_, i) => {
    while (passed < (i + offset) / count && k < weights.length - 1) passed += weights[++k];
    return a[k] + Math.sqrt(P[k]) * stream.normal();
  });
}

/** Marginals, and the watcher that fills them in. Those that depend on a diffuse state stay NaN. */
export function marginalsFor(
  { model, theta, n }: Target,
  { W, w, expressions }: Quantities,
  probabilities: readonly number[],
  draws: number,
  seed: number,
): { marginals: Marginal[]; watch: Watcher } {
  const { columns, parameters } = model.structure;
  const marginals = expressions.map(() => unknownMarginal(n, probabilities));
  const combinations = range(W.rows).map(combination);
  const others = variablesOf(expressions).filter((name) => !combinations.includes(name));
  const evaluate = compile(expressions, [combinations, others]);
  const rows = expressions.map((expr) => (expr.op === 'variable' ? combinations.indexOf(expr.name) : -1));
  const samples = expressions.map(() => new Float64Array(draws));
  const values = new Float64Array(expressions.length);
  const point = new Float64Array(W.rows);
  const watch: Watcher = (t, mixture) => {
    const slopes = range(W.rows).map((i) => scalarAt(W, t, i));
    const offsets = range(W.rows).map((i) => scalarAt(w, t, i));
    const known = others.map(
      (name) => columns.get(name)?.[t] ?? theta[parameters.findIndex((one) => one.name === name)],
    );
    const valuesAt = (state: number): Float64Array => {
      for (let i = 0; i < point.length; i++) point[i] = offsets[i] + (slopes[i] === 0 ? 0 : slopes[i] * state);
      return evaluate(values, point, known);
    };
    const states = mixture ? drawsOf(mixture, draws, new Stream(seed, t)) : new Float64Array(draws).fill(Number.NaN);
    // In order, they leave most quantities nothing to sort.
    states.sort();
    for (let k = 0; k < draws; k++) {
      valuesAt(states[k]);
      for (let q = 0; q < values.length; q++) samples[q][k] = values[q];
    }
    const exact = mixture && momentsOf(mixture);
    for (const [q, marginal] of marginals.entries()) {
      const isExact = exact && rows[q] >= 0;
      marginal.mean[t] = isExact ? valuesAt(exact.mean)[q] : mean(samples[q]);
      if (Number.isNaN(marginal.mean[t])) continue;
      marginal.sd[t] = isExact ? Math.abs(slopes[rows[q]]) * exact.sd : Math.sqrt(variance(samples[q]));
      if (probabilities.length > 0 && samples[q].some((value, k, all) => value < all[k - 1])) samples[q].sort();
      for (const [k, p] of probabilities.entries()) marginal.quantiles[k][t] = quantile(samples[q], p);
    }
  };
  return { marginals, watch };
}
