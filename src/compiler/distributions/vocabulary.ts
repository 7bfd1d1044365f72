// The distributions that priors, transitions and observations are written in.

import { betaCdf, gammaTail } from '../../math/gamma.ts';
import { LOG_2PI, normalCdf } from '../../math/special.ts';
import { add, call, div, type Expr, exp, less, log, mul, neg, type Operand, select, sqrt, sub } from '../graph.ts';
import { expression } from '../parse.ts';
import { complement } from './accuracy.ts';
import type { ArgumentRange, Distribution, Source } from './distribution.ts';
import { type ModifiedName, modifiedForms } from './modified.ts';
import { binomialTerm, factorialRest, poissonTerm } from './saddle-point.ts';

export type { ArgumentRange, Source };

const REAL = { lower: -Infinity, upper: Infinity };
const FROM_ZERO = { lower: 0, upper: Infinity };
const POSITIVE = { ...FROM_ZERO, open: true };
const COUNTS = { ...FROM_ZERO, whole: true };

const normalTerm = (x: Operand, mean: Operand, sd: Operand): Expr =>
  expression(`-((x - mean) / sd)^2 / 2 - (log(sd) + ${LOG_2PI / 2})`, { x, mean, sd });

/** The log-density of a gamma variable of unit rate at `scaled`, less the logarithm of x / `scaled`. */
const gammaTerm = (x: Operand, shape: Operand, scaled: Operand): Expr =>
  add(log(div(shape, x)), poissonTerm(shape, scaled));

/** np − x, from the rarer side, where it has more digits. */
const binomialExcess = (x: Operand, n: Operand, p: Operand): Expr =>
  select(less(0.5, p), sub(sub(n, x), mul(n, complement(p))), sub(mul(n, p), x));

const unitExponential = (source: Source): Expr => neg(call('log1p', neg(source.fine())));

/** A gamma draw of shape a and unit rate is G exp(−E / a), where G has shape a + 1 and E is exponential (Stuart, 1962). */
function unitGamma(source: Source, shape: Operand): Expr {
  const drawn = mul(source.gamma(add(shape, 1)), exp(neg(div(unitExponential(source), shape))));
  return select(less(0, shape), drawn, 0);
}

/** Its logarithm, which a small shape does not underflow. */
const logGamma = (source: Source, shape: Operand): Expr =>
  sub(log(source.gamma(add(shape, 1))), div(unitExponential(source), shape));

/** The successes in n trials, from a draw of them or of the failures, whichever are the rarer. */
function rarerSide(n: Operand, p: Operand, draw: (chance: Expr) => Expr): Expr {
  const q = complement(p);
  const isLikely = less(q, p);
  const drawn = draw(select(isLikely, q, p));
  return select(isLikely, sub(n, drawn), drawn);
}

