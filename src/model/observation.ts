// The density of a series whose law is stated in the vocabulary, with the signals in its arguments.
//
// The vocabulary's own log-densities are arranged for particles in f32. The importance sampler differentiates a density four
// times and expands it about a point, which suits the textbook's forms, with each log(exp(x)) taken as x.

import { complement } from '../compiler/distributions/accuracy.ts';
import type { Distribution } from '../compiler/distributions/distribution.ts';
import { isSupported, type Law, plainOf, requirementsOf } from '../compiler/distributions/law.ts';
import { distributions, type PlainName } from '../compiler/distributions/vocabulary.ts';
import { compile } from '../compiler/emit/javascript.ts';
import {
  add,
  call,
  div,
  type Expr,
  exp,
  lift,
  log,
  mul,
  neg,
  ONE,
  type Operand,
  square,
  sub,
  total,
  variable,
  variablesOf,
  ZERO,
} from '../compiler/graph.ts';
import { expression } from '../compiler/parse.ts';
import { InputError } from '../errors.ts';
import { columnOf } from '../math/dense.ts';
import { LOG_2PI } from '../math/special.ts';
import type { Block } from './block.ts';
import { type Density, OBSERVED, type Support } from './density.ts';
import { checkSupport, families, logRising } from './families.ts';
import type { Sample } from './sample.ts';

/** An expression as factor × exp(exponent), with as much in the exponent as its form shows to be positive. */
function factored(value: Expr): { factor: Expr; exponent: Expr } {
  const [x, y] = value.args;
  if (value.op === 'exp') return { factor: ONE, exponent: x };
  if (value.op === 'logistic') return { factor: ONE, exponent: neg(call('softplus', neg(x))) };
  if (value.op === 'pnorm') return { factor: ONE, exponent: call('logPnorm', x) };
  if (value.op === 'sqrt') {
    const { factor, exponent } = factored(x);
    return { factor: call('sqrt', factor), exponent: mul(0.5, exponent) };
  }
  if (value.op !== 'mul' && value.op !== 'div') return { factor: value, exponent: ZERO };
  const [left, right] = [x, y].map(factored);
  return {
    factor: call(value.op, left.factor, right.factor),
    exponent: (value.op === 'mul' ? add : sub)(left.exponent, right.exponent),
  };
}

export function logOf(value: Operand): Expr {
  const { factor, exponent } = factored(lift(value));
  return add(log(factor), exponent);
}

/** x / scale. */
export function over(x: Operand, scale: Operand): Expr {
  const { factor, exponent } = factored(lift(scale));
  return mul(div(x, factor), exp(neg(exponent)));
}

/** count × log(value), which is 0 for a count of 0 even at a value of 0. Below 0 it is NaN. */
function timesLog(count: Operand, value: Operand): Expr {
  const { factor, exponent } = factored(lift(value));
  const areZero = mul(call('equal', count, 0), call('equal', factor, 0));
  return mul(count, add(log(add(factor, areZero)), exponent));
}

function normal(y: Operand, mean: Operand, sd: Operand): Expr {
  const { factor, exponent } = factored(lift(sd));
  const squared = mul(square(div(sub(y, mean), factor)), exp(mul(-2, exponent)));
  return neg(total([mul(0.5, squared), exponent, add(log(factor), LOG_2PI / 2)]));
}

const logFactorial = (k: Operand): Expr => call('lgamma', add(k, 1));

function binomial(y: Operand, n: Operand, p: Operand): Expr {
  const ways = sub(logFactorial(n), add(logFactorial(y), logFactorial(sub(n, y))));
  return total([ways, timesLog(y, p), timesLog(sub(n, y), complement(p))]);
}

const gamma = (y: Operand, shape: Operand, rate: Operand): Expr =>
  expression(families.gamma.logDensity, { y, shape, signal: logOf(div(shape, rate)) });

