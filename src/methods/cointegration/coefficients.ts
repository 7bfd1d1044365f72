// The coefficients of Δz = α β' z₋₁ + Γ₁ Δz₋₁ + … + intercept + e, as matrices and as named parameters.

import { InputError, wholeNumber } from '../../errors.ts';
import { type Dense, dense, submatrix, toRows } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { covarianceOf, covarianceParams } from '../../model/covariance.ts';
import type { Params } from '../../model/parameters.ts';

export interface Shape {
  readonly series: readonly string[];
  readonly rank: number;
  /** The order of the autoregression in levels: one more than the number of lagged differences. */
  readonly order: number;
  readonly intercept: boolean;
}

export interface Coefficients {
  readonly alpha: Dense;
  /** Its first rows are the identity. */
  readonly beta: Dense;
  /** Γ₁, Γ₂, … and the intercept, side by side. */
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
  readonly covariance: number[][];
}

export const HIGHEST_ORDER = 60;

export function shapeOf(series: readonly string[], rank: unknown, order: unknown, intercept: unknown = true): Shape {
  if (typeof intercept !== 'boolean')
    throw new InputError(`The option intercept must be true or false, not ${intercept}.`);
  return {
    series,
    rank: wholeNumber(`With ${series.length} series, the rank`, rank, 0, series.length),
    order: wholeNumber('The order', order, 1, HIGHEST_ORDER),
    intercept,
  };
}

export const shortColumns = ({ series, order, intercept }: Shape): number =>
  series.length * (order - 1) + Number(intercept);

type Part = 'alpha' | 'beta' | 'short';

/** The name of each entry's parameter. The entries of β's identity have none. */
export function namesOf(shape: Shape): Record<Part, (string | undefined)[][]> {
  const { series, rank, order, intercept } = shape;
  return {
    alpha: series.map((own) => range(rank).map((k) => `alpha[${own},${k + 1}]`)),
    beta: series.map((own, i) => range(rank).map((k) => (i < rank ? undefined : `beta[${own},${k + 1}]`))),
    short: series.map((own) => [
      ...range(order - 1).flatMap((lag) => series.map((other) => `gamma${lag + 1}[${own},${other}]`)),
      ...(intercept ? [`intercept[${own}]`] : []),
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
  return {
    alpha: toRows(alpha),
    beta: toRows(beta),
    gamma: range(shape.order - 1).map((lag) => toRows(submatrix(short, all, columnsOf(lag)))),
    intercept: toRows(short).map((row) => (shape.intercept ? row[row.length - 1] : 0)),
    covariance: toRows(covariance),
  };
}
