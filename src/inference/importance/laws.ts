// Draws from the families' distributions, and their moments.

import { randomBinomial, randomGamma, randomPoisson } from 'd3-random';
import { compile } from '../../compiler/emit/javascript.ts';
import { add, div, type Expr, mul, square, sub } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import type { Stream } from '../../math/random.ts';
import { type Density, type Law, signal } from '../../model/density.ts';
import type { Model } from '../../model/structure.ts';

/** A density's law. One that is only an expression has none. */
export function lawOf({ law, name }: Density, purpose: string): Law {
  if (law) return law;
  throw new InputError(
    `${purpose} needs a named family, and ${name} is only an expression. Use a family, or smooth over empty last rows for the signal alone.`,
  );
}

/** Gives the function that draws from a law with these arguments. */
export function drawerOn(
  stream: Pick<Stream, 'uniform' | 'normal'>,
): (kind: Law['kind'], args: ArrayLike<number>) => number {
  const source = (): number => stream.uniform();
  const gamma = randomGamma.source(source);
  const poisson = randomPoisson.source(source);
  const binomial = randomBinomial.source(source);
  const draw: Record<Law['kind'], (a: number, b: number, c: number) => number> = {
    normal: (mean, sd) => mean + sd * stream.normal(),
    student: (mean, sd, df) => mean + sd * stream.normal() * Math.sqrt((df - 2) / gamma(df / 2, 2)()),
    poisson: (mean) => poisson(mean)(),
    negbin: (mean, size) => poisson(gamma(size, mean / size)())(),
    binomial: (trials, probability) => binomial(trials, probability)(),
    gamma: (mean, shape) => gamma(shape, mean / shape)(),
  };
  return (kind, args) =>
    Number.isFinite(args[0] + (args[1] ?? 0)) ? draw[kind](args[0], args[1], args[2]) : Number.NaN;
}

/** The mean and the variance, given the signals. */
export function momentsOf({ kind, args: [a, b] }: Law): [Expr, Expr] {
  if (kind === 'poisson') return [a, a];
  if (kind === 'negbin') return [a, add(a, div(square(a), b))];
  if (kind === 'binomial') return [mul(a, b), mul(mul(a, b), sub(1, b))];
  return [a, kind === 'gamma' ? div(square(a), b) : square(b)];
}

/** A density's law. `argsAt` gives its arguments, and then its mean and variance, from its signals in row t. */
export function compileLaw({ structure }: Model, theta: Float64Array, density: Density, rewrite = (x: Expr[]) => x) {
  const law = lawOf(density, 'Drawing a series');
  const outputs = rewrite([...law.args, ...momentsOf(law)]);
  const names = structure.parameters.map(({ name }) => name);
  const run = compile(outputs, [density.signals.map((_, k) => signal(k)), names, [...structure.columns.keys()]]);
  const columns = [...structure.columns.values()];
  const row = new Float64Array(columns.length);
  const out = new Float64Array(outputs.length);
  const argsAt = (signals: Float64Array, t: number): Float64Array => {
    for (let j = 0; j < row.length; j++) row[j] = columns[j][t];
    return run(out, signals, theta, row);
  };
  return { kind: law.kind, argsAt };
}
