// Starts and scales for the parameters of a model file, found from the entries in which they stand. They follow the
// units of the data, so the same file fits a series in any units.

import { derivatives } from '../../compiler/derivative.ts';
import { type Expr, evaluate, variablesOf } from '../../compiler/graph.ts';
import { dot, present, range } from '../../math/vector.ts';
import { shockCovariance } from '../bind.ts';
import { merged } from '../binder.ts';
import type { Block, Entry } from '../block.ts';
import { contains, type Parameter, POSITIVE, type Range } from '../parameters.ts';
import type { Guess } from '../terms/term.ts';

export type Start = Pick<Parameter, 'start' | 'scale'>;

/** An entry, the size that it should have, and for an intercept or a loading the value. */
interface Use {
  readonly value: Expr;
  readonly size: number;
  readonly isVariance?: boolean;
  readonly centre?: number;
  readonly isTransition?: boolean;
}

/** A point well inside a range. It is not zero, where a loading or a standard deviation has no slope. */
export function inside({ lower, upper }: Range): number {
  if (lower > -Infinity && upper < Infinity) return lower + (upper - lower) * (lower === -upper ? 0.7 : 0.5);
  if (lower > -Infinity) return lower + (Math.abs(lower) || 0.5);
  return upper < Infinity ? upper - (Math.abs(upper) || 0.5) : 0.3;
}

/** The size of a step of each state: that of the signal or state that it feeds, over the weight of the link. */
function stateSizes(part: Block, signals: readonly number[], size: (value: Expr) => number): number[] {
  const sizes = part.states.map(() => 0);
  const isGiven = ({ value }: Entry): boolean => variablesOf([value]).every((name) => part.columns.has(name));
  const takeFrom = (loadings: readonly Entry[]): void => {
    for (const { row, col, value } of loadings) sizes[col] ||= signals[row] / size(value);
  };
  takeFrom(part.Z.filter(isGiven));
  // A factor with free loadings has the units that its given variance sets.
  const variances = merged(shockCovariance(part)).filter((e) => e.row === e.col && isGiven(e));
  for (const { row, value } of variances) sizes[row] ||= Math.sqrt(size(value));
  takeFrom(part.Z);
  for (let found = true; found; ) {
    const links = part.T.filter(({ row, col }) => sizes[row] && !sizes[col]);
    for (const { row, col, value } of links) sizes[col] ||= sizes[row] / size(value) / 2;
    found = links.some(({ col }) => sizes[col]);
  }
  return sizes.map((one) => one || signals[0]);
}

/** The entries that have units, in the order in which they settle their parameters. */
function usesIn(part: Block, guesses: ReadonlyMap<number, Guess>, size: (value: Expr) => number): Use[] {
  const guessOf = (row: number): Guess => guesses.get(row) ?? [...guesses.values()][0];
  const signals = range(part.signals).map((row) => guessOf(row).shock);
  const states = stateSizes(part, signals, size);
  const shocks = part.shocks.map(() => 0);
  for (const { row, col, value } of part.R) shocks[col] ||= states[row] / size(value);
  const covariance = (A: readonly Entry[], sizes: readonly number[]): Use[] =>
    A.map(({ row, col, value }) => ({ value, size: (sizes[row] * sizes[col]) / 2, isVariance: row === col }));
  const covariances = [...covariance(part.H, signals), ...covariance(part.Q, shocks), ...covariance(part.P1, states)];
  const levelOf = (i: number): number => {
    const loading = part.Z.find(({ col }) => col === i);
    return loading?.value.op === 'constant' ? guessOf(loading.row).mean / loading.value.value : 0;
  };
  /** The intercept that holds a state at the level of its series. */
  const pullOf = (i: number): number => {
    const own = part.T.find(({ row, col }) => row === i && col === i);
    return part.states[i].start === 'stationary' && part.c.length === 0
      ? levelOf(i) * (1 - (own ? size(own.value) : 0))
      : 0;
  };
  const standardShocks = part.Q.filter(({ row, col, value }) => row === col && value.op === 'constant');
  const weights = part.R.filter(({ col }) => standardShocks.some(({ row }) => row === col));
  const loadings = part.Z.map(({ row, col, value }) => ({ value, size: signals[row] / states[col] }));
  return [
    ...part.T.map(({ row, col, value }) => ({ value, size: (0.2 * states[row]) / states[col], isTransition: true })),
    ...covariances.filter(({ isVariance }) => isVariance),
    ...weights.map(({ row, value }) => ({ value, size: states[row] / 2, isVariance: true })),
    ...loadings.map((use) => ({ ...use, centre: use.size / 2 })),
    ...part.c.map(({ row, value }) => ({ value, size: signals[row], centre: guessOf(row).mean })),
    ...part.a1.map(({ row, value }) => ({ value, size: states[row], centre: levelOf(row) })),
    ...part.d.map(({ row, value }) => ({ value, size: states[row], centre: pullOf(row) })),
    ...covariances.filter(({ isVariance }) => !isVariance),
  ];
}

