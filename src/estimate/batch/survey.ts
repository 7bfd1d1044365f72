// From the peak of an item's ELBO to that of its likelihood. The gap between the two is small and smooth, so it is
// weighed half a standard error to each side along every axis, with the same random numbers at all those points. The
// ELBO's gradients there give the curvature, and one step of Newton's method does the rest.

import { RESULT } from '../../../kernels/models/settle.ts';
import { hasValue } from '../../inference/importance/batch/run.ts';
import {
  apply,
  cholesky,
  type Dense,
  dense,
  invertLower,
  sandwich,
  submatrix,
  symmetrised,
  times,
  transpose,
} from '../../math/dense.ts';
import { mapEigenvalues } from '../../math/jacobi.ts';
import { addScaled, dot, logMeanExp, maxAbs, range, tabulate, variance } from '../../math/vector.ts';
import type { Coordinates } from '../coordinates.ts';
import { embedded } from '../maximise.ts';

/** Where an item stands. */
export interface Position {
  readonly u: Float64Array;
  /** About the inverse of its information. */
  readonly H: Dense;
  /** The coordinates that are on an edge, or have run towards an open end. They stay. */
  readonly boundary: readonly number[];
  /** The longest step that each coordinate may take. */
  readonly reach: Float64Array;
}

export interface Stencil extends Position {
  readonly inside: readonly number[];
  /** One column for each axis, in the coordinates `inside`. It is lower triangular. */
  readonly steps: Dense;
}

export interface Correction extends Position {
  /** Where the survey was made, and the ELBO there. */
  readonly centre: Float64Array;
  readonly elbo: number;
  /** At the new point, with its Monte Carlo error. */
  readonly loglik: number;
  readonly mcse: number;
  readonly information: Dense;
  /** The means of the diffuse states at the first time, as distances from the reference's. */
  readonly starts: Float64Array;
  /** In standard errors: the length of the step, and its Monte Carlo error. */
  readonly moved: number;
  readonly error: number;
  /** Whether the likelihood bends upward along some axis, so that this is no peak. */
  readonly isSaddle: boolean;
}

/** The length of a step, in standard errors. */
const STEP = 0.5;

/** Less curvature than this over a step is none that the survey can measure. */
const FLAT = 2e-3;

/** The points of a survey, in a model of k coordinates. */
export const pointCount = (k: number): number => 2 * k + 1;

const roomAt = ({ axes }: Coordinates, { u, reach }: Position, j: number): number =>
  Math.min(reach[j], Math.abs(u[j] - (axes[j].constraint.edge?.(u[j]) ?? Infinity)));

export function surveyOf(coordinates: Coordinates, position: Position): Stencil {
  const inside = range(coordinates.size).filter((j) => !position.boundary.includes(j));
  const { rows: size, data } = submatrix(position.H, inside);
  const L =
    cholesky({ rows: size, cols: size, data }) ??
    dense(size, size, (i, j) => (i === j ? Math.sqrt(Math.abs(data[i * (size + 1)])) : 0));
  const lengths = inside.map((_, axis) =>
    Math.min(STEP, 0.5 / maxAbs(inside.map((j, i) => L.data[i * size + axis] / roomAt(coordinates, position, j)))),
  );
  return { ...position, inside, steps: dense(size, size, (i, axis) => L.data[i * size + axis] * lengths[axis]) };
}

/** The points one after another: the centre, and then both sides of each axis. Spare ones repeat the last. */
export function pointsOf({ u, inside, steps }: Stencil): Float64Array {
  const k = u.length;
  const points = new Float64Array(pointCount(k) * k);
  for (let point = 0; point < pointCount(k); point++) {
    const own = Math.min(point, 2 * inside.length);
    points.set(u, point * k);
    if (own === 0) continue;
    for (const [i, j] of inside.entries())
      points[point * k + j] += (own % 2 ? 1 : -1) * steps.data[i * steps.cols + ((own - 1) >> 1)];
  }
  return points;
}

/** What the kernel found at an item's points. */
export interface Findings {
  readonly settled: Float64Array;
  readonly weighed: Float64Array;
  readonly islands: number;
  readonly blocks: number;
  /** Whether the ELBO is known to be the mean log-weight, which then serves as a control variate. */
  readonly controlled: boolean;
}

