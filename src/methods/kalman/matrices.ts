// A model's system matrices as numbers, under the names that a model file uses.

import { plain } from '../../call/run.ts';
import { wholeNumber } from '../../errors.ts';
import type { ModelRunOptions } from '../../estimate/estimate.ts';
import { at, toDense } from '../../math/sparse.ts';
import type { State } from '../../model/block.ts';
import type { Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';
import { type ResultAtParams, runExactly } from '../exact.ts';
import { plainRows, type Row } from './paths.ts';

export const MATRICES = {
  transition: 'T',
  selection: 'R',
  stateCovariance: 'Q',
  loadings: 'Z',
  observationCovariance: 'H',
} as const;

const VECTORS = { stateIntercept: 'd', observationIntercept: 'c' } as const;

export interface MatricesOptions extends ModelRunOptions {
  /** The time whose matrices are meant, counted from 1. The default is 1. */
  readonly at?: number;
}

export interface MatricesResult
  extends ResultAtParams,
    Readonly<Record<keyof typeof MATRICES | 'initialCovariance', Row[]>>,
    Readonly<Record<keyof typeof VECTORS | 'initialMean', Row>> {
  readonly states: string[];
  readonly shocks: string[];
  readonly series: string[];
  readonly start: State['start'][];
  readonly at: number;
  /** The matrices that change with time. */
  readonly varying: string[];
}

export const timeOf = (model: Model, { at = 1 }: MatricesOptions): number =>
  wholeNumber('The time in "at"', at, 1, model.y.rows) - 1;

export const varyingOf = (system: System, names: Record<string, 'T' | 'R' | 'Q' | 'Z' | 'H' | 'd' | 'c'>): string[] =>
  Object.keys(names).filter((name) => system[names[name]].varying.length > 0);

export function matrices(model: Model, options: MatricesOptions = {}): Promise<MatricesResult> {
  return runExactly('matrices', model, options, (system) => {
    const t = timeOf(model, options);
    const tables = Object.entries(MATRICES).map(([name, letter]) => [name, plainRows(toDense(at(system[letter], t)))]);
    const lists = Object.entries(VECTORS).map(([name, letter]) => [name, plain(toDense(at(system[letter], t)).data)]);
    return {
      states: system.states.map(({ name }) => name),
      shocks: [...model.structure.shocks],
      series: [...model.series],
      at: t + 1,
      varying: varyingOf(system, { ...MATRICES, ...VECTORS }),
      ...(Object.fromEntries(tables) as Record<keyof typeof MATRICES, Row[]>),
      ...(Object.fromEntries(lists) as Record<keyof typeof VECTORS, Row>),
      start: system.states.map(({ start }) => start),
      initialMean: plain(system.a1),
      initialCovariance: plainRows(system.P1),
    };
  });
}
