// The covariance of each term's shocks across the series, with its factors and eigenvalues.

import { plain, type Result, run } from '../../call/run.ts';
import { variablesOf } from '../../compiler/graph.ts';
import { type ModelRunOptions, parametersFor } from '../../estimate/estimate.ts';
import { smoothedMarginals } from '../../inference/kalman/moments.ts';
import { type Dense, dense, diagonalOf, ldl, rowOf, submatrix, toRows, transpose } from '../../math/dense.ts';
import { at, selection, toDense } from '../../math/sparse.ts';
import { symmetricEigen } from '../../math/spectral.ts';
import { dot, range, sum } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { byName } from '../../model/parameters.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';

export interface CovarianceReport {
  /** The series, or for a model file the shocks. */
  readonly names: string[];
  readonly covariance: number[][];
  readonly correlation: (number | null)[][];
  /** The number of factors whose variance is not zero. */
  readonly rank: number;
  /** The covariance is L diag(variances) L', where L is `loadings`: a row for each name, a column for each factor. */
  readonly loadings: number[][];
  readonly variances: number[];
  /** In descending order, with their shares of the total, and a unit vector for each. */
  readonly eigenvalues: number[];
  readonly shares: (number | null)[];
  readonly eigenvectors: number[][];
  /** For a term of reduced rank with one state in each series: that state at the last time, less its factors' part. */
  readonly constants?: number[];
}

export interface CovariancesResult extends Result {
  readonly params: Record<string, number>;
  readonly covariances: Record<string, CovarianceReport>;
}

interface Group {
  readonly term: string;
  readonly names: string[];
  readonly covariance: Dense;
}

/** Splits `level[front]`. */
function termAndSeries(shock: string, series: readonly string[]): [string, string] | undefined {
  const own = series.find((name) => shock.endsWith(`[${name}]`));
  return own === undefined ? undefined : [shock.slice(0, -own.length - 2), own];
}

/** Shocks with the same parameters, as a seasonal's harmonics are, have one covariance. The first stands for all. */
function shockGroups({ structure, series }: Model, Q: Dense): Group[] {
  const split = structure.shocks.map((shock) => termAndSeries(shock, series) ?? ['state', shock]);
  const groups = new Map<string, Group>();
  for (const shock of new Set(split.map(([name]) => name))) {
    const places = range(split.length).filter((k) => split[k][0] === shock);
    const [first] = variablesOf(structure.Q.filter(({ row }) => row === places[0]).map(({ value }) => value));
    const term = (shock !== 'state' && /^(.*?)\.(sd|factorSd|loading)(\[|$)/.exec(first ?? '')?.[1]) || shock;
    const names = places.map((k) => split[k][1]);
    if (!groups.has(term)) groups.set(term, { term, names, covariance: submatrix(Q, places) });
  }
  return [...groups.values()];
}

/** x − L f, where the factors f make that zero in the series after which they are named. */
function constantsOf(
  model: Model,
  system: System,
  { term, names }: Group,
  L: Dense,
  D: Float64Array,
): number[] | undefined {
  const states = names.map((name) => system.states.findIndex((state) => state.name === `${term}[${name}]`));
  if (states.includes(-1) || !D.includes(0) || !isGaussian(model)) return undefined;
  const { mean } = smoothedMarginals(system, model.y, selection(states, system.states.length));
  const factors = new Float64Array(names.length);
  return Array.from(rowOf(mean, mean.rows - 1), (x, i) => {
    const rest = x - dot(rowOf(L, i), factors);
    if (D[i] !== 0) factors[i] = rest;
    return rest - factors[i];
  });
}

function reportOf(model: Model, system: System, group: Group): CovarianceReport {
  const { names, covariance } = group;
  const { L, D: pivots } = ldl(covariance) as { L: Dense; D: Float64Array };
  const D = pivots.map((d) => Math.max(d, 0));
  const sd = diagonalOf(covariance).map(Math.sqrt);
  const factors = range(D.length).filter((k) => D[k] > 0);
  const { values, vectors } = symmetricEigen(covariance);
  const eigenvalues = Array.from(values, (value, k) => (k < factors.length ? value : 0));
  const constants = constantsOf(model, system, group, L, D);
  const correlation = dense(sd.length, sd.length, (i, j) => covariance.data[i * sd.length + j] / (sd[i] * sd[j]));
  return {
    names,
    covariance: toRows(covariance),
    correlation: toRows(correlation).map(plain),
    rank: factors.length,
    loadings: toRows(submatrix(L, range(L.rows), factors)),
    variances: factors.map((k) => D[k]),
    eigenvalues,
    shares: plain(eigenvalues.map((value) => value / sum(eigenvalues))),
    eigenvectors: toRows(transpose(vectors)),
    ...(constants && { constants }),
  };
}

export function covariances(model: Model, options: ModelRunOptions = {}): Promise<CovariancesResult> {
  return run(model, options, async (context) => {
    const theta = await parametersFor(model, options, context);
    const system = bind(model, theta);
    const groups = shockGroups(model, toDense(at(system.Q, 0)));
    if (system.H.values.length > 0) {
      groups.push({ term: 'noise', names: [...model.series], covariance: toDense(at(system.H, 0)) });
    }
    if (system.Q.varying.length + system.H.varying.length > 0) {
      context.warn('A covariance changes with time. The report is of the first time.');
    }
    const reports = groups.map((group) => [group.term, reportOf(model, system, group)]);
    return { params: byName(model.structure, theta), covariances: Object.fromEntries(reports) };
  });
}
