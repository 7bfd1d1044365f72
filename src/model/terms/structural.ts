// Level, slope, seasonal and cycle.

import { add, call, div, type Expr, mul, neg, type Operand, select, variable } from '../../compiler/graph.ts';
import { InputError, wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { range } from '../../math/vector.ts';
import { type Block, block, diagonal, type Entry, entry, matrix, sumOf, withComponent } from '../block.ts';
import { between, type Parameter, parameter } from '../parameters.ts';
import { type Polynomial, product } from '../polynomial.ts';
import { type Arguments, dataOf, type Setting, shock, type Term, wordOf } from './term.ts';

/** A diffuse random walk, which is its own component. */
export function randomWalk(name: string, start: number, alternatives?: readonly number[]): Block {
  const { sd, variance } = shock(name, start, { alternatives });
  const one = diagonal([1]);
  return block({
    parameters: [sd],
    states: [{ name, start: 'diffuse' }],
    shocks: [name],
    components: [name],
    T: one,
    R: one,
    Q: diagonal([variance]),
    Z: one,
    W: one,
  });
}

/** With `raise=`, the shocks that lead into those dates have `by=` times the variance, or else gain a fitted one. */
export function raised(part: Block, args: Arguments, { sample, guess }: Setting): Block {
  const dates = args.option('raise');
  const by = args.option('by');
  if (!dates) {
    if (by) throw new InputError(`${args.text} has by= and no dates. Add raise=["1983-02"].`);
    return part;
  }
  const marks = new Float64Array(sample.time.length);
  for (const date of dates.kind === 'list' ? dates.items : [dates]) {
    const row = sample.rowAt(wordOf(date));
    if (row === 0 && !sample.continues)
      throw new InputError(`${args.text}: no shock leads into the first time. Give a later one.`);
    if (row > 0) marks[row - 1] = 1;
  }
  const given = by && args.constant('factor', by);
  if (given !== undefined && !(given >= 0 && given < Infinity)) {
    throw new InputError(`The factor in ${args.text} must be 0 or more, not ${given}.`);
  }
  const { x, columns } = dataOf(`raised at ${dates.text}`, marks);
  const further = shock(`${part.components[0]}.raised`, guess.shock * 2);
  const extra = (value: Expr): Expr => (given === undefined ? further.variance : mul(given - 1, value));
  return {
    ...part,
    parameters: by ? part.parameters : [...part.parameters, further.sd],
    columns: new Map([...part.columns, ...columns]),
    Q: part.Q.map((e) => ({ ...e, value: add(e.value, mul(x, extra(e.value))) })),
  };
}

export const level: Term = (args, setting) =>
  raised(randomWalk(args.name() ?? 'level', setting.guess.shock / 2), args, setting);

/** The random walk with a damping factor below 1: a stationary AR(1). */
function damped(walk: Block): Block {
  const damping = parameter(`${walk.components[0]}.damping`, between(0, 1), 0.9, { alternatives: [0.3] });
  const states = walk.states.map((state) => ({ ...state, start: 'stationary' as const }));
  return { ...walk, parameters: [damping, ...walk.parameters], states, T: diagonal([variable(damping.name)]) };
}

export const slope: Term = (args, setting) => {
  const fades = args.flag('damped');
  const walk = randomWalk(args.name() ?? 'slope', setting.guess.shock / (fades ? 4 : 20));
  const part = raised(fades ? damped(walk) : walk, args, setting);
  const of = args.option('of');
  return { ...part, Z: [], states: [{ ...part.states[0], drives: of ? wordOf(of) : 'level' }] };
};

function rotation(angle: Operand, damping: Operand = 1): Entry[] {
  const cos = mul(damping, call('cos', angle));
  const sin = mul(damping, call('sin', angle));
  return matrix([
    [cos, sin],
    [neg(sin), cos],
  ]);
}

/** Diffuse states of which the first is the signal, and of which the first `shocks` each have a shock. */
function wave(names: readonly string[], T: Entry[], shocks: number, variance: Operand): Block {
  return block({
    states: names.map((name) => ({ name, start: 'diffuse' })),
    shocks: names.slice(0, shocks),
    T,
    R: diagonal(range(shocks).fill(1)),
    Q: diagonal(range(shocks).map(() => variance)),
    Z: diagonal([1]),
  });
}

/** The j-th harmonic of a period. At half the period it needs one state, which changes sign. */
function harmonic(name: string, period: number, j: number, variance: Operand): Block {
  if (2 * j === period) return wave([`${name}.cos${j}`], diagonal([-1]), 1, variance);
  return wave([`${name}.cos${j}`, `${name}.sin${j}`], rotation((2 * Math.PI * j) / period), 2, variance);
}

/** The component s with δ(L) s = η, in companion form. Its state is its last deg δ values, and starts diffuse. */
export function differencedBy(name: string, [, ...rest]: Polynomial, variance: Operand): Block {
  const T = [...matrix([rest.map(neg)]), ...rest.slice(1).map((_, k) => entry(k + 1, k, 1))];
  const names = rest.map((_, k) => (k === 0 ? name : `${name}.lag${k}`));
  return wave(names, T, 1, variance);
}

export const asSeasonal = (part: Block): Block => ({
  ...part,
  states: part.states.map((state) => ({ ...state, seasonal: true })),
});

export const seasonal: Term = (args, setting) => {
  const { guess } = setting;
  const name = args.name() ?? 'seasonal';
  const trig = args.flag('trig');
  args.flag('dummy');
  const harmonics = args.option('harmonics');
  const given = args.option('order');
  const order = given ? wholeNumber(`The order in ${args.text}`, args.constant('order', given), 1, 3) : 1;
  if (order > 1 && (trig || harmonics)) {
    throw new InputError(
      `Only a dummy seasonal has an order. In ${args.text}, leave out the order, or trig and harmonics=.`,
    );
  }
  const period = args.number('period');
  if (!(period >= 2) || !(trig || harmonics || Number.isInteger(period))) {
    throw new InputError(`The period in ${args.text} must be 2 or more, and whole unless harmonics= is given.`);
  }
  if (!harmonics && order * period > limits.states) {
    throw new InputError(`${args.text} needs more than ${limits.states} states. Give a few harmonics=.`);
  }
  const most = Math.floor(period / 2);
  const count = harmonics ? args.constant('harmonics', harmonics) : most;
  wholeNumber(`The number of harmonics in ${args.text}`, count, 1, Math.min(most, limits.states / 2));
  const { sd, variance } = shock(name, guess.shock / (trig || harmonics ? 10 * count : 10 ** order));
  const waves =
    trig || harmonics
      ? sumOf(range(count).map((j) => harmonic(name, period, j + 1, variance)))
      : differencedBy(name, product(...range(order).map(() => range(period).fill(1))), variance);
  return raised(asSeasonal(withComponent({ ...waves, parameters: [sd] }, name)), args, setting);
};

/**
 * The parameter `name.period`, within the bounds `min=` and `max=`, which a fit may reach. It starts at `start`, or else
 * at the first of the `usual` periods within the bounds, with the others as further starts.
 */
export function periodOf(name: string, args: Arguments, usual: readonly number[], start?: number): Parameter {
  const [min, max] = ['min', 'max'].map((key) => {
    const bound = args.option(key);
    return bound && args.constant(key, bound);
  });
  const lower = min ?? 2;
  const upper = max ?? Infinity;
  if (!(lower >= 2 && upper > lower)) {
    throw new InputError(
      `The bounds in ${args.text} must have 2 ≤ min < max. To hold the period, fix "${name}.period".`,
    );
  }
  const isInside = (period: number): boolean => period > lower && period < upper;
  if (start !== undefined && !isInside(start)) {
    throw new InputError(`The period in ${args.text} must be above ${lower}${max ? ` and below ${max}` : ''}.`);
  }
  const bounded = min !== undefined || max !== undefined;
  const spread = [0.5, 0.15, 0.85].map((share) => lower * (Math.min(upper, 9 * lower) / lower) ** share);
  const [first, ...others] = start === undefined ? [...usual.filter(isInside), ...(bounded ? spread : [])] : [start];
  return parameter(`${name}.period`, between(lower, upper, bounded ? 'closed' : 'open'), first, {
    alternatives: others,
  });
}

export const cycle: Term = (args, { guess, sample }) => {
  const name = args.name() ?? 'cycle';
  const n = sample.time.length - sample.future;
  const usual = [12, ...[3, 5, 8, 20, 32, 50, 80].filter((period) => period < n / 2)];
  const period = periodOf(name, args, usual, args.number('period', 0) || undefined);
  const damping = parameter(`${name}.damping`, between(0, 1, 'given'), 0.9);
  const { sd, variance } = shock(name, guess.shock / 2);
  const T = rotation(div(2 * Math.PI, variable(period.name)), variable(damping.name));
  const waves = wave([name, `${name}.sin`], T, 2, variance);
  const diffuseIf = select(call('less', variable(damping.name), 1), 0, 1);
  const states = waves.states.map((state) => ({ ...state, start: 'stationary' as const, diffuseIf }));
  return withComponent({ ...waves, parameters: [period, damping, sd], states }, name);
};
