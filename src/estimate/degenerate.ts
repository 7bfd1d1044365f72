// Models whose likelihood has no single peak: collinear coefficients, and series that are explained exactly.

import { InfeasibleError, InputError, quoted } from '../errors.ts';
import { filteredMarginals } from '../inference/kalman/moments.ts';
import { accurateFilter } from '../inference/kalman/root-filter.ts';
import { columnOf, dense } from '../math/dense.ts';
import { leastSquares } from '../math/regression.ts';
import { addScaled, dot, maxAbs, present, range } from '../math/vector.ts';
import { bind } from '../model/bind.ts';
import { type Block, diagonal, type Entry } from '../model/block.ts';
import type { Model } from '../model/structure.ts';
import { namesIn, withCoefficientStates } from './coefficients.ts';
import type { Coordinates } from './coordinates.ts';

/** Prediction errors this small beside the series are its rounding. */
const ROUNDING = 1e-14;

/** The parameters in these entries that are to be fitted. */
export const freeIn = (entries: readonly Entry[], { columns }: Block, { fixed }: Coordinates): string[] =>
  namesIn(entries).filter((name) => !columns.has(name) && !Object.hasOwn(fixed, name));

/** Throws if terms of a model that is not Gaussian are collinear: then they would be if its signals were observed. */
export function checkSignals(model: Model, coordinates: Coordinates, theta: Float64Array): void {
  const { structure, y } = model;
  const part = withCoefficientStates(structure, coordinates.fixed);
  const signals = range(structure.signals);
  const users = signals.map((k) => range(y.cols).filter((i) => structure.densities[i].signals.includes(k)));
  const seen = dense(y.rows, signals.length, (t, k) =>
    users[k].some((i) => !Number.isNaN(y.data[t * y.cols + i])) ? 0 : Number.NaN,
  );
  const observed = { ...part, densities: [], H: diagonal(signals.map(() => 1)) };
  if (!part.states.some(({ start }) => start === 'diffuse')) return;
  try {
    accurateFilter(bind({ ...model, structure: observed, y: seen }, theta), seen);
  } catch (error) {
    // The fit may have other starts.
    if (!(error instanceof InfeasibleError)) throw error;
  }
}

/** Throws if terms are collinear, or explain a series exactly. `start` is in free coordinates. */
export function checkDegenerate(model: Model, coordinates: Coordinates, start: Float64Array): void {
  if (coordinates.size === 0) return;
  const { structure, y, series, title } = model;
  const system = bind(
    { ...model, structure: withCoefficientStates(structure, coordinates.fixed) },
    coordinates.natural(start),
  );
  const { mean } = filteredMarginals(system, y, system.Z, system.c, 'past');
  const fitsVariance = freeIn([...structure.Q, ...structure.H], structure, coordinates).length > 0;
  series.forEach((name, i) => {
    const values = columnOf(y, i);
    const errors = present(addScaled(values, -1, columnOf(mean, i)));
    if (!fitsVariance || errors.length < 2 || maxAbs(errors) > ROUNDING * maxAbs(present(values))) return;
    throw new InputError(
      `"${title}" explains "${name}" exactly, so there is no variance to fit. Drop a term, or give the variances with fix.`,
    );
  });
}

/** A series that others give to within this share of its changes has correlations within a millionth of singular. */
const ALIKE = 1.5e-3;

/** Throws if a series all but repeats another, or a sum of those before it. It explains a fit that went wrong. */
export function checkDistinct({ y, series }: Model): void {
  const change = (t: number, i: number): number => y.data[(t + 1) * y.cols + i] - y.data[t * y.cols + i];
  for (let i = 1; i < y.cols; i++) {
    for (const others of [...range(i).map((j) => [j]), range(i)]) {
      const times = range(y.rows - 1).filter((t) => [i, ...others].every((j) => !Number.isNaN(change(t, j))));
      const [X, Y] = [others, [i]].map((own) => dense(times.length, own.length, (k, j) => change(times[k], own[j])));
      const left = times.length > others.length + 3 && leastSquares(X, Y)?.residuals.data;
      if (!left || !(dot(left, left) < ALIKE ** 2 * dot(Y.data, Y.data))) continue;
      throw new InputError(
        `The fit found no clear peak: "${series[i]}" follows almost exactly from ${quoted(others.map((j) => series[j]))}, so their covariance is singular. Drop it, or model what is left of it, such as the difference.`,
      );
    }
  }
}
