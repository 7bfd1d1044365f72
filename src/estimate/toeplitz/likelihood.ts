// The likelihood of one series with many states and constant matrices, as that of its stationary differences. It takes
// O(n²) operations where the filter takes O(n m²). A coefficient that is held in the state is integrated out by
// generalised least squares, and a gap is a regressor that is 1 at its time (Gómez, Maravall and Peña, 1999).

import { gatherersOf } from '../../inference/kalman/score.ts';
import { columnOf, dense, fromRows, solve, submatrix, times, transpose } from '../../math/dense.ts';
import { at, cellsOf, type Sparse, sparse, toDense } from '../../math/sparse.ts';
import { convolution, inverseDiagonalSums, lagProducts, solveToeplitz, toeplitzOf } from '../../math/toeplitz.ts';
import { addScaled, dot, range, tabulate } from '../../math/vector.ts';
import { bind, bindersOf, pullBack } from '../../model/bind.ts';
import type { Model } from '../../model/structure.ts';
import { element, type System, startingAs } from '../../model/system.ts';
import { autocovariancesOf } from './autocovariances.ts';

/** The recursion loses as many digits as predictions remove of the variance, and clearing a regressor as it removes of that. */
const LEAST_LEFT = 1e-6;

/** What no parameter changes. */
interface Layout {
  /** The loadings that are constant. */
  readonly Z: Sparse;
  readonly delta: Float64Array;
  /** They have been differenced. */
  readonly regressors: readonly Float64Array[];
}

const differenced = (delta: Float64Array, x: Float64Array): Float64Array =>
  lagProducts(delta.toReversed(), x, x.length - delta.length + 1);

/** The polynomial with Σ δᵢ Z T^(q−i) = 0 and δ₀ = 1, for the q states `own`; undefined if the series cannot tell them apart. */
function differencingOf({ T }: System, Z: Sparse, own: readonly number[]): Float64Array | undefined {
  const transition = submatrix(toDense(T), own);
  const rows = [submatrix(toDense(Z), [0], own)];
  for (const _ of own) rows.unshift(times(rows[0], transition));
  const [last, ...earlier] = rows.map(({ data }) => data);
  const rest = solve(
    transpose(fromRows(earlier)),
    dense(own.length, 1, (i) => -last[i]),
  );
  return rest && Float64Array.of(1, ...rest.data);
}

/** Undefined unless the model is of this kind. `system` is the model at any parameters. */
export function layoutOf(model: Model, system: System): Layout | undefined {
  const { y } = model;
  const { T, V, H, d, states } = system;
  const binders = bindersOf(model);
  const flat = startingAs(system, 'diffuse');
  const isConstant = [T, V, H].every(({ varying }) => varying.length === 0) && d.values.length === 0;
  const movesFlat = binders.T.entries.some(({ col }, e) => binders.T.free[e] && flat.includes(col));
  if (!isConstant || movesFlat || binders.Z.free.includes(true) || startingAs(system, 'known').length > 0)
    return undefined;

  const loadings = cellsOf(system.Z);
  const held = loadings.filter(({ value }) => typeof value !== 'number');
  const isCoefficient = (j: number): boolean => {
    const own = cellsOf(T).filter(({ row, col }) => row === j || col === j);
    return flat.includes(j) && own.length === 1 && own[0].row === own[0].col && own[0].value === 1;
  };
  if (!held.every(({ col }) => isCoefficient(col) && !binders.V.entries.some(({ row }) => row === col)))
    return undefined;
  const Z = sparse(
    1,
    states.length,
    loadings.filter((cell) => !held.includes(cell)),
  );
  const trends = flat.filter((j) => !held.some(({ col }) => col === j));
  const delta = differencingOf(system, Z, trends);
  if (!delta) return undefined;
  const gaps = range(y.rows).filter((t) => Number.isNaN(y.data[t]));
  const columns = [
    ...gaps.map((gap) => tabulate(y.rows, (t) => Number(t === gap))),
    ...held.map(({ value }) => (value as Float64Array).map((x) => x || 0)),
  ];
  return { Z, delta, regressors: columns.map((x) => differenced(delta, x)) };
}

/** The series less its intercepts. A gap may hold any number, and its neighbour's cancels least. */
function centred({ y }: Model, { c }: System): Float64Array {
  const errors = columnOf(y, 0).map((value, t) => value - element(at(c, t), 0));
  let last = errors.find((value) => !Number.isNaN(value)) as number;
  for (let t = 0; t < errors.length; t++) last = errors[t] = Number.isNaN(errors[t]) ? last : errors[t];
  return errors;
}

/** The log-likelihood but for a constant; undefined where it would lose too many digits. */
export function byDifferencing(
  model: Model,
  { Z, delta, regressors }: Layout,
  theta: Float64Array,
): { loglik: number; squares: number; count: number; score(): Float64Array } | undefined {
  const system = bind(model, theta);
  const w = differenced(delta, centred(model, system));
  const autocovariances = autocovariancesOf(system, Z, delta, w.length);
  const toeplitz = toeplitzOf(autocovariances.values);
  if (!toeplitz || toeplitz.variance < LEAST_LEFT * autocovariances.values[0]) return undefined;

  // Gram-Schmidt in the metric of Σ⁻¹. Each column x comes with u = Σ⁻¹ x and x'u, and the series is the last.
  const basis: { x: Float64Array; u: Float64Array; squares: number }[] = [];
  for (const column of [...regressors, w]) {
    let x = column;
    for (const other of basis) x = addScaled(x, -dot(x, other.u) / other.squares, other.x);
    if (!(dot(x, x) > LEAST_LEFT ** 2 * dot(column, column))) return undefined;
    const u = solveToeplitz(toeplitz, x);
    basis.push({ x, u, squares: dot(x, u) });
  }
  const { u, squares } = basis.pop() as (typeof basis)[number];
  const logDeterminant = basis.reduce((total, one) => total + Math.log(one.squares), toeplitz.logDeterminant);

  const score = (): Float64Array => {
    let slopes = addScaled(lagProducts(u, u), -1, inverseDiagonalSums(toeplitz));
    for (const one of basis) slopes = addScaled(slopes, 1 / one.squares, lagProducts(one.u, one.u));
    slopes[0] /= 2;
    const gatherers = gatherersOf(system, bindersOf(model), theta);
    autocovariances.gather(slopes, gatherers);
    if (gatherers.c.cells.length > 0) {
      convolution(delta.toReversed(), u, model.y.rows).forEach((slope, t) => {
        if (!Number.isNaN(model.y.data[t])) gatherers.c.add(t, () => slope);
      });
    }
    return pullBack(model, theta, gatherers);
  };
  return { loglik: -(logDeterminant + squares) / 2, squares, count: w.length - basis.length, score };
}
