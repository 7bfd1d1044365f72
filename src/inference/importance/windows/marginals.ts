// The marginals of quantities in one row of a sample, each with its Monte Carlo error.

import { type Compiled, compile } from '../../../compiler/emit/javascript.ts';
import { type Expr, nodesOf, variablesOf } from '../../../compiler/graph.ts';
import { dot, range, tabulate } from '../../../math/vector.ts';
import type { Model } from '../../../model/structure.ts';
import { quantileError } from '../../monte-carlo.ts';
import type { Marginal } from '../../results.ts';
import { combination, type Quantities } from '../quantities.ts';
import { type Cloud, combinationIn, jointCloud, Strata } from './cloud.ts';
import type { Sample } from './sample.ts';

export type Simulated = Required<Marginal>;

/** The points in each stratum for an expression that may jump, such as a threshold. */
const FINE = 64;

/** Gives the values of a model's columns in row t, in one array that the next call overwrites. */
export function columnReader({ structure }: Model, names: readonly string[]): (t: number) => Float64Array {
  const columns = names.map((name) => structure.columns.get(name) as Float64Array);
  const row = new Float64Array(columns.length);
  return (t) => {
    for (let j = 0; j < row.length; j++) row[j] = columns[j][t];
    return row;
  };
}

/** The values at the points of a cloud of each of a function's outputs. */
export function valuesOver({ points, weights }: Cloud, outputs: number, at: (point: Float64Array) => Float64Array) {
  const values = range(outputs).map(() => new Float64Array(weights.length));
  const point = new Float64Array(points.length);
  for (let j = 0; j < weights.length; j++) {
    for (let i = 0; i < point.length; i++) point[i] = points[i][j];
    const found = at(point);
    for (let k = 0; k < outputs; k++) values[k][j] = found[k];
  }
  return values;
}

/** Sets the mean and the sd in place k. `variances` are those that remain at each point. */
export function setMoments(
  found: Simulated,
  k: number,
  cloud: Cloud,
  means: Float64Array,
  variances?: Float64Array,
): void {
  // About a central value, so that a constant has no spread at all.
  const central = means[means.length >> 1];
  const centred = tabulate(means.length, (j) => means[j] - central);
  const shift = dot(cloud.weights, centred);
  const squares = tabulate(means.length, (j) => (centred[j] - shift) ** 2 + (variances?.[j] ?? 0));
  found.mean[k] = central + shift;
  found.sd[k] = Math.sqrt(dot(cloud.weights, squares));
  found.errors.mean[k] = cloud.errorOf(centred);
  found.errors.sd[k] = found.sd[k] && cloud.errorOf(squares) / (2 * found.sd[k]);
}

