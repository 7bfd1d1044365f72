// Forecasts of a model that is not Gaussian: draws of the future, and their quantiles and risks.

import { plain } from '../call/run.ts';
import { probability, wholeNumber } from '../errors.ts';
import { drawerOn, lawOf, momentsOf } from '../inference/importance/laws.ts';
import { weighModel } from '../inference/importance/likelihood.ts';
import { posteriorPaths } from '../inference/importance/paths.ts';
import { withSignals } from '../inference/importance/quantities.ts';
import { Stream } from '../math/random.ts';
import { addScaled, mean, quantile, range, tabulate } from '../math/vector.ts';
import type { Horizon } from '../model/horizon.ts';
import { probabilitiesOf } from '../options.ts';
import type { Context } from '../runtime/context.ts';
import type { BandOptions, Marginals } from './smooth.ts';
import { bandOf } from './smooth-sampled.ts';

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
const MOST_VALUES = 7e7;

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
  const probabilities = probabilitiesOf(options);
  const tail = probability('The tail', options.tail ?? 0.05);
  const most = Math.floor(MOST_VALUES / (steps * cols));
  const draws = wholeNumber(
    `For ${steps} steps, the number of draws`,
    options.draws ?? Math.min(USUAL_DRAWS, most),
    4,
    most,
  );
  if (options.draws === undefined && draws < USUAL_DRAWS / 10) {
    context.warn(`${steps} steps leave room for only ${draws} draws, so the quantiles are rough. Ask for fewer steps.`);
  }
  const laws = densities.map((density) => lawOf(density, 'A forecast'));
  await context.gpu(3e-8 * draws * model.y.rows);
  const weighed = await weighModel(model, theta, context, { ...options, draws: undefined });
  const needed = laws.map((law) => [...momentsOf(law), ...law.args]);
  // A count's mean is also its variance and its law's argument, and is emitted once.
  const wanted = needed.flatMap((exprs, i) => [...new Set(exprs)].map((expr) => [densities[i], expr] as const));
  const places = needed.map((exprs, i) =>
    exprs.map((expr) => wanted.findIndex(([density, one]) => density === densities[i] && one === expr)),
  );
  const quantities = withSignals(weighed.sampler.approximation.target.system, wanted);

  // For each series: its draws, as [step][draw]; and at each step the running mean of their means, the sum of squares
  // about that, and the sum of their variances.
  const stores = laws.map(() => [draws, 1, 1, 1].map((size) => new Float64Array(size * steps)));
  for await (const { first: done, count, values } of posteriorPaths(weighed, quantities, draws, context, first, 0)) {
    const own = places.map((list) => list.map((q) => values[q]));
    for (let k = 0; k < count; k++) {
      const draw = drawerOn(new Stream(context.seed, done + k, NOISE));
      laws.forEach(({ kind }, i) => {
        const [centres, spreads, ...args] = own[i];
        const [drawn, means, squares, variances] = stores[i];
        const now = args.map(() => 0);
        for (let h = 0, at = k; h < steps; h++, at += count) {
          for (let j = 0; j < args.length; j++) now[j] = args[j][at];
          drawn[h * draws + done + k] = draw(kind, now);
          const change = centres[at] - means[h];
          means[h] += change / (done + k + 1);
          squares[h] += change * (centres[at] - means[h]);
          variances[h] += spreads[at];
        }
      });
    }
  }
  const hasRisk = options.tail !== undefined || densities.some(({ logVariance }) => logVariance !== undefined);
  return stores.map(([drawn, means, squares, variances]) => {
    const at = (h: number): Float64Array => drawn.subarray(h * draws, (h + 1) * draws);
    // The risk is that of each draw's own sum, so it comes before the sorting.
    const risk = hasRisk && riskOf(range(steps).map(at), tail);
    for (let h = 0; h < steps; h++) at(h).sort();
    const marginal = {
      mean: means,
      sd: tabulate(steps, (h) => Math.sqrt(squares[h] / (draws - 1) + variances[h] / draws)),
      // An order statistic, so that a count's quantile is a count.
      quantiles: probabilities.map((p) => tabulate(steps, (h) => drawn[h * draws + Math.ceil(p * draws) - 1])),
    };
    return { ...bandOf(marginal, probabilities), ...risk };
  });
}
