// What a simulation is asked to draw, by name.

import { InputError, unknownName } from '../../errors.ts';
import { rowsOf, stacked } from '../../math/rows.ts';
import { selection, sparse } from '../../math/sparse.ts';
import type { Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';
import { type Sources, sourcesOf } from './lags.ts';
import type { Wanted } from './plan.ts';

/** In the order of a plan's tracks. */
const GROUPS = ['components', 'states', 'series', 'shocks'] as const;

export type Group = (typeof GROUPS)[number];

export interface Quantity {
  readonly group: Group;
  readonly name: string;
  /** Its place in the group. */
  readonly index: number;
}

/** The quantities that `names` pick. A name is that of a group, or else of the first quantity that has it. */
export function quantitiesOf({ series, structure }: Model, names: unknown = ['series', 'components']): Quantity[] {
  const asked = typeof names === 'string' ? [names] : names;
  if (!Array.isArray(asked)) throw new InputError(`"of" must be a list of names, such as ["level"], not ${names}.`);
  const { components, states, shocks } = structure;
  const members = { series, components, states: states.map(({ name }) => name), shocks };
  const all = Object.entries(members).flatMap(([group, own]) =>
    own.map((name, index): Quantity => ({ group: group as Group, name, index })),
  );
  const picked = asked.flatMap((name) => {
    if (GROUPS.includes(name)) return all.filter(({ group }) => group === name);
    const found = all.find((one) => one.name === name);
    if (found) return found;
    throw unknownName('quantity', String(name), [...new Set([...GROUPS, ...all.map((one) => one.name)])]);
  });
  if (picked.length === 0) throw new InputError('There is nothing to draw. Name "series", or a component.');
  return GROUPS.flatMap((group) => all.filter((one) => one.group === group && picked.includes(one)));
}

export const indicesOf = (quantities: readonly Quantity[], group: Group): number[] =>
  quantities.filter((one) => one.group === group).map(({ index }) => index);

export function wantedOf({ W, w }: System, quantities: readonly Quantity[]): Wanted {
  const [components, states, series, shocks] = GROUPS.map((group) => indicesOf(quantities, group));
  return {
    W: stacked(rowsOf(W, components), selection(states, W.cols)),
    w: stacked(rowsOf(w, components), sparse(states.length, 1, [])),
    series,
    shocks,
  };
}

/** For each quantity, the one that it repeats a step later, if that is drawn too. */
export function repeatsOf(system: System, quantities: readonly Quantity[]): Sources {
  const sources = sourcesOf(system);
  return quantities.map(({ group, index }) => {
    const source = quantities.findIndex((other) => other.group === 'states' && other.index === sources[index]);
    return group === 'states' && source >= 0 ? source : undefined;
  });
}
