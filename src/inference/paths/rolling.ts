// Rolling forecasts of a model whose regressors are lags of its series. One pass of the filter reads those lags from the
// table, which is right for the first step. Later steps must not see them, so each origin has a forecast of its own.

import { range, tabulate } from '../../math/vector.ts';
import { feedbackOf } from '../../model/feedback.ts';
import type { Query, Rolling } from '../inference.ts';
import type { Scored } from '../results.ts';
import { copyScored } from '../scores.ts';

/** Each series' forecast from row `first` on, scored at `observed`; undefined if it feeds no lag back. */
export type ScoredForecast = (
  query: Query,
  probabilities: readonly number[],
  first: number,
  observed: Float64Array[],
) => Promise<Scored[] | undefined>;

export const rollingWithLags =
  (rolling: Rolling, forecast: ScoredForecast): Rolling =>
  async (query, probabilities, origins) => {
    const { model, context } = query;
    const { from, to, steps } = origins;
    const { cols, data } = model.y;
    const found = await rolling(query, probabilities, origins);
    if (steps === 1 || feedbackOf(model).columns.size === 0) return found;
    for (let origin = from; origin < to; origin++) {
      context.progress('forecasting', origin - from, to - from);
      const rows = Math.min(origin + steps, model.y.rows);
      const y = { rows, cols, data: data.slice(0, rows * cols).fill(Number.NaN, origin * cols) };
      const observed = range(cols).map((i) => tabulate(rows - origin, (h) => data[(origin + h) * cols + i]));
      const theta = origins.thetas?.[origin - from] ?? query.theta;
      const own = await forecast({ ...query, theta, model: { ...model, y } }, probabilities, origin, observed);
      for (const [i, series] of own?.entries() ?? []) {
        for (let h = 1; h < rows - origin; h++) copyScored(series, h, found[i][h], origin - from);
      }
    }
    return found;
  };
