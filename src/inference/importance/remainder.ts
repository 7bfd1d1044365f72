// What a log-density leaves beyond its tangent, as an expression in the signals' deviations.
//
// Subtracting the tangent in f32 would lose the remainder among terms a million times its size. So the expression is
// expanded instead, operator by operator: every large number ends up in a coefficient, which the CPU works out in f64,
// and the kernel sees only such small functions as eˣ − 1 − x.

import { partialsOf } from '../../compiler/derivative.ts';
import {
  add,
  call,
  div,
  type Expr,
  fold,
  inner,
  is,
  lift,
  mul,
  neg,
  type Operand,
  select,
  square,
  sub,
  total,
  ZERO,
} from '../../compiler/graph.ts';
import type { Operator } from '../../compiler/operators.ts';
import { range, sum } from '../../math/vector.ts';

/** A value as: what it is at the mean + Σ slope × deviation + Σ coefficient × small function of the deviations. */
interface Expansion {
  readonly at: Expr;
  readonly slopes: readonly Expr[];
  readonly rest: ReadonlyMap<Expr, Expr>;
}

export interface Around {
  readonly deviations: readonly Expr[];
  /** For a variable: its value at the mean, and if it is a signal, its slopes in the deviations. */
  meaning(name: string): { at: Expr; slopes?: readonly Expr[] };
  /** The variance of Σ slope × deviation at each observed time. */
  variancesOf(slopes: readonly Expr[]): Float64Array;
  /** Whether the deviations keep to the range of a Gaussian with those variances. */
  readonly gaussian: boolean;
}

/** With a variance above `wide`, draws may come back from an exponent below `far`, whose exponential f32 cannot scale. */
const EXPONENT = { wide: 16, far: -40 };

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

/** The even terms of the exponential series that leave a relative error of 1e-6 in all steps together, if 8 do. */
const seriesTerms = (variances: Float64Array): number | undefined =>
  [4, 6, 8].find((terms) => sum(variances.map((one) => (one / 2) ** terms || 0)) < 1e-6 * factorial(terms + 1));

/** eˣ − 1 − x by its series, whose even and odd halves the members of a pair share. */
function series(x: Expr, terms: number): Expr {
  const s = square(x);
  const half = (first: number, count: number): Expr =>
    range(count).reduceRight<Expr>((tail, j) => add(1 / factorial(first + 2 * j), mul(s, tail)), ZERO);
  return add(mul(s, half(2, terms)), mul(mul(x, s), half(3, terms - 1)));
}

class Expander {
  constructor(private readonly around: Around) {}

  private isRandom = ({ slopes, rest }: Expansion): boolean => rest.size > 0 || slopes.some((slope) => !is(slope, 0));

  remainder = ({ rest }: Expansion): Expr => total([...rest].map(([small, coefficient]) => mul(coefficient, small)));

  /** factor × (value − value at the mean). */
  private change(x: Expansion, factor: Operand = 1): Expr {
    const scaled = this.combined(ZERO, [[factor, x]]);
    return add(inner(scaled.slopes, this.around.deviations), this.remainder(scaled));
  }

  /** The expansion whose change is Σ factor × change of x, plus coefficient × small. */
  private combined(
    at: Expr,
    parts: readonly (readonly [Operand, Expansion])[],
    coefficient?: Operand,
    small?: Expr,
  ): Expansion {
    const rest = new Map<Expr, Expr>();
    for (const [factor, x] of parts)
      for (const [key, value] of x.rest) rest.set(key, add(rest.get(key) ?? 0, mul(factor, value)));
    if (small) rest.set(small, lift(coefficient ?? 1));
    const slopes = this.around.deviations.map((_, i) => total(parts.map(([factor, x]) => mul(factor, x.slopes[i]))));
    return { at, slopes, rest };
  }

  /** eᵟ − 1 − δ for δ = factor × the change of x. */
  private beyondTangent(x: Expansion, terms: number | undefined, factor: Operand = 1): Expr {
    const change = this.change(x, factor);
    if (terms) return series(change, terms);
    // Far below zero the two halves would cancel.
    return select(call('less', change, -10), sub(-1, change), add(call('coshRest', change), call('sinhRest', change)));
  }

