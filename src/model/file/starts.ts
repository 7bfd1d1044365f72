// Starts and scales for the parameters of a model file, found from the entries in which they stand. They follow the
// units of the data, so the same file fits a series in any units.

import { derivatives } from '../../expr/derivative.ts';
import { type Expr, evaluate, variablesOf } from '../../expr/graph.ts';
import { dot, present, range } from '../../math/vector.ts';
import type { Block, Entry } from '../block.ts';
import { contains, type Parameter, type Range } from '../parameters.ts';
import type { Guess } from '../terms/term.ts';

type Start = Pick<Parameter, 'start'> & Partial<Parameter>;

/** An entry, the size that it should have, and for an intercept the value. */
interface Use {
  readonly value: Expr;
  readonly size: number;
  readonly isVariance?: boolean;
  readonly centre?: number;
}

/** A point well inside a range. It is not zero, where a loading or a standard deviation has no slope. */
export function inside({ lower, upper }: Range): number {
  if (lower > -Infinity && upper < Infinity) return lower + (upper - lower) * (lower === -upper ? 0.7 : 0.5);
  return lower > -Infinity
    ? lower + (Math.abs(lower) || 0.5)
    : upper < Infinity
      ? upper - (Math.abs(upper) || 0.5)
      : 0.3;
}

/** The size of a step of each state: that of the signal or state that it feeds, over the weight of the link. */
function stateSizes(part: Block, signals: readonly number[], size: (value: Expr) => number): number[] {
  const sizes = part.states.map(() => 0);
  for (const { row, col, value } of part.Z) sizes[col] ||= signals[row] / size(value);
  for (let found = true; found; ) {
    const links = part.T.filter(({ row, col }) => sizes[row] && !sizes[col]);
    for (const { row, col, value } of links) sizes[col] ||= sizes[row] / size(value) / 2;
    found = links.some(({ col }) => sizes[col]);
  }
  return sizes.map((one) => one || signals[0]);
}

function usesIn(part: Block, guesses: readonly Guess[], size: (value: Expr) => number): Use[] {
  const guessOf = (row: number): Guess => guesses[row] ?? guesses[0];
  const signals = range(part.signals).map((row) => guessOf(row).shock);
  const states = stateSizes(part, signals, size);
  const shocks = part.shocks.map(() => 0);
  for (const { row, col, value } of part.R) shocks[col] ||= states[row] / size(value);
  const covariance = (A: readonly Entry[], sizes: readonly number[]): Use[] =>
    A.map(({ row, col, value }) => ({ value, size: (sizes[row] * sizes[col]) / 2, isVariance: row === col }));
  const covariances = [...covariance(part.H, signals), ...covariance(part.Q, shocks), ...covariance(part.P1, states)];
  const level = (i: number): number | undefined => {
    const loading = part.Z.find(({ col, value }) => col === i && value.op === 'constant');
    return loading && guessOf(loading.row).mean / evaluate([loading.value], () => 0)[0];
  };
  const shockSize = (row: number, col: number): Use[] =>
    part.Q.some((q) => q.row === col && q.col === col && q.value.op === 'constant')
      ? [
          {
            value: part.R.find((r) => r.row === row && r.col === col)?.value as Expr,
            size: states[row] / 2,
            isVariance: true,
          },
        ]
      : [];
  return [
    ...covariances.filter(({ isVariance }) => isVariance),
    ...part.R.flatMap(({ row, col }) => shockSize(row, col)),
    ...part.c.map(({ row, value }) => ({ value, size: signals[row], centre: guessOf(row).mean })),
    ...part.a1.map(({ row, value }) => ({ value, size: states[row], centre: level(row) })),
    ...part.d.map(({ row, value }) => ({ value, size: states[row] })),
    ...covariances.filter(({ isVariance }) => !isVariance),
  ];
}

/** The value at which a variance has its size, if it goes as a power or as an exponential of the parameter. */
function solved(size: number, allowed: Range, at: (value: number) => number[]): Start | undefined {
  const [atZero, slopeAtZero] = at(0);
  if (allowed.lower < 0 && atZero > 0 && slopeAtZero !== 0) {
    return { start: (Math.log(size / atZero) * atZero) / slopeAtZero, scale: Math.abs(atZero / slopeAtZero) };
  }
  const [atOne, slopeAtOne] = at(1);
  const start = (size / atOne) ** (atOne / slopeAtOne);
  // Beside a much larger term the parameter hardly counts, and the power law is no guide.
  return Math.abs(slopeAtOne / atOne) > 0.4 ? { start, scale: start } : undefined;
}

/** The parameters, each with its start and scale taken from the data unless the file gives it. */
export function withStarts(
  part: Block,
  guesses: readonly Guess[],
  given: ReadonlyMap<string, Partial<Parameter>>,
): Parameter[] {
  const typical = new Map(part.parameters.map(({ name, start }) => [name, start]));
  for (const [name, values] of part.columns) {
    const seen = present(values);
    typical.set(name, Math.sqrt(dot(seen, seen) / seen.length));
  }
  const size = (value: Expr): number => Math.abs(evaluate([value], (name) => typical.get(name) as number)[0]) || 1;
  const uses = usesIn(part, guesses, size).map((use) => ({ ...use, names: variablesOf([use.value]) }));
  const unitless = new Set(variablesOf([...part.T, ...part.Z].map(({ value }) => value)));

  function found({ name, range: allowed }: Parameter): Start | undefined {
    const use = uses.find(({ names }) => names.includes(name));
    if (!use || unitless.has(name) || (allowed.lower > -Infinity && allowed.upper < Infinity)) return undefined;
    const roots = [use.value, ...derivatives([use.value], name)];
    const at = (value: number): number[] =>
      evaluate(roots, (other) => (other === name ? value : (typical.get(other) as number)));
    if (use.isVariance) return solved(use.size, allowed, at);
    const [, slope] = at(0);
    const scale = use.size / Math.abs(slope);
    const isIntercept = roots[1].op === 'constant';
    const start = isIntercept ? (use.centre ?? 0) / slope : 0;
    return {
      start: contains(allowed, start) && start !== allowed.lower ? start : Math.sign(inside(allowed)) * scale,
      scale,
    };
  }

  return part.parameters.map((one) => {
    const own = given.get(one.name);
    const guess = own && found(one);
    if (!guess || !contains(one.range, guess.start) || !((guess.scale as number) > 0 && guess.scale !== Infinity))
      return one;
    const keepsScale = own.scale !== undefined || (own.start !== undefined && one.range.lower === 0 && own.start > 0);
    return { ...one, start: own.start ?? guess.start, scale: keepsScale ? one.scale : (guess.scale as number) };
  });
}
