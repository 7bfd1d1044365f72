// Paths and forecasts that go on by the forward pass, from a state that the model's own inference draws. That is how a
// series' lags are fed back and given disturbances are used, and it spares many states the O(m³) plan of each step.

import { type Expr, fold, variablesOf } from '../../compiler/graph.ts';
import { InputError, quoted } from '../../errors.ts';
import { columnOf, type Dense, dense, plus, zeros } from '../../math/dense.ts';
import { Stream } from '../../math/random.ts';
import { selection } from '../../math/sparse.ts';
import { addScaled, range } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { type Feedback, feedbackOf, UNKNOWN } from '../../model/feedback.ts';
import { checkLags, observedRows } from '../../model/horizon.ts';
import type { Model } from '../../model/structure.ts';
import type { Inference, Query } from '../inference.ts';
import { covarianceBlocks, filterBefore } from '../kalman/forecast.ts';
import { normalMarginals } from '../kalman/moments.ts';
import { rootOf } from '../kalman/root-filter.ts';
import type { PathBatch, Predictive } from '../results.ts';
import { normalScores, tailOf } from '../scores.ts';
import { forwardPass } from './forward.ts';
import { predictiveOf, seriesFrom } from './predictive.ts';
import { quantitiesOf } from './quantities.ts';
import { rollingWithLags, type ScoredForecast } from './rolling.ts';
import type { Setting } from './setting.ts';

/** The forward pass has streams of its own. */
const PURPOSE = 2 ** 31 - 1;

/** Up to so many states, a plan costs too little to avoid. */
const FEW_STATES = 32;

/** A batch is about this many values and states, over its steps and its paths. */
const BATCH = 2 ** 20;

interface Forward {
  /** With some value in the rows that paths will fill, so that it can be bound. */
  readonly model: Model;
  readonly feedback: Feedback;
  /** The first row of the forward pass. */
  readonly start: number;
}

/** How to draw these paths forward, if they must be or are faster so. */
function forwardOf({ model, context }: Query, { conditional, to, draws, disturbances }: Setting): Forward | undefined {
  const feedback = feedbackOf(model);
  const { columns, recovered, lagged, simultaneous } = feedback;
  const start = conditional ? observedRows(model) : 0;
  if (simultaneous.length > 0 && to > start) {
    context.warn(
      `${quoted(simultaneous)} holds a series' present value. It keeps the table's values, and not those that are drawn.`,
    );
  }
  const isFed = [...lagged.values()].some(({ source, lag }) => source !== undefined && to - start > Math.max(lag, 1));
  const m = model.structure.states.length;
  const isLarge = !conditional && m > FEW_STATES && draws < m * m;
  if (conditional) checkLags(model, feedback, start, to);
  if (!isFed && !isLarge && !disturbances) return undefined;
  if (variablesOf([...columns.values(), ...recovered.values()]).includes(UNKNOWN)) {
    throw new InputError(
      `The lags in "${model.title}" cannot be found from its series' values. Lag the left side as it is written, as in lag(${model.series[0]}).`,
    );
  }
  const filled = [...model.structure.columns].map(([name, values]): [string, Float64Array] => {
    const last = values.findLast(Number.isFinite) ?? 0;
    return [
      name,
      columns.has(name) ? values.map((value, t) => (t >= start && Number.isNaN(value) ? last : value)) : values,
    ];
  });
  return { model: { ...model, structure: { ...model.structure, columns: new Map(filled) } }, feedback, start };
}

async function* forwardPaths(
  base: Inference,
  query: Query,
  setting: Setting,
  forward: Forward,
): AsyncGenerator<PathBatch> {
  const { model, feedback, start } = forward;
  const { theta, context } = query;
  const { quantities, from, to, draws } = setting;
  const pass = forwardPass(model, theta, feedback, setting, start);
  const m = model.structure.states.length;
  const earlier = Math.max(start - from, 0);
  const skipped = Math.max(from - start, 0);
  // The model's own inference draws the rows before `start`, and the state there.
  const drawn = quantitiesOf(model, ['components', 'states', 'series', 'shocks']).flatMap((one) => {
    const q = quantities.findIndex(({ group, index }) => group === one.group && index === one.index);
    return one.group === 'states' || (earlier > 0 && q >= 0) ? [{ ...one, q }] : [];
  });
  const head = { ...setting, model, quantities: drawn, from: start - earlier, to: start + 1 };
  const heads = drawn.length > 0 ? base.paths({ ...query, model }, head) : [{ first: 0, count: draws, values: [] }];
  const most = Math.ceil(BATCH / ((to - start + earlier) * (m + quantities.length + 2 * model.series.length)));
  const missing = quantities.flatMap(({ group }, q) => (group === 'series' && feedback.columns.size > 0 ? [q] : []));
  for await (const batch of heads) {
    const states = batch.values.filter((_, k) => drawn[k].group === 'states');
    for (let done = 0; done < batch.count; done += most) {
      await context.pause();
      const first = batch.first + done;
      const count = Math.min(most, batch.count - done);
      const values = range(quantities.length + 2 * model.series.length).map(
        () => new Float64Array((to - from) * count),
      );
      for (let i = 0; i < count; i++) {
        const path = pass(
          states.map((own) => own[earlier * batch.count + done + i]),
          new Stream(context.seed, first + i, PURPOSE),
        );
        for (let q = 0; q < path.length; q++) {
          for (let h = skipped; h < to - start; h++) values[q][(earlier + h - skipped) * count + i] = path[q][h];
        }
        for (const [k, { q }] of drawn.entries()) {
          for (let t = 0; q >= 0 && t < earlier; t++)
            values[q][t * count + i] = batch.values[k][t * batch.count + done + i];
        }
        if (missing.some((q) => !Number.isFinite(path[q][to - start - 1]))) {
          context.warn(
            'Some paths end with no value: a lag that is fed back overflows, leaves the range of its function, or follows a gap in a regressor. For counts, lag log(1 + y) and not y.',
          );
        }
      }
      context.progress('drawing paths', first + count, draws);
      const moments = values.splice(quantities.length);
      yield { first, count, values, moments: model.series.map((_, i) => moments.slice(2 * i, 2 * i + 2)) };
    }
  }
}

