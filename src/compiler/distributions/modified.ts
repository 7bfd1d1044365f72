// Distributions of observations that are made from plain ones: zero-inflated counts (Lambert, 1992), and censored values,
// which are recorded as a limit when they lie beyond it (Tobin, 1958).

import { add, call, type Expr, exp, less, log, mul, neg, not, type Operand, select, sub } from '../graph.ts';
import type { Distribution } from './distribution.ts';
import { shortfallsOf } from './partial-moments.ts';
import { CENSORABLE, type Censorable, tailsWhere } from './tails.ts';

const INFLATABLE = ['poisson', 'negbin', 'binomial'] as const;

const SIDES = [['lower'], ['upper'], ['lower', 'upper']] as const;

type Side = 'lower' | 'upper';

export type ModifiedName =
  `zeroinflated ${(typeof INFLATABLE)[number]}` | `censored ${Censorable} ${Side | 'lower upper'}`;

type LogDensity = Distribution['logDensity'];

function zeroInflated(name: string, plain: Distribution): Distribution {
  const count = Object.keys(plain.arguments).length;
  const shortfalls = shortfallsOf(name, plain);
  const logDensity =
    (inner: LogDensity): LogDensity =>
    (x, ...args) => {
      const own = args.slice(0, count);
      const zero = args[count];
      const atZero = log(add(zero, mul(sub(1, zero), exp(inner(0, ...own)))));
      return select(call('equal', x, 0), atZero, add(call('log1p', neg(zero)), inner(x, ...own)));
    };
  return {
    arguments: { ...plain.arguments, zero: 'probability' },
    support: plain.support,
    logDensity: logDensity(plain.logDensity),
    draw: (source, ...args) => select(less(source.fine(), args[count]), 0, plain.draw(source, ...args.slice(0, count))),
    cdf: (x, ...args) => args[count] + (1 - args[count]) * plain.cdf(x, ...args),
    moments(...args) {
      const [mean, variance] = plain.moments(...args);
      const zero = args[count];
      return [(1 - zero) * mean, (1 - zero) * (variance + zero * mean ** 2)];
    },
    modifies: {
      name,
      logDensity,
      shortfall: (x, ...args) => args[count] * Math.max(x, 0) + (1 - args[count]) * shortfalls(x, ...args)[0],
    },
  };
}

/** A limit so many sds above the mean stands for none. Moments about it would have lost half of their digits. */
const FAR = 1e4;

function censored(name: Censorable, plain: Distribution, sides: readonly Side[]): Distribution {
  const count = Object.keys(plain.arguments).length;
  const { whole } = plain.support;
  const shortfalls = shortfallsOf(name, plain);
  const limitsIn = (args: readonly number[]): [lower: number, upper: number] => [
    sides.includes('lower') ? args[count] : -Infinity,
    sides.includes('upper') ? args[count + sides.length - 1] : Infinity,
  ];
  const isBeyond = (side: Side, x: Operand, limit: Operand): Expr =>
    not(side === 'lower' ? less(limit, x) : less(x, limit));
  const logDensity =
    (inner: LogDensity): LogDensity =>
    (x, ...args) => {
      const own = args.slice(0, count);
      return sides.reduce(
        (rest, side, k) => {
          const isAtLimit = isBeyond(side, x, args[count + k]);
          return select(isAtLimit, tailsWhere(isAtLimit)[name][side](x, ...own), rest);
        },
        inner(x, ...own),
      );
    };
  const limitRange = whole ? 'count' : plain.support.lower === 0 ? 'positive' : 'real';
  return {
    arguments: { ...plain.arguments, ...Object.fromEntries(sides.map((side) => [side, limitRange])) },
    support: { ...plain.support, open: false, ...Object.fromEntries(sides.map((side) => [side, side])) },
    logDensity: logDensity(plain.logDensity),
    draw: (source, ...args) =>
      sides.reduce(
        (value, side, k) => select(isBeyond(side, value, args[count + k]), args[count + k], value),
        plain.draw(source, ...args.slice(0, count)),
      ),
    cdf: plain.cdf,
    below: whole ? undefined : (x, ...args) => (x > limitsIn(args)[0] ? plain.cdf(x, ...args) : 0),
    moments(...args) {
      const [lower, upper] = limitsIn(args);
      const [mean, variance] = plain.moments(...args);
      const isCapped = upper < Infinity && !(upper > mean + FAR * Math.sqrt(variance));
      // The moments of min(X, upper) about an origin, and then what the lower limit adds to each.
      const origin = isCapped ? upper : mean;
      const [short, square] = isCapped ? shortfalls(upper, ...args) : [0, variance];
      const [raised, raisedSquare] = shortfalls(lower, ...args);
      const shift = raised - short;
      const added = raised > 0 ? 2 * (lower - origin) * raised - raisedSquare : 0;
      return [origin + shift, Math.max(square + added - shift ** 2, 0)];
    },
    modifies: {
      name,
      logDensity,
      shortfall(x, ...args) {
        const [lower, upper] = limitsIn(args);
        if (x <= lower) return 0;
        return shortfalls(Math.min(x, upper), ...args)[0] - shortfalls(lower, ...args)[0] + Math.max(x - upper, 0);
      },
    },
  };
}

export function modifiedForms(plain: Readonly<Record<Censorable, Distribution>>): Record<ModifiedName, Distribution> {
  return Object.fromEntries([
    ...INFLATABLE.map((name) => [`zeroinflated ${name}`, zeroInflated(name, plain[name])]),
    ...CENSORABLE.flatMap((name) =>
      SIDES.map((sides) => [`censored ${name} ${sides.join(' ')}`, censored(name, plain[name], sides)]),
    ),
  ]);
}
