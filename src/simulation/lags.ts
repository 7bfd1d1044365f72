// Most states of a seasonal or an ARIMA model only repeat another, one step later. They need not be drawn twice.

import { cellsOf } from '../math/sparse.ts';
import { range } from '../math/vector.ts';
import type { System } from '../model/system.ts';
import type { Tape, Track } from './tape.ts';

/** For each state, the state whose last value it takes, if it does nothing else. */
export function sourcesOf({ T, R, d }: System): (number | undefined)[] {
  const isEmpty = ({ start }: System['T'], i: number): boolean => start[i] === start[i + 1];
  const sources: (number | undefined)[] = range(T.rows).map(() => undefined);
  for (const { row, col, value } of cellsOf(T)) {
    const alone = T.start[row + 1] === T.start[row] + 1 && isEmpty(R, row) && isEmpty(d, row);
    if (alone && value === 1 && col !== row) sources[row] = col;
  }
  return sources;
}

/** A tape of fewer tracks, and where each of the original tracks starts in it. */
export interface Folded {
  readonly tape: Tape;
  readonly places: readonly { readonly track: number; readonly step: number }[];
}

/** Chains of tracks, each of which repeats the one before it. */
function chainsOf(count: number, sources: readonly (number | undefined)[]): number[][] {
  const left = new Set(range(count));
  const chains: number[][] = [];
  for (const head of range(count).sort((a, b) => Number(sources[a] !== undefined) - Number(sources[b] !== undefined))) {
    const chain: number[] = [];
    for (let next = head; left.delete(next); next = sources.indexOf(next)) chain.push(next);
    if (chain.length > 0) chains.push(chain);
  }
  return chains;
}

/** Keeps one track of each chain. It starts early, with the first values of its lags, while ζ stands still. */
export function folded(tape: Tape, sources: readonly (number | undefined)[]): Folded {
  const chains = chainsOf(tape.tracks.length, sources);
  const lead = Math.max(0, ...chains.map(({ length }) => length - 1));
  const places = tape.tracks.map((_, i) => {
    const track = chains.findIndex((chain) => chain.includes(i));
    return { track, step: lead - chains[track].indexOf(i) };
  });
  if (lead === 0) return { tape, places };
  const joined = (columns: readonly (Float64Array | undefined)[]): Float64Array => {
    const result = new Float64Array(lead + tape.steps);
    result.set(columns[0] ?? [], lead);
    for (let lag = 1; lag < columns.length; lag++) result[lead - lag] = columns[lag]?.[0] ?? 0;
    return result;
  };
  const tracks = chains.map((chain): Track => {
    const members = chain.map((i) => tape.tracks[i]);
    const inputs = new Set(members.flatMap(({ loadings }) => [...loadings.keys()]));
    return {
      mean: joined(members.map(({ mean }) => mean)),
      sd: joined(members.map(({ sd }) => sd)),
      loadings: new Map([...inputs].map((j) => [j, joined(members.map(({ loadings }) => loadings.get(j)))])),
    };
  });
  const reflections = tape.reflections.map((g) => g.map((column) => joined([column])));
  return { tape: { steps: lead + tape.steps, states: tape.states, reflections, tracks }, places };
}
