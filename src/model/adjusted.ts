// The seasonally adjusted series, as a component.

import { neg } from '../compiler/graph.ts';
import { columnOf } from '../math/dense.ts';
import { entry } from './block.ts';
import type { Model } from './structure.ts';
import { dataOf } from './terms/term.ts';

/** The Gaussian model with a component `adjusted` for each series that has a seasonal: its values less that seasonal. */
export function withAdjusted(model: Model): Model {
  const { series, y, structure } = model;
  const components = [...structure.components];
  const W = [...structure.W];
  const w = [...structure.w];
  const columns = new Map(structure.columns);
  series.forEach((own, i) => {
    const name = series.length > 1 ? `adjusted[${own}]` : 'adjusted';
    const seasonal = structure.Z.filter(({ row, col }) => row === i && structure.states[col].seasonal);
    if (seasonal.length === 0 || components.includes(name)) return;
    const row = components.push(name) - 1;
    const values = dataOf(`the values of ${own}`, columnOf(y, i));
    for (const pair of values.columns) columns.set(...pair);
    W.push(...seasonal.map(({ col, value }) => entry(row, col, neg(value))));
    w.push(entry(row, 0, values.x));
  });
  return W.length > structure.W.length ? { ...model, structure: { ...structure, components, columns, W, w } } : model;
}
