// The textbook M-step, read off a symbolic model. It is exact for coefficients that are linear in their parameters, and
// for covariances whose distinct entries have a parameter each. For other models it is a first guess.

import { derivatives } from '../../compiler/derivative.ts';
import { type Expr, evaluate, variablesOf } from '../../compiler/graph.ts';
import { apply, type Dense, invertPositive, zeros } from '../../math/dense.ts';
import { mean } from '../../math/vector.ts';
import type { Block } from '../../model/block.ts';
import { residualCovariance } from './expectations.ts';
import { changeAt, type Expected, rowsOf } from './surrogate.ts';

/** The place of each parameter's name. */
type Places = ReadonlyMap<string, number>;

/** Generalised least squares for the parameters in B, at the covariances of the E-step. Returns those that it moved. */
function fitCoefficients(expected: readonly Expected[], theta: Float64Array, places: Places, free: Places): string[] {
  const valueFor = (name: string): number => theta[places.get(name) as number];
  const inB = expected.flatMap(({ equation }) => equation.B.entries.map(({ value }) => value));
  const names = variablesOf(inB).filter((name) => free.has(name));
  const normal = zeros(names.length);
  const slope = new Float64Array(names.length);
  for (const { equation, parts } of expected) {
    for (const { rows, sums } of parts) {
      const { G, X } = sums;
      const cells = equation.B.entries.flatMap(({ row, col, value }) =>
        (rows.includes(row) ? variablesOf([value]).filter((name) => free.has(name)) : []).map((name) => ({
          i: rows.indexOf(row),
          col,
          k: names.indexOf(name),
          rate: evaluate(derivatives([value], name), valueFor)[0],
        })),
      );
      const precision = invertPositive(sums.covariance) as Dense;
      for (const a of cells) {
        slope[a.k] += a.rate * G.data[a.i * G.cols + a.col];
        for (const b of cells) {
          const weight = precision.data[a.i * rows.length + b.i] * X.data[a.col * X.cols + b.col];
          normal.data[a.k * names.length + b.k] += a.rate * b.rate * weight;
        }
      }
    }
  }
  const inverse = invertPositive(normal);
  if (!inverse) return [];
  for (const [k, step] of apply(inverse, slope).entries()) theta[places.get(names[k]) as number] += step;
  return names;
}

interface Target {
  readonly expr: Expr;
  readonly names: readonly string[];
  /** What the entry would be if it were free. */
  readonly value: number;
}

/** The entries of the covariances, column by column of their lower triangles. */
function targetsOf(expected: readonly Expected[], theta: Float64Array): Target[] {
  return expected.flatMap((one) => {
    const change = changeAt(one, theta);
    return one.parts.flatMap(({ rows, sums }) => {
      const { data } = residualCovariance(sums, rowsOf(change, rows));
      return one.equation.covariance.entries
        .filter(({ row, col }) => row <= col && rows.includes(row))
        .map(({ row, col, value: expr }) => ({
          expr,
          names: variablesOf([expr]),
          value: data[rows.indexOf(row) * rows.length + rows.indexOf(col)],
        }));
    });
  });
}

/** The parameters after the step. Only those that are `free` move. */
export function closedForm(
  { parameters }: Block,
  expected: readonly Expected[],
  from: Float64Array,
  isFree: (name: string) => boolean,
): Float64Array {
  const theta = from.slice();
  const places = new Map(parameters.map(({ name }, i) => [name, i]));
  const open = new Map([...places].filter(([name]) => isFree(name)));
  for (const name of fitCoefficients(expected, theta, places, open)) open.delete(name);
  const targets = targetsOf(expected, theta);
  // Each round solves for the parameters that are the last unknown in some entries, which are a + b x or a + b x².
  for (let solved = true; solved; ) {
    const ready = new Map<string, Target[]>();
    for (const target of targets) {
      const [name, other] = target.names.filter((one) => open.has(one));
      if (name && !other) ready.set(name, [...(ready.get(name) ?? []), target]);
    }
    for (const [name, own] of ready) {
      const i = open.get(name) as number;
      const { scale } = parameters[i];
      const [below, zero, above] = [-scale, 0, scale].map((x) =>
        evaluate(
          own.map(({ expr }) => expr),
          (other) => (other === name ? x : theta[places.get(other) as number]),
        ),
      );
      const ratio = mean(own.map(({ value }, k) => (value - zero[k]) / (above[k] - zero[k])));
      const value = scale * (below[0] === above[0] ? Math.sqrt(ratio) : ratio);
      if (Number.isFinite(value)) theta[i] = value;
      open.delete(name);
    }
    solved = ready.size > 0;
  }
  return theta;
}
