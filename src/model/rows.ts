// A model in some of its rows.

import type { Model } from './structure.ts';

/** The rows `from` up to `to`. It cannot be rebuilt: `rebuild` is still that of the whole. */
export function modelDuring(model: Model, from: number, to: number): Model {
  const { structure, y, time, place } = model;
  const { dynamics } = structure;
  const columns = new Map<string, Float64Array>();
  for (const [name, values] of structure.columns) columns.set(name, values.subarray(from, to));
  const clock = dynamics && { dynamics: { ...dynamics, times: dynamics.times.subarray(from, to + 1) } };
  return {
    ...model,
    structure: { ...structure, columns, ...clock },
    time: time.slice(from, to),
    y: { rows: to - from, cols: y.cols, data: y.data.slice(from * y.cols, to * y.cols) },
    place: (t) => place(from + t),
  };
}
