// The error correction model in state space form. The state is z and its lags, and the series are observed exactly.

import { add, type Expr, inner, lift, ONE, sub, variable, ZERO } from '../../compiler/graph.ts';
import type { Future, Table } from '../../data/frame.ts';
import { columnOf, type Dense, dense, diagonalOf, rowOf, times, toRows } from '../../math/dense.ts';
import { range, tabulate, variance } from '../../math/vector.ts';
import { type Block, block, diagonal, type Entry, entry, matrix } from '../../model/block.ts';
import { freeCovariance } from '../../model/covariance.ts';
import { type Parameter, parameter, REAL } from '../../model/parameters.ts';
import { type Model, modelOf } from '../../model/structure.ts';
import { dataOf } from '../../model/terms/term.ts';
import { entriesOf, namesOf, paramsOf, type Shape, shapeOf, shortColumns } from './coefficients.ts';
import { type DeterministicOptions, valueAt } from './deterministic.ts';
import { type Presample, presampleOf } from './presample.ts';
import { canonicalCorrelations, givenRelations, levelsOf, normalised } from './reduced-rank.ts';
import { filled, lowFrequency, type MixedOptions, type Observed, observedIn, timesOf } from './series.ts';

export interface VecmModelOptions extends MixedOptions, DeterministicOptions {
  /** The number of cointegrating relations. They are solved for the first series. */
  readonly rank: number;
  /** The order of the autoregression in levels, at the highest frequency. */
  readonly order: number;
}

/**
 * Further starts for the own lags of each series that is seen at a lower frequency. Its dynamics between observations
 * are aliased: a smooth latent path and one that oscillates can each hold a peak of the likelihood.
 */
function aliasedStarts({ sample: { y, future, series } }: Observed): Record<string, number[]> {
  const seldom = series.filter((_, i) => timesOf(y, i).length < 0.75 * (y.rows - future));
  return Object.fromEntries(
    seldom.flatMap((own) => [
      [`gamma1[${own},${own}]`, [-0.8, 0.8]],
      [`gamma2[${own},${own}]`, [-0.8]],
    ]),
  );
}

/** β starts at Johansen's estimate at the lowest frequency, and the rest at least squares on roughly filled series. */
function parametersOf(observed: Observed, shape: Shape): Pick<Block, 'parameters' | 'constraints' | 'Q'> {
  const { y, future } = observed.sample;
  const z = filled(observed, y.rows - future);
  const low = lowFrequency(observed);
  // Series that are seldom seen together, or never, leave only the filled ones to start from.
  const enough = low.rows > 2 * (shape.order + shortColumns(shape) + 2 * y.cols);
  const source = enough ? low : z;
  const beta = normalised(canonicalCorrelations(source, shape), shape);
  // A restricted trend was estimated per row of the source.
  if (shape.restricted.includes('trend'))
    rowOf(beta, y.cols).set(rowOf(beta, y.cols).map((slope) => (slope * source.rows) / z.rows));
  const start = givenRelations(z, shape, beta);
  const spreads = (A: Dense): number[] => range(A.cols).map((j) => Math.sqrt(variance(columnOf(A, j))));
  const shocks = diagonalOf(start.covariance).map(Math.sqrt);
  const sizeOf = (term: Shape['free'][number]): number => valueAt(term, z.rows / 3);
  const levels = [...spreads(z), ...shape.restricted.map(sizeOf)];
  const errors = spreads(times(levelsOf(z, shape), beta));
  const n = y.cols;
  const regressors = [...range(shape.order - 1).flatMap(() => [...shocks]), ...shape.free.map(sizeOf)];
  const scales = entriesOf(shape, {
    alpha: dense(n, shape.rank, (i, k) => shocks[i] / errors[k]),
    beta: dense(beta.rows, shape.rank, (i, k) => errors[k] / levels[i]),
    short: dense(n, start.short.cols, (i, j) => shocks[i] / regressors[j]),
  });
  const values = paramsOf(shape, start);
  const covariance = freeCovariance('shock', shape.series, [...shocks]);
  const alternatives = aliasedStarts(observed);
  const parameters: Parameter[] = [
    ...scales.map(([name, scale]) => parameter(name, REAL, values[name], { scale, alternatives: alternatives[name] })),
    ...covariance.parameters.map((one) => ({ ...one, start: values[one.name] })),
  ];
  return { parameters, constraints: covariance.constraints, Q: covariance.entries };
}

