// The operators and the random streams as WebAssembly, on two f64 lanes at once. They agree with those of
// src/compiler/operators.ts to about twelve digits, and in their infinities and NaNs.

import { INVERSE_ERF } from '../../../math/random.ts';
import { range } from '../../../math/vector.ts';
import type { Operator } from '../../operators.ts';
import type { Program } from '../../program.ts';
import { type Assembler, type Code, get, integer, set, type VectorOp, vector } from './assembler.ts';

/** ln 2 in two parts, of which the first has so few digits that its multiples are exact. */
const LN2 = [0.6931471803691238, 1.9082149292705877e-10];

/** A whole number added to 2⁵² stands in its last bits. */
const TWO_52 = 2 ** 52;

/** Beyond this, eˣ all but overflows. */
const LARGEST_EXPONENT = 709.75;

/** The bits of 1, less those of √½. */
const TO_ONE = 0x3ff0000000000000n - 0x3fe6a09e667f3bcdn;

/** The coefficients 1 / n! for so many n from `first` on, highest first. */
const taylor = (first: number, count: number, step = 1): number[] =>
  range(count)
    .map((i) => range(first + step * i).reduce((term, j) => term / (j + 1), 1))
    .reverse();

/** For each logarithm that is used only where an earlier condition holds, that condition. It can be skipped elsewhere. */
function guardsOf({ code, outputs }: Program): Map<number, number | undefined> {
  const guards = new Map<number, number | undefined>(outputs.map((position) => [position, undefined]));
  for (const [op, ...operands] of code) {
    if (op === 'constant' || op === 'input') continue;
    operands.forEach((position, k) => {
      const isGuarded = op === 'select' && k === 1 && operands[0] < position && !guards.has(position);
      guards.set(position, isGuarded && code[position][0] === 'log' ? operands[0] : undefined);
    });
  }
  return guards;
}

type Operand = Code | number;

export class VectorMath {
  /** The pairs of hyperbolic functions in the present program, by their argument. */
  private readonly hyperbolic = new Map<Code, readonly [Code, Code]>();

  constructor(private readonly assembler: Assembler) {}

  op(op: VectorOp, ...args: Operand[]): Code {
    return vector(op, ...args.map((arg) => (typeof arg === 'number' ? this.assembler.number(arg) : arg)));
  }

  /** Highest power first. The even and odd terms form two chains, which the processor works on side by side. */
  private polynomial(coefficients: readonly number[], x: Code): Code {
    const square = this.assembler.keep(this.op('mul', x, x));
    const chain = (parity: number): Operand =>
      coefficients
        .filter((_, i) => (coefficients.length - 1 - i) % 2 === parity)
        .reduce<Operand>((sum, c, i) => (i === 0 ? c : this.op('add', this.op('mul', sum, square), c)), 0);
    return this.op('add', chain(0), this.op('mul', chain(1), x));
  }

  /** k and r in x = k ln 2 + r (Cody and Waite). */
  private reduced(x: Code): [k: Code, rest: Code] {
    const k = this.assembler.keep(this.op('nearest', this.op('mul', x, Math.LOG2E)));
    return [k, this.assembler.keep(LN2.reduce<Code>((left, part) => this.op('sub', left, this.op('mul', k, part)), x))];
  }

  /** 2ⁿ, for a whole n from −1022 to 1023. */
  private power(n: Code): Code {
    return this.op('shiftLeft64', this.op('add', n, TWO_52 + 1023), integer(52));
  }

  private clamped(x: Code, lower: number, upper: number): Code {
    return this.assembler.keep(this.op('min', this.op('max', x, lower), upper));
  }

  /** 2ᵏ eʳ. 2ᵏ is applied in halves, so that it overflows and underflows rightly. */
  private exp(x: Code): Code {
    const [k, rest] = this.reduced(this.clamped(x, -746, 710));
    const half = this.assembler.keep(this.op('floor', this.op('mul', k, 0.5)));
    const scaled = this.op('mul', this.polynomial(taylor(0, 12), rest), this.power(half));
    return this.op('mul', scaled, this.power(this.op('sub', k, half)));
  }

  /** For x = 2ᵏ m with m within a factor √2 of 1: k ln 2 + 2 atanh((m − 1) / (m + 1)), to so many terms. */
  private logOfPositive(x: Code, terms: number): Code {
    const { assembler } = this;
    const biased = assembler.keep(this.op('shiftRight64', this.op('add64', x, assembler.bits(TO_ONE)), integer(52)));
    const m = assembler.keep(this.op('add64', this.op('sub64', x, this.op('shiftLeft64', biased, integer(52))), 1));
    const u = assembler.keep(this.op('div', this.op('sub', m, 1), this.op('add', m, 1)));
    const series = this.polynomial(
      range(terms)
        .map((j) => 2 / (2 * j + 1))
        .reverse(),
      assembler.keep(this.op('mul', u, u)),
    );
    const k = this.op('sub', this.op('or', biased, TWO_52), TWO_52 + 1023);
    return this.op('add', this.op('mul', k, Math.LN2), this.op('mul', u, series));
  }

