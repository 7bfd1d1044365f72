// A one-to-one map that makes a posterior look more like a t, as one layer of an autoregressive flow (Papamakarios,
// Pavlakou and Murray, 2017). It has three steps:
//
//   x = L⁻¹ (u − centre)       whitens
//   y[j] = (x[j] − m) / s      straightens a banana and a funnel, such as a mean has when its autoregression nears a
//                              unit root: m and s depend on the coordinates before j
//   z[j] = unwarped(y[j])      takes out a skew, such as that of the logarithm of an sd that may be zero

import { columnOf, type Dense, dense, identity, invertLower } from '../../math/dense.ts';
import { bfgs, drive, type Objective } from '../../math/optimise.ts';
import { columnsOf } from '../../math/regression.ts';
import { normalCdf } from '../../math/special.ts';
import { dot, range, tabulate } from '../../math/vector.ts';
import { fitted, type Weighted } from './mixture.ts';
import { momentsOf, quantileOf } from './weights.ts';

/** y = centre + scale · (z + skew · (√(z² + BEND²) − BEND)), whose slope goes smoothly from 1 − skew to 1 + skew. */
interface Warp {
  readonly centre: number;
  readonly scale: number;
  readonly skew: number;
}

/** A term of m, in coordinate k: constant + slope · x + size · √(x² + 1). */
interface Hinge {
  readonly k: number;
  readonly constant: number;
  readonly slope: number;
  readonly size: number;
}

/** The numbers a and b of s² = 1 + exp(a + b'x). */
type Funnel = Float64Array;

export interface Flow {
  readonly centre: Float64Array;
  readonly root: Dense;
  readonly hinges: readonly (readonly Hinge[] | undefined)[];
  readonly funnels: readonly (Funnel | undefined)[];
  readonly warps: readonly (Warp | undefined)[];
}

const BEND = 1.5;

/** The logarithm of a half-normal has the `most`. Less than the `least` may be noise. */
const SKEW = { least: 0.15, most: 0.85 } as const;

/** A hinge is kept if the square of its t statistic is above this. */
const CLEAR = 6;

/** A funnel stops widening at this value of a + b'x. */
const WIDEST = 24;

/** The degrees of freedom of the t's by which the whitening and the funnels are fitted, so that far points do not decide. */
const ROBUST = 8;

export const identityFlow = (size: number): Flow => ({
  centre: new Float64Array(size),
  root: identity(size),
  hinges: [],
  funnels: [],
  warps: [],
});

function shiftOf(hinges: readonly Hinge[] | undefined, x: Float64Array): number {
  let shift = 0;
  if (hinges)
    for (const { k, constant, slope, size } of hinges)
      shift += constant + slope * x[k] + size * Math.sqrt(x[k] * x[k] + 1);
  return shift;
}

/** exp(a + b'x), for the x that starts at `from`. */
function growthOf(funnel: Funnel, x: Float64Array, from: number): number {
  let exponent = funnel[0];
  for (let k = 1; k < funnel.length; k++) exponent += funnel[k] * x[from + k - 1];
  return Math.exp(Math.min(exponent, WIDEST));
}

/** The points u of some points z. */
export function forward({ centre, root, hinges, funnels, warps }: Flow, { rows, cols: d, data }: Dense): Dense {
  const points = new Float64Array(rows * d);
  const x = new Float64Array(d);
  for (let n = 0; n < rows; n++) {
    for (let j = 0; j < d; j++) {
      const z = data[n * d + j];
      const warp = warps[j];
      const funnel = funnels[j];
      const y = warp ? warp.centre + warp.scale * (z + warp.skew * (Math.sqrt(z * z + BEND * BEND) - BEND)) : z;
      x[j] = shiftOf(hinges[j], x) + (funnel ? y * Math.sqrt(1 + growthOf(funnel, x, 0)) : y);
      let u = centre[j];
      for (let k = 0; k <= j; k++) u += root.data[j * d + k] * x[k];
      points[n * d + j] = u;
    }
  }
  return { rows, cols: d, data: points };
}

/** The points z of some points u, and log |du / dz| at each. */
export function backward({ centre, root, hinges, funnels, warps }: Flow, { rows, cols: d, data }: Dense) {
  const inverse = invertLower(root).data;
  const logVolume = range(d).reduce((total, j) => total + Math.log(root.data[j * (d + 1)]), 0);
  const points = new Float64Array(rows * d);
  const logSlopes = new Float64Array(rows);
  const x = new Float64Array(d);
  for (let n = 0; n < rows; n++) {
    let slopes = 1;
    for (let j = 0; j < d; j++) {
      let z = 0;
      for (let k = 0; k <= j; k++) z += inverse[j * d + k] * (data[n * d + k] - centre[k]);
      x[j] = z;
      z -= shiftOf(hinges[j], x);
      const funnel = funnels[j];
      const warp = warps[j];
      if (funnel) {
        const width = Math.sqrt(1 + growthOf(funnel, x, 0));
        z /= width;
        slopes *= width;
      }
      if (warp) {
        const { scale, skew } = warp;
        const y = (z - warp.centre) / scale + skew * BEND;
        z = (y - skew * Math.sqrt(y * y + (1 - skew * skew) * BEND * BEND)) / (1 - skew * skew);
        slopes *= scale * (1 + (skew * z) / Math.sqrt(z * z + BEND * BEND));
      }
      points[n * d + j] = z;
    }
    logSlopes[n] = logVolume + Math.log(slopes);
  }
  return { points: { rows, cols: d, data: points }, logSlopes };
}

