// Warns of series whose residuals correlate although the model has their means and their noises independent.

import { isNoValue } from '../errors.ts';
import { compileLaw } from '../inference/importance/laws.ts';
import { laplace } from '../inference/importance/mode.ts';
import { targetOf } from '../inference/importance/target.ts';
import { innovationsOf } from '../inference/kalman/residuals.ts';
import { type Dense, dense, rowOf } from '../math/dense.ts';
import { at, cellsOf, fromDense, rowDot, type Sparse } from '../math/sparse.ts';
import { normalQuantile } from '../math/special.ts';
import { range } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import { type InferenceKind, inferenceKind, type Model } from '../model/structure.ts';
import { element, type System } from '../model/system.ts';
import type { Context } from '../runtime/context.ts';

/** Of more series, only the first are compared. */
const MOST_SERIES = 100;

/** The chance of a warning on a model that is right, at most. */
const SIZE = 0.001;

/** A smaller correlation changes the sd of a sum of two series by under 5%. */
const MATTERS = 0.1;

/** Pearson residuals at the posterior mode. They need no draws, and are independent where the series are. */
function pearsonResiduals(model: Model, theta: Float64Array): Dense {
  const target = targetOf(model, theta);
  const { states } = laplace(target);
  const { Z, c } = target.system;
  const { y, structure } = model;
  const laws = structure.densities.map((density) => density.law && compileLaw(model, theta, density));
  return dense(y.rows, y.cols, (t, i) => {
    const signals = structure.densities[i].signals.map(
      (k) => element(at(c, t), k) + rowDot(at(Z, t), k, states, t * Z.cols),
    );
    const [mean, variance] = laws[i]?.argsAt(Float64Array.from(signals), t).subarray(-2) ?? [];
    return (y.data[t * y.cols + i] - mean) / Math.sqrt(variance);
  });
}

const RESIDUALS: Record<Exclude<InferenceKind, 'particle'>, typeof pearsonResiduals> = {
  kalman: (model, theta) => innovationsOf(bind(model, theta), model.y).standardised,
  importance: pearsonResiduals,
};

/** For each signal, a number that it shares with those that some state, shock or noise links it to. */
function groupsOf({ T, V, P1, Z, H }: System): number[] {
  const parents = range(T.rows + Z.rows);
  const find = (k: number): number => (parents[k] === k ? k : find(parents[k]));
  const link = (A: Sparse, rows: number, cols: number): void => {
    for (const { row, col, value } of cellsOf(A)) if (value !== 0) parents[find(rows + row)] = find(cols + col);
  };
  for (const A of [T, V, fromDense(P1)]) link(A, 0, 0);
  link(Z, T.rows, 0);
  link(H, T.rows, T.rows);
  return range(Z.rows).map((k) => find(T.rows + k));
}

/** The correlation where both exist, and a z statistic for it that allows for changing variances and long tails. */
function correlationOf(residuals: Dense, i: number, j: number): { r: number; z: number } {
  const pairs = range(residuals.rows)
    .map((t) => [rowOf(residuals, t)[i], rowOf(residuals, t)[j]])
    .filter(([x, y]) => Number.isFinite(x + y));
  const total = (term: (x: number, y: number) => number): number => pairs.reduce((sum, [x, y]) => sum + term(x, y), 0);
  const a = total((x) => x) / pairs.length;
  const b = total((_, y) => y) / pairs.length;
  const cross = total((x, y) => (x - a) * (y - b));
  return {
    r: cross / Math.sqrt(total((x) => (x - a) ** 2) * total((_, y) => (y - b) ** 2)),
    z: cross / Math.sqrt(total((x, y) => ((x - a) * (y - b)) ** 2)),
  };
}

export function warnOfCorrelation(model: Model, theta: Float64Array, context: Context): void {
  const { series, structure } = model;
  const kind = inferenceKind(model);
  // Statements have no matrices that would show two series to be independent.
  if (kind === 'particle') return;
  const groups = groupsOf(bind(model, theta));
  const groupOf = (i: number): number => groups[structure.densities[i]?.signals[0] ?? i];
  const areLinked = (i: number, j: number): boolean =>
    groupOf(i) === groupOf(j) || [i, j].every((k) => structure.densities[k]?.isCorrelated);
  const pairs = range(Math.min(series.length, MOST_SERIES)).flatMap((j) =>
    range(j).flatMap((i) => (areLinked(i, j) ? [] : [[i, j]])),
  );
  if (pairs.length === 0) return;
  let residuals: Dense;
  try {
    residuals = RESIDUALS[kind](model, theta);
  } catch (error) {
    // Paths from the model alone need no posterior. Any other verb meets the same error itself.
    if (isNoValue(error)) return;
    throw error;
  }
  const critical = -normalQuantile(SIZE / (2 * pairs.length));
  const found = pairs
    .map(([i, j]) => ({ i, j, ...correlationOf(residuals, i, j) }))
    .filter(({ r, z }) => Math.abs(r) > MATTERS && Math.abs(z) > critical)
    .sort((a, b) => Math.abs(b.r) - Math.abs(a.r));
  if (found.length === 0) return;
  const [{ i, j, r }] = found;
  const others = found.length > 1 ? `, and ${found.length - 1} other pair(s) correlate too` : '';
  const areReturns = [i, j].every((k) => structure.densities[k]?.logVariance !== undefined);
  const wayOut = areReturns
    ? 'Write sv(correlated), and give forecast the weights of the portfolio'
    : structure.H.length > 0
      ? 'Leave out diagonal, or add a common( ) term'
      : 'Model that sum as one series, or add a common( ) term';
  context.warn(
    `The residuals of "${series[i]}" and "${series[j]}" correlate at ${r.toFixed(2)}${others}, but the model takes them as uncorrelated. Each series' own results stand, but not those of a sum, such as a portfolio's risk. ${wayOut}.`,
  );
}
