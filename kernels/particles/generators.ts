// Exact gamma, Poisson and binomial draws, as parts of a scan. Each acceptance test is written so that no large terms
// cancel, and so holds in f32 at a mean of 10⁹. Arguments out of range end their loops, and give a number of no meaning.

import type { ScanBuilder } from '../../src/compiler/builder.ts';
import { stirlingSeries } from '../../src/compiler/distributions/saddle-point.ts';
import { add, call, div, type Expr, less, mul, not, type Operand, select, sub } from '../../src/compiler/graph.ts';
import { expression } from '../../src/compiler/parse.ts';

/** A count in two whole parts, whose sum f32 may not hold. */
export interface Count {
  readonly centre: Expr;
  readonly offset: Expr;
}

/** A round of rejection fails less than one time in three, so that this many never all do. */
const ROUNDS = 48;

/** From this mean on, rejection is faster than a search from 0. */
const LARGE_MEAN = 16;

/** A search takes so many terms in a turn of its loop, and so many turns. At that mean, 10⁻²¹ lies beyond them. */
const TERMS = 4;
const TURNS = 18;

/** Arguments beyond this have overflowed. */
const HUGE = 1e30;

/** A second uniform says where in its part of (0, 1) the first lies. */
const dither = (b: ScanBuilder): Expr => mul(sub(b.draw('uniform'), 0.5), 2 ** -23);

export function fineUniform(b: ScanBuilder): Expr {
  const u = b.draw('uniform');
  // In f32 the last part could round up to 1.
  return b.values([add(u, select(less(u, 0.5), dither(b), 0))])[0];
}

/** Marsaglia and Tsang (2000), for a shape of 1 or more. */
export function gamma(b: ScanBuilder, shape: Expr): Expr {
  const [d, c] = b.values([sub(shape, 1 / 3), expression('1 / sqrt(9 * shape - 3)', { shape })]);
  const [drawn, pending] = b.reals([1, mul(not(less(shape, 1)), less(shape, HUGE))]);
  b.loopWhile(pending, ROUNDS, () => {
    const w = mul(c, b.draw('normal'));
    const values = { d, w, rest: call('logRest', w), u: b.draw('uniform') };
    const accepts = expression('if(w > -1, log(u) < 3 * d * (rest + w^2 * (1 / 2 - w / 3)), 0)', values);
    b.assign([drawn, pending], [expression('d * (1 + w)^3', values), not(accepts)]);
  });
  return drawn;
}

/**
 * Inversion, by a search from 0. `ratio(k)` is P(k) / P(k − 1). A small uniform stands for a large count, so that an event
 * of chance 10⁻⁹ keeps that chance. What rounding leaves beyond all the terms goes to the count below the mean.
 */
function search(b: ScanBuilder, mean: Expr, logZero: Expr, ratio: (k: Expr) => Expr, count: Expr): void {
  const positive = call('neg', call('expm1', logZero));
  const [left, mass] = b.reals([sub(positive, fineUniform(b)), call('exp', logZero)]);
  b.loopWhile(less(0, left), TURNS, (turn) => {
    let next = { left, mass, count };
    for (let j = 1; j <= TERMS; j++) {
      const term = mul(next.mass, ratio(add(mul(call('toReal', turn), TERMS), j)));
      next = { left: sub(next.left, term), mass: term, count: add(next.count, less(0, next.left)) };
    }
    // The last turn ends the loop itself, since a loop that runs out counts as a fault of the device.
    const isLast = call('equal', turn, TURNS - 1);
    b.assign(
      [left, mass, count],
      [select(isLast, 0, next.left), next.mass, select(isLast, call('floor', mean), next.count)],
    );
  });
}

/** log P(k) − ½ log z of a Poisson law, up to a constant, where z = k + 1 and `excess` is the mean less z. */
const stirlingTerm = (z: Expr, excess: Expr): Expr =>
  sub(mul(z, call('logRest', div(excess, z))), stirlingSeries(div(1, z)));

/** The hat of Hörmann's transformed rejection: a uniform u about 0 goes to (2a / (½ − |u|) + b) u + c. */
interface Hat {
  readonly a: Expr;
  readonly b: Expr;
  readonly c: Operand;
  /** Whether an offset is accepted, given a uniform over the slope of the transform. */
  accepts(offset: Expr, height: Expr): Expr;
}

