// What the caller may fix in a simulation: first states, and disturbances.

import { frameOf, type Table } from '../../data/frame.ts';
import { InputError, unknownName } from '../../errors.ts';
import { apply, columnOf, dense, rowOf } from '../../math/dense.ts';
import { at, type Cell, cellsOf, type Sparse, sparse, toDense } from '../../math/sparse.ts';
import { addScaled, range, tabulate } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import { element, type System } from '../../model/system.ts';

/** The system given the first values of some states. The others' start is conditioned on those. */
export function startingAt(system: System, values: Readonly<Record<string, number>>): System {
  if (typeof values !== 'object' || values === null) {
    throw new InputError(`The start must hold states' values by name, such as { level: 1100 }, not ${values}.`);
  }
  const names = system.states.map(({ name }) => name);
  let { a1, P1 } = system;
  for (const [name, value] of Object.entries(values)) {
    const i = names.indexOf(name);
    if (i < 0) throw unknownName('state', name, names);
    if (!Number.isFinite(value)) throw new InputError(`The start of "${name}" must be a number, not ${value}.`);
    const before = P1;
    const link = columnOf(P1, i);
    const gain = link.map((x) => (link[i] > 0 ? x / link[i] : 0));
    a1 = addScaled(a1, value - a1[i], gain).with(i, value);
    P1 = dense(names.length, names.length, (j, k) =>
      j === i || k === i ? 0 : rowOf(before, j)[k] - gain[j] * link[k],
    );
  }
  const states = system.states.map((state) => (state.name in values ? { ...state, start: 'known' as const } : state));
  return { ...system, a1, P1, states };
}

/** The covariance without the disturbances that are given, which must be independent of the rest. */
function without(covariance: Sparse, given: ReadonlyMap<number, Float64Array>, names: readonly string[]): Sparse {
  const cells = cellsOf(covariance);
  const link = cells.find(({ row, col, value }) => given.has(row) && !given.has(col) && value !== 0);
  if (link) {
    throw new InputError(
      `The disturbance "${names[link.row]}" is correlated with "${names[link.col]}". Give both, or neither.`,
    );
  }
  const free = cells.filter(({ row, col }) => !given.has(row) && !given.has(col));
  return sparse(covariance.rows, covariance.cols, free);
}

/** The intercepts plus `effect(t)` at each of so many times. */
function shifted(intercepts: Sparse, times: number, effect: (t: number) => Float64Array): Sparse {
  const cells = range(intercepts.rows).map(
    (row): Cell<Float64Array> => ({ row, col: 0, value: new Float64Array(times) }),
  );
  for (let t = 0; t < times; t++) {
    const added = effect(t);
    for (const { row, value } of cells) value[t] = element(at(intercepts, t), row) + added[row];
  }
  return sparse(intercepts.rows, 1, cells);
}

/** The disturbances in a table, by their places: a column for a shock, or under a series' name for its noise. */
export function disturbancesOf({ structure, series, y }: Model, table?: Table) {
  const [shocks, noises] = range(2).map(() => new Map<number, Float64Array>());
  if (!table) return { shocks, noises };
  const frame = frameOf(table);
  for (const name of frame.names.filter((one) => !frame.timeColumns.includes(one))) {
    const shock = structure.shocks.indexOf(name);
    const noise = series.indexOf(name);
    if (shock < 0 && noise < 0) throw unknownName('shock or series', name, [...structure.shocks, ...series]);
    const values = frame.column(name);
    if (values.length !== y.rows || values.some(Number.isNaN)) {
      throw new InputError(`The disturbance "${name}" needs a value at each of the ${y.rows} times. Fill it in.`);
    }
    if (shock >= 0) shocks.set(shock, values);
    else noises.set(noise, values);
  }
  return { shocks, noises };
}

/** The system in which those disturbances are given. */
export function disturbedBy(system: System, model: Model, table: Table): System {
  const { structure, series, y } = model;
  const { shocks, noises } = disturbancesOf(model, table);
  const { R, Q, d, c, H } = system;
  const valuesAt = (given: typeof shocks, length: number, t: number): Float64Array =>
    tabulate(length, (i) => given.get(i)?.[t] ?? 0);
  return {
    ...system,
    Q: without(Q, shocks, structure.shocks),
    H: without(H, noises, series),
    d: shifted(d, y.rows, (t) => apply(toDense(at(R, t)), valuesAt(shocks, R.cols, t))),
    c: shifted(c, y.rows, (t) => valuesAt(noises, c.rows, t)),
  };
}
