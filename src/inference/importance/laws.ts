// Draws from the families' distributions, and their moments.

import { randomBinomial, randomGamma, randomPoisson } from 'd3-random';
import type { Source } from '../../compiler/distributions/distribution.ts';
import { requirementsOf, type Law as Stated } from '../../compiler/distributions/law.ts';
import { type Compiled, compile } from '../../compiler/emit/javascript.ts';
import { add, constant, div, type Expr, lift, mul, square, sub } from '../../compiler/graph.ts';
import { InputError } from '../../errors.ts';
import type { Stream } from '../../math/random.ts';
import { range } from '../../math/vector.ts';
import { type Density, type FamilyKind, type Law, signal } from '../../model/density.ts';
import type { Model } from '../../model/structure.ts';
import { type StatedLaw, sourceOf, statedLaw } from './stated.ts';

/** A density's law. One that is only an expression has none. */
export function lawOf({ law, name }: Density, purpose: string): Law {
  if (law) return law;
  throw new InputError(
    `${purpose} needs a named family, and ${name} is only an expression. Use a family or a statement of observe, or smooth over empty last rows for the signal alone.`,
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
  const draw: Record<FamilyKind, (a: number, b: number, c: number) => number> = {
    normal: (mean, sd) => mean + sd * stream.normal(),
    student: (mean, sd, df) => mean + sd * stream.normal() * Math.sqrt((df - 2) / gamma(df / 2, 2)()),
    poisson: (mean) => poisson(mean)(),
    negbin: (mean, size) => poisson(gamma(size, mean / size)())(),
    binomial: (trials, probability) => binomial(trials, probability)(),
    gamma: (mean, shape) => gamma(shape, mean / shape)(),
  };
  let primitives: Source | undefined;
  return (kind, args) => {
    if (kind in draw)
      return Number.isFinite(args[0] + (args[1] ?? 0))
        ? draw[kind as FamilyKind](args[0], args[1], args[2])
        : Number.NaN;
    primitives ??= sourceOf({
      normal: () => stream.normal(),
      uniform: source,
      fine: source,
      gamma: (shape) => gamma(shape)(),
      poisson: draw.poisson,
      binomial: draw.binomial,
    });
    return (statedLaw(kind) as StatedLaw).draw(primitives, args);
  };
}

/** The mean and the variance of a family's law, given the signals. */
function momentsOf({ kind, args: [a, b] }: Law): [Expr, Expr] {
  if (kind === 'poisson') return [a, a];
  if (kind === 'negbin') return [a, add(a, div(square(a), b))];
  if (kind === 'binomial') return [mul(a, b), mul(mul(a, b), sub(1, b))];
  return [a, kind === 'gamma' ? div(square(a), b) : square(b)];
}

/** Compiles a law's arguments, padded with infinities to `width` of them, and then its mean and its variance. */
export function compileMoments(law: Law, inputs: readonly (readonly string[])[], width = law.args.length): Compiled {
  const args = range(width).map((k) => law.args[k] ?? constant(Infinity));
  const stated = statedLaw(law.kind);
  if (!stated) return compile([...args, ...momentsOf(law)], inputs);
  const run = compile(args, inputs);
  return (out, ...values) => {
    out.set(stated.moments(run(out, ...values)), width);
    return out;
  };
}

/** Gives the function that throws if an argument of a stated law is out of its range at these signals, in row t. */
function checkerOf({ place }: Model, { name }: Density, law: Stated, inputs: readonly (readonly string[])[]) {
  const requirements = requirementsOf(law);
  const exprs = requirements.flatMap(({ holds, value }) => [holds, lift(value)]);
  const run = compile(exprs, inputs);
  const out = new Float64Array(exprs.length);
  return (t: number, ...values: Float64Array[]): void => {
    run(out, ...values);
    for (let k = 0; k < requirements.length; k++) {
      if (out[2 * k] || values.some((group) => group.some(Number.isNaN))) continue;
      const { argument, text } = requirements[k];
      throw new InputError(
        `${name}: ${argument} is ${out[2 * k + 1]} in ${place(t)}, and must be ${text}. A signal can be any number, so pass it through exp or logistic.`,
      );
    }
  };
}

/** A density's law. `argsAt` gives its arguments, and then its mean and variance, from its signals in row t. */
export function compileLaw(model: Model, theta: Float64Array, density: Density, rewrite = (x: readonly Expr[]) => x) {
  const { structure } = model;
  const { kind, args } = lawOf(density, 'Drawing a series');
  const names = structure.parameters.map(({ name }) => name);
  const inputs = [density.signals.map((_, k) => signal(k)), names, [...structure.columns.keys()]];
  const run = compileMoments({ kind, args: rewrite(args) }, inputs);
  const { stated } = density;
  const check = stated && checkerOf(model, density, { ...stated, args: rewrite(stated.args) }, inputs);
  const columns = [...structure.columns.values()];
  const row = new Float64Array(columns.length);
  const out = new Float64Array(args.length + 2);
  const argsAt = (signals: Float64Array, t: number): Float64Array => {
    for (let j = 0; j < row.length; j++) row[j] = columns[j][t];
    check?.(t, signals, theta, row);
    return run(out, signals, theta, row);
  };
  return { kind, argsAt };
}