  /** softplus(x) − softplus(−x) is linear, so both have one remainder. It is taken on the side where p is below ½. */
  private softplusRest(x: Expansion, terms: number | undefined): Expr {
    const side = select(call('less', 0, x.at), -1, 1);
    const p = call('logistic', mul(side, x.at));
    const change = this.change(x, side);
    const beyond = this.beyondTangent(x, terms, side);
    const u = mul(p, add(change, beyond));
    return select(
      call('less', u, 1),
      add(mul(p, beyond), call('logRest', u)),
      sub(call('log', add(1, u)), mul(p, change)),
    );
  }

  private product(x: Expansion, y: Expansion): Expansion {
    const small = this.isRandom(x) && this.isRandom(y) ? mul(this.change(x), this.change(y)) : undefined;
    return this.combined(
      mul(x.at, y.at),
      [
        [y.at, x],
        [x.at, y],
      ],
      1,
      small,
    );
  }

  private reciprocal(x: Expansion): Expansion {
    const at = div(1, x.at);
    const u = this.change(x, at);
    return this.combined(at, [[neg(square(at)), x]], at, this.isRandom(x) ? div(square(u), add(1, u)) : undefined);
  }

  apply(op: Operator, args: readonly Expansion[]): Expansion {
    const [x, y, z] = args;
    const at = call(op, ...args.map((arg) => arg.at));
    if (!args.some(this.isRandom)) return this.combined(at, []);
    if (op === 'mul') return this.product(x, y);
    if (op === 'div') return this.product(x, this.reciprocal(y));
    if (op === 'select' && !this.isRandom(x)) {
      const slopes = y.slopes.map((slope, i) => select(x.at, slope, z.slopes[i]));
      return { ...this.combined(at, [], 1, select(x.at, this.remainder(y), this.remainder(z))), slopes };
    }
    const partials =
      op === 'select'
        ? [ZERO, select(x.at, 1, 0), select(x.at, 0, 1)]
        : partialsOf({ op, args: args.map((arg) => arg.at) });
    const parts = args.flatMap((arg, i) => (this.isRandom(arg) ? [[partials[i], arg] as const] : []));
    if (op === 'add' || op === 'sub' || op === 'neg') return this.combined(at, parts);
    if (op === 'log' || op === 'log1p')
      return this.combined(at, parts, 1, call('logRest', this.change(x, partials[0])));
    // Any other function is evaluated as it stands, and so is an exponential far out in its flat tail.
    const value = call(op, ...args.map((arg) => add(arg.at, this.change(arg))));
    const plain = sub(sub(value, at), total(parts.map(([partial, arg]) => this.change(arg, partial))));
    if (op !== 'exp' && op !== 'expm1' && op !== 'softplus') return this.combined(at, parts, 1, plain);
    const variances = this.around.variancesOf(x.slopes);
    const terms = this.around.gaussian && x.rest.size === 0 ? seriesTerms(variances) : undefined;
    const [exponent, coefficient, small] =
      op === 'softplus'
        ? [neg(add(call('abs', x.at), call('abs', this.change(x)))), 1, this.softplusRest(x, terms)]
        : [x.at, partials[0], this.beyondTangent(x, terms)];
    const far = variances.some((one) => one > EXPONENT.wide) ? call('less', exponent, EXPONENT.far) : 0;
    return this.combined(at, parts, select(far, 1, coefficient), select(far, plain, small));
  }
}

/** The slopes of `expr` at the mean, and expr − its value there − Σ slope × deviation. */
export function remainderOf(expr: Expr, around: Around): { slopes: readonly Expr[]; remainder: Expr } {
  const expander = new Expander(around);
  const none = around.deviations.map(() => ZERO);
  const [root] = fold<Expansion>([expr], (node, args) => {
    if (node.op === 'constant') return { at: node, slopes: none, rest: new Map() };
    if (node.op === 'variable') return { slopes: none, rest: new Map(), ...around.meaning(node.name) };
    return expander.apply(node.op, args);
  });
  return { slopes: root.slopes, remainder: expander.remainder(root) };
}
