// The number of static factors, by the information criteria of Bai and Ng (2002).

import type { Dense } from '../../math/dense.ts';
import { range, sum } from '../../math/vector.ts';
import type { Context } from '../../runtime/context.ts';
import { lowest } from '../arrays.ts';
import { covarianceEigen, NEGLIGIBLE, zeroFilled } from './components.ts';

export interface Criteria {
  /** The share of the variance that the first 1, 2, … components explain. */
  readonly shares: number[];
  /** Each criterion at 0, 1, … factors. */
  readonly criteria: Record<'ic1' | 'ic2' | 'ic3', number[]>;
}

/** The criteria need many series and dates for each factor, so a small panel is searched less far. */
export const defaultMost = ({ rows, cols }: Dense): number =>
  Math.max(1, Math.min(10, Math.floor(Math.min(rows, cols) / 3)));

/** For a standardised panel, whose gaps count as zeros. */
export function baiNg(x: Dense, most: number): Criteria {
  const { rows: T, cols: n } = x;
  const { values, total } = covarianceEigen(zeroFilled(x), most);
  const explained = range(most + 1).map((k) => sum(values.subarray(0, k)));
  const rate = (n + T) / (n * T);
  const smaller = Math.min(n, T);
  // Once the components explain all, what is left is rounding, and must not favour a further one.
  const criterion = (penalty: number): number[] =>
    explained.map((part, k) => Math.log(Math.max(total - part, NEGLIGIBLE * total) / n) + k * penalty);
  return {
    shares: explained.slice(1).map((part) => part / total),
    criteria: {
      ic1: criterion(-rate * Math.log(rate)),
      ic2: criterion(rate * Math.log(smaller)),
      ic3: criterion(Math.log(smaller) / smaller),
    },
  };
}

export const stillFalling = (most: number): string =>
  `The Bai-Ng criterion still falls at ${most}, the most factors tried. Choose the number yourself.`;

/** The choice of the second criterion, and at least one, with a warning if it is at either end of the search. */
export function chooseFactors(x: Dense, context: Context): number {
  const most = defaultMost(x);
  const best = lowest(baiNg(x, most).criteria.ic2);
  if (best === 0) context.warn('The Bai-Ng criterion finds no common factor. One is fitted.');
  if (best === most) context.warn(stillFalling(most));
  return Math.max(best, 1);
}
