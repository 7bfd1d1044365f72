// The draws that compartment models need beyond the vocabulary, written in its laws (Bretó, He, Ionides and King, 2009).

import { type Requirement, requirement } from '../../compiler/distributions/law.ts';
import {
  add,
  call,
  div,
  type Expr,
  less,
  lift,
  mul,
  neg,
  select,
  square,
  sub,
  variable,
} from '../../compiler/graph.ts';
import { type Scope, toExpr } from '../../compiler/parse.ts';
import type { Call } from '../../compiler/syntax.ts';
import { InputError } from '../../errors.ts';
import { type Assignment, latest } from '../dynamics.ts';

interface Written {
  readonly place: string;
  readonly names: readonly string[];
  readonly call: Call;
  readonly scope: Scope;
}

function argumentsOf({ call: written, scope }: Written, count: number, usage: string): Expr[] {
  if (written.args.length !== count || written.named.size > 0) {
    throw new InputError(`${written.text} has the wrong arguments. Write ${usage}.`);
  }
  return written.args.map((one) => toExpr(one, scope));
}

/** No statement can name these, since a name holds no backtick. */
const hidden = (k: number): string => `\`${k}`;

const held = (k: number): Expr => variable(latest(hidden(k)));

const NOTHING = (): Requirement[] => [];

/** Shares out n, or with `chance` a binomial part of n, in proportion to the weights, by conditional binomial draws. */
function shares(written: Written, noun: string, chance?: (total: Expr) => Expr): Assignment[] {
  const { place, names } = written;
  const usage = `a, b ~ ${written.call.name}(n, ${noun} of a, ${noun} of b)`;
  const [n, ...weights] = argumentsOf(written, names.length + 1, usage);
  const tails = [...weights];
  for (let k = tails.length - 2; k >= 0; k--) tails[k] = add(weights[k], tails[k + 1]);
  const requires: Assignment['requires'] = (resolve) => [
    requirement('n', 'count', resolve(n)),
    ...weights.map((weight, k) => requirement(`the ${noun} of ${names[k]}`, 'nonnegative', resolve(weight))),
    ...(chance ? [] : [requirement(`the sum of the ${noun}s`, 'positive', resolve(tails[0]))]),
  ];
  const last = names.length - 1;
  const left = { place, name: hidden(last), requires };
  const found: Assignment[] = [
    chance ? { ...left, law: { name: 'binomial', args: [n, chance(tails[0])] } } : { ...left, value: n },
  ];
  for (let k = 0; k < last; k++) {
    const share = select(less(0, tails[k]), div(weights[k], tails[k]), 0);
    found.push(
      { place, name: hidden(k), law: { name: 'binomial', args: [held(last), share] }, requires: NOTHING },
      { place, name: hidden(last), value: sub(held(last), held(k)) },
    );
  }
  // The names are set last, since the weights may depend on them.
  return [...found, ...names.map((name, k) => ({ place, name, value: held(k) }))];
}

/** Competing risks over one step: each of n leaves by the first of several exponential clocks, if that rings within dt. */
const exits = (written: Written): Assignment[] =>
  shares(written, 'rate', (total) => neg(call('expm1', neg(mul(total, written.scope.name('dt'))))));

/** A factor of mean 1 for a rate: the increment of a gamma process of variance sd² dt, over dt. */
function gammanoise(written: Written): Assignment[] {
  const { place, names, scope } = written;
  const [sd] = argumentsOf(written, names.length === 1 ? 1 : -1, 'noise ~ gammanoise(sd)');
  const dt = scope.name('dt');
  const isNoisy = mul(less(0, sd), less(0, dt));
  const shape = select(isNoisy, div(dt, square(sd)), lift(1));
  const requires: Assignment['requires'] = (resolve) => [requirement('sd', 'nonnegative', resolve(sd))];
  return [
    { place, name: hidden(0), law: { name: 'gamma', args: [shape, shape] }, requires },
    { place, name: names[0], value: select(isNoisy, held(0), 1) },
  ];
}

export const COMPOUND = new Map<string, (written: Written) => Assignment[]>([
  ['exits', exits],
  ['multinomial', (written) => shares(written, 'weight')],
  ['gammanoise', gammanoise],
]);
