// Makes one of the copies that several series have of a common term.

import { type Block, type Entry, entry, type MatrixName, SHAPES } from '../block.ts';

/** The first of each name, and for every position the place of its name among those. */
function distinct<Thing>(
  things: readonly Thing[],
  name: (thing: Thing) => string,
  shared: ReadonlySet<string>,
): { kept: Thing[]; place: number[]; isCopy: boolean[] } {
  const kept: Thing[] = [];
  const isCopy: boolean[] = [];
  const places = new Map<string, number>();
  const place = things.map((thing) => {
    const known = shared.has(name(thing)) ? places.get(name(thing)) : undefined;
    isCopy.push(known !== undefined);
    if (known !== undefined) return known;
    places.set(name(thing), kept.length);
    return kept.push(thing) - 1;
  });
  return { kept, place, isCopy };
}

/** The block with one parameter, state, shock and component of each `shared` name. A copy's own equations go. */
export function mergeCopies(part: Block, shared: ReadonlySet<string>): Block {
  const axes = {
    states: distinct(part.states, ({ name }) => name, shared),
    shocks: distinct(part.shocks, String, shared),
    components: distinct(part.components, String, shared),
  };
  const moved = (name: MatrixName): Entry[] => {
    const [rows, cols] = SHAPES[name].map((axis) => (axis === 'one' || axis === 'signals' ? undefined : axes[axis]));
    return part[name]
      .filter(({ row }) => !rows?.isCopy[row])
      .map(({ row, col, value }) => entry(rows?.place[row] ?? row, cols?.place[col] ?? col, value));
  };
  return {
    ...part,
    ...Object.fromEntries(Object.keys(SHAPES).map((name) => [name, moved(name as MatrixName)])),
    states: axes.states.kept,
    shocks: axes.shocks.kept,
    components: axes.components.kept,
    parameters: distinct(part.parameters, ({ name }) => name, shared).kept,
    constraints: distinct(part.constraints, ({ names }) => names[0], shared).kept,
  };
}