/** In levels, the coefficient of lag j is Γⱼ − Γⱼ₋₁, where Γ₀ = −I − α β'. */
function transitionOf(shape: Shape, depth: number, times: Float64Array): Pick<Block, 'T' | 'd' | 'columns'> {
  const { order, restricted, free } = shape;
  const n = shape.series.length;
  const [alpha, beta, short] = Object.values(namesOf(shape)).map((rows) =>
    rows.map((row, i) => row.map((name, j) => (name ? variable(name) : lift(Number(i === j))))),
  );
  const gamma = (lag: number, i: number, j: number): Expr =>
    lag === 0
      ? sub(0, add(Number(i === j), inner(alpha[i], beta[j])))
      : lag < order
        ? short[i][(lag - 1) * n + j]
        : ZERO;
  const first = range(n).map((i) =>
    range(order).flatMap((lag) => range(n).map((j) => sub(gamma(lag + 1, i, j), gamma(lag, i, j)))),
  );
  const time = dataOf('the number of the row', times);
  const values = [
    ...restricted.map((term) => (term === 'trend' ? time.x : ONE)),
    ...free.map((term) => (term === 'trend' ? add(time.x, 1) : ONE)),
  ];
  const coefficients = (i: number): Expr[] => [
    ...restricted.map(() => inner(alpha[i], beta[n])),
    ...short[i].slice(n * (order - 1)),
  ];
  const hasTrend = free.includes('trend') || (restricted.includes('trend') && shape.rank > 0);
  return {
    columns: hasTrend ? time.columns : new Map(),
    T: [...matrix(first), ...range(n * (depth - 1)).map((k) => entry(n + k, k, 1))],
    d: matrix(range(n).map((i) => [inner(coefficients(i), values)])),
  };
}

function startOf({ series }: Presample): Pick<Block, 'a1' | 'P1'> {
  const spread = (entries: readonly Entry[], i: number, square: boolean): Entry[] =>
    entries.map(({ row, col, value }) => entry(row * series.length + i, square ? col * series.length + i : 0, value));
  return {
    a1: series.flatMap(({ mean }, i) => spread(matrix(Array.from(mean, (x) => [x])), i, false)),
    P1: series.flatMap(({ covariance }, i) => spread(matrix(toRows(covariance)), i, true)),
  };
}

/** `setAside` rows at least are conditioned on, so that models with different lags explain the same data. */
export function modelFor(table: Table, options: VecmModelOptions, setAside = 0, future?: Future): Model {
  const observed = observedIn(table, options, future);
  const { sample, weights } = observed;
  const { series } = sample;
  const shape = shapeOf(series, options.rank, options.order, options);
  const n = series.length;
  const depth = Math.max(shape.order, ...weights.map(({ length }) => length));
  const estimated = parametersOf(observed, shape);
  const presample = presampleOf(observed, depth, setAside);
  const { row } = presample;
  const Z = weights.flatMap((own, i) => own.map((weight, lag) => entry(i, lag * n + i, weight)));
  const ones = diagonal(series.map(() => 1));
  const part = block({
    ...estimated,
    ...transitionOf(
      shape,
      depth,
      tabulate(sample.y.rows - row, (t) => row + t + 1),
    ),
    ...startOf(presample),
    states: range(depth).flatMap((lag) =>
      series.map((own) => ({ name: `latent${lag > 0 ? `.lag${lag}` : ''}[${own}]`, start: 'known' as const })),
    ),
    shocks: series.map((own) => `shock[${own}]`),
    signals: n,
    components: ['latent', 'signal'].flatMap((kind) => series.map((own) => `${kind}[${own}]`)),
    R: ones,
    Z,
    W: [...ones, ...Z.map((e) => ({ ...e, row: n + e.row }))],
  });
  const late = `Not every series is seen before ${sample.place(row)}, so the model starts there.`;
  const rest = {
    ...sample,
    time: sample.time.slice(row),
    // What was seen in the first row is in the first state already.
    y: dense(sample.y.rows - row, n, (t, i) => (t === 0 ? Number.NaN : sample.y.data[(row + t) * n + i])),
    notes: row >= 2 * Math.max(depth, setAside) ? [...sample.notes, late] : sample.notes,
    place: (t: number) => sample.place(row + t),
  };
  const title = `the error correction model of ${series.join(', ')}`;
  return modelOf(title, part, rest, (ahead) => modelFor(table, options, setAside, ahead));
}

/** The model for `fit`, `smooth`, `forecast`, `simulate`, `bootstrap` and the other verbs. */
export const vecmModel = (table: Table, options: VecmModelOptions): Model => modelFor(table, options);
