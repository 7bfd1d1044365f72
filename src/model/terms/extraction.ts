// Components that any differencing polynomial turns into white noise or a known ARMA process, and random effects.

import { InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import type { Block } from '../block.ts';
import { block, diagonal, withComponent } from '../block.ts';
import { invertible, lagPolynomial, stationary } from '../polynomial.ts';
import { arimaBlock } from './arima.ts';
import { regressorOf } from './regression.ts';
import { asSeasonal, differencedBy } from './structural.ts';
import { type Arguments, type Setting, shock, type Term } from './term.ts';

/** The known coefficients that `ar=` or `ma=` lists. */
function coefficientsOf(args: Arguments, key: 'ar' | 'ma'): number[] {
  const given = args.option(key);
  const items = given?.kind === 'list' ? given.items : given ? [given] : [];
  const values = items.map((item) => args.constant(`${key} coefficient`, item));
  const { free, demand } = (key === 'ar' ? stationary : invertible)([]);
  if (values.length === 0 || free(values)) return values;
  throw new InputError(`The ${key} coefficients in ${args.text} must ${demand}.`);
}

/** The component s for which δ(L) s is white noise, or with `ar=` and `ma=` an ARMA process of known coefficients. */
function latentComponent(name: string, differencing: readonly number[], args: Arguments, { guess }: Setting): Block {
  const { sd, variance } = shock(name, guess.shock / 10);
  const ar = lagPolynomial(coefficientsOf(args, 'ar').map((phi) => -phi));
  const ma = lagPolynomial(coefficientsOf(args, 'ma'));
  const isWhite = ar.length === 1 && ma.length === 1;
  wholeNumber(`The degree of ${args.text}`, differencing.length - 1, Number(isWhite), limits.states);
  const part = isWhite
    ? differencedBy(name, differencing, variance)
    : arimaBlock(name, { ar, ma, differencing }, variance);
  return withComponent({ ...part, parameters: [sd] }, name);
}

/** `integrated([1, -2, 1])`: the coefficients of 1, L, L², … */
const integrated: Term = (args, setting) => {
  const name = args.name() ?? 'integrated';
  const seasonal = args.flag('seasonal');
  const list = args.required('polynomial');
  const delta = list.kind === 'list' ? list.items.map((item) => args.constant('coefficient', item)) : [];
  if (delta[0] !== 1 || delta.at(-1) === 0 || !delta.every(Number.isFinite)) {
    throw new InputError(
      `${args.text} needs a list of coefficients that starts with 1 and does not end with 0, as in integrated([1, -2, 1]).`,
    );
  }
  const part = latentComponent(name, delta, args, setting);
  return seasonal ? asSeasonal(part) : part;
};

/** `wave(7)`: the seasonal of one frequency ω = 2π / period, with δ = 1 − 2 cos(ω) L + L², or 1 + L at period 2. */
const wave: Term = (args, setting) => {
  const name = args.name() ?? 'wave';
  const period = args.number('period');
  if (!(period >= 2 && period < Infinity)) throw new InputError(`The period in ${args.text} must be 2 or more.`);
  const delta = period === 2 ? [1, 1] : [1, -2 * Math.cos((2 * Math.PI) / period), 1];
  return asSeasonal(latentComponent(name, delta, args, setting));
};

/** `random(x)`: x times a constant coefficient that is drawn from N(0, sd²). The coefficient is the component. */
const random: Term = (args, setting) => {
  const { x, columns, unit, ...found } = regressorOf(args.required('column'), setting);
  const name = args.name() ?? `${found.name}.random`;
  const { sd, variance } = shock(name, unit);
  const one = diagonal([1]);
  return block({
    parameters: [sd],
    states: [{ name, start: 'known' }],
    components: [name],
    columns,
    T: one,
    Z: diagonal([x]),
    W: one,
    P1: diagonal([variance]),
  });
};

export const extraction: Readonly<Record<string, Term>> = { integrated, random, wave };
