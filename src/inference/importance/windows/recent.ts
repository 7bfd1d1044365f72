// The latest rows of a posterior, which are all that paths of the future need.

import { type Approximation, assess } from '../approximation.ts';
import { isProper, proposalFrom } from '../proposal.ts';
import { dispensable, influenceOn, watchedAt } from './influence.ts';
import { firstStart, movedTo, quadraticsIn, stretchOf } from './stretch.ts';

/** The skewness that may be lost. It moves a quantile by half as many sds, far below the error of 40,000 draws. */
const TOLERANCE = 0.001;

/** The fewest rows that are kept, and that are worth dropping. */
const FEWEST = 16;

/** The same Gaussian without the first `dropped` rows, which add nothing to the shape of the state from row `from` on. */
export function recentPart(whole: Approximation, from: number): { approximation: Approximation; dropped: number } {
  const { target, proposal } = whole;
  const same = { approximation: whole, dropped: 0 };
  if (from < 4 * FEWEST) return same;
  const dropped = dispensable(influenceOn(whole, watchedAt(target, from - 1), from - 1), TOLERANCE, from - FEWEST);
  const start = movedTo(dropped, firstStart(target), target, proposal.quadratics);
  if (start.row < FEWEST) return same;
  const stretch = stretchOf(target, start, target.n, target.n);
  const own = proposalFrom(stretch, quadraticsIn(stretch, proposal.quadratics));
  return isProper(own) ? { approximation: assess(stretch, own), dropped } : same;
}
