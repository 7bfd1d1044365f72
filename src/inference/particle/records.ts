// What the host reads from a filter's record of a row: its weights, and expressions in its states.

import { DEAD } from '../../../kernels/particles/plan.ts';
import { substituteCarefully } from '../../compiler/distributions/accuracy.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import { type Expr, variable, variablesOf } from '../../compiler/graph.ts';
import { expression } from '../../compiler/parse.ts';
import { InputError } from '../../errors.ts';
import { latest } from '../../model/dynamics.ts';
import { within } from '../../model/file/reader.ts';
import type { Query } from '../inference.ts';
import { columnsOf, type Passed } from './filters.ts';
import { dynamicsOf, readerOf } from './inputs.ts';

/** The particles of one filter in one row, as the columns that `columnsOf` names. */
export type Snapshot = readonly Float64Array[];

/** For each row of a leg, the snapshot of each filter. */
export function* snapshotsIn({ from, to, found }: Passed, particles: number, backwards = false) {
  for (let k = 0; k < to - from; k++) {
    const own = backwards ? to - from - 1 - k : k;
    const snapshots = found.map(({ records }): Snapshot => {
      const record = records[own];
      return Array.from({ length: record.length / particles }, (_, j) =>
        record.subarray(j * particles, (j + 1) * particles),
      );
    });
    yield { row: from + own, snapshots };
  }
}

/** Weights from a column of their logarithms, on one scale for all the filters. */
export function weightsIn(snapshots: readonly Snapshot[], column: number): Float64Array[] {
  let top = DEAD / 2;
  for (const { [column]: logs } of snapshots) for (let i = 0; i < logs.length; i++) if (logs[i] > top) top = logs[i];
  return snapshots.map(({ [column]: logs }) => {
    const weights = new Float64Array(logs.length);
    for (let i = 0; i < logs.length; i++) weights[i] = Math.exp(logs[i] - top);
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
