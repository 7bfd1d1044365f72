// A distribution with its arguments, as a user writes it: `gamma(2, rate=0.5)`.

import { InputError, oneOf } from '../../errors.ts';
import { call, constant, type Expr, less, mul, not, ONE, type Operand, sub } from '../graph.ts';
import { type Scope, toExpr } from '../parse.ts';
import { type Call, isCall, type Syntax } from '../syntax.ts';
import { complement } from './accuracy.ts';
import { CENSORABLE } from './tails.ts';
import { type ArgumentRange, type DistributionName, distributions, type PlainName, plainNames } from './vocabulary.ts';

/** Plain data. It has every argument, in the order of the vocabulary. */
export interface Law<Value = Expr> {
  readonly name: DistributionName;
  readonly args: readonly Value[];
}

const argumentNames = (name: DistributionName): string[] => Object.keys(distributions[name].arguments);

export const isModifier = (syntax: Syntax): boolean => isCall(syntax, 'zeroinflated', 'censored');

/** Reads a call such as `normal(0, sd=2)`, whose arguments are expressions in the names of `scope`. */
export function readLaw(syntax: Syntax, scope: Scope): Law {
  if (syntax.kind !== 'call') {
    throw new InputError(`${syntax.text} is not a distribution. Write one with its arguments, as in normal(0, 1).`);
  }
  if (isModifier(syntax)) {
    throw new InputError(`${syntax.name}( ) stands once, around the plain distribution of a statement in observe.`);
  }
  const name = oneOf('distribution', syntax.name, plainNames);
  const names = argumentNames(name);
  const { defaults = [] } = distributions[name];
  const count = syntax.args.length + syntax.named.size;
  const needed = count === names.length - defaults.length ? names.slice(0, count) : names;
  const given = needed.map((argument, i) => syntax.args[i] ?? syntax.named.get(argument));
  if (count !== needed.length || !given.every(Boolean)) {
    const shorter = defaults.length > 0 ? `${name}(${names.slice(0, -defaults.length).join(', ')}) or ` : '';
    throw new InputError(`${syntax.text} has the wrong arguments. Write ${shorter}${name}(${names.join(', ')}).`);
  }
  const args = given.map((argument) => toExpr(argument, scope));
  return { name, args: needed === names ? args : [...args, ...defaults.map(constant)] };
}

/** The law that is 0 with probability `zero`, and otherwise this one. */
export function zeroInflated(law: Law, zero: Expr): Law {
  const name = `zeroinflated ${law.name}` as DistributionName;
  if (name in distributions) return { name, args: [...law.args, zero] };
  throw new InputError(`A ${law.name} law cannot be zero-inflated. Use poisson, negbin or binomial.`);
}

/** The law of a value that is recorded as a limit when it lies beyond it. */
export function censored(law: Law, lower?: Expr, upper?: Expr): Law {
  if (!lower && !upper) throw new InputError('censored( ) has no limit. Give it lower=, upper= or both.');
  const name = `censored ${law.name}${lower ? ' lower' : ''}${upper ? ' upper' : ''}` as DistributionName;
  if (name in distributions) return { name, args: [...law.args, ...[lower, upper].filter((limit) => !!limit)] };
  throw new InputError(`A ${law.name} law cannot be censored. Use one of ${CENSORABLE.join(', ')}.`);
}

/** As `readLaw`, or else `zeroinflated(law, zero)` or `censored(law, lower=, upper=)`. */
export function readObservedLaw(syntax: Syntax, scope: Scope): Law {
  if (!isModifier(syntax)) return readLaw(syntax, scope);
  const { name, args, named, text } = syntax as Call;
  const [inner, ...others] = args;
  const keys = name === 'censored' ? ['lower', 'upper'] : ['zero'];
  const given = keys.map((key, k) => others[k] ?? named.get(key));
  const count = given.filter(Boolean).length;
  if (!inner || count === 0 || count !== others.length + named.size) {
    const example = name === 'censored' ? 'normal(mean, sd), lower=0, upper=limit' : 'poisson(mean), zero';
    throw new InputError(`${text} has the wrong arguments. Write it as ${name}(${example}).`);
  }
  const [first, second] = given.map((one) => one && toExpr(one, scope));
  const law = readLaw(inner, scope);
  return name === 'censored' ? censored(law, first, second) : zeroInflated(law, first);
}