/** The gap at a point, from all the islands and from each alone. It is summed over blocks, which are all but independent. */
export function gapAt(
  { weighed, islands, blocks, controlled }: Omit<Findings, 'settled'>,
  point: number,
  elbo: number,
): { gap: number; each: Float64Array } {
  const each = new Float64Array(islands);
  let gap = controlled ? 0 : -elbo;
  for (let block = 0; block < blocks; block++) {
    const at = (island: number): number => 2 * ((point * islands + island) * blocks + block);
    gap += logMeanExp(range(islands).map((island) => weighed[at(island)]));
    for (let island = 0; island < islands; island++) {
      const control = controlled ? weighed[at(island) + 1] : 0;
      gap -= control / islands;
      each[island] += weighed[at(island)] - control;
    }
  }
  return { gap, each };
}

/** Undefined if some point has no value. */
export function corrected(coordinates: Coordinates, survey: Stencil, findings: Findings): Correction | undefined {
  const { u, inside, steps } = survey;
  const size = inside.length;
  const width = findings.settled.length / pointCount(u.length);
  const results = range(pointCount(size)).map((point) => findings.settled.subarray(point * width, (point + 1) * width));
  const gaps = results.map((row, point) => gapAt(findings, point, row[RESULT.elbo]));
  if (!results.every((row, point) => row.every(hasValue) && hasValue(gaps[point].gap))) return undefined;

  const across = (value: (point: number) => number): Float64Array =>
    tabulate(size, (axis) => (value(2 * axis + 1) - value(2 * axis + 2)) / 2);
  const axes = transpose(steps);
  const alongAxes = results.map((row) =>
    apply(
      axes,
      inside.map((j) => row[RESULT.gradient + j]),
    ),
  );
  const falls = range(size).map((axis) => across((point) => -alongAxes[point][axis]));
  const bendOf = (axis: number): number => gaps[2 * axis + 1].gap + gaps[2 * axis + 2].gap - 2 * gaps[0].gap;
  const curvature = symmetrised(dense(size, size, (i, j) => falls[i][j] - (i === j ? bendOf(i) : 0)));
  const slope = addScaled(
    alongAxes[0],
    1,
    across((point) => gaps[point].gap),
  );

  let isSaddle = false;
  const root = mapEigenvalues(curvature, (value) => {
    isSaddle ||= value < -FLAT;
    return 1 / Math.sqrt(Math.max(Math.abs(value), FLAT));
  });
  const whitened = apply(root, slope);
  const moved = Math.sqrt(dot(whitened, whitened));
  const byIsland = range(findings.islands).map((island) =>
    apply(
      root,
      across((point) => gaps[point].each[island]),
    ),
  );
  const errors = range(size).map((i) => variance(byIsland.map((own) => own[i])) / findings.islands);

  const toCoordinates = times(steps, root);
  const shift = apply(toCoordinates, whitened);
  const share =
    1 / Math.max(1, moved, ...inside.map((j, i) => Math.abs(shift[i]) / (0.75 * roomAt(coordinates, survey, j))));
  const elbo = results[0][RESULT.elbo];
  const alongSteps = apply(root, whitened);
  const starts = results[0].subarray(RESULT.gradient + u.length).map((mean, i) => {
    const slopes = across((point) => results[point][RESULT.gradient + u.length + i]);
    return mean + share * dot(slopes, alongSteps);
  });
  return {
    u: u.map((x, j) => x + share * (shift[inside.indexOf(j)] ?? 0)),
    H: embedded(times(toCoordinates, transpose(toCoordinates)), inside, u.length),
    boundary: survey.boundary,
    reach: survey.reach,
    information: embedded(sandwich(transpose(invertLower(steps)), curvature), inside, u.length),
    starts,
    centre: u,
    elbo,
    loglik: elbo + gaps[0].gap + share * (1 - share / 2) * moved ** 2,
    mcse: Math.sqrt(variance(gaps[0].each) / findings.islands),
    moved,
    error: Math.sqrt(Math.max(0, ...errors)),
    isSaddle,
  };
}