/** The first place at which rising values reach x, or else the last. */
function firstReaching(rising: Float64Array, x: number): number {
  let low = 0;
  for (let high = rising.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (rising[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

function setQuantiles(
  found: Simulated,
  k: number,
  cloud: Cloud,
  values: Float64Array,
  probabilities: readonly number[],
) {
  // Sorting plain numbers is far quicker than sorting places, so each value then finds its rank by bisection.
  const sorted = values.toSorted();
  const below = new Float64Array(values.length);
  for (let j = 0; j < values.length; j++) below[firstReaching(sorted, values[j])] += cloud.weights[j];
  for (let j = 1; j < below.length; j++) below[j] += below[j - 1];
  const quantile = (p: number): number => sorted[firstReaching(below, p)];
  for (const [j, p] of probabilities.entries()) {
    const cut = quantile(p);
    found.quantiles[j][k] = cut;
    found.errors.quantiles[j][k] = quantileError(
      quantile,
      p,
      cloud.errorOf(values.map((value) => Number(value <= cut))),
    );
  }
}

/** 1 if the values never fall, −1 if they never rise, and else 0. */
function directionOf(values: Float64Array): number {
  let rises = false;
  let falls = false;
  for (let j = 1; j < values.length; j++) {
    rises ||= values[j] > values[j - 1];
    falls ||= values[j] < values[j - 1];
  }
  return falls ? (rises ? 0 : -1) : 1;
}

interface Quantity {
  /** The combinations that it depends on. */
  readonly inputs: readonly number[];
  readonly isSmooth: boolean;
  readonly columnsAt: (t: number) => Float64Array;
  /** Of those combinations, the parameters and the columns. */
  readonly evaluate: Compiled;
}

function quantityOf(model: Model, combinations: number, expr: Expr): Quantity {
  const names = variablesOf([expr]);
  const inputs = range(combinations).filter((i) => names.includes(combination(i)));
  const columns = names.filter((name) => model.structure.columns.has(name));
  return {
    inputs,
    isSmooth: !nodesOf([expr]).some(({ op }) => ['less', 'equal', 'select', 'abs', 'toInteger'].includes(op)),
    columnsAt: columnReader(model, columns),
    evaluate: compile([expr], [inputs.map(combination), model.structure.parameters.map(({ name }) => name), columns]),
  };
}

/**
 * Gives the function that writes the marginals of row t to their place k. Those that depend on a diffuse state are left
 * as they are. The sample's window must have watched the quantities' combinations.
 */
export function marginalWriter(
  model: Model,
  { W, w, expressions }: Quantities,
  probabilities: readonly number[],
  marginals: readonly Simulated[],
): (sample: Sample, t: number, k: number) => void {
  const quantities = expressions.map((expr) => quantityOf(model, W.rows, expr));
  const out = new Float64Array(1);
  return (sample, t, k) => {
    const { whole, lost } = sample.window;
    const combinations = range(W.rows).map((i) => combinationIn(sample, t, W, w, i));
    const strata: Strata[] = [];
    for (const [q, { inputs, isSmooth, columnsAt, evaluate }] of quantities.entries()) {
      const found = marginals[q];
      const means = Float64Array.from(inputs, (i) => combinations[i].mean);
      if (means.some(Number.isNaN)) continue;
      const columns = columnsAt(t);
      const valueAt = (point: Float64Array): Float64Array => evaluate(out, point, whole.theta, columns);
      const random = inputs.filter((i) => combinations[i].sd > 0);
      if (random.length > 1) {
        const cloud = jointCloud(
          sample,
          inputs.map((i) => combinations[i]),
        );
        const [values] = valuesOver(cloud, 1, valueAt);
        setMoments(found, k, cloud, values);
        if (!Number.isNaN(found.mean[k])) setQuantiles(found, k, cloud, values, probabilities);
        continue;
      }
      const i = random[0] ?? inputs[0] ?? 0;
      strata[i] ??= new Strata(sample, combinations[i], lost[whole.system.Z.rows + i]);
      const along = (x: number): Float64Array => {
        if (random.length > 0) means[inputs.indexOf(i)] = x;
        return valueAt(means);
      };
      let cloud = strata[i].cloud(isSmooth ? 1 : FINE);
      const valuesOf = (own: Cloud): Float64Array => own.points[0].map((x) => along(x)[0]);
      let values = valuesOf(cloud);
      const direction = directionOf(values);
      // An expression such as log(x) may have no value far out on the grid, where no draw goes.
      if (values.some(Number.isNaN)) {
        cloud = jointCloud(sample, [combinations[i]]);
        values = valuesOf(cloud);
      } else if (direction === 0 && isSmooth) {
        cloud = strata[i].cloud(FINE);
        values = valuesOf(cloud);
      }
      setMoments(found, k, cloud, values);
      if (Number.isNaN(found.mean[k])) continue;
      if (direction === 0) setQuantiles(found, k, cloud, values, probabilities);
      for (const [j, p] of direction === 0 ? [] : probabilities.entries()) {
        const { value, error } = strata[i].quantile(direction > 0 ? p : 1 - p);
        found.quantiles[j][k] = along(value)[0];
        found.errors.quantiles[j][k] = Math.abs(along(value + error)[0] - along(value - error)[0]) / 2;
      }
    }
  };
}

/** The same from a cloud of all the combinations in row t. */
export function cloudWriter(
  model: Model,
  { W, expressions }: Quantities,
  probabilities: readonly number[],
  marginals: readonly Simulated[],
): (cloud: Cloud, theta: Float64Array, t: number) => void {
  const quantities = expressions.map((expr) => quantityOf(model, W.rows, expr));
  const out = new Float64Array(1);
  return (cloud, theta, t) => {
    for (const [q, { inputs, columnsAt, evaluate }] of quantities.entries()) {
      const columns = columnsAt(t);
      const own = { ...cloud, points: inputs.map((i) => cloud.points[i]) };
      const [values] = valuesOver(own, 1, (point) => evaluate(out, point, theta, columns));
      setMoments(marginals[q], t, cloud, values);
      if (!Number.isNaN(marginals[q].mean[t])) setQuantiles(marginals[q], t, cloud, values, probabilities);
    }
  };
}
