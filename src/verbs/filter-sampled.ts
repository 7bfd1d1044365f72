// Filtered components and one-step residuals of a model that is not Gaussian.

import { filteredOf } from '../inference/importance/filter.ts';
import { lawOf, momentsOf } from '../inference/importance/laws.ts';
import type { SamplingOptions } from '../inference/importance/options.ts';
import { withSignals } from '../inference/importance/quantities.ts';
import { targetOf } from '../inference/importance/target.ts';
import { type Dense, dense } from '../math/dense.ts';
import type { Model } from '../model/structure.ts';
import { probabilitiesOf } from '../options.ts';
import type { Context } from '../runtime/context.ts';
import type { Marginals, SmoothOptions } from './smooth.ts';
import { bandOf, namedQuantities } from './smooth-sampled.ts';

export async function filterBySampling(
  model: Model,
  theta: Float64Array,
  context: Context,
  options: SmoothOptions & { readonly predicted?: boolean },
): Promise<{ components: Record<string, Marginals> }> {
  const target = targetOf(model, theta);
  const quantities = namedQuantities(model, target.system, options.derive);
  const probabilities = probabilitiesOf(options);
  const marginals = await filteredOf(
    target,
    { quantities, probabilities, past: options.predicted ?? false },
    context,
    options,
  );
  return {
    components: Object.fromEntries(quantities.names.map((name, q) => [name, bandOf(marginals[q], probabilities)])),
  };
}

/** Each observation less its mean given the past, over its standard deviation given the past. One column for each series. */
export async function residualsBySampling(
  model: Model,
  theta: Float64Array,
  context: Context,
  options: SamplingOptions,
): Promise<Dense> {
  const target = targetOf(model, theta);
  const { y, structure } = model;
  const moments = structure.densities.flatMap((density) =>
    momentsOf(lawOf(density, 'A residual')).map((expr) => [density, expr] as const),
  );
  const quantities = withSignals(target.system, moments);
  const marginals = await filteredOf(target, { quantities, probabilities: [], past: true }, context, options);
  return dense(y.rows, y.cols, (t, i) => {
    const [centre, spread] = marginals.slice(2 * i);
    return (y.data[t * y.cols + i] - centre.mean[t]) / Math.sqrt(centre.sd[t] ** 2 + spread.mean[t]);
  });
}
