// The plan of the simulation smoother, for any Gaussian system: what the square-root smoother leaves at each time.
//
// A draw carries m standard normals ζ. A step reflects them with r fresh ones, and whatever is drawn is its mean plus a
// combination of those. Every register stays of size 1 and no step magnifies an error, whether the model is noise-free,
// singular, diffuse or badly scaled, so single precision is enough.

import { type Dense, root, rowOf, submatrix } from '../../math/dense.ts';
import { rowsOf, stacked } from '../../math/rows.ts';
import { at, cellsOf, type Sparse, toDense } from '../../math/sparse.ts';
import { addScaled, dot, range } from '../../math/vector.ts';
import { element, type System } from '../../model/system.ts';
import { changeLength } from '../kalman/narrowing.ts';
import { RootSmoother, type Smoothed } from '../kalman/root-smoother.ts';
import { DirectSteps } from './direct.ts';

/** What to draw: w + W α, then these series, then these shocks, at the times from `from` up to `to`. */
export interface Wanted {
  readonly W: Sparse;
  readonly w?: Sparse;
  readonly series?: readonly number[];
  readonly shocks?: readonly number[];
  readonly from?: number;
  readonly to?: number;
}

/** One quantity at each step. Its mean is NaN where it does not exist. */
export interface Track {
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  /** The standardised quantity's loadings on ζ, the step's normals and then the noises, for those that it ever has. */
  readonly loadings: Map<number, Float64Array>;
}

export interface PathPlan {
  readonly steps: number;
  readonly states: number;
  /** The g of each reflection I − g g' of (ζ, the step's normals), element by element, in the order of use. */
  readonly reflections: readonly (readonly Float64Array[])[];
  readonly tracks: readonly Track[];
  /** A shorter way to the same draws, if the tracks are the states and it is accurate. */
  readonly direct?: DirectSteps;
}

/** A constant, and then loadings on standard normals. */
type Affine = Float64Array;

function affineOf({ mean, loadings }: Smoothed, i: number, offset = 0, noises = 0): Affine {
  const form = new Float64Array(1 + loadings.cols + noises);
  form[0] = mean[i] + offset;
  form.set(rowOf(loadings, i), 1);
  return form;
}

function record({ mean, sd, loadings }: Track, step: number, form: Affine): void {
  const own = form.subarray(1);
  sd[step] = Math.sqrt(dot(own, own));
  mean[step] = Number.isNaN(sd[step]) ? Number.NaN : form[0];
  if (!(sd[step] > 0)) return;
  for (let j = 0; j < own.length; j++) {
    if (own[j] === 0) continue;
    const column = loadings.get(j) ?? new Float64Array(mean.length);
    loadings.set(j, column);
    column[step] = own[j] / sd[step];
  }
}

/**
 * Turns the signals of the series `involved` into the series themselves. One that was seen is its value. One that was
 * not gains its noise, which is the last of its loadings, given the errors of those that were seen.
 */
function addNoise(
  signals: Affine[],
  involved: readonly number[],
  values: Float64Array,
  H: Sparse,
  full: boolean,
): void {
  const order = range(involved.length);
  const isSeen = (k: number): boolean => !Number.isNaN(values[involved[k]]);
  const noiseOf = (k: number): number => signals[k].length - involved.length + k;
  if (!full) for (const k of order) signals[k][noiseOf(k)] = Math.sqrt(element(H, involved[k]));
  else if (!order.every(isSeen)) {
    order.sort((a, b) => Number(isSeen(b)) - Number(isSeen(a)));
    const L = root(submatrix(toDense(H), order))?.data ?? new Float64Array(order.length ** 2).fill(Number.NaN);
    order.forEach((k, j) => {
      const pivot = L[j * (order.length + 1)];
      if (pivot === 0) return;
      const error = signals[k].map((x, l) =>
        isSeen(k) ? ((l ? 0 : values[k]) - x) / pivot : Number(l === noiseOf(k)),
      );
      for (let i = j; i < order.length; i++)
        signals[order[i]] = addScaled(signals[order[i]], L[i * order.length + j], error);
    });
  }
  for (const k of order.filter(isSeen)) signals[k].fill(0)[0] = values[involved[k]];
}

const isIdentity = (W: Sparse): boolean =>
  W.values.length === W.cols && cellsOf(W).every(({ row, col, value }, i) => row === i && col === i && value === 1);

/** The plan for draws given y, which may be gaps throughout if no state is diffuse. */
export async function planPaths(
  system: System,
  y: Dense,
  wanted: Wanted,
  pause: () => Promise<void>,
): Promise<PathPlan> {
  const { W, w, series = [], shocks = [], from = 0, to = y.rows } = wanted;
  const { Z, c, H } = system;
  const full = series.length > 0 && cellsOf(H).some(({ row, col }) => row !== col);
  const involved = full ? range(Z.rows) : series;
  const smoother = new RootSmoother(system, y, stacked(W, rowsOf(Z, involved)));
  const steps = to - from;
  const states = system.states.length;
  const { width } = smoother.filter;
  const column = (): Float64Array => new Float64Array(steps);
  const reflections = range(width - states).map(() => range(width).map(column));
  const tracks = range(W.rows + series.length + shocks.length).map(
    (): Track => ({ mean: column(), sd: column(), loadings: new Map() }),
  );
  const direct = tracks.length === states && isIdentity(W) ? new DirectSteps(system, from, to, width) : undefined;
  for (const t of smoother.times()) {
    if (t < from) break;
    if (t % 64 === 0) await pause();
    if (t >= to) continue;
    const { watched, reflections: changes } = smoother;
    const forms = range(W.rows).map((i) => affineOf(watched, i, w && element(at(w, t), i)));
    const values = involved.map((i, k) => affineOf(watched, W.rows + k, element(at(c, t), i), involved.length));
    addNoise(values, involved, rowOf(y, t), at(H, t), full);
    forms.push(...series.map((i) => values[involved.indexOf(i)]));
    const disturbances = shocks.length > 0 ? smoother.shocks() : watched;
    forms.push(...shocks.map((j) => affineOf(disturbances, j)));
    for (const [i, form] of forms.entries()) record(tracks[i], t - from, form);
    direct?.plan(t, watched.loadings, smoother.shocks().loadings);
    reflections.forEach((g, k) => {
      const u = k * changeLength(width);
      const scale = Math.sqrt(-changes[u + states + k] / changes[u + width + states + k]) || 0;
      for (let j = 0; j < width; j++) g[j][t - from] = scale * changes[u + width + j];
    });
  }
  return { steps, states, reflections: reflections.reverse(), tracks, direct: direct?.isAccurate ? direct : undefined };
}
