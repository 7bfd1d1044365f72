// The coefficients of Δz = α (β' z₋₁ + restricted term) + Γ₁ Δz₋₁ + … + free terms + e as matrices and parameters.

import { wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, dense, submatrix, toRows } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { covarianceOf, covarianceParams } from '../../model/covariance.ts';
import type { Params } from '../../model/parameters.ts';
import { type Deterministic, type DeterministicOptions, deterministicOf, type Terms } from './deterministic.ts';

export interface Shape extends Terms {
  readonly series: readonly string[];
  readonly rank: number;
  /** The order of the autoregression in levels: one more than the number of lagged differences. */
  readonly order: number;
  readonly deterministic: Deterministic;
}

export interface Coefficients {
  readonly alpha: Dense;
  /** Its first rows are the identity. A restricted term has a row after those of the series. */
  readonly beta: Dense;
  /** Γ₁, Γ₂, … and the free terms, side by side. */
  readonly short: Dense;
  readonly covariance: Dense;
}

/** As a result has them. */
export interface Matrices {
  /** A row for each series, and a column for each relation. */
  readonly alpha: number[][];
  readonly beta: number[][];
  /** One matrix for each lagged difference. */
  readonly gamma: number[][][];
  /** Zeros if the model has none. */
  readonly intercept: number[];
  /** With a free trend: its coefficient in each equation. */
  readonly trend?: number[];
  /** With a restricted constant or trend: its coefficient in each relation. */
  readonly restricted?: number[];
  readonly covariance: number[][];
}

export const HIGHEST_ORDER = 60;

export function shapeOf(series: readonly string[], rank: unknown, order: unknown, terms: DeterministicOptions): Shape {
  return {
    series,
    rank: wholeNumber(`With ${series.length} series, the rank`, rank, 0, series.length),
    order: wholeNumber('The order', order, 1, HIGHEST_ORDER),
    ...deterministicOf(terms),
  };
}

export const shortColumns = ({ series, order, free }: Shape): number => series.length * (order - 1) + free.length;

type Part = 'alpha' | 'beta' | 'short';

/** The name of each entry's parameter. The entries of β's identity have none. */
export function namesOf(shape: Shape): Record<Part, (string | undefined)[][]> {
  const { series, rank, order, restricted, free } = shape;
  return {
    alpha: series.map((own) => range(rank).map((k) => `alpha[${own},${k + 1}]`)),
    beta: [
      ...series.map((own, i) => range(rank).map((k) => (i < rank ? undefined : `beta[${own},${k + 1}]`))),
      ...restricted.map(() => range(rank).map((k) => `restricted[${k + 1}]`)),
    ],
    short: series.map((own) => [
      ...range(order - 1).flatMap((lag) => series.map((other) => `gamma${lag + 1}[${own},${other}]`)),
      ...free.map((term) => `${term}[${own}]`),
    ]),
  };
}

/** The named entries of α, β and the short-run coefficients. */
export function entriesOf(shape: Shape, values: Pick<Coefficients, Part>): [string, number][] {
  return Object.entries(namesOf(shape)).flatMap(([part, rows]) =>
    rows.flat().flatMap((name, e): [string, number][] => (name ? [[name, values[part as Part].data[e]]] : [])),
  );
}

export const paramsOf = (shape: Shape, coefficients: Coefficients): Params => ({
  ...Object.fromEntries(entriesOf(shape, coefficients)),
  ...covarianceParams('shock', shape.series, coefficients.covariance),
});

export function coefficientsOf(shape: Shape, params: Params): Coefficients {
  const { alpha, beta, short } = namesOf(shape);
  const read = (names: readonly (string | undefined)[][]): Dense =>
    dense(names.length, names[0].length, (i, j) => params[names[i][j] ?? ''] ?? Number(i === j));
  const covariance = covarianceOf('shock', shape.series, params);
  return { alpha: read(alpha), beta: read(beta), short: read(short), covariance };
}

export function matricesOf(shape: Shape, { alpha, beta, short, covariance }: Coefficients): Matrices {
  const all = range(shape.series.length);
  const columnsOf = (lag: number): number[] => all.map((j) => lag * all.length + j);
  const [intercept, trend] = shape.free.map((_, k) => [...columnOf(short, all.length * (shape.order - 1) + k)]);
  const relations = toRows(beta);
  return {
    alpha: toRows(alpha),
    beta: relations.slice(0, all.length),
    gamma: range(shape.order - 1).map((lag) => toRows(submatrix(short, all, columnsOf(lag)))),
    intercept: intercept ?? all.map(() => 0),
    ...(trend && { trend }),
    ...(shape.restricted.length > 0 && { restricted: relations[all.length] }),
    covariance: toRows(covariance),
  };
}