  private log(value: Code): Code {
    const { assembler } = this;
    const x = assembler.keep(value);
    const subnormal = assembler.keep(this.op('less', x, 2 ** -1022));
    const normal = assembler.keep(this.op('choose', this.op('mul', x, 2 ** 54), x, subnormal));
    const finite = this.op('sub', this.logOfPositive(normal, 10), this.op('and', subnormal, 54 * Math.LN2));
    const positive = this.op('choose', finite, x, this.op('less', x, Infinity));
    const otherwise = this.op('choose', -Infinity, Number.NaN, this.op('equal', x, 0));
    return this.op('choose', positive, otherwise, this.op('less', 0, x));
  }

  /** `series` where |x| is below `radius`, since `plain` loses its digits there. */
  private nearZero(x: Code, radius: number, series: Code, plain: Code): Code {
    return this.op('choose', series, plain, this.op('less', this.op('abs', x), radius));
  }

  /** cosh x − 1 and sinh x − x, by the addition theorems on k ln 2 + r. Where k is 0, only the series in r remain. */
  private hyperbolicRests(value: Code): readonly [Code, Code] {
    const known = this.hyperbolic.get(value);
    if (known) return known;
    const keep = (op: VectorOp, ...args: Operand[]): Code => this.assembler.keep(this.op(op, ...args));
    const sum = (...terms: Code[]): Code => terms.reduce((total, term) => this.op('add', total, term));
    const x = this.clamped(value, -LARGEST_EXPONENT, LARGEST_EXPONENT);
    const [k, r] = this.reduced(x);
    const square = keep('mul', r, r);
    const even = keep('mul', square, this.polynomial(taylor(2, 6, 2), square));
    const odd = keep('mul', this.op('mul', square, r), this.polynomial(taylor(3, 5, 2), square));
    const [up, down] = [k, this.op('neg', k)].map((n) =>
      this.assembler.keep(this.power(this.op('max', this.op('sub', n, 1), -1022))),
    );
    const [cosh, sinh] = [keep('add', up, down), keep('sub', up, down)];
    const overflow = keep('add', 1, this.op('and', this.op('less', LARGEST_EXPONENT, this.op('abs', value)), Infinity));
    const first = sum(
      this.op('sub', cosh, 1),
      this.op('mul', sinh, this.op('add', r, odd)),
      this.op('mul', cosh, even),
    );
    const second = sum(
      this.op('sub', this.op('mul', cosh, r), x),
      this.op('mul', sinh, this.op('add', even, 1)),
      this.op('mul', cosh, odd),
    );
    const rests = [
      this.op('mul', first, overflow),
      this.op('sub', this.op('mul', second, overflow), this.op('sub', value, x)),
    ] as const;
    this.hyperbolic.set(value, rests);
    return rests;
  }

  /** log(1 + x), or without `withTangent` log(1 + x) − x. */
  private log1p(value: Code, withTangent: boolean): Code {
    const x = this.assembler.keep(value);
    const rest = this.op('mul', this.op('mul', x, x), this.polynomial([1 / 5, -1 / 4, 1 / 3, -1 / 2], x));
    const plain = this.log(this.op('add', x, 1));
    if (withTangent) return this.nearZero(x, 1e-3, this.op('add', x, rest), plain);
    return this.nearZero(x, 1e-3, rest, this.op('sub', plain, x));
  }

  private operator(op: Exclude<Operator, 'less' | 'equal'>, args: readonly Code[]): Code {
    const [x, y, z] = args;
    switch (op) {
      case 'add':
      case 'sub':
      case 'mul':
      case 'div':
      case 'neg':
      case 'abs':
      case 'floor':
      case 'sqrt':
      case 'toInteger':
        return this.op(op, ...args);
      case 'toReal':
        return x;
      case 'select':
        return this.op('choose', z, y, this.op('equal', x, 0));
      case 'exp':
      case 'log':
        return this[op](x);
      case 'expm1':
        return this.nearZero(
          x,
          1e-3,
          this.op('mul', x, this.polynomial(taylor(1, 5), x)),
          this.op('sub', this.exp(x), 1),
        );
      case 'log1p':
      case 'logRest':
        return this.log1p(x, op === 'log1p');
      case 'coshRest':
      case 'sinhRest':
        return this.hyperbolicRests(x)[Number(op === 'sinhRest')];
      case 'logistic':
        return this.op('div', 1, this.op('add', 1, this.exp(this.op('neg', x))));
      case 'softplus':
        return this.op('add', this.op('max', x, 0), this.log1p(this.exp(this.op('neg', this.op('abs', x))), true));
      default:
        return this.assembler.call(op, args);
    }
  }