/** The warp that sends the normal's quantiles at 0 and ±BEND to those of the values. */
function warpOf(values: Float64Array, weights: Float64Array): Warp | undefined {
  const [lower, centre, upper] = [-BEND, 0, BEND].map((z) => quantileOf(values, weights, normalCdf(z)));
  const skew = (lower + upper - 2 * centre) / (upper - lower) / (Math.SQRT2 - 1);
  if (!(Math.abs(skew) > SKEW.least)) return undefined;
  return { centre, scale: (upper - lower) / (2 * BEND), skew: Math.max(Math.min(skew, SKEW.most), -SKEW.most) };
}

/** For each column, its regressions on a hinge in each of the first `shaped` that come before it, where those are clear. */
function hingesOf(
  columns: readonly Float64Array[],
  weights: Float64Array,
  effective: number,
  shaped: number,
): Hinge[][] {
  const meanOf = (x: Float64Array, y?: Float64Array): number => dot(weights, y ? x.map((value, n) => value * y[n]) : x);
  const features = columns.slice(0, shaped).map((x) => {
    const raw = x.map((value) => Math.sqrt(value * value + 1));
    const centre = meanOf(x);
    const slope = (meanOf(x, raw) - centre * meanOf(raw)) / (meanOf(x, x) - centre ** 2);
    const constant = meanOf(raw) - slope * centre;
    const values = raw.map((value, n) => value - constant - slope * x[n]);
    return { constant, slope, values, variance: meanOf(values, values) };
  });
  return columns.map((y, j) =>
    features.slice(0, j).flatMap(({ constant, slope, values, variance }, k) => {
      const products = values.map((value, n) => value * y[n]);
      const size = meanOf(products) / variance;
      const isClear = effective * meanOf(products) ** 2 > CLEAR * meanOf(products, products);
      return isClear ? [{ k, constant: -size * constant, slope: -size * slope, size }] : [];
    }),
  );
}

/** The log-likelihood of `y` as a t of the width exp(c) · s, at (c, a, b), with weak priors on a and b. */
function funnelObjective(
  { points: { rows, cols, data }, weights }: Weighted,
  y: Float64Array,
  effective: number,
): Objective {
  return (point) => {
    const funnel = point.subarray(1);
    const gradient = point.map((value, k) => (k === 0 ? 0 : -value / (4 * effective)));
    const unit = Math.exp(2 * point[0]);
    let value = point.reduce((total, own, k) => total + (own * gradient[k]) / 2, -point[0]);
    for (let n = 0; n < rows; n++) {
      const growth = growthOf(funnel, data, n * cols);
      const ratio = y[n] ** 2 / (ROBUST * unit * (1 + growth));
      const slope = weights[n] * (((ROBUST + 1) * ratio) / (1 + ratio) - 1);
      const share = (slope * growth) / (2 * (1 + growth));
      value -= (weights[n] * (Math.log(1 + growth) + (ROBUST + 1) * Math.log(1 + ratio))) / 2;
      gradient[0] += slope;
      gradient[1] += share;
      for (let k = 2; k < point.length; k++) gradient[k] += share * data[n * cols + k - 2];
    }
    return { value, gradient };
  };
}

/** The funnel of `y` in the first `count` columns, if it fits clearly better than none. */
function funnelOf(whitened: Weighted, y: Float64Array, count: number, effective: number): Funnel | undefined {
  const objective = funnelObjective(whitened, y, effective);
  const start = new Float64Array(2 + count).with(0, -Math.LN2 / 2);
  const flat = objective(start);
  // The score test: each b has an information of about 1/10 at the start.
  const score = flat ? flat.gradient.subarray(2).reduce((total, slope) => total + 10 * effective * slope ** 2, 0) : 0;
  if (!(score > 2 * count + 6)) return undefined;
  return drive(bfgs(start, { tolerance: 0.1 / effective, maxIterations: 15 }), objective)?.x.slice(1);
}

/** The first `shaped` coordinates are those of parameters with ends. Only they are warped, and only they make funnels. */
export function flowOf(weighted: Weighted, effective: number, shaped: number): Flow {
  const { points, weights } = weighted;
  const d = points.cols;
  const moments = range(d).map((j) => momentsOf(columnOf(points, j), weights));
  const first = {
    weight: 1,
    df: ROBUST,
    centre: tabulate(d, (j) => moments[j].mean),
    root: dense(d, d, (i, j) => (i === j ? moments[j].sd || 1 : 0)),
  };
  const [{ centre, root }] = fitted([first], weighted, 0, 4);
  const linear = { centre, root, hinges: [], funnels: [], warps: [] };
  const whitened = { points: backward(linear, points).points, weights };
  const hinges = hingesOf(columnsOf(whitened.points), weights, effective, shaped);
  const funnels = columnsOf(backward({ ...linear, hinges }, points).points).map((y, j) =>
    j > 0 && shaped > 0 ? funnelOf(whitened, y, Math.min(j, shaped), effective) : undefined,
  );
  const straight = backward({ ...linear, hinges, funnels }, points).points;
  return { ...linear, hinges, funnels, warps: range(shaped).map((j) => warpOf(columnOf(straight, j), weights)) };
}
