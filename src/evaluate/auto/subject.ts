// One series for which `auto` is to choose: its values, what kind they are, and the periods of its calendar.

import { childrenOf, isCall, namesIn, parseSyntax, type Syntax } from '../../compiler/syntax.ts';
import type { Label } from '../../data/calendar.ts';
import { InputError } from '../../errors.ts';
import { dot, mean, present } from '../../math/vector.ts';
import type { Outline } from '../../model/outline.ts';
import { isGaussian, type Model } from '../../model/structure.ts';
import { Arguments } from '../../model/terms/term.ts';
import { trimmed } from './batch.ts';
import { periodsOf, type Seasonal, seasonalsOf } from './seasons.ts';

export interface Subject extends Outline {
  /** The first and the last time that the choice may read. */
  readonly span: readonly [Label, Label];
  /** The values in that span, without its gaps. */
  readonly values: Float64Array;
  /** Whether they are all whole numbers, none of them negative. */
  readonly areCounts: boolean;
  /** Whether the models are Gaussian. If not, `families` are those to choose from; undefined is the one given. */
  readonly gaussian: boolean;
  readonly families: readonly (string | undefined)[];
  /** Whether its logarithm may be modelled in its place. */
  readonly mayLog: boolean;
  readonly periods: readonly number[];
  readonly seasonals: readonly Seasonal[];
}

/** What a verb allows the choice. */
export interface Allowance {
  /** How many of the first rows it may read. */
  readonly rows: number;
  /** Whether it may change the left side, and whether the family. */
  readonly transform: boolean;
  readonly family: boolean;
}

/** Counts with a smaller mean than this are too far from normal. */
const SMALL_COUNTS = 10;

/** The choice reads this many of the last rows, or four cycles if those are more. */
const MOST_ROWS = 2000;

const hasCall = (syntax: Syntax): boolean => syntax.kind === 'call' || childrenOf(syntax).some(hasCall);

/** The periods of `auto(24, 168)`, the shortest first. `auto(1)` has none. */
function givenPeriods(auto: Syntax): number[] | undefined {
  if (!isCall(auto, 'auto') || childrenOf(auto).length === 0) return undefined;
  const args = new Arguments(auto);
  const periods = (auto.args.length > 0 ? auto.args : [auto]).map(() => args.number('period'));
  args.finish();
  if (periods.some((period) => period !== 1 && !(period >= 2 && period < Infinity)))
    throw new InputError(`A period in ${auto.text} must be 2 or more. For no seasonal, write auto(1).`);
  return [...new Set(periods)].filter((period) => period > 1).sort((a, b) => a - b);
}

/** An offset and a lag of the series are in the series' own units, so it cannot give way to its logarithm. */
function holdsUnits({ left, others }: Outline): boolean {
  const series = namesIn(left);
  const holds = (term: Syntax): boolean =>
    isCall(term, 'offset') || namesIn(term).some((name) => series.includes(name));
  return hasCall(left) || others.map(parseSyntax).some(holds);
}

/** The model on times that keep step with these periods too: in a weekly seasonal, a holiday is a gap. */
export function inStepWith(basis: Model, periods: readonly number[]): Model {
  const hasDays = /^\d+-\d+-\d+/.test(String(basis.time[0]));
  const mayMove = hasDays && periods.some((period) => period !== 12 && period !== 52.18);
  return mayMove ? basis.rebuild({ steps: 0 }, [...(basis.seasons ?? []), ...periods]) : basis;
}

/** The values of a model's series from one time to another, with gaps in place of the rest. */
export function valuesIn({ y, time }: Model, [from, to]: Subject['span']): Float64Array {
  const end = time.lastIndexOf(to) + 1 || time.length;
  return y.data
    .slice()
    .fill(Number.NaN, 0, Math.max(time.indexOf(from), 0))
    .fill(Number.NaN, end);
}

/** Half the mean square of the steps of a Poisson series is its mean, or more if it moves. Less leaves nothing for `negbin`. */
function countFamilies(counts: Float64Array): string[] {
  const steps = counts.subarray(1).map((count, t) => count - counts[t]);
  return dot(steps, steps) / steps.length > 2 * mean(counts) ? ['poisson', 'negbin'] : ['poisson'];
}

export function subjectOf(outline: Outline, allowed: Allowance): Subject {
  const { basis, left, auto } = outline;
  const past = basis.y.data.subarray(0, allowed.rows);
  const end = past.findLastIndex((value) => !Number.isNaN(value)) + 1;
  if (end === 0) throw new InputError('auto has no observations to choose from. Leave it more of the first rows.');
  const periods = givenPeriods(auto) ?? periodsOf(basis.time.slice(0, end), past.subarray(-MOST_ROWS));
  const start = Math.max(end - Math.max(MOST_ROWS, Math.ceil(4 * Math.max(0, ...periods))), 0);
  const span = [basis.time[start], basis.time[end - 1]] as const;
  const values = present(past.subarray(start));
  const areCounts = values.every((value) => Number.isInteger(value) && value >= 0);
  const isOpen = allowed.family && basis.source?.family === undefined && isGaussian(basis) && left.kind === 'name';
  const areSmall = isOpen && areCounts && mean(values) < SMALL_COUNTS;
  const gaussian = isGaussian(basis) && !areSmall;
  const mayLog = allowed.transform && gaussian && !holdsUnits(outline) && !past.some((value) => value <= 0);
  const y = trimmed(valuesIn(inStepWith(basis, periods), span));
  return {
    ...outline,
    span,
    values,
    areCounts,
    gaussian,
    families: areSmall ? countFamilies(values) : [undefined],
    mayLog,
    periods,
    seasonals: seasonalsOf(mayLog ? y.map(Math.log) : y, periods, basis.seasons ?? [], !gaussian),
  };
}