/** An entry and its slope, at a value of one parameter. */
type Curve = (value: number) => number[];

/** The value at which a variance has its size, if it goes as a power or as an exponential of the parameter. */
function ofVariance({ size }: Use, allowed: Range, at: Curve): Start | undefined {
  const [atZero, slopeAtZero] = at(0);
  if (allowed.lower < 0 && atZero > 0 && slopeAtZero !== 0) {
    return { start: (Math.log(size / atZero) * atZero) / slopeAtZero, scale: Math.abs(atZero / slopeAtZero) };
  }
  const [atOne, slopeAtOne] = at(1);
  const start = (size / atOne) ** (atOne / slopeAtOne);
  // Beside a much larger term the parameter hardly counts, and the power law is no guide.
  return Math.abs(slopeAtOne / atOne) > 0.4 ? { start, scale: start } : undefined;
}

/** The start of a parameter in which an entry is linear. A coefficient of a column starts at zero. */
function ofWeight({ size, centre = 0 }: Use, allowed: Range, at: Curve, isOfColumn: boolean): Start | undefined {
  const [, slope] = at(0);
  if (at(1)[1] !== slope) return undefined;
  const start = isOfColumn ? 0 : centre / slope;
  const scale = size / Math.abs(slope);
  return { start: start > allowed.lower && start < allowed.upper ? start : Math.sign(inside(allowed)) * scale, scale };
}

/** The least value at which a parameter moves an entry of the transition by its size, as `rate` does in exp(−rate · dt). */
function ofTransition({ size }: Use, allowed: Range, at: Curve): Start | undefined {
  const matters = (power: number): boolean => Math.abs(2 ** power * at(2 ** power)[1]) >= size;
  let high = range(400).findIndex((k) => matters(k / 2 - 100)) / 2 - 100;
  if (high <= -100) return undefined;
  for (let step = 0.25; step > 1e-15; step /= 2) if (matters(high - step)) high -= step;
  return { start: Math.sign(inside(allowed)) * 2 ** high, scale: 3 * 2 ** high };
}

/** The parameters, each with its start and scale taken from the data unless the file gives it. */
export function withStarts(
  part: Block,
  guesses: ReadonlyMap<number, Guess>,
  given: ReadonlyMap<string, Partial<Start>>,
): Parameter[] {
  const typical = new Map(part.parameters.map(({ name, start }) => [name, start]));
  for (const [name, values] of part.columns) {
    const seen = present(values);
    typical.set(name, Math.sqrt(dot(seen, seen) / seen.length));
  }
  const size = (value: Expr): number => Math.abs(evaluate([value], (name) => typical.get(name) as number)[0]) || 1;
  const parameters = new Map(part.parameters.map((one) => [one.name, one]));
  const open = new Set(given.keys());
  // A state's weight on itself has no units, unless a column brings them. Nor have the coefficients of a lag polynomial.
  const hasUnits = ({ row, col, value }: Entry): boolean =>
    row !== col || variablesOf([value]).some((name) => part.columns.has(name));
  const unitless = variablesOf(part.T.filter((e) => !hasUnits(e)).map(({ value }) => value));
  const lags = part.constraints.flatMap(({ names, isCovariance }) => (isCovariance ? [] : names));
  const moving = variablesOf(part.T.map(({ value }) => value));
  for (const name of [...unitless, ...lags.filter((lag) => moving.includes(lag))]) open.delete(name);

  function settle(one: Parameter, use: Use): void {
    const { name, range: allowed } = one;
    if (allowed.lower > -Infinity && allowed.upper < Infinity) return;
    const [slope] = derivatives([use.value], name);
    const at: Curve = (value) =>
      evaluate([use.value, slope], (other) => (other === name ? value : (typical.get(other) as number)));
    const isOfColumn = variablesOf([slope]).some((other) => part.columns.has(other));
    const found = use.isTransition
      ? ofTransition(use, allowed, at)
      : use.isVariance
        ? ofVariance(use, allowed, at)
        : ofWeight(use, allowed, at, isOfColumn);
    if (!found || !contains(allowed, found.start) || !contains(POSITIVE, found.scale)) return;
    const { start = found.start, scale = allowed.lower === 0 && start > 0 ? start : found.scale } =
      given.get(name) ?? {};
    parameters.set(name, { ...one, start, scale });
    typical.set(name, start);
  }

  for (const use of usesIn(part, guesses, size)) {
    for (const name of variablesOf([use.value])) if (open.delete(name)) settle(parameters.get(name) as Parameter, use);
  }
  return [...parameters.values()];
}
