// What the host reads from a filter's record of a row: its weights, and expressions in its states.

import { DEAD } from '../../../kernels/particles/plan.ts';
import { substituteCarefully } from '../../compiler/distributions/accuracy.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import { type Expr, variable, variablesOf } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { latest } from '../../model/dynamics.ts';
import { within } from '../../model/file/reader.ts';
import type { Query } from '../inference.ts';
import { columnsOf, type Passed } from './filters.ts';
import { dynamicsOf, readerOf } from './inputs.ts';

/** The particles of one filter in one row, as the columns that `columnsOf` names. */
export type Snapshot = readonly Float64Array[];

/** All the filters in one row. */
export interface Row {
  readonly row: number;
  readonly snapshots: readonly Snapshot[];
  /** The log-weight of each filter among the others, apart from this row's observation. */
  readonly standings: readonly number[];
}

/**
 * Filters that count alike are each biased by 1 / particles, and weighted by their whole likelihoods they degenerate in a
 * long series. So a filter's standing is its log-likelihood of the rows nearby, each row further counting this much less.
 */
const MEMORY = 0.9;

export const incrementsAt = (found: Passed['found'], k: number): number[] =>
  found.map(({ increments }) => increments[k]);

/** The standings one row on, past these increments of the filters' log-likelihoods. */
export const standingsPast = (standings: readonly number[], increments: readonly number[]): number[] =>
  increments.map((increment, f) => MEMORY * ((standings[f] ?? 0) + increment));

/** The snapshot of each filter in the k-th row of a leg. */
export const snapshotsAt = ({ found }: Passed, particles: number, k: number): Snapshot[] =>
  found.map(({ records: { [k]: record } }) =>
    range(record.length / particles).map((j) => record.subarray(j * particles, (j + 1) * particles)),
  );

/** Reads the rows of successive legs. */
export class RowReader {
  constructor(
    private readonly particles: number,
    public standings: readonly number[] = [],
  ) {}

  /** Takes in a leg's likelihoods, and gives the standings in each of its rows. */
  pass({ from, to, found }: Passed): (readonly number[])[] {
    return range(to - from).map((k) => {
      const { standings } = this;
      this.standings = standingsPast(standings, incrementsAt(found, k));
      return standings;
    });
  }

  /** The same for a leg that was recorded, with its snapshots. */
  rowsIn(passed: Passed): Row[] {
    return this.pass(passed).map((standings, k) => ({
      row: passed.from + k,
      snapshots: snapshotsAt(passed, this.particles, k),
      standings,
    }));
  }
}

/** Weights from a column of their logarithms, on one scale for all the filters. */
export function weightsIn({ snapshots, standings }: Omit<Row, 'row'>, column: number): Float64Array[] {
  let top = DEAD / 2;
  for (const [f, { [column]: logs }] of snapshots.entries()) {
    const standing = standings[f] ?? 0;
    for (let i = 0; i < logs.length; i++) if (logs[i] + standing > top) top = logs[i] + standing;
  }
  return snapshots.map(({ [column]: logs }, f) => {
    const offset = (standings[f] ?? 0) - top;
    const weights = new Float64Array(logs.length);
    for (let i = 0; i < logs.length; i++) weights[i] = Math.exp(logs[i] + offset);
    return weights;
  });
}

/** Gives the values of some expressions for each particle of a snapshot, at the time of its row. */
export function evaluatorOf({ model, theta }: Query, expressions: readonly Expr[]) {
  const roots = substituteCarefully(expressions, () => undefined);
  const states = dynamicsOf(model).states.map(latest);
  const others = variablesOf(roots).filter((name) => !states.includes(name));
  const read = readerOf(model, theta, others);
  const evaluate = compile(roots, [states, others]);
  const first = columnsOf(model).states;
  const own = roots.map((root) => (root.op === 'variable' ? states.indexOf(root.name) : -1));
  const state = new Float64Array(states.length);
  const out = new Float64Array(roots.length);
  return (snapshot: Snapshot, row: number): Float64Array[] => {
    if (own.every((j) => j >= 0)) return own.map((j) => snapshot[first + j]);
    const { length } = snapshot[first];
    const known = read(row, dynamicsOf(model).substeps);
    const values = roots.map(() => new Float64Array(length));
    for (let i = 0; i < length; i++) {
      for (let j = 0; j < state.length; j++) state[j] = snapshot[first + j][i];
      evaluate(out, state, known);
      for (let k = 0; k < out.length; k++) values[k][i] = out[k];
    }
    return values;
  };
}

/** The components, and the caller's own expressions in components, states and parameters. */
export function reportedBy({ model, options: { derive = {} } }: Query): { names: string[]; expressions: Expr[] } {
  if (typeof derive !== 'object' || Object.values(derive ?? 0).some((source) => typeof source !== 'string')) {
    throw new InputError('derive must hold expressions by name, such as { rate: "exp(x)" }.');
  }
  const { components: names, parameters } = model.structure;
  const { components, states } = dynamicsOf(model);
  const taken = Object.keys(derive).find((name) => names.includes(name));
  if (taken) throw new InputError(`derive.${taken} has the name of a component. Choose another.`);
  const values = Object.fromEntries([
    ...parameters.map(({ name }) => [name, variable(name)]),
    ...states.map((name) => [name, variable(latest(name))]),
    ...names.map((name, k) => [name, components[k]]),
  ]);
  const derived = Object.entries(derive).map(([name, source]) =>
    within(`derive.${name}`, () => expression(source, values, 'component, state or parameter')),
  );
  return { names: [...names, ...Object.keys(derive)], expressions: [...components, ...derived] };
}

/** Gives the arguments of series i's law for each particle of a snapshot, and that law's means and variances. */
export function lawsOf(query: Query, i: number) {
  const { name, args } = dynamicsOf(query.model).observe[i].law;
  const evaluate = evaluatorOf(query, args);
  const { moments } = distributions[name];
  return (snapshot: Snapshot, row: number) => {
    const values = evaluate(snapshot, row);
    const [a, b = a, c = a, d = a] = values;
    const means = new Float64Array(a.length);
    const variances = new Float64Array(a.length);
    for (let k = 0; k < a.length; k++) {
      const own = moments(a[k], b[k], c[k], d[k]);
      means[k] = own[0];
      variances[k] = own[1];
    }
    return { args: values, means, variances };
  };
}