const vocabulary = {
  normal: {
    arguments: { mean: 'real', sd: 'nonnegative' },
    support: REAL,
    logDensity: normalTerm,
    draw: (source, mean, sd) => add(mean, mul(sd, source.normal())),
    cdf: (x, mean, sd) => normalCdf((x - mean) / sd),
    moments: (mean, sd) => [mean, sd ** 2],
  },
  student: {
    arguments: { df: 'positive', location: 'real', scale: 'nonnegative' },
    support: REAL,
    logDensity(x, df, location, scale) {
      const rest = sub(factorialRest(mul(0.5, add(df, 1))), factorialRest(mul(0.5, df)));
      const constant = `rest + (df - 1) / 2 * log1p(1 / df) - ${(1 + LOG_2PI) / 2} - log(scale)`;
      const values = { x, df, location, scale, rest };
      return expression(`${constant} - (df + 1) / 2 * log1p(((x - location) / scale)^2 / df)`, values);
    },
    draw: (source, df, location, scale) =>
      add(location, div(mul(scale, source.normal()), sqrt(div(unitGamma(source, mul(0.5, df)), mul(0.5, df))))),
    cdf(x, df, location, scale) {
      const tail = betaCdf(df / (df + ((x - location) / scale) ** 2), df / 2, 0.5) / 2;
      return x > location ? 1 - tail : tail;
    },
    moments: (df, location, scale) => [df > 1 ? location : Number.NaN, (scale ** 2 * df) / Math.max(df - 2, 0)],
  },
  uniform: {
    arguments: { lower: 'real', upper: 'real' },
    support: { lower: 'lower', upper: 'upper' },
    logDensity: (_, lower, upper) => mul(-1, log(sub(upper, lower))),
    draw: (source, lower, upper) => add(lower, mul(sub(upper, lower), source.uniform())),
    cdf: (x, lower, upper) => (x - lower) / (upper - lower),
    moments: (lower, upper) => [(lower + upper) / 2, (upper - lower) ** 2 / 12],
  },
  halfnormal: {
    arguments: { scale: 'nonnegative' },
    support: FROM_ZERO,
    logDensity: (x, scale) => add(normalTerm(x, 0, scale), Math.LN2),
    draw: (source, scale) => mul(scale, call('abs', source.normal())),
    cdf: (x, scale) => 1 - gammaTail(0.5, (x / scale) ** 2 / 2),
    moments: (scale) => [scale * Math.sqrt(2 / Math.PI), scale ** 2 * (1 - 2 / Math.PI)],
  },
  halfcauchy: {
    arguments: { scale: 'nonnegative' },
    support: FROM_ZERO,
    logDensity: (x, scale) => expression('-log(pi / 2 * scale) - log1p((x / scale)^2)', { x, scale }),
    draw: (source, scale) => mul(scale, call('abs', div(source.normal(), source.normal()))),
    cdf: (x, scale) => (2 / Math.PI) * Math.atan(x / scale),
    moments: () => [Infinity, Infinity],
  },
  lognormal: {
    arguments: { meanlog: 'real', sdlog: 'nonnegative' },
    support: POSITIVE,
    logDensity: (x, meanlog, sdlog) => sub(normalTerm(log(x), meanlog, sdlog), log(x)),
    draw: (source, meanlog, sdlog) => exp(add(meanlog, mul(sdlog, source.normal()))),
    cdf: (x, meanlog, sdlog) => normalCdf((Math.log(x) - meanlog) / sdlog),
    moments(meanlog, sdlog) {
      const mean = Math.exp(meanlog + sdlog ** 2 / 2);
      return [mean, mean ** 2 * Math.expm1(sdlog ** 2)];
    },
  },
  exponential: {
    arguments: { rate: 'positive' },
    support: FROM_ZERO,
    logDensity: (x, rate) => sub(log(rate), mul(rate, x)),
    draw: (source, rate) => div(unitExponential(source), rate),
    cdf: (x, rate) => -Math.expm1(-rate * x),
    moments: (rate) => [1 / rate, rate ** -2],
  },
  gamma: {
    arguments: { shape: 'nonnegative', rate: 'positive' },
    support: POSITIVE,
    logDensity: (x, shape, rate) => gammaTerm(x, shape, mul(rate, x)),
    draw: (source, shape, rate) => div(unitGamma(source, shape), rate),
    cdf: (x, shape, rate) => 1 - gammaTail(shape, rate * x),
    moments: (shape, rate) => [shape / rate, shape / rate ** 2],
  },
  invgamma: {
    arguments: { shape: 'positive', scale: 'positive' },
    support: POSITIVE,
    logDensity: (x, shape, scale) => gammaTerm(x, shape, div(scale, x)),
    draw: (source, shape, scale) => div(scale, unitGamma(source, shape)),
    cdf: (x, shape, scale) => gammaTail(shape, scale / x),
    moments(shape, scale) {
      const mean = scale / Math.max(shape - 1, 0);
      return [mean, mean ** 2 / Math.max(shape - 2, 0)];
    },
  },
  beta: {
    arguments: { a: 'positive', b: 'positive', lower: 'real', upper: 'real' },
    defaults: [0, 1],
    support: { lower: 'lower', upper: 'upper', open: true },
    logDensity(x, a, b, lower, upper) {
      const width = sub(upper, lower);
      const p = div(sub(x, lower), width);
      const q = div(sub(upper, x), width);
      const front = expression('log(a * b / (a + b) / width) - log(p * q)', { a, b, p, q, width });
      return add(front, binomialTerm(a, b, p, q, sub(mul(b, p), mul(a, q))));
    },
    draw: (source, a, b, lower, upper) =>
      add(lower, mul(sub(upper, lower), call('logistic', sub(logGamma(source, a), logGamma(source, b))))),
    cdf: (x, a, b, lower, upper) => betaCdf((x - lower) / (upper - lower), a, b),
    moments: (a, b, lower, upper) => [
      lower + ((upper - lower) * a) / (a + b),
      ((upper - lower) ** 2 * a * b) / ((a + b) ** 2 * (a + b + 1)),
    ],
  },
  bernoulli: {
    arguments: { p: 'probability' },
    support: { ...COUNTS, upper: 1 },
    logDensity: (x, p) => select(x, log(p), expression('log1p(-p)', { p })),
    draw: (source, p) => rarerSide(1, p, (chance) => less(source.fine(), chance)),
    cdf: (x, p) => (x < 1 ? 1 - p : 1),
    moments: (p) => [p, p * (1 - p)],
  },
  binomial: {
    arguments: { n: 'count', p: 'probability' },
    support: { ...COUNTS, upper: 'n' },
    logDensity: (x, n, p) => binomialTerm(x, sub(n, x), p, complement(p), binomialExcess(x, n, p)),
    draw: (source, n, p) => rarerSide(n, p, (chance) => source.binomial(n, chance)),
    cdf: (x, n, p) => (x < n ? 1 - betaCdf(p, x + 1, n - x) : 1),
    moments: (n, p) => [n * p, n * p * (1 - p)],
  },
  poisson: {
    arguments: { mean: 'nonnegative' },
    support: COUNTS,
    logDensity: poissonTerm,
    draw: (source, mean) => source.poisson(mean),
    cdf: (x, mean) => gammaTail(x + 1, mean),
    moments: (mean) => [mean, mean],
  },
  negbin: {
    arguments: { mean: 'nonnegative', size: 'positive' },
    support: COUNTS,
    logDensity(x, mean, size) {
      const p = div(mean, add(mean, size));
      const q = div(size, add(mean, size));
      return add(log(div(size, add(size, x))), binomialTerm(x, size, p, q, mul(q, sub(mean, x))));
    },
    draw: (source, mean, size) => source.poisson(mul(div(mean, size), unitGamma(source, size))),
    cdf: (x, mean, size) => betaCdf(size / (size + mean), size, x + 1),
    moments: (mean, size) => [mean, mean + mean ** 2 / size],
  },
} satisfies Record<string, Distribution>;

export type PlainName = keyof typeof vocabulary;

export const plainNames = Object.keys(vocabulary) as PlainName[];

export type DistributionName = PlainName | ModifiedName;

export const distributions: Readonly<Record<DistributionName, Distribution>> = {
  ...vocabulary,
  ...modifiedForms(vocabulary),
};
