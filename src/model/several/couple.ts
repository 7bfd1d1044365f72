// Correlates the copies that several series have of a shock.

import { type Expr, is, sqrt, variablesOf } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import { type Block, type Entry, entry } from '../block.ts';
import { type Covariance, correlations, type Form, reducedRank, scaledBy } from '../covariance.ts';

export interface Coupling {
  readonly matrix: 'Q' | 'H';
  /** What the names of its parameters start with. */
  readonly prefix: string;
  readonly labels: readonly string[];
  /** For each shock of the term, its place in each series. All of them have one covariance. */
  readonly places: readonly (readonly number[])[];
  readonly covariance: Form | number;
}

const sdOf = (variance: Expr): Expr =>
  variance.op === 'mul' && variance.args[0] === variance.args[1] ? variance.args[0] : sqrt(variance);

const placed = (entries: readonly Entry[], places: readonly number[]): Entry[] =>
  entries.map(({ row, col, value }) => entry(places[row], places[col], value));

export function coupled(part: Block, { matrix, prefix, labels, places, covariance }: Coupling): Block {
  const variances = places.map((own) => own.map((k) => part[matrix].find(({ row, col }) => row === k && col === k)));
  if (variances.flat().some((variance) => !variance || is(variance.value, 0))) return part;
  const sds = variances.map((own) => own.map((variance) => sdOf((variance as Entry).value)));
  const joined = (rest: Block, { parameters, constraints }: Covariance, entries: readonly Entry[]): Block => ({
    ...rest,
    parameters: [...rest.parameters, ...parameters],
    constraints: [...rest.constraints, ...constraints],
    [matrix]: [...rest[matrix], ...entries],
  });
  if (typeof covariance === 'string') {
    const added = correlations(prefix, labels, covariance);
    return joined(
      part,
      added,
      places.flatMap((own, k) => placed(scaledBy(added.entries, sds[k]), own)),
    );
  }
  if (sds.flat().some(({ op }) => op !== 'variable')) {
    throw new InputError(`The shocks of "${prefix}" have no sd of their own to reduce. Use common( ) for rank=.`);
  }
  const names = variablesOf(sds[0]);
  const starts = names.map((name) => part.parameters.find((one) => one.name === name)?.start as number);
  const added = reducedRank(prefix, labels, starts, covariance);
  const rest = {
    ...part,
    parameters: part.parameters.filter(({ name }) => !names.includes(name)),
    [matrix]: part[matrix].filter((one) => !variances.flat().includes(one)),
  };
  return joined(
    rest,
    added,
    places.flatMap((own) => placed(added.entries, own)),
  );
}
