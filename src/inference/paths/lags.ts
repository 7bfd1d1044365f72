// Most states of a seasonal or an ARIMA model only repeat another, one step later. They need not be drawn twice.

import { cellsOf } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import type { System } from '../../model/system.ts';

export type Sources = readonly (number | undefined)[];

/** For each state, the state whose last value it takes, if it does nothing else. */
export function sourcesOf({ T, R, d }: System): Sources {
  const isEmpty = ({ start }: System['T'], i: number): boolean => start[i] === start[i + 1];
  const sources: (number | undefined)[] = range(T.rows).map(() => undefined);
  for (const { row, col, value } of cellsOf(T)) {
    const alone = T.start[row + 1] === T.start[row] + 1 && isEmpty(R, row) && isEmpty(d, row);
    if (alone && value === 1 && col !== row) sources[row] = col;
  }
  return sources;
}

/** So many quantities in chains, in which each repeats the one before it. */
export function chainsOf(count: number, sources: Sources): number[][] {
  const left = new Set(range(count));
  const chains: number[][] = [];
  for (const head of range(count).sort((a, b) => Number(sources[a] !== undefined) - Number(sources[b] !== undefined))) {
    const chain: number[] = [];
    for (let next = head; left.delete(next); next = sources.indexOf(next)) chain.push(next);
    if (chain.length > 0) chains.push(chain);
  }
  return chains;
}
