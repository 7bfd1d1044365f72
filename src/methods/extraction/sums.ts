// Further components of a model: sums of its own, and the noise.

import { neg } from '../../compiler/graph.ts';
import { InputError, unknownName } from '../../errors.ts';
import { columnOf } from '../../math/dense.ts';
import { type Block, type Entry, entry } from '../../model/block.ts';
import type { Model } from '../../model/structure.ts';
import { dataOf } from '../../model/terms/term.ts';

/** The names of the components to add up, by the name of each sum. */
export type Sums = Readonly<Record<string, readonly string[]>>;

const inRows = (entries: readonly Entry[], rows: readonly number[]): Entry[] =>
  rows.flatMap((wanted) => entries.filter(({ row }) => row === wanted));

function withRow(part: Block, name: string, slopes: readonly Entry[], offsets: readonly Entry[]): Block {
  if (part.components.includes(name)) throw new InputError(`"${name}" is a component already. Choose another name.`);
  const last = (entries: readonly Entry[]): Entry[] => entries.map((e) => ({ ...e, row: part.components.length }));
  return {
    ...part,
    components: [...part.components, name],
    W: [...part.W, ...last(slopes)],
    w: [...part.w, ...last(offsets)],
  };
}

/** The model with a component `noise` for each series that has some: its values less its signal. */
export function withNoise(model: Model): Model {
  const { series, y } = model;
  const negated = (entries: readonly Entry[], i: number): Entry[] =>
    inRows(entries, [i]).map((e) => ({ ...e, value: neg(e.value) }));
  const structure = series.reduce((part, own, i) => {
    const name = series.length > 1 ? `noise[${own}]` : 'noise';
    if (inRows(part.H, [i]).length === 0 || part.components.includes(name)) return part;
    const { x, columns } = dataOf(`the values of ${own}`, columnOf(y, i));
    const added = withRow(part, name, negated(part.Z, i), [...negated(part.c, i), entry(0, 0, x)]);
    return { ...added, columns: new Map([...part.columns, ...columns]) };
  }, model.structure);
  return { ...model, structure };
}

/** A sum of terms, such as `trend`, is made for each series. One of whole names, such as `trend[west]`, is made once. */
export function withSums(model: Model, sums: Sums): Model {
  const { components } = model.structure;
  let { structure } = model;
  for (const [name, terms] of Object.entries(sums)) {
    if (!Array.isArray(terms) || terms.length === 0) {
      throw new InputError(`The sum "${name}" must be a list of components, such as ["trend", "seasonal"].`);
    }
    const whole = terms.every((term) => components.includes(term));
    for (const suffix of whole || model.series.length === 1 ? [''] : model.series.map((own) => `[${own}]`)) {
      const rows = terms.map((term) => {
        const found = components.findIndex((one) => one === term + suffix || one === term);
        if (found < 0) throw unknownName('component', term + suffix, components);
        return found;
      });
      structure = withRow(structure, name + suffix, inRows(structure.W, rows), inRows(structure.w, rows));
    }
  }
  return { ...model, structure };
}