/** Whether the series are Gaussian with their lags fed back: those enter the intercepts alone, and linearly. */
function isLinear({ model: { structure }, feedback }: Forward): boolean {
  const degrees = (exprs: readonly Expr[], of: (name: string) => number): number[] =>
    fold<number>(exprs, (node, args) => {
      if (node.op === 'variable') return of(node.name);
      const most = Math.max(0, ...args);
      if (node.op === 'mul') return args[0] + args[1];
      return ['add', 'sub', 'neg'].includes(node.op) || (node.op === 'div' && args[1] === 0) ? most : 2 * most;
    });
  const degreeOf = (exprs: readonly Expr[]): number =>
    degrees(exprs, (name) => {
      const column = feedback.columns.get(name);
      return column ? degreeOf([column]) : Number(feedback.lagged.get(name)?.source !== undefined);
    }).reduce((a, b) => Math.max(a, b), 0);
  const { T, R, Q, Z, H, c, d, densities } = structure;
  return (
    densities.length === 0 &&
    degreeOf([...T, ...R, ...Q, ...Z, ...H].map(({ value }) => value)) === 0 &&
    degreeOf([...[...c, ...d].map(({ value }) => value), ...feedback.recovered.values()]) <= 1
  );
}

/** Exact moments by superposition: the mean is the path with no disturbance, and each normal adds its squared response. */
async function linearForecast(
  { theta, context, options }: Query,
  probabilities: readonly number[],
  setting: Setting,
  forward: Forward,
): Promise<Predictive[]> {
  const { model, feedback, start } = forward;
  const { from, to } = setting;
  const m = model.structure.states.length;
  const state = filterBefore(bind(model, theta), model.y, start).moments(selection(range(m), m));
  const root = rootOf(state.covariance, 'The covariance of the last state');
  const pass = forwardPass(model, theta, feedback, setting, start);
  let normals = 0;
  const pathOf = (first: Float64Array, impulse = -1): Dense => {
    normals = 0;
    const path = pass(first, { normal: () => Number(normals++ === impulse) } as Stream);
    return dense(to - from, model.y.cols, (t, i) => path[i][from - start + t]);
  };
  const mean = pathOf(state.mean);
  const variance = zeros(mean.rows, mean.cols);
  const blocks = options.covariances ? covarianceBlocks(mean.rows, mean.cols) : undefined;
  for (let k = 0; k < m + normals; k++) {
    await context.pause();
    const response = plus(
      k < m ? pathOf(addScaled(state.mean, 1, columnOf(root, k))) : pathOf(state.mean, k - m),
      mean,
      -1,
    );
    for (const [e, change] of response.data.entries()) variance.data[e] += change ** 2;
    for (const [i, row] of blocks?.entries() ?? []) {
      for (const [j, { data }] of row.entries()) {
        const [a, b] = [i, j].map((series) => columnOf(response, series));
        for (let e = 0; e < data.length; e++) data[e] += a[Math.floor(e / a.length)] * b[e % a.length];
      }
    }
  }
  return normalMarginals({ mean, variance }, probabilities).map((one, i) => ({ ...one, covariances: blocks?.[i] }));
}

/** The forecast that `rollingWithLags` makes from each origin. */
const scoredForecast: ScoredForecast = async (query, probabilities, first, observed) => {
  const future = seriesFrom(query.model, first, 1);
  const forward = forwardOf(query, future);
  if (!forward) return undefined;
  if (!isLinear(forward)) {
    throw new InputError(
      'Rolling forecasts of several steps need lags that enter a Gaussian model linearly, as in coef(lag(y)). Forecast one step.',
    );
  }
  const found = await linearForecast(query, probabilities, future, forward);
  return found.map(({ covariances, ...marginal }, i) => normalScores(marginal, observed[i], tailOf(query.options)));
};

export const withForwardPass = (base: Inference): Inference => ({
  ...base,
  paths(query, setting) {
    const forward = forwardOf(query, setting);
    return forward ? forwardPaths(base, query, setting, forward) : base.paths(query, setting);
  },
  reduce: (query, setting, request) => (forwardOf(query, setting) ? undefined : base.reduce?.(query, setting, request)),
  rolling: base.rolling && rollingWithLags(base.rolling, scoredForecast),
  async forecast(query, probabilities, first) {
    const future = seriesFrom(query.model, first, 1);
    const forward = forwardOf(query, future);
    if (!forward) return base.forecast(query, probabilities, first);
    if (isLinear(forward)) return linearForecast(query, probabilities, future, forward);
    if (query.options.covariances) {
      throw new InputError(
        'Covariances between steps need lags that enter linearly, as in coef(lag(y)). Here, draw the future with simulate.',
      );
    }
    return predictiveOf(query, probabilities, first, (_, setting) => forwardPaths(base, query, setting, forward));
  },
});
