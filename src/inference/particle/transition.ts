// The density of a row's states given those of the row before, for the models that have one.
//
// There must be one step between rows, and each draw must be known from a state: as `x ~ law` or as `x = a + b * draw`.
// Any other state must follow from the drawn ones alone.

import { derivatives } from '../../compiler/derivative.ts';
import { substituteCarefully } from '../../compiler/distributions/accuracy.ts';
import type { Law } from '../../compiler/distributions/law.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import {
  call,
  div,
  type Expr,
  fold,
  is,
  log,
  sub,
  substitute,
  total,
  variable,
  variablesOf,
} from '../../compiler/graph.ts';
import { named } from '../../compiler/program.ts';
import { type Dynamics, latest } from '../../model/dynamics.ts';
import { logDensityOf } from './lower.ts';

/** The degree of an expression as a polynomial in one variable; infinite if it is none. */
const degreeIn = (root: Expr, name: string): number =>
  fold<number>([root], (node, degrees) => {
    if (node.op === 'variable') return Number(node.name === name);
    const highest = Math.max(0, ...degrees);
    if (node.op === 'mul') return degrees[0] + degrees[1];
    const keeps = ['add', 'sub', 'neg'].includes(node.op) || (node.op === 'div' && degrees[1] === 0);
    return keeps || highest === 0 ? highest : Infinity;
  })[0];

export interface Transition {
  /** The variables for the states of the row before, and for those of the row. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly logDensity: Expr;
}

export function transitionOf({ states, enter, step, substeps }: Dynamics): Transition | undefined {
  if (substeps > 1) return undefined;
  const [before, after] = ['state before', 'state after'].map((stem) => named(stem, states.length));
  const values = new Map(states.map((name, j) => [latest(name), variable(before[j])]));
  const resolve = (roots: readonly Expr[]): Expr[] => substituteCarefully(roots, (name) => values.get(name));
  const laws: Law[] = [];
  for (const statement of [...enter, ...step]) {
    if ('law' in statement) laws.push({ name: statement.law.name, args: resolve(statement.law.args) });
    const [value] = 'law' in statement ? [variable(`draw ${laws.length - 1}`)] : resolve([statement.value]);
    values.set(latest(statement.name), value);
  }

  const solved = new Map<string, Expr>();
  const known = (roots: readonly Expr[]): Expr[] => substitute(roots, (name) => solved.get(name));
  const open = new Map(states.map((name, j) => [j, values.get(latest(name)) as Expr]));
  const terms: Expr[] = [];
  for (const [k, { name, args }] of laws.entries()) {
    const draw = `draw ${k}`;
    const gives = (value: Expr): boolean =>
      degreeIn(value, draw) === 1 && variablesOf(known([value])).every((one) => one === draw || !/^draw /.test(one));
    const candidates = [...open].filter(([, value]) => gives(value));
    const [j, value] = candidates.find(([, one]) => one.op === 'variable') ?? candidates[0] ?? [];
    if (j === undefined || !value) return undefined;
    const [slope] = known(derivatives([value], draw));
    if (distributions[name].support.whole && !is(slope, 1) && !is(slope, -1)) return undefined;
    const [intercept] = known(substitute([value], (one) => (one === draw ? 0 : undefined)));
    const drawn = div(sub(variable(after[j]), intercept), slope);
    terms.push(sub(logDensityOf({ name, args: known(args) }, drawn, -Infinity), log(call('abs', slope))));
    solved.set(draw, drawn);
    open.delete(j);
  }
  if (variablesOf(known([...open.values()])).some((name) => before.includes(name))) return undefined;
  return { before, after, logDensity: total(terms) };
}
