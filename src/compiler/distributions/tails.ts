// The log-probabilities of a distribution's two tails, as expressions. They are the likelihood of a censored value.

import { add, call, div, type Expr, log, mul, neg, type Operand, select, sqrt, square, sub } from '../graph.ts';
import { complement } from './accuracy.ts';

export const CENSORABLE = [
  'normal',
  'student',
  'lognormal',
  'exponential',
  'gamma',
  'binomial',
  'poisson',
  'negbin',
] as const;

export type Censorable = (typeof CENSORABLE)[number];

type Tail = (x: Operand, ...args: Operand[]) => Expr;

/** log P(X ≤ x) and log P(X ≥ x). */
type Tails = Readonly<Record<'lower' | 'upper', Tail>>;

/** Near 0 the series of every special function here ends at once. */
const IDLE = 1e-9;

/** Both branches of a select are worked out. So where a tail is not `wanted`, its function gets a point that costs little. */
export function tailsWhere(wanted: Operand): Record<Censorable, Tails> {
  const special =
    (op: 'logPnorm' | 'logGammaCdf' | 'logGammaTail' | 'logBetaCdf') =>
    (x: Operand, ...shapes: Operand[]): Expr =>
      call(op, select(wanted, x, IDLE), ...shapes);
  const logPnorm = special('logPnorm');
  const logGammaCdf = special('logGammaCdf');
  const logGammaTail = special('logGammaTail');
  const logBetaCdf = special('logBetaCdf');

  /** P(T ≤ t) = I((t + r) / 2r; df / 2, df / 2) with r² = df + t² (Cacoullos, 1965), which is smooth at t = 0. */
  function logStudentCdf(t: Expr, df: Operand): Expr {
    const r = sqrt(add(df, square(t)));
    return logBetaCdf(div(df, mul(mul(2, r), sub(r, t))), mul(0.5, df), mul(0.5, df));
  }

  const normal: Tails = {
    lower: (x, mean, sd) => logPnorm(div(sub(x, mean), sd)),
    upper: (x, mean, sd) => logPnorm(div(sub(mean, x), sd)),
  };
  return {
    normal,
    student: {
      lower: (x, df, location, scale) => logStudentCdf(div(sub(x, location), scale), df),
      upper: (x, df, location, scale) => logStudentCdf(div(sub(location, x), scale), df),
    },
    lognormal: {
      lower: (x, ...args) => normal.lower(log(x), ...args),
      upper: (x, ...args) => normal.upper(log(x), ...args),
    },
    exponential: {
      lower: (x, rate) => log(neg(call('expm1', neg(mul(rate, x))))),
      upper: (x, rate) => neg(mul(rate, x)),
    },
    gamma: {
      lower: (x, shape, rate) => logGammaCdf(mul(rate, x), shape),
      upper: (x, shape, rate) => logGammaTail(mul(rate, x), shape),
    },
    binomial: {
      lower: (x, n, p) => logBetaCdf(complement(p), sub(n, x), add(x, 1)),
      upper: (x, n, p) => logBetaCdf(p, x, add(sub(n, x), 1)),
    },
    poisson: {
      lower: (x, mean) => logGammaTail(mean, add(x, 1)),
      upper: (x, mean) => logGammaCdf(mean, x),
    },
    negbin: {
      lower: (x, mean, size) => logBetaCdf(div(size, add(size, mean)), size, add(x, 1)),
      upper: (x, mean, size) => logBetaCdf(div(mean, add(size, mean)), x, size),
    },
  };
}
