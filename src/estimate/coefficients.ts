// The parameters that are plain regression coefficients: the intercepts are linear in them, and nothing else uses them.

import { derivatives } from '../compiler/derivative.ts';
import { is, variablesOf } from '../compiler/graph.ts';
import { type Block, block, diagonal, type Entry, sumOf } from '../model/block.ts';
import type { Params, Range } from '../model/parameters.ts';

export interface Coefficient {
  readonly name: string;
  /** Its place among the parameters. */
  readonly index: number;
  /** Its regressors: the derivatives of the intercepts c and d in it. */
  readonly c: readonly Entry[];
  readonly d: readonly Entry[];
}

/** Many means, as of a wide panel, would make a filter with a state for each far larger than the model's own. */
const MOST_STATES = 30;

export const namesIn = (entries: readonly Entry[]): string[] => variablesOf(entries.map(({ value }) => value));

export const isUnbounded = ({ lower, upper }: Range): boolean => lower === -Infinity && upper === Infinity;

function slopesOf(entries: readonly Entry[], name: string): Entry[] {
  const values = entries.map(({ value }) => value);
  return derivatives(values, name).flatMap((value, e) => (is(value, 0) ? [] : [{ ...entries[e], value }]));
}

/** The coefficients that are to be fitted. */
export function coefficientsOf(part: Block, fixed: Params): Coefficient[] {
  const { T, R, Q, d, Z, c, H, a1, P1, parameters, constraints, densities, columns } = part;
  const inIntercepts = new Set(namesIn([...c, ...d]));
  const elsewhere = new Set([
    ...namesIn([T, R, Q, Z, H, a1, P1].flat()),
    ...variablesOf(densities.map(({ logDensity }) => logDensity)),
    ...constraints.flatMap(({ names }) => names),
    ...Object.keys(fixed),
  ]);
  return parameters.flatMap(({ name }, index) => {
    if (!inIntercepts.has(name) || elsewhere.has(name)) return [];
    const found = { name, index, c: slopesOf(c, name), d: slopesOf(d, name) };
    return namesIn([...found.c, ...found.d]).every((other) => columns.has(other)) ? [found] : [];
  });
}

/** The block with a diffuse state beside each coefficient of the signals, so that a filter can judge and estimate it. */
export function withCoefficientStates(part: Block, fixed: Params): Block {
  const states = coefficientsOf(part, fixed)
    .filter(({ d }) => d.length === 0)
    .map(({ name, c }) => block({ states: [{ name, start: 'diffuse' }], T: diagonal([1]), Z: c }));
  return states.length > 0 && states.length <= MOST_STATES ? sumOf([part, ...states]) : part;
}