  /** Runs a program, and gives its outputs. */
  program(program: Program, read: (group: number, index: number) => Code): Code[] {
    const { assembler } = this;
    const guards = guardsOf(program);
    const values: Code[] = [];
    // A choice by a comparison uses its mask as it is.
    const masks = new Map<number, Code>();
    this.hyperbolic.clear();
    for (const [position, [op, ...rest]] of program.code.entries()) {
      const guard = guards.get(position);
      if (op === 'constant') values.push(assembler.number(rest[0]));
      else if (op === 'input') values.push(assembler.keep(read(rest[0], rest[1] as number)));
      else if (op === 'less' || op === 'equal') {
        masks.set(position, assembler.keep(this.op(op, values[rest[0]], values[rest[1] as number])));
        values.push(assembler.keep(this.op('and', masks.get(position) as Code, 1)));
      } else if (op === 'select' && masks.has(rest[0])) {
        const [, yes, no] = rest.map((i) => values[i]);
        values.push(assembler.keep(this.op('choose', yes, no, masks.get(rest[0]) as Code)));
      } else if (guard === undefined)
        values.push(
          assembler.keep(
            this.operator(
              op,
              rest.map((i) => values[i]),
            ),
          ),
        );
      else {
        const logarithm = assembler.local(assembler.number(0));
        assembler.when(this.op('any', values[guard]), () => assembler.emit(set(logarithm, this.log(values[rest[0]]))));
        values.push(get(logarithm));
      }
    }
    return program.outputs.map((i) => values[i]);
  }

  /**
   * `Stream.word`, in the first two 32-bit lanes, on the streams whose four words are in these variables. `update` gives
   * one of them its next value.
   */
  word(stream: readonly number[], update: (local: number, value: Code) => void): Code {
    const { assembler } = this;
    const [a, b, c, d] = stream.map(get);
    const rotated = (x: Code, bits: number): Code =>
      this.op('or', this.op('shiftLeft32', x, integer(bits)), this.op('shiftRight32', x, integer(32 - bits)));
    const word = assembler.keep(this.op('add32', rotated(assembler.keep(this.op('add32', a, d)), 7), a));
    const ca = assembler.keep(this.op('xor', c, a));
    const db = assembler.keep(this.op('xor', d, b));
    update(stream[2], this.op('xor', ca, this.op('shiftLeft32', b, integer(9))));
    update(stream[1], this.op('xor', b, ca));
    update(stream[0], this.op('xor', a, db));
    update(stream[3], rotated(db, 11));
    return word;
  }

  /** The remainder of a word, by a whole number. */
  remainder(word: Code, divisor: Code): Code {
    const x = this.assembler.keep(this.op('fromUnsigned', word));
    return this.op('sub', x, this.op('mul', divisor, this.op('floor', this.op('div', x, divisor))));
  }

  /** `Stream.uniform` of a word, on (`lower`, 1). */
  uniform(word: Code, lower = 0): Code {
    const spacing = (1 - lower) * 2 ** -23;
    const part = this.op('fromWords', this.op('shiftRight32', word, integer(9)));
    return this.op('add', this.op('mul', part, spacing), spacing / 2 + lower);
  }

  /** `Stream.normal` of a word. */
  normal(word: Code): Code {
    const { assembler } = this;
    const u = assembler.keep(this.uniform(word, -1));
    const w = assembler.keep(
      this.op('neg', this.logOfPositive(assembler.keep(this.op('sub', 1, this.op('mul', u, u))), 6)),
    );
    const scaled = (part: keyof typeof INVERSE_ERF, x: Code): Code =>
      this.polynomial(
        INVERSE_ERF[part].map((value) => Math.SQRT2 * value),
        assembler.keep(x),
      );
    const ratio = assembler.local(scaled('centre', this.op('sub', w, 2.5)));
    const far = assembler.keep(this.op('less', 5, w));
    assembler.when(this.op('any', far), () => {
      assembler.emit(
        set(ratio, this.op('choose', scaled('tail', this.op('sub', this.op('sqrt', w), 3)), get(ratio), far)),
      );
    });
    return this.op('mul', u, get(ratio));
  }
}
