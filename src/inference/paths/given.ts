// What the caller may fix in a simulation: first states, and disturbances.

import { frameOf, type Table } from '../../data/frame.ts';
import { InputError, unknownName } from '../../errors.ts';
import { columnOf, dense, rowOf } from '../../math/dense.ts';
import { cellsOf, type Sparse } from '../../math/sparse.ts';
import { addScaled, range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { System } from '../../model/system.ts';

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

/** The disturbances that are given must be independent of the rest. */
function checkIndependent(covariance: Sparse, given: ReadonlyMap<number, unknown>, names: readonly string[]): void {
  const link = cellsOf(covariance).find(({ row, col, value }) => given.has(row) && !given.has(col) && value !== 0);
  if (!link) return;
  throw new InputError(
    `The disturbance "${names[link.row]}" is correlated with "${names[link.col]}". Give both, or neither.`,
  );
}

/** The disturbances in a table, by their places: a column for a shock, or under a series' name for its noise. */
export function disturbancesOf({ structure, series, y }: Model, { Q, H }: System, table?: Table) {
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
  checkIndependent(Q, shocks, structure.shocks);
  checkIndependent(H, noises, series);
  return { shocks, noises };
}
