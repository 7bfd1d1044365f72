// The fit of an affine yield curve with any mix of Gaussian and square-root factors, its filtered factors and forecasts.

import { type Band, type Forecast, keyedBySeries, normalBand } from '../../call/bands.ts';
import { keyed, type Result, run } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { startsOf } from '../../estimate/maximise.ts';
import { score } from '../../inference/kalman/score.ts';
import { diagonalOf } from '../../math/dense.ts';
import { toDense } from '../../math/sparse.ts';
import { addScaled, tabulate } from '../../math/vector.ts';
import { observationsOf } from '../../model/structure.ts';
import { levelOf, stepsOf } from '../../options.ts';
import type { Context, RunOptions } from '../../runtime/context.ts';
import { type Criteria, criteriaOf } from '../../verbs/fit.ts';
import { coordinatesFor, type Fitted, fittedOf, type SearchOptions, search } from '../search.ts';
import { type Affine, affineOf, type CurveOptions } from './model.ts';
import { estimateByQuasiLikelihood, quasiFilter } from './quasi.ts';

export interface YieldsOptions extends CurveOptions, SearchOptions, RunOptions {
  readonly steps?: number;
  readonly level?: number;
}

export interface YieldsResult extends Result, Fitted, Criteria {
  readonly time: Label[];
  /** The short rate, and its factors if there are several, given the data up to each time. */
  readonly components: Record<string, Band>;
  readonly forecast?: Forecast;
}

interface Marginal {
  readonly mean: Float64Array;
  readonly variance: Float64Array;
}

function bandOf(path: readonly Marginal[], i: number, level: number): Band {
  const mean = tabulate(path.length, (t) => path[t].mean[i]);
  // The variance of something known exactly comes out as rounding error of either sign.
  const variance = tabulate(path.length, (t) => Math.max(path[t].variance[i], 0));
  return normalBand(mean, variance, level);
}

/** The filtered components at the first n times, and the yields after them. */
function pathsOf(affine: Affine, theta: Float64Array, n: number, context: Context): [Marginal[], Marginal[]] {
  const past: Marginal[] = [];
  const future: Marginal[] = [];
  let negative = 0;
  quasiFilter(affine)(theta, (filter) => {
    const { W, Z, c, H } = filter.system;
    if (filter.t < n) {
      past.push(filter.marginals(W));
      negative += Number(affine.factors.some(({ process }, i) => process === 'cir' && filter.a[i] < 0));
      return;
    }
    const { mean, variance } = filter.marginals(Z);
    future.push({
      mean: addScaled(mean, 1, toDense(c).data),
      variance: addScaled(variance, 1, diagonalOf(toDense(H))),
    });
  });
  if (negative > 0) {
    context.warn(
      `A square-root factor is filtered below zero at ${negative} of ${n} times, where its variance is taken at zero. If that is many, use a vasicek factor.`,
    );
  }
  return [past, future];
}

export async function yields(data: Table, options: YieldsOptions): Promise<YieldsResult> {
  const affine = affineOf(data, options);
  const { model } = affine;
  const steps = stepsOf(options);
  const level = levelOf(options);
  return run(model, options, async (context) => {
    const coordinates = coordinatesFor(model.structure, options, observationsOf(model));
    checkEstimable(model, coordinates);
    const estimate = affine.factors.some(({ process }) => process === 'cir')
      ? await estimateByQuasiLikelihood(affine, coordinates, startsOf(coordinates, options.params), context)
      : await search(coordinates, (theta) => score(model, theta), options.params, context);
    const longer = steps > 0 ? affineOf(data, options, { steps }) : affine;
    const [past, future] = pathsOf(longer, estimate.theta, model.y.rows, context);
    const series = [...model.series];
    const ahead = keyedBySeries(
      series,
      series.map((_, i) => bandOf(future, i, level)),
    );
    return {
      ...fittedOf(coordinates, estimate, context),
      ...criteriaOf(estimate.loglik, coordinates.size, observationsOf(model)),
      time: [...model.time],
      components: keyed(model.structure.components, (i) => bandOf(past, i, level)),
      ...(steps > 0 && { forecast: { series, time: longer.model.time.slice(model.y.rows), ...ahead } }),
    };
  });
}
