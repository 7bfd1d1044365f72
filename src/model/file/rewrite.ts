// A start at time 0 and correlated noise, rewritten in the one form that the recursions know.

import { type Expr, mul, substitute, variablesOf } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import { shockCovariance } from '../bind.ts';
import { merged } from '../binder.ts';
import { type Block, type Entry, entry } from '../block.ts';
import type { Reader } from './reader.ts';

const flipped = (A: readonly Entry[]): Entry[] => A.map(({ row, col, value }) => entry(col, row, value));

const moved = (A: readonly Entry[], rows: number, cols: number): Entry[] =>
  A.map(({ row, col, value }) => entry(row + rows, col + cols, value));

function times(A: readonly Entry[], B: readonly Entry[]): Entry[] {
  const rows: Entry[][] = [];
  for (const b of B) rows[b.row] = [...(rows[b.row] ?? []), b];
  return merged(A.flatMap((a) => (rows[a.col] ?? []).map((b) => entry(a.row, b.col, mul(a.value, b.value)))));
}

function replaced(A: readonly Entry[], replacement: (name: string) => Expr | number | undefined): Entry[] {
  const values = substitute(
    A.map(({ value }) => value),
    replacement,
  );
  return A.map((e, k) => ({ ...e, value: values[k] }));
}

/** The block whose a1 and P1 are one step on from those given. Stationary and diffuse starts stay what they are. */
export function fromTimeZero(part: Block, reader: Reader): Block {
  const { states, a1, P1 } = part;
  const [T, d, V] = [part.T, part.d, shockCovariance(part)].map((A) => replaced(A, (name) => reader.atTimeZero(name)));
  const isKnown = (i: number): boolean => states[i].start === 'known';
  const mixed = T.find(({ row, col }) => isKnown(row) && !isKnown(col));
  if (mixed) {
    throw new InputError(
      `"${states[mixed.row].name}" is known at time 0, but depends on "${states[mixed.col].name}", which is not. Give the start for time 1.`,
    );
  }
  const isProper = ({ row, col }: Entry): boolean => states[row].start !== 'diffuse' && states[col].start !== 'diffuse';
  return {
    ...part,
    a1: [...d, ...times(T, a1)].filter(({ row }) => isKnown(row)),
    P1: [...V, ...times(times(T, P1), flipped(T))].filter(isProper),
  };
}

/** The block in which Cov(η, ε) = S. Both are held in the state, and drawn a step ahead, so nothing is inverted. */
export function withCorrelatedNoise(
  part: Block,
  S: readonly Entry[],
  series: readonly string[],
  reader: Reader,
): Block {
  const m = part.states.length;
  const r = part.shocks.length;
  const cross = moved(S, 0, r);
  const joint = [...part.Q, ...cross, ...flipped(cross), ...moved(part.H, r, r)];
  const varies = variablesOf(joint.map(({ value }) => value)).some((name) => reader.columns.has(name));
  if (varies && part.states.some(({ start }) => start === 'stationary')) {
    throw new InputError(
      'With crossCovariance and covariances that change in time, no state can start stationary. Give it a known start.',
    );
  }
  const shocks = [...part.shocks.map((name) => `${name}.shock`), ...series.map((name) => `noise[${name}]`)];
  return {
    ...part,
    states: [...part.states, ...shocks.map((name) => ({ name, start: varies ? 'known' : 'stationary' }) as const)],
    shocks,
    T: [...part.T, ...moved(part.R, 0, m)],
    R: shocks.map((_, k) => entry(m + k, k, 1)),
    Q: replaced(joint, (name) => (reader.columns.has(name) ? reader.next(name) : undefined)),
    Z: [...part.Z, ...series.map((_, i) => entry(i, m + r + i, 1))],
    H: [],
    P1: varies ? [...part.P1, ...moved(joint, m, m)] : part.P1,
  };
}
