// The units of the variables in a written log-density. Were the series k times as large, the density would keep its
// shape if each variable changed in its own way: a location or an sd by the factor k, a log-variance by 2 log k, …

import { compile } from '../../compiler/emit/javascript.ts';
import { type Expr, variablesOf } from '../../compiler/graph.ts';
import { range, tabulate } from '../../math/vector.ts';
import { OBSERVED } from '../density.ts';

/** A variable has the units of the series to this power, or is the logarithm of something that has. */
export interface Dimension {
  readonly power: number;
  readonly isLog: boolean;
}

const DIMENSIONS: readonly Dimension[] = [
  ...[0, 1, 2, -1, -2].map((power) => ({ power, isLog: false })),
  ...[1, 2, -1].map((power) => ({ power, isLog: true })),
];

/** Every combination is tried, so the search ends here. */
const MOST_VARIABLES = 6;

const K = 1.7;

/** A value for a series of size 1, as it is for one of the size `unit`. */
export const rescaled = (value: number, { power, isLog }: Dimension, unit: number): number =>
  isLog ? value + power * Math.log(unit) : value * unit ** power;

/**
 * The dimension of each variable, or none if the density has no such symmetry. `typical` holds a value of each;
 * where there is a choice, the later ones are left without units.
 */
export function dimensionsIn(logDensity: Expr, typical: ReadonlyMap<string, number>): Map<string, Dimension> {
  const occurring = variablesOf([logDensity]);
  const names = [...typical.keys()].filter((name) => occurring.includes(name));
  if (names.length > MOST_VARIABLES) return new Map();
  const columns = occurring.filter((name) => name !== OBSERVED && !typical.has(name));
  const run = compile([logDensity], [[OBSERVED], names, columns]);
  const out = new Float64Array(1);
  const ones = columns.map(() => 1);
  const points = [0.7, 1.3, 2.9].map((y, p) => {
    const values = tabulate(names.length, (i) => (typical.get(names[i]) as number) * (1 + (p * (i + 1)) / 100));
    return { y, values, before: run(out, [y], values, ones)[0] };
  });
  for (let code = 0; code < DIMENSIONS.length ** names.length; code++) {
    const tried = range(names.length).map(
      (i) => DIMENSIONS[Math.floor(code / DIMENSIONS.length ** i) % DIMENSIONS.length],
    );
    const [first, ...others] = points.map(({ y, values, before }) => {
      const moved = values.map((value, i) => rescaled(value, tried[i], K));
      return run(out, [K * y], moved, ones)[0] - before;
    });
    if (others.every((change) => Math.abs(change - first) < 1e-9))
      return new Map(names.map((name, i) => [name, tried[i]]));
  }
  return new Map();
}
