// From a model and parameter values to a system of numbers.

import { evaluate, mul, variablesOf } from '../compiler/graph.ts';
import { InfeasibleError, InputError, quoted } from '../errors.ts';
import { root, submatrix } from '../math/dense.ts';
import { at, type Sparse, toDense } from '../math/sparse.ts';
import { range } from '../math/vector.ts';
import { type Adjoint, Binder, merged } from './binder.ts';
import { type Block, column, type Entry, entry, type MatrixName, SHAPES, sizeOf } from './block.ts';
import { byName } from './parameters.ts';
import type { Model } from './structure.ts';
import { type System, withStationaryStart } from './system.ts';

export type Binders = Readonly<Record<MatrixName | 'V', Binder>>;

/** The derivatives of a function in the entries of some of a system's matrices. */
export type Adjoints = Partial<Record<keyof Binders, Adjoint>>;

const WORDS: Record<MatrixName, string> = {
  T: 'transition',
  R: 'selection',
  Q: 'stateCovariance',
  d: 'stateIntercept',
  Z: 'loadings',
  c: 'observationIntercept',
  H: 'observationCovariance',
  W: 'components',
  w: 'components',
  a1: 'initialMean',
  P1: 'initialCovariance',
};

/** The entries of V = R Q R'. */
export function shockCovariance({ R, Q, shocks }: Block): Entry[] {
  const uses = shocks.map((): Entry[] => []);
  for (const r of merged(R)) uses[r.col].push(r);
  return Q.flatMap((q) =>
    uses[q.row].flatMap((a) => uses[q.col].map((b) => entry(a.row, b.row, mul(mul(a.value, b.value), q.value)))),
  );
}

/** A column may have a gap only where no observation needs it. */
function checkColumns({ structure, y, place }: Model): void {
  const demand = (entries: readonly Entry[], needed: (t: number) => boolean): void => {
    for (const name of variablesOf(entries.map(({ value }) => value))) {
      const gap = structure.columns.get(name)?.findIndex((value, t) => Number.isNaN(value) && needed(t)) ?? -1;
      if (gap < 0) continue;
      throw new InputError(
        `"${name.slice(column('').length)}" has no value in ${place(gap)}, where the model needs one. Fill it in, or empty the series' cell there too. For lags of a series with gaps, use ar or arima.`,
      );
    }
  };
  const { T, R, Q, d, Z, c, H, densities } = structure;
  demand([...T, ...R, ...Q, ...d], (t) => t < y.rows - 1);
  if (structure.columns.size === 0) return;
  for (let i = 0; i < y.cols; i++) {
    const signals = densities[i]?.signals ?? [i];
    const own = [...Z, ...c, ...H].filter(({ row }) => signals.includes(row));
    if (densities[i]) own.push(entry(0, 0, densities[i].logDensity));
    demand(own, (t) => !Number.isNaN(y.data[t * y.cols + i]));
  }
}

const compiled = new WeakMap<Block, Binders>();

export function bindersOf(model: Model): Binders {
  const { structure } = model;
  let binders = compiled.get(structure);
  if (!binders) {
    checkColumns(model);
    const named = Object.entries(SHAPES).map(([name, [rows, cols]]) => [
      name,
      new Binder(structure, structure[name as MatrixName], sizeOf(structure, rows), sizeOf(structure, cols)),
    ]);
    const m = structure.states.length;
    binders = { ...Object.fromEntries(named), V: new Binder(structure, shockCovariance(structure), m, m) } as Binders;
    compiled.set(structure, binders);
  }
  return binders;
}

function checkFinite(name: MatrixName, A: Sparse, binder: Binder, { place }: Model): void {
  const fault = binder.fault(A);
  if (!fault) return;
  const {
    entry: { row, col },
    value,
    t,
  } = fault;
  const where =
    t === undefined ? 'at these parameters. Narrow their ranges' : `in ${place(t)}. Correct the entry, or the data`;
  throw new InfeasibleError(`${WORDS[name]}[${row + 1},${col + 1}] is ${value} ${where}.`);
}

function checkCovariance(name: MatrixName, A: Sparse, { entries }: Binder, names: readonly string[]): void {
  const coupled = [...new Set(entries.filter(({ row, col }) => row !== col).map(({ row }) => row))];
  for (let t = 0; t < (A.track.length / A.varying.length || 1); t++) {
    const { values } = at(A, t);
    const negative = entries.find(({ row, col }, e) => row === col && values[e] < 0);
    if (!negative && (coupled.length === 0 || values.some(Number.isNaN) || root(submatrix(toDense(A), coupled))))
      continue;
    const where = quoted((negative ? [negative.row] : coupled).map((i) => names[i]));
    throw new InfeasibleError(
      `${WORDS[name]} is not positive semi-definite in ${where}${A.track.length > 0 ? ` at step ${t + 1}` : ''}. Correct its entries, or the parameters' ranges.`,
    );
  }
}

/** The system at the parameter values `theta`, in the model's order. */
export function bind(model: Model, theta: Float64Array): System {
  const { structure } = model;
  const binders = bindersOf(model);
  const bound = (name: MatrixName, covarianceOf?: readonly string[]): Sparse => {
    const A = binders[name].bind(theta);
    checkFinite(name, A, binders[name], model);
    if (covarianceOf) checkCovariance(name, A, binders[name], covarianceOf);
    return A;
  };
  const states = structure.states.map((state) => {
    const flat = state.diffuseIf && evaluate([state.diffuseIf], (name) => byName(structure, theta)[name])[0];
    return flat ? { name: state.name, start: 'diffuse' as const } : state;
  });
  const stateNames = range(states.length).map((i) => states[i].name);
  return withStationaryStart({
    states,
    T: bound('T'),
    R: bound('R'),
    Q: bound('Q', structure.shocks),
    V: binders.V.bind(theta),
    d: bound('d'),
    Z: bound('Z'),
    c: bound('c'),
    H: bound('H', model.series),
    W: bound('W'),
    w: bound('w'),
    a1: toDense(at(bound('a1'), 0)).data,
    P1: toDense(at(bound('P1', stateNames), 0)),
  });
}

/** The derivatives in the parameters that follow from those in the system's entries. */
export function pullBack(model: Model, theta: Float64Array, adjoints: Adjoints): Float64Array {
  const binders = bindersOf(model);
  const score = new Float64Array(theta.length);
  for (const [name, adjoint] of Object.entries(adjoints))
    binders[name as keyof Binders].pullBack(score, theta, adjoint);
  return score;
}
