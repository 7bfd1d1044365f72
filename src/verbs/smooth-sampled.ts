// The components of a model that is not Gaussian, and expressions in them.

import { plain } from '../call/run.ts';
import { type Expr, variable } from '../compiler/graph.ts';
import { expression } from '../compiler/parse.ts';
import { InputError } from '../errors.ts';
import { type Likelihood, weighModel } from '../inference/importance/likelihood.ts';
import { type Marginal, posteriorOf } from '../inference/importance/posterior.ts';
import { combination, type Quantities, withSignals } from '../inference/importance/quantities.ts';
import { stacked } from '../math/rows.ts';
import { selection, sparse } from '../math/sparse.ts';
import { range } from '../math/vector.ts';
import type { Model } from '../model/structure.ts';
import type { System } from '../model/system.ts';
import { probabilitiesOf } from '../options.ts';
import type { Context } from '../runtime/context.ts';
import type { Marginals, SmoothOptions } from './smooth.ts';

/** Pairs for posterior moments, unless a number of draws is given: a mean is then good to about 1% of its sd. */
const USUAL_PAIRS = 10_240;

/** The components; what the families derive, such as `volatility`; and the caller's own expressions. */
export function namedQuantities(
  { structure }: Model,
  system: System,
  derive: SmoothOptions['derive'] = {},
): Quantities & { names: string[] } {
  if (typeof derive !== 'object' || Object.values(derive ?? 0).some((source) => typeof source !== 'string')) {
    throw new InputError('derive must hold expressions by name, such as { rate: "exp(level)" }.');
  }
  const { components, states, parameters, densities } = structure;
  const own = Object.keys(derive);
  const reachable = own.length > 0 ? states.map(({ name }) => name) : [];
  const values = Object.fromEntries([
    ...parameters.map(({ name }) => [name, variable(name)]),
    ...reachable.map((name, j) => [name, variable(combination(components.length + j))]),
    ...components.map((name, i) => [name, variable(combination(i))]),
  ]);
  const expressions: Expr[] = [
    ...components.map((name) => values[name]),
    ...own.map((name) => expression(derive[name], values, 'component, state or parameter')),
  ];
  const derived = densities.flatMap((density) => (density.derived ?? []).map((one) => ({ density, ...one })));
  const kept = derived.filter(
    ({ name }, k) => ![...components, ...own].includes(name) && derived.findIndex((one) => one.name === name) === k,
  );
  const W = stacked(system.W, selection(range(reachable.length), states.length));
  const w = stacked(system.w, sparse(reachable.length, 1, []));
  const quantities = withSignals(
    system,
    kept.map(({ density, value }) => [density, value] as const),
    { W, w, expressions },
  );
  return { ...quantities, names: [...components, ...own, ...kept.map(({ name }) => name)] };
}

export function bandOf({ mean, sd, quantiles }: Marginal, probabilities: readonly number[]): Marginals {
  const [lower, upper, ...others] = quantiles.map(plain);
  const more = others.length > 0 && {
    quantiles: Object.fromEntries(others.map((values, k) => [probabilities[k + 2], values])),
  };
  return { mean: plain(mean), sd: plain(sd), lower, upper, ...more };
}

export async function smoothBySampling(
  model: Model,
  theta: Float64Array,
  context: Context,
  options: SmoothOptions,
): Promise<Likelihood & { components: Record<string, Marginals> }> {
  const probabilities = probabilitiesOf(options);
  const weighed = await weighModel(model, theta, context, options, USUAL_PAIRS);
  const quantities = namedQuantities(model, weighed.sampler.approximation.target.system, options.derive);
  const marginals = await posteriorOf(weighed, quantities, probabilities, context);
  const bands = quantities.names.map((name, q) => [name, bandOf(marginals[q], probabilities)]);
  return { ...weighed.likelihood, components: Object.fromEntries(bands) };
}
