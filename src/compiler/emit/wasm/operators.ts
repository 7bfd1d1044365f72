// Programs and random streams as WebAssembly, on two f64 lanes at once.

import { INVERSE_ERF } from '../../../math/random.ts';
import { range } from '../../../math/vector.ts';
import type { Operator } from '../../operators.ts';
import type { Program } from '../../program.ts';
import { type Assembler, type Code, get, integer, set, vector } from './assembler.ts';

/** ln 2 in two parts, of which the first has so few digits that its multiples are exact. */
const LN2 = [0.6931471803691238, 1.9082149292705877e-10];

/** A whole number added to 2⁵² stands in its last bits. */
const TWO_52 = 2 ** 52;

/** The bits of 1, less those of √½. */
const TO_ONE = 0x3ff0000000000000n - 0x3fe6a09e667f3bcdn;

type Operand = Code | number;

export class Lanes {
  constructor(private readonly assembler: Assembler) {}

  private op(op: Parameters<typeof vector>[0], ...args: Operand[]): Code {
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

  private exp(value: Code): Code {
    const { assembler } = this;
    const x = assembler.keep(this.op('min', this.op('max', value, -708), 709));
    const k = assembler.keep(this.op('nearest', this.op('mul', x, Math.LOG2E)));
    const rest = assembler.keep(LN2.reduce<Code>((left, part) => this.op('sub', left, this.op('mul', k, part)), x));
    const taylor = range(14).map((n) => range(n).reduce((term, j) => term / (j + 1), 1));
    const power = this.op('shiftLeft64', this.op('add', k, TWO_52 + 1023), integer(52));
    return this.op('mul', this.polynomial(taylor.reverse(), rest), power);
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
    const x = this.assembler.keep(value);
    const otherwise = this.op('choose', -Infinity, Number.NaN, this.op('equal', x, 0));
    return this.op('choose', this.logOfPositive(x, 10), otherwise, this.op('less', 0, x));
  }

  /** eˣ ± e⁻ˣ, halved. */
  private hyperbolic(op: 'add' | 'sub', x: Code): Code {
    const e = this.assembler.keep(this.exp(x));
    return this.op('mul', this.op(op, e, this.op('div', 1, e)), 0.5);
  }

  /** log(1 + x) − x. Near zero it takes the series, as a huge `df` or `size` would magnify the rounding of 1 + x. */
  private logRest(x: Code): Code {
    const series = this.op('mul', this.op('mul', x, x), this.polynomial([1 / 5, -1 / 4, 1 / 3, -1 / 2], x));
    const plain = this.op('sub', this.log(this.op('add', x, 1)), x);
    return this.op('choose', series, plain, this.op('less', this.op('abs', x), 1e-3));
  }

  /** The other small functions are plain differences here: f64 has the digits that they lose. */
  private operator(op: Operator, args: readonly Code[]): Code {
    const [x, y, z] = args;
    switch (op) {
      case 'add':
      case 'sub':
      case 'mul':
      case 'div':
      case 'neg':
      case 'abs':
      case 'sqrt':
        return this.op(op, ...args);
      case 'less':
      case 'equal':
        return this.op('and', this.op(op, x, y), 1);
      case 'select':
        return this.op('choose', z, y, this.op('equal', x, 0));
      case 'exp':
      case 'log':
        return this[op](x);
      case 'expm1':
        return this.op('sub', this.exp(x), 1);
      case 'log1p':
        return this.log(this.op('add', x, 1));
      case 'logRest':
        return this.logRest(x);
      case 'coshRest':
        return this.op('sub', this.hyperbolic('add', x), 1);
      case 'sinhRest':
        return this.op('sub', this.hyperbolic('sub', x), x);
      case 'logistic':
        return this.op('div', 1, this.op('add', 1, this.exp(this.op('neg', x))));
      case 'softplus':
        return this.op(
          'add',
          this.op('max', x, 0),
          this.operator('log1p', [this.exp(this.op('neg', this.op('abs', x)))]),
        );
      default:
        return this.assembler.call(op, args);
    }
  }

  /** Runs a program, and gives its outputs. */
  program({ code, outputs }: Program, read: (group: number, index: number) => Code): Code[] {
    const values: Code[] = [];
    for (const [op, ...rest] of code) {
      const operands = (): Code[] => rest.map((i) => values[i]);
      if (op === 'constant') values.push(this.assembler.number(rest[0]));
      else
        values.push(
          this.assembler.keep(op === 'input' ? read(rest[0], rest[1] as number) : this.operator(op, operands())),
        );
    }
    return outputs.map((i) => values[i]);
  }

  /** `Stream.normal`, on the streams whose four words are in the first two 32-bit lanes of these variables. */
  normal([a, b, c, d]: readonly number[]): Code {
    const { assembler } = this;
    const rotated = (x: Code, bits: number): Code =>
      this.op('or', this.op('shiftLeft32', x, integer(bits)), this.op('shiftRight32', x, integer(32 - bits)));
    const word = assembler.keep(this.op('add32', rotated(assembler.keep(this.op('add32', get(a), get(d))), 7), get(a)));
    const shifted = assembler.keep(this.op('shiftLeft32', get(b), integer(9)));
    for (const [to, from] of [
      [c, get(a)],
      [d, get(b)],
      [b, get(c)],
      [a, get(d)],
      [c, shifted],
    ] as const)
      assembler.emit(set(to, this.op('xor', get(to), from)));
    assembler.emit(set(d, rotated(get(d), 11)));

    const u = assembler.keep(
      this.op(
        'add',
        this.op('mul', this.op('fromWords', this.op('shiftRight32', word, integer(9))), 2 ** -22),
        2 ** -23 - 1,
      ),
    );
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
    return assembler.keep(this.op('mul', u, get(ratio)));
  }
}
