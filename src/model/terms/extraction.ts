// Components that any differencing polynomial turns into white noise, and random effects.

import { InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import type { Block } from '../block.ts';
import { block, diagonal, entry, matrix, withComponent } from '../block.ts';
import { regressorOf } from './regression.ts';
import { asSeasonal } from './structural.ts';
import { shock, type Term } from './term.ts';

/** The component s with δ(L) s = η. Its state holds as many of its values as δ has roots, and starts diffuse. */
function differencedBy(name: string, [, ...rest]: readonly number[], start: number): Block {
  const { sd, variance } = shock(name, start);
  const one = diagonal([1]);
  const part = block({
    parameters: [sd],
    states: rest.map((_, k) => ({ name: k === 0 ? name : `${name}.lag${k}`, start: 'diffuse' })),
    shocks: [name],
    T: [...matrix([rest.map((c) => -c)]), ...rest.slice(1).map((_, k) => entry(k + 1, k, 1))],
    R: one,
    Q: diagonal([variance]),
    Z: one,
  });
  return withComponent(part, name);
}

/** `integrated([1, -2, 1])`: the coefficients of 1, L, L², … */
const integrated: Term = (args, { guess }) => {
  const name = args.name() ?? 'integrated';
  const seasonal = args.flag('seasonal');
  const list = args.required('polynomial');
  const delta = list.kind === 'list' ? list.items.map((item) => args.constant('coefficient', item)) : [];
  if (delta.length < 2 || delta[0] !== 1 || delta.at(-1) === 0 || !delta.every(Number.isFinite)) {
    throw new InputError(
      `${args.text} needs a list of coefficients that starts with 1 and does not end with 0, as in integrated([1, -2, 1]).`,
    );
  }
  wholeNumber(`The degree of ${args.text}`, delta.length - 1, 1, limits.states);
  const part = differencedBy(name, delta, guess.shock / 10);
  return seasonal ? asSeasonal(part) : part;
};

/** `wave(7)`: the seasonal of one frequency ω = 2π / period, with δ = 1 − 2 cos(ω) L + L², or 1 + L at period 2. */
const wave: Term = (args, { guess }) => {
  const name = args.name() ?? 'wave';
  const period = args.number('period');
  if (!(period >= 2 && period < Infinity)) throw new InputError(`The period in ${args.text} must be 2 or more.`);
  const delta = period === 2 ? [1, 1] : [1, -2 * Math.cos((2 * Math.PI) / period), 1];
  return asSeasonal(differencedBy(name, delta, guess.shock / 10));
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
