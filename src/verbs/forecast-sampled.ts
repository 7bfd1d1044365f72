// Forecasts of a model that is not Gaussian: draws of the future, and their quantiles and risks.

import type { Context } from '../engine/context.ts';
import { WALK_GAIN } from '../engine/walk/task.ts';
import { probability, wholeNumber } from '../errors.ts';
import { Stream } from '../math/random.ts';
import { addScaled, mean, quantile, range, tabulate, variance } from '../math/vector.ts';
import type { Horizon } from '../model/horizon.ts';
import { drawerOn, lawOf, momentsOf } from '../sampling/laws.ts';
import { weighModel } from '../sampling/likelihood.ts';
import { posteriorPaths } from '../sampling/paths.ts';
import { withSignals } from '../sampling/quantities.ts';
import { plain } from './run.ts';
import type { BandOptions, Marginals } from './smooth.ts';
import { bandOf, probabilitiesOf } from './smooth-sampled.ts';

export interface RiskOptions {
  /** The probability of a loss beyond the value at risk. The default is 0.05. */
  readonly tail?: number;
}

/** Losses are positive. Element h is for the sum of the returns of the first h + 1 steps. */
export interface Risk {
  readonly valueAtRisk: (number | null)[];
  readonly expectedShortfall: (number | null)[];
}

const USUAL_DRAWS = 40_000;

/** The most numbers that a forecast's draws may come to. */
const MOST_VALUES = 2e8;

/** The streams of observation noise are parted from those of the states. */
const NOISE = 2 ** 31;

function riskOf(steps: readonly Float64Array[], tail: number): Risk {
  let total: Float64Array = new Float64Array(steps[0].length);
  const losses = steps.map((values) => {
    total = addScaled(total, 1, values);
    const sorted = total.toSorted();
    return [-quantile(sorted, tail), -mean(sorted.subarray(0, Math.ceil(tail * sorted.length)))];
  });
  return {
    valueAtRisk: plain(losses.map(([value]) => value)),
    expectedShortfall: plain(losses.map(([, value]) => value)),
  };
}

/** The mean and sd come from each draw's own moments, which is more precise than from its value. */
export async function forecastBySampling(
  { model: whole, first, steps }: Horizon,
  theta: Float64Array,
  context: Context,
  options: BandOptions & RiskOptions,
): Promise<(Marginals & Partial<Risk>)[]> {
  const { cols, data } = whole.y;
  const model = { ...whole, y: { rows: first + steps, cols, data: data.subarray(0, (first + steps) * cols) } };
  const { densities } = model.structure;
  const [probabilities, tail] = [probabilitiesOf(options), probability('The tail', options.tail ?? 0.05)];
  const most = Math.floor(MOST_VALUES / (3 * steps * cols));
  const draws = wholeNumber(
    `For ${steps} steps, the number of draws`,
    options.draws ?? Math.min(USUAL_DRAWS, most),
    4,
    most,
  );
  const laws = densities.map((density) => lawOf(density, 'A forecast'));
  await context.gpu(3e-8 * draws * model.y.rows, WALK_GAIN);
  const weighed = await weighModel(model, theta, context, { ...options, draws: undefined });
  const wanted = laws.flatMap((law, i) =>
    [...momentsOf(law), ...law.args].map((expr) => [densities[i], expr] as const),
  );
  const quantities = withSignals(weighed.sampler.approximation.target.system, wanted);

  const stores = laws.map(() => range(3).map(() => range(steps).map(() => new Float64Array(draws))));
  for await (const batch of posteriorPaths(weighed, quantities, draws, context, first)) {
    for (let k = 0; k < batch.count; k++) {
      const draw = drawerOn(new Stream(context.seed, batch.first + k, NOISE));
      laws.forEach(({ kind }, i) => {
        const own = batch.values.filter((_, q) => wanted[q][0] === densities[i]);
        for (let h = 0; h < steps; h++) {
          const [centre, spread, ...args] = own.map((values) => values[h * batch.count + k]);
          for (const [j, value] of [draw(kind, args), centre, spread].entries())
            stores[i][j][h][batch.first + k] = value;
        }
      });
    }
  }
  const hasRisk = options.tail !== undefined || densities.some(({ logVariance }) => logVariance !== undefined);
  return stores.map(([values, centres, spreads], i) => {
    const sorted = values.map((one) => one.toSorted());
    const marginal = {
      mean: tabulate(steps, (h) => mean(centres[h])),
      sd: tabulate(steps, (h) => Math.sqrt(variance(centres[h]) + mean(spreads[h]))),
      // An order statistic, so that a count's quantile is a count.
      quantiles: probabilities.map((p) => tabulate(steps, (h) => sorted[h][Math.ceil(p * draws) - 1])),
    };
    return {
      ...bandOf(marginal, probabilities),
      ...(hasRisk && riskOf(stores[i][0], tail)),
    };
  });
}
