// The ranges of a model file's parameters, and its conditions on several of them together.

import { inner, mul } from '../../compiler/graph.ts';
import { InputError, unknownName } from '../../errors.ts';
import { dense, root } from '../../math/dense.ts';
import { range } from '../../math/vector.ts';
import {
  between,
  type Constraint,
  checkValues,
  type Parameter,
  POSITIVE,
  parameter,
  type Range,
  REAL,
  SD,
  VARIANCE,
} from '../parameters.ts';
import { invertible, stationary } from '../polynomial.ts';
import { within } from './reader.ts';
import type { Definition, ParameterDefinition } from './schema.ts';
import { inside } from './starts.ts';

const RANGES = {
  real: REAL,
  positive: POSITIVE,
  sd: SD,
  variance: VARIANCE,
  correlation: between(-1, 1),
  probability: between(0, 1),
};

function rangeOf({ range: given = 'real', closed }: ParameterDefinition): Range {
  if (typeof given === 'string') return closed ? { ...RANGES[given], ends: 'closed' } : RANGES[given];
  const lower = given[0] ?? -Infinity;
  const upper = given[1] ?? Infinity;
  if (lower < upper) return between(lower, upper, closed ? 'closed' : 'open');
  throw new InputError(`The range [${lower}, ${upper}] is empty. Put the lower end first; to hold a value, use fix.`);
}

/** The parameters that the file declares. Those without a start have a provisional one. */
export function declaredIn({ parameters = {}, constraints = [] }: Definition): Parameter[] {
  const lags = constraints.flatMap((one) => one.stationary ?? one.invertible ?? []);
  const variances = constraints.flatMap(({ covariance = [] }) => covariance.map((row) => row.at(-1)));
  const covariances = constraints.flatMap(({ covariance = [] }) => covariance.flatMap((row) => row.slice(0, -1)));
  return Object.entries(parameters).map(([name, given]) =>
    within(`parameters.${name}`, () => {
      if (name === 'pi' || /^(column|signal|observed|state|coordinate|adjoint|sum|slope) /.test(name)) {
        throw new InputError('That name is reserved. Choose another.');
      }
      const allowed = variances.includes(name) ? VARIANCE : rangeOf(given);
      const start = given.start ?? (lags.includes(name) || covariances.includes(name) ? 0 : inside(allowed));
      const one = parameter(name, allowed, start, { alternatives: given.alternatives, prior: given.prior });
      for (const value of [start, ...(given.alternatives ?? [])]) {
        checkValues({ parameters: [one], constraints: [] }, { [name]: value });
      }
      return { ...one, scale: given.scale ?? (allowed === REAL ? Math.max(one.scale, 1) : one.scale) };
    }),
  );
}

/** Keeps a matrix positive semi-definite: the coordinates are its Cholesky factor, with row i in units of `sizes[i]`. */
function covarianceOf(rows: readonly (readonly string[])[], sizes: readonly number[]): Constraint {
  const position = (i: number, j: number): number => (i < j ? position(j, i) : (i * (i + 1)) / 2 + j);
  const cells = rows.flatMap((row, i) => row.map((_, j) => [i, j]));
  return {
    names: rows.flat(),
    demand: 'form a positive semi-definite matrix',
    binding: true,
    natural(free) {
      const factor = (i: number, length: number) => range(length).map((k) => free[position(i, k)]);
      return cells.map(([i, j]) => mul(sizes[i] * sizes[j], inner(factor(i, j + 1), factor(j, j + 1))));
    },
    free(values) {
      const L = root(dense(rows.length, rows.length, (i, j) => values[position(i, j)] / (sizes[i] * sizes[j])));
      return L && cells.map(([i, j]) => L.data[i * L.cols + j]);
    },
    isCovariance: true,
    edge: () => 0,
    edged: cells.map(([i, j]) => i === j),
  };
}

export function constraintsIn({ constraints = [] }: Definition, parameters: readonly Parameter[]): Constraint[] {
  const known = new Map(parameters.map((one) => [one.name, one]));
  const taken = new Set<string>();
  return constraints.map((given, k) =>
    within(`constraints[${k + 1}]`, () => {
      const kinds = Object.values(given).filter(Boolean);
      if (kinds.length !== 1) throw new InputError('Give one of stationary, invertible and covariance.');
      for (const name of kinds[0].flat()) {
        if (!known.has(name)) throw unknownName('parameter', name, [...known.keys()]);
        if (taken.has(name)) throw new InputError(`"${name}" is constrained twice. List it once.`);
        const { range: allowed } = known.get(name) as Parameter;
        if (allowed !== REAL && !(given.covariance && allowed === VARIANCE)) {
          throw new InputError(`"${name}" has a range too, which a fit could not keep. Remove the range.`);
        }
        taken.add(name);
      }
      if (!given.covariance)
        return given.stationary ? stationary(given.stationary) : invertible(given.invertible ?? []);
      if (given.covariance.some((row, i) => row.length !== i + 1)) {
        throw new InputError('List the lower triangle by rows: [["v1"], ["c21", "v2"]].');
      }
      const sizes = given.covariance.map((row, i) => Math.sqrt((known.get(row[i]) as Parameter).scale));
      return covarianceOf(given.covariance, sizes);
    }),
  );
}