/** A law without its zero inflation or its censoring. */
export function plainOf<Value>({ name, args }: Law<Value>): Law<Value> & { readonly name: PlainName } {
  const plain = (distributions[name].modifies?.name ?? name) as PlainName;
  return { name: plain, args: args.slice(0, argumentNames(plain).length) };
}

interface Range {
  readonly text: string;
  /** 1 if a value is in the range, and 0 if not, or if it is NaN. */
  holds(x: Operand): Expr;
}

const isAbove = (x: Operand, least: Operand): Expr => less(least, x);
const isAtLeast = (x: Operand, least: Operand): Expr => mul(call('equal', x, x), not(less(x, least)));

const isWhole = (x: Operand): Expr => call('equal', call('floor', x), x);

const RANGES: Record<ArgumentRange, Range> = {
  real: { text: 'a number', holds: (x) => call('equal', x, x) },
  positive: { text: 'above 0', holds: (x) => isAbove(x, 0) },
  nonnegative: { text: '0 or more', holds: (x) => isAtLeast(x, 0) },
  probability: { text: 'from 0 to 1', holds: (x) => mul(isAtLeast(x, 0), not(less(complement(x), 0))) },
  count: { text: 'a whole number, 0 or more', holds: (x) => mul(isAtLeast(x, 0), isWhole(x)) },
};

/** What one argument must be. With numbers for arguments, `holds` is a constant. */
export interface Requirement {
  readonly argument: string;
  readonly value: Operand;
  /** It follows "must be". */
  readonly text: string;
  readonly holds: Expr;
}

export const requirement = (argument: string, range: ArgumentRange, value: Operand): Requirement => ({
  argument,
  value,
  text: RANGES[range].text,
  holds: RANGES[range].holds(value),
});

export function requirementsOf({ name, args }: Law<Operand>): Requirement[] {
  return Object.entries(distributions[name].arguments).map(([argument, range], i) => {
    const value = args[i];
    if (argument === 'upper' && argumentNames(name).includes('lower'))
      return { argument, value, text: 'above lower', holds: isAbove(sub(value, args[i - 1]), 0) };
    return requirement(argument, range, value);
  });
}

/** The ends of a law's support. */
export function supportOf<Value>({ name, args }: Law<Value>): [lower: Value | number, upper: Value | number] {
  const { lower, upper } = distributions[name].support;
  const endAt = (end: number | string): Value | number =>
    typeof end === 'number' ? end : args[argumentNames(name).indexOf(end)];
  return [endAt(lower), endAt(upper)];
}

/** 1 if x is in a law's support, and 0 if not. */
export function isSupported(law: Law<Operand>, x: Operand): Expr {
  const { open, whole } = distributions[law.name].support;
  const [lower, upper] = supportOf(law);
  const isOrdered = (below: Operand, above: Operand): Expr => (open ? less(below, above) : not(less(above, below)));
  const inside = mul(lower === -Infinity ? ONE : isOrdered(lower, x), upper === Infinity ? ONE : isOrdered(x, upper));
  return whole ? mul(inside, isWhole(x)) : inside;
}

/** P(X ≤ x), for any x. */
export function cdfOf(law: Law<number>, x: number): number {
  const { cdf, below, support } = distributions[law.name];
  const [lower, upper] = supportOf(law);
  if (x >= upper) return 1;
  if (x < lower || (x === lower && !support.whole && !below)) return 0;
  return cdf(support.whole ? Math.floor(x) : x, ...law.args);
}

/** P(X < x), for an x in the support. */
export function cdfBelow(law: Law<number>, x: number): number {
  const { below, support } = distributions[law.name];
  return below ? below(x, ...law.args) : cdfOf(law, support.whole ? x - 1 : x);
}
