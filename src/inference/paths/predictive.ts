// A forecast from paths of the future: its moments, its quantiles and its risks.

import { probability, wholeNumber } from '../../errors.ts';
import { addScaled, mean, quantile, range, tabulate } from '../../math/vector.ts';
import type { Inference, Query } from '../inference.ts';
import type { Predictive } from '../results.ts';
import { quantitiesOf } from './quantities.ts';

const USUAL_DRAWS = 40_000;

/** The most numbers that a forecast's draws may come to. */
const MOST_VALUES = 7e7;

function riskOf(steps: readonly Float64Array[], tail: number): Predictive['risk'] {
  const valueAtRisk = new Float64Array(steps.length);
  const expectedShortfall = new Float64Array(steps.length);
  let total: Float64Array = new Float64Array(steps[0].length);
  steps.forEach((values, h) => {
    total = addScaled(total, 1, values);
    const sorted = total.toSorted();
    valueAtRisk[h] = -quantile(sorted, tail);
    expectedShortfall[h] = -mean(sorted.subarray(0, Math.ceil(tail * sorted.length)));
  });
  return { valueAtRisk, expectedShortfall };
}

/** The mean and sd are Rao-Blackwellised: they come from the moments of each draw's law, and not from its value. */
export async function predictiveOf(
  query: Query,
  probabilities: readonly number[],
  from: number,
  paths: Inference['paths'],
): Promise<Predictive[]> {
  const { model, options, context } = query;
  const steps = model.y.rows - from;
  const tail = probability('The tail', options.tail ?? 0.05);
  const most = Math.floor(MOST_VALUES / (steps * model.y.cols));
  const draws = wholeNumber(
    `For ${steps} steps, the number of draws`,
    options.draws ?? Math.min(USUAL_DRAWS, most),
    4,
    most,
  );
  if (options.draws === undefined && draws < USUAL_DRAWS / 10) {
    context.warn(`${steps} steps leave room for only ${draws} draws, so the quantiles are rough. Ask for fewer steps.`);
  }
  // For each series: its draws, as [step][draw]; and at each step the running mean of their means, the sum of squares
  // about that, and the sum of their variances.
  const stores = model.series.map(() => [draws, 1, 1, 1].map((size) => new Float64Array(size * steps)));
  const quantities = quantitiesOf(model, 'series');
  const setting = { model, draws, conditional: true, quantities, from, to: model.y.rows, start: {} };
  for await (const { first, count, values, moments = [] } of paths(query, setting)) {
    moments.forEach(([centres, spreads], i) => {
      const [drawn, means, squares, variances] = stores[i];
      for (let h = 0, at = 0; h < steps; h++) {
        for (let k = first; k < first + count; k++, at++) {
          drawn[h * draws + k] = values[i][at];
          const change = centres[at] - means[h];
          means[h] += change / (k + 1);
          squares[h] += change * (centres[at] - means[h]);
          variances[h] += spreads[at];
        }
      }
    });
  }
  const hasRisk = options.tail !== undefined || model.structure.densities.some((one) => one.logVariance !== undefined);
  return stores.map(([drawn, means, squares, variances]) => {
    const at = (h: number): Float64Array => drawn.subarray(h * draws, (h + 1) * draws);
    // The risk is that of each draw's own sum, so it comes before the sorting.
    const risk = hasRisk ? riskOf(range(steps).map(at), tail) : undefined;
    for (let h = 0; h < steps; h++) at(h).sort();
    const sd = tabulate(steps, (h) => Math.sqrt(squares[h] / (draws - 1) + variances[h] / draws));
    // An order statistic, so that a count's quantile is a count.
    const quantiles = probabilities.map((p) => tabulate(steps, (h) => at(h)[Math.ceil(p * draws) - 1]));
    return { mean: means, sd, quantiles, risk };
  });
}
