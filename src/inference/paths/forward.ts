// One path of a model, step by step in f64: y_t from α_t, then α_{t+1} = d + T α_t + R η_t. A step costs as much as the
// matrices have entries, and may depend on the path's own past.

import { compile } from '../../compiler/emit/javascript.ts';
import { variablesOf } from '../../compiler/graph.ts';
import type { Stream } from '../../math/random.ts';
import { addTo, at, cellsOf, entryAt, fromDense, multiply, rowDot, type Sparse, toDense } from '../../math/sparse.ts';
import { range } from '../../math/vector.ts';
import { bind, bindersOf } from '../../model/bind.ts';
import type { Feedback } from '../../model/feedback.ts';
import type { Model } from '../../model/structure.ts';
import { element } from '../../model/system.ts';
import { compileLaw, drawerOn } from '../importance/laws.ts';
import { rootOf } from '../kalman/root-filter.ts';
import { disturbancesOf } from './given.ts';
import type { Setting } from './setting.ts';

const MATRICES = ['T', 'R', 'Q', 'd', 'Z', 'c', 'H', 'W', 'w'] as const;

/** Gives the function that draws from N(0, A), with the entries that A holds at the time. */
function normalDrawer(A: Sparse, name: string): (stream: Stream) => Float64Array {
  const normals = new Float64Array(A.rows);
  const out = new Float64Array(A.rows);
  const isDiagonal = cellsOf(A).every(({ row, col }) => row === col);
  let root: Sparse | undefined;
  return (stream) => {
    for (let i = 0; i < A.rows; i++) normals[i] = stream.normal();
    if (isDiagonal) {
      for (let i = 0; i < A.rows; i++) out[i] = Math.sqrt(element(A, i)) * normals[i];
      return out;
    }
    if (!A.values.every(Number.isFinite)) return out.fill(Number.NaN);
    if (!root || A.varying.length > 0) root = fromDense(rootOf(toDense(A), name));
    return multiply(root, normals, 1, out);
  };
}

/**
 * Gives the function that draws rows `start` up to `setting.to` from the state at `start`. It returns those rows of each
 * quantity, and then of the mean and the variance of each series' law. They hold until the next call.
 */
export function forwardPass(given: Model, theta: Float64Array, feedback: Feedback, setting: Setting, start: number) {
  const { quantities, to, disturbances } = setting;
  const columns = new Map([...given.structure.columns].map(([name, values]) => [name, values.slice()]));
  const model = { ...given, structure: { ...given.structure, columns } };
  const system = bind(given, theta);
  const { T, R, Q, d, Z, c, H, W, w } = system;
  const p = model.series.length;
  const fixed = disturbancesOf(model, system, disturbances);
  // Without lags or series to draw, a density need not have a law.
  const observes = feedback.columns.size > 0 || quantities.some(({ group }) => group === 'series');
  const laws = (observes ? model.structure.densities : []).map((density) => ({
    ...compileLaw(model, theta, density),
    rows: density.signals,
    own: new Float64Array(density.signals.length),
  }));
  const drawShocks = normalDrawer(Q, 'stateCovariance');
  const drawNoise = normalDrawer(H, 'observationCovariance');

  // The series and the columns that they transform; the lags of those; the columns and the entries that follow.
  const history = range(2 * p).map(() => new Float64Array(to));
  const lagged = [...feedback.lagged.values()];
  const lags = new Float64Array(lagged.length);
  const fed = [...feedback.columns.keys()].map((name) => columns.get(name) as Float64Array);
  const targets = [...fed, ...[...feedback.recovered.keys()].map((i) => history[p + i])];
  const computed = new Float64Array(targets.length);
  const compute = compile(
    [...feedback.columns.values(), ...feedback.recovered.values()],
    [[...feedback.lagged.keys()]],
  );
  const entries = MATRICES.flatMap((name) =>
    bindersOf(given)[name].entries.flatMap(({ value }, e) =>
      variablesOf([value]).some((one) => feedback.columns.has(one)) ? [{ values: system[name].values, e, value }] : [],
    ),
  );
  const parameters = model.structure.parameters.map(({ name }) => name);
  const evaluate = compile(
    entries.map(({ value }) => value),
    [parameters, [...columns.keys()]],
  );
  const data = [...columns.values()];
  const row = new Float64Array(data.length);
  const evaluated = new Float64Array(entries.length);
  const varying = MATRICES.map((name) => system[name]).filter((A) => A.varying.length > 0);

  function feedBack(t: number): void {
    for (let k = 0; k < lags.length; k++) {
      const { source, lag, observed } = lagged[k];
      lags[k] = source !== undefined && t - lag >= start ? history[source][t - lag] : observed[t];
    }
    compute(computed, lags);
    for (let k = 0; k < targets.length; k++) targets[k][t] = computed[k];
    for (let j = 0; j < row.length; j++) row[j] = data[j][t];
    evaluate(evaluated, theta, row);
    for (let k = 0; k < entries.length; k++) entries[k].values[entries[k].e] = evaluated[k];
  }

  const out = range(quantities.length + 2 * p).map(() => new Float64Array(to - start));
  const signals = new Float64Array(Z.rows);
  return (first: ArrayLike<number>, stream: Stream): Float64Array[] => {
    let state = Float64Array.from(first);
    let next = state.slice();
    const draw = laws.length > 0 ? drawerOn(stream) : undefined;
    for (let t = start, h = 0; t < to; t++, h++) {
      for (const A of varying) at(A, t);
      feedBack(t);
      addTo(c, multiply(Z, state, 1, signals));
      const noise = draw ? signals : drawNoise(stream);
      for (let i = 0, k = quantities.length; observes && i < p; i++, k += 2) {
        if (draw) {
          const { kind, argsAt, rows, own } = laws[i];
          for (let j = 0; j < own.length; j++) own[j] = signals[rows[j]];
          const args = argsAt(own, t);
          history[i][t] = draw(kind, args);
          out[k][h] = args[args.length - 2];
          out[k + 1][h] = args[args.length - 1];
        } else {
          history[i][t] = signals[i] + (fixed.noises.get(i)?.[t] ?? noise[i]);
          out[k][h] = signals[i];
          out[k + 1][h] = entryAt(H, i, i);
        }
      }
      // Again, since the transition may depend on the values that were just drawn.
      feedBack(t);
      const shocks = drawShocks(stream);
      for (const [j, values] of fixed.shocks) shocks[j] = values[t];
      for (let q = 0; q < quantities.length; q++) {
        const { group, index } = quantities[q];
        if (group === 'components') out[q][h] = element(w, index) + rowDot(W, index, state);
        else out[q][h] = group === 'series' ? history[index][t] : (group === 'states' ? state : shocks)[index];
      }
      for (let i = 0; i < next.length; i++) next[i] = element(d, i) + rowDot(T, i, state) + rowDot(R, i, shocks);
      [state, next] = [next, state];
    }
    return out;
  };
}
