// A law that was stated in the vocabulary, on numbers: what the families have in laws.ts and cdfs.ts.

import type { Distribution, Source } from '../../compiler/distributions/distribution.ts';
import { cdfBelow, cdfOf, plainOf, supportOf } from '../../compiler/distributions/law.ts';
import { shortfallsOf } from '../../compiler/distributions/partial-moments.ts';
import { type DistributionName, distributions } from '../../compiler/distributions/vocabulary.ts';
import { constant, type Expr, evaluate, lift, type Operand } from '../../compiler/graph.ts';
import type { Law } from '../../model/density.ts';

type Numbers = { readonly [Key in keyof Source]: (...args: number[]) => number };

export class StatedLaw {
  private readonly distribution: Distribution;
  private readonly count: number;
  /** E(x − Y)⁺. */
  readonly shortfall: (x: number, ...args: number[]) => number;
  readonly isCount: boolean;
  /** Whether it is real, but has mass at a limit. */
  readonly hasAtoms: boolean;

  constructor(private readonly name: DistributionName) {
    this.distribution = distributions[name];
    const { modifies, support, below } = this.distribution;
    const shortfalls = shortfallsOf(name, this.distribution);
    this.count = Object.keys(this.distribution.arguments).length;
    this.shortfall = modifies?.shortfall ?? ((x, ...args) => shortfalls(x, ...args)[0]);
    this.isCount = support.whole === true;
    this.hasAtoms = below !== undefined;
  }

  /** Further numbers may follow the arguments. */
  private with(numbers: ArrayLike<number>) {
    const args: number[] = [];
    for (let k = 0; k < this.count; k++) args.push(numbers[k]);
    return { name: this.name, args };
  }

  readonly cdf = (x: number, ...args: number[]): number => cdfOf({ name: this.name, args }, x);

  readonly below = (x: number, ...args: number[]): number => cdfBelow({ name: this.name, args }, x);

  ends(args: ArrayLike<number>): [lower: number, upper: number] {
    return supportOf(this.with(args));
  }

  moments(args: ArrayLike<number>): [mean: number, variance: number] {
    return this.distribution.moments(...this.with(args).args);
  }

  /** The place and the squared width of its bulk, which exist where moments do not, and which extra zeros do not widen. */
  core(numbers: ArrayLike<number>): [centre: number, variance: number] {
    const { name, args } = plainOf(this.with(numbers));
    const [a, b, c] = args;
    if (name === 'student') return [b, c * c];
    if (name === 'halfcauchy') return [a, a * a];
    if (name === 'invgamma') return [b / a, b ** 2 / a ** 3];
    return distributions[name].moments(...args);
  }

  /** The vocabulary's draw is an expression, which on numbers folds to a constant. */
  draw(source: Source, args: ArrayLike<number>): number {
    const own = this.with(args).args;
    return own.some(Number.isNaN) ? Number.NaN : numberIn(this.distribution.draw(source, ...own));
  }
}

function numberIn(value: Operand): number {
  const node = lift(value);
  return node.op === 'constant' ? node.value : evaluate([node], () => Number.NaN)[0];
}

/** The source whose draws are these numbers. */
export function sourceOf(numbers: Numbers): Source {
  const drawing =
    (key: keyof Source) =>
    (...args: Operand[]): Expr =>
      constant(numbers[key](...args.map(numberIn)));
  return {
    normal: drawing('normal'),
    uniform: drawing('uniform'),
    fine: drawing('fine'),
    gamma: drawing('gamma'),
    poisson: drawing('poisson'),
    binomial: drawing('binomial'),
  };
}

const PREFIX = 'stated ';

const known = new Map<Law['kind'], StatedLaw | undefined>();

/** Undefined for a family's law. */
export function statedLaw(kind: Law['kind']): StatedLaw | undefined {
  if (!known.has(kind))
    known.set(kind, kind.startsWith(PREFIX) ? new StatedLaw(kind.slice(PREFIX.length) as DistributionName) : undefined);
  return known.get(kind);
}