function transformedRejection(b: ScanBuilder, hat: Hat, offset: Expr): void {
  const [pending] = b.reals([1]);
  b.loopWhile(pending, ROUNDS, () => {
    const u = sub(b.draw('uniform'), 0.5);
    const values = { a: hat.a, b: hat.b, c: hat.c, u, edge: sub(0.5, call('abs', u)) };
    const slope = expression('a / edge^2 + b', values);
    const tried = call('floor', add(expression('(2 * a / edge + b) * u + c', values), mul(slope, dither(b))));
    b.assign([offset, pending], [tried, not(hat.accepts(tried, div(b.draw('uniform'), slope)))]);
  });
}

/** Runs `small` or `large`, which set the offset of a count of this mean from its centre. */
function countOf(
  b: ScanBuilder,
  mean: Expr,
  small: (offset: Expr) => void,
  large: (count: Count, fraction: Expr) => void,
): Count {
  const isSmall = less(mean, LARGE_MEAN);
  const [centre] = b.values([select(isSmall, 0, call('floor', mean))]);
  const [offset] = b.reals([0]);
  b.when(mul(less(0, mean), isSmall), () => small(offset));
  b.when(mul(not(isSmall), less(mean, HUGE)), () => large({ centre, offset }, b.values([sub(mean, centre)])[0]));
  return { centre, offset };
}

/** Hörmann's PTRS (1993) for a large mean. */
export function poisson(b: ScanBuilder, mean: Expr): Count {
  const small = (offset: Expr): void => search(b, mean, call('neg', mean), (k) => mul(mean, div(1, k)), offset);
  return countOf(b, mean, small, ({ centre, offset }, fraction) => {
    const width = expression('0.931 + 2.53 * sqrt(mean)', { mean });
    const scale = expression('(1.1239 + 1.1328 / (b - 3.4)) * sqrt(2 * pi)', { b: width });
    const fixed = b.values([expression('0.02483 * b - 0.059', { b: width }), width, scale]);
    const accepts = (tried: Expr, height: Expr): Expr => {
      const z = add(centre, add(tried, 1));
      const values = { z, mean, height, scale: fixed[2], term: stirlingTerm(z, sub(sub(fraction, 1), tried)) };
      return expression('if(z > 0, log(height * scale * (mean / sqrt(z))) < term, 0)', values);
    };
    transformedRejection(b, { a: fixed[0], b: fixed[1], c: add(fraction, 0.43), accepts }, offset);
  });
}

/** Hörmann's BTRS (1993) for a large mean. p is ½ or less. P(k) is proportional to two Poisson terms, in k and n − k. */
export function binomial(b: ScanBuilder, n: Expr, p: Expr): Count {
  const [mean, odds] = b.values([mul(n, p), div(p, sub(1, p))]);
  const ratio = (k: Expr): Expr => mul(mul(sub(add(n, 1), k), odds), div(1, k));
  const small = (offset: Expr): void => search(b, mean, mul(n, call('log1p', call('neg', p))), ratio, offset);
  return countOf(b, mean, small, ({ centre, offset }, fraction) => {
    const termsAt = (tried: Expr) => {
      const z = add(centre, add(tried, 1));
      const w = sub(sub(n, centre), sub(tried, 1));
      const above = sub(tried, fraction);
      return { z, w, term: add(stirlingTerm(z, sub(-1, above)), stirlingTerm(w, sub(above, 1))) };
    };
    const sd = expression('sqrt(mean * (1 - p))', { mean, p });
    const width = expression('1.15 + 2.53 * sd', { sd });
    const mode = termsAt(call('floor', add(fraction, p)));
    const [a, wide, scale, z0, w0, top] = b.values([
      expression('0.0248 * b + 0.01 * p - 0.0873', { b: width, p }),
      width,
      expression('(2.83 + 5.1 / b) * sd', { b: width, sd }),
      mode.z,
      mode.w,
      mode.term,
    ]);
    const accepts = (tried: Expr, height: Expr): Expr =>
      expression('if(min(z, w) > 0, log(height * scale * sqrt(z0 / z * (w0 / w))) < term - top, 0)', {
        ...termsAt(tried),
        ...{ height, scale, z0, w0, top },
      });
    transformedRejection(b, { a, b: wide, c: add(fraction, 0.5), accepts }, offset);
  });
}
