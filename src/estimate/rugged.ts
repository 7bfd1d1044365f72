// Signs that a Gaussian likelihood has more peaks than the usual starts have found.

import { diagonalOf } from '../math/dense.ts';
import { range } from '../math/vector.ts';
import type { Block } from '../model/block.ts';
import { namesIn } from './coefficients.ts';
import type { Coordinates } from './coordinates.ts';
import { isLink } from './links.ts';
import { flatIn, inverseWithin, type Optimum } from './maximise.ts';
import type { Verified } from './verify.ts';

/** A peak further than this below the best is no rival. */
const RIVAL = 10;

/** A coordinate with a larger standard error than this is loosely determined. */
const LOOSE = 0.12;

/** The few random starts that there is time for cover none of the space of more coefficients than this. */
const MOST_DYNAMICS = 16;

/** Whether the search so far gives reason to try random starts. A regular peak that every start led to gives none. */
export function isRugged(part: Block, { axes }: Coordinates, best: Verified, optima: readonly Optimum[]): boolean {
  const nameOf = (j: number): string => part.parameters[axes[j].parameter].name;
  // The links of a shock that has vanished have a search of their own, in saddle.ts.
  const idle = flatIn(best.information, best.boundary).filter((j) => isLink(nameOf(j)));
  const inverse = inverseWithin(best.information, [...best.boundary, ...idle]);
  if (!best.converged || !inverse) return true;

  // Most further peaks lie in the dynamics: roots that nearly cancel, or a cycle at another period.
  const moving = namesIn([...part.T, ...part.R]).filter((name) => !isLink(name));
  const dynamics = range(axes.length).filter((j) => moving.includes(nameOf(j)));
  if (dynamics.length > MOST_DYNAMICS) return false;
  if (optima.some(({ value }) => value < best.value - 0.01 && value > best.value - RIVAL)) return true;
  const isOnBoundary = (j: number): boolean =>
    best.boundary.includes(j) && (dynamics.length > 2 || !axes[j].constraint.edge);
  if (dynamics.some(isOnBoundary)) return true;
  const variances = diagonalOf(inverse);
  const loose = dynamics.filter((j) => variances[j] > LOOSE ** 2);
  const isLatent = part.shocks.length + part.H.length > part.signals;
  if (isLatent && dynamics.length > 1 && loose.length > 0) return true;
  // The variance inflation factor is near 1 for the partial autocorrelations of an autoregression, and large on a ridge.
  const inflation = diagonalOf(best.information).map((information, j) => information * variances[j]);
  return loose.some((j) => inflation[j] > (dynamics.length > 2 ? 3 : 10));
}
