// Seong, Ahn and Zadrozny's EM for the error correction model. Its M-step takes β, then α and the short run, then Σ.

import { InfeasibleError } from '../../errors.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { expectations, residualCovariance, type Sums } from '../../estimate/em/expectations.ts';
import { fitByEm } from '../../estimate/em/fit.ts';
import { continued, type EmMap, type EmRun, runEm } from '../../estimate/em/loop.ts';
import { freeChart, pointOf } from '../../estimate/em/step.ts';
import { partOf, rowsOf } from '../../estimate/em/surrogate.ts';
import { checkEstimable } from '../../estimate/gaussian.ts';
import { startsOf } from '../../estimate/maximise.ts';
import { type Dense, dense, invertPositive, plus, sandwich, submatrix, times, transpose } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import { bind } from '../../model/bind.ts';
import { byName, type Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { above } from '../arrays.ts';
import { type Coefficients, coefficientsOf, paramsOf, type Shape, shortColumns } from './coefficients.ts';

function inverse(A: Dense): Dense {
  const found = invertPositive(A);
  if (found) return found;
  throw new InfeasibleError('The relations or their adjustments are collinear. Choose a lower rank, or other starts.');
}

/** The regressors x are z and its lags, a constant, and the time of z. These pick out of x what β and the short run multiply. */
function selectors(shape: Shape, width: number): { level: Dense; short: Dense } {
  const { series, order, restricted, free } = shape;
  const n = series.length;
  const lagged = n * (order - 1);
  const placeOf = (term: Shape['free'][number]): number => n * order + Number(term === 'trend');
  // A free trend is that time plus the constant.
  return {
    level: dense(n + restricted.length, width, (i, j) => Number(j === (i < n ? i : placeOf(restricted[i - n])))),
    short: dense(shortColumns(shape), width, (i, j) =>
      i < lagged ? Number(j === i) - Number(j === i + n) : Number(j === n * order || j === placeOf(free[i - lagged])),
    ),
  };
}

/** Each step is a regression of the errors, as the steps before it left them, on some combinations of x. */
function mStep(shape: Shape, old: Coefficients, sums: Sums, holdBeta: boolean): Coefficients {
  const { level, short } = selectors(shape, sums.X.rows);
  const all = range(shape.series.length);
  const { rank } = shape;
  const inX = (own: Omit<Coefficients, 'covariance'>): Dense =>
    plus(times(times(own.alpha, transpose(own.beta)), level), times(own.short, short));
  const changeTo = (own: Omit<Coefficients, 'covariance'>): Dense => plus(inX(own), inX(old), -1);
  const regress = (own: Coefficients, on: Dense): Dense => {
    const products = plus(times(sums.covariance, sums.G), times(changeTo(own), sums.X), -1);
    return times(times(products, transpose(on)), inverse(sandwich(on, sums.X)));
  };

  let { beta } = old;
  if (!holdBeta && rank > 0 && rank < level.rows) {
    // The short run is free in this step too. Otherwise EM converges slowly, as β and the intercept are nearly collinear.
    const free = regress(old, above(rowsOf(level, range(level.rows).slice(rank)), short));
    const weighted = times(transpose(old.alpha), inverse(old.covariance));
    const shift = times(times(inverse(times(weighted, old.alpha)), weighted), free);
    const change = dense(beta.rows, rank, (i, k) => (i < rank ? 0 : shift.data[k * shift.cols + i - rank]));
    beta = plus(beta, change);
  }
  const step = regress({ ...old, beta }, above(times(transpose(beta), level), short));
  const next = {
    beta,
    alpha: plus(old.alpha, submatrix(step, all, range(rank))),
    short: plus(old.short, submatrix(step, all, range(step.cols).slice(rank))),
  };
  return { ...next, covariance: residualCovariance(sums, changeTo(next)) };
}

/** A step of EM in the coordinates of a fit. */
function stepOf(model: Model, shape: Shape, coordinates: Coordinates, holdBeta: boolean): EmMap<Float64Array> {
  const { structure, y } = model;
  const time = Array.from(structure.columns.values(), (data) => ({ data }));
  const transition = [...range(y.cols * shape.order).map((state) => ({ state })), {}, ...time];
  const step = (u: Float64Array) => {
    const theta = coordinates.natural(u);
    const found = expectations(bind(model, theta), y, { transition });
    const { sums } = partOf(found.transition, range(y.cols));
    const params = paramsOf(shape, mStep(shape, coefficientsOf(shape, byName(structure, theta)), sums, holdBeta));
    const moved = Float64Array.from(structure.parameters, ({ name }) => params[name]);
    return { loglik: found.loglik, next: pointOf(coordinates, moved) ?? u };
  };
  return { step, chart: freeChart };
}

/** The first stage, from each of the model's starts: EM with β held, until the rest suit it. The highest run is first. */
async function firstStage(model: Model, shape: Shape, context: Context, start?: Params) {
  const coordinates = new Coordinates(model.structure);
  checkEstimable(model, coordinates);
  const held = stepOf(model, shape, coordinates, true);
  const runs: EmRun<Float64Array>[] = [];
  for (const u of startsOf(coordinates, start)) {
    try {
      runs.push(await runEm(held, u, context, { steps: 20, tolerance: 0.1 }));
    } catch (error) {
      // A further start may be too explosive to have a likelihood.
      if (runs.length === 0 || !(error instanceof InfeasibleError)) throw error;
    }
  }
  return {
    coordinates,
    runs: runs.sort((a, b) => b.loglik - a.loglik),
    free: stepOf(model, shape, coordinates, false),
  };
}

/** EM with β free, from the highest run of the first stage. */
export async function vecmEm(model: Model, shape: Shape, context: Context, start?: Params): Promise<EmRun<Params>> {
  const { coordinates, runs, free } = await firstStage(model, shape, context, start);
  const run = await runEm(free, runs[0].point, context, { tolerance: 1e-4 });
  const point = byName(model.structure, coordinates.natural(run.point));
  return { ...run, point, history: continued(runs[0].history, run.history) };
}

/** Takes every run of the first stage to its peak, and warns if they differ. EM alone is too slow to tell two apart. */
export async function highestPeak(
  model: Model,
  shape: Shape,
  context: Context,
  start?: Params,
): Promise<Pick<EmRun<Params>, 'point' | 'history'>> {
  const { coordinates, runs, free } = await firstStage(model, shape, context, start);
  const { theta, history } = await fitByEm(
    model,
    coordinates,
    free.step,
    runs.map(({ point }) => point),
    context,
  );
  const first = runs.find(({ loglik }) => loglik === history[0]);
  return { point: byName(model.structure, theta), history: continued(first?.history ?? [], history) };
}
