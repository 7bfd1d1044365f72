// The Beveridge-Nelson decomposition. The trend is the long-run forecast, less the drift still to come.

import { plain } from '../../call/run.ts';
import type { Label } from '../../data/calendar.ts';
import { InputError } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import { Filter } from '../../inference/kalman/filter.ts';
import { type Dense, identity, plus, solve, submatrix, times } from '../../math/dense.ts';
import { at, fromDense, toDense } from '../../math/sparse.ts';
import { dot, range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { element, type System, startingAs } from '../../model/system.ts';
import { type ResultAtParams, runExactly } from '../exact.ts';
import type { SimulatedTest } from '../monte-carlo-test.ts';
import { demandOneSeries } from '../sample.ts';
import { trendTest } from './deterministic.ts';

export interface BeveridgeNelsonResult extends ResultAtParams {
  readonly time: Label[];
  /** Each uses the data up to its time. The cycle is the series less the trend. */
  readonly trend: (number | null)[];
  readonly cycle: (number | null)[];
  /** Of a deterministic trend, if the model has a random walk that is independent of its other terms. */
  readonly test: SimulatedTest | null;
}

/** The limit of Tʰ: it takes a state to where the state is expected to settle. */
function limitOf(system: System, title: string): Dense {
  const T = toDense(system.T);
  const m = T.rows;
  const fading = startingAs(system, 'stationary');
  const lasting = range(m).filter((i) => !fading.includes(i));
  const moves = plus(submatrix(T, lasting), identity(lasting.length), -1).data.some(Boolean);
  if (lasting.length === 0 || moves || system.T.varying.length > 0) {
    throw new InputError(
      `"${title}" must be a random walk plus stationary terms to have a Beveridge-Nelson trend. Write the series in levels, with drift + arima(p,1,q) or trendcycle().`,
    );
  }
  const sum = solve(plus(identity(fading.length), submatrix(T, fading), -1), identity(fading.length)) as Dense;
  const passed = times(submatrix(T, lasting, fading), sum);
  const limit = identity(m);
  for (const [b, j] of fading.entries()) {
    limit.data[j * (m + 1)] = 0;
    for (const [a, i] of lasting.entries()) limit.data[i * m + j] = passed.data[a * fading.length + b];
  }
  return limit;
}

export function beveridgeNelson(model: Model, options: ModelRunOptions = {}): Promise<BeveridgeNelsonResult> {
  return runExactly('A Beveridge-Nelson trend', model, options, async (system, _, context) => {
    demandOneSeries(model, 'A Beveridge-Nelson trend');
    const limit = limitOf(system, model.title);
    // The stationary states' own mean is part of the trend; only their distance from it fades.
    const resting = system.a1.map((mean, i) => (system.states[i].start === 'stationary' ? mean : 0));
    const filter = new Filter(system);
    const y = model.y.data;
    const trend = y.map((_, t) => {
      filter.update(y, t);
      const Z = toDense(at(system.Z, t));
      const settled = times(Z, limit);
      const fixed = element(at(system.c, t), 0) + dot(Z.data, resting) - dot(settled.data, resting);
      const value = fixed + filter.marginals(fromDense(settled)).mean[0];
      filter.advance();
      return value;
    });
    return {
      time: [...model.time],
      trend: plain(trend),
      cycle: plain(y.map((value, t) => value - trend[t])),
      test: await trendTest(system, y, context),
    };
  });
}