const TEXTBOOK: Partial<Record<PlainName, Distribution['logDensity']>> = {
  normal,
  student: (y, df, location, scale) =>
    expression(`${logRising('df / 2', '0.5')} - log(df * pi) / 2 - logScale - (df + 1) / 2 * log1p(z^2 / df)`, {
      df,
      z: over(sub(y, location), scale),
      logScale: logOf(scale),
    }),
  halfnormal: (y, scale) => add(normal(y, 0, scale), Math.LN2),
  halfcauchy: (y, scale) => sub(Math.log(2 / Math.PI), add(logOf(scale), call('log1p', square(over(y, scale))))),
  lognormal: (y, meanlog, sdlog) => sub(normal(log(y), meanlog, sdlog), log(y)),
  exponential: (y, rate) => sub(logOf(rate), mul(rate, y)),
  gamma,
  invgamma: (y, shape, scale) => sub(gamma(div(1, y), shape, scale), mul(2, log(y))),
  beta: (y, a, b, lower, upper) =>
    expression('lgamma(a + b) - lgamma(a) - lgamma(b) + (a - 1) * log(p) + (b - 1) * log(q) - log(width)', {
      a,
      b,
      p: div(sub(y, lower), sub(upper, lower)),
      q: div(sub(upper, y), sub(upper, lower)),
      width: sub(upper, lower),
    }),
  bernoulli: (y, p) => add(timesLog(y, p), timesLog(sub(1, y), complement(p))),
  binomial,
  poisson: (y, mean) => sub(timesLog(y, mean), add(mean, logFactorial(y))),
  negbin: (y, mean, size) => expression(families.negbin.logDensity, { y, size, signal: logOf(mean) }),
};

function supportIn(law: Law): Support {
  const { whole, open, lower } = distributions[plainOf(law).name].support;
  return whole ? 'count' : open && lower === 0 ? 'positive' : 'real';
}

/** The families' laws serve where they are the same, since their distribution functions are the quicker. */
function lawFor({ name, args }: Law): Density['law'] {
  if (name === 'bernoulli') return { kind: 'binomial', args: [ONE, ...args] };
  const isFamily = name === 'normal' || name === 'poisson' || name === 'negbin' || name === 'binomial';
  return { kind: isFamily ? name : `stated ${name}`, args };
}

/** All of a density but its name and its signals. */
export function statedDensity(law: Law): Pick<Density, 'logDensity' | 'support' | 'law' | 'stated'> {
  const { name } = plainOf(law);
  const plain = TEXTBOOK[name] ?? distributions[name].logDensity;
  const logDensity = distributions[law.name].modifies?.logDensity(plain) ?? plain;
  return {
    logDensity: logDensity(variable(OBSERVED), ...law.args),
    support: supportIn(law),
    law: lawFor(law),
    stated: law,
  };
}

/** Throws at the first row in which series i, or an argument that the data alone give, is impossible under its law. */
export function checkObserved(law: Law, columns: Block['columns'], sample: Sample, i: number): void {
  const series = sample.series[i];
  const y = columnOf(sample.y, i);
  checkSupport(series, y, supportIn(law), sample.place);
  const isKnown = (value: Operand): boolean =>
    variablesOf([lift(value)]).every((name) => name === OBSERVED || columns.has(name));
  /** Calls `fail` with the values in the first row with no gap in them where `holds` is 0. */
  function demand(holds: Expr, values: readonly Operand[], fail: (where: string, found: number[]) => string): void {
    if (![holds, ...values].every(isKnown)) return;
    const names = variablesOf([holds, ...values.map(lift)]).filter((name) => name !== OBSERVED);
    const data = [y, ...names.map((name) => columns.get(name) as Float64Array)];
    const run = compile([holds, ...values.map(lift)], [[OBSERVED, ...names]]);
    const out = new Float64Array(1 + values.length);
    for (let t = 0; t < y.length; t++) {
      const row = data.map((column) => column[t]);
      if (!row.some(Number.isNaN) && !run(out, row)[0]) throw new InputError(fail(sample.place(t), [...out.slice(1)]));
    }
  }
  for (const { argument, value, text, holds } of requirementsOf(law))
    demand(holds, [value], (where, [found]) => `${argument} is ${found} in ${where}, and must be ${text}.`);
  const observed = variable(OBSERVED);
  for (const [own, wayOut] of [
    [plainOf(law), `not a value that ${plainOf(law).name} can give there. Correct it, or leave the cell empty`],
    [law, 'beyond the limit at which it is censored. Write the limit in the cell, or correct the limit'],
  ] as const)
    demand(
      isSupported(own, observed),
      [observed],
      (where, [found]) => `Column "${series}", ${where}: ${found} is ${wayOut}.`,
    );
}
