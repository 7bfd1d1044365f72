// The names of all options, and the reading of those that many calls share.

import { InputError, probability, unknownName, wholeNumber } from './errors.ts';

/** test/options.ts has the compiler compare them with the types. An error lists the first few. */
// biome-ignore format: one line for each group
export const OPTION_NAMES = [
  // The verbs
  'params', 'fix', 'draws', 'mcse', 'replicates', 'steps', 'level', 'method', 'seed', 'device',
  'signal', 'onProgress', 'queue', 'proposal', 'resample', 'se', 'derive', 'squareRoot', 'probabilities',
  'predicted', 'future', 'tail', 'lags', 'period', 'threshold', 'power', 'iterations', 'quick',
  // Tables and models
  'time', 'dates', 'decimal', 'sheet', 'family', 'trials', 'rows', 'series',
  // Simulation and refits
  'conditional', 'of', 'from', 'to', 'start', 'disturbances', 'reduce',
  'scheme', 'hold', 'gaps', 'checkpoint', 'keep', 'smooth', 'restrict', 'against', 'datasets',
  // Recursions
  'covariances', 'collapse', 'at', 'search', 'states',
  // Several series, and panels
  'sums', 'rank', 'criterion',
  'transforms', 'factors', 'order', 'tiedLags', 'loadingLags', 'common', 'tolerance', 'integrated', 'maxFactors',
  'shocks', 'trends', 'detrend', 'randomWalks', 'stationary', 'sameLoadings', 'gap', 'terms', 'per',
  // Special methods
  'maxOrder', 'select', 'mean', 'block', 'varying', 'roughness', 'shrinkage', 'frequencies',
  'ar', 'ma', 'covariance', 'intercept', 'seasonalOrder', 'trendWeight', 'sumWeight', 'effects',
  'trendMean', 'seasonalMean',
  'regimes', 'maturities', 'process', 'percent', 'correlated',
] as const;

const isRecord = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);

const VALUES = [isRecord, "an object, such as { 'level.sd': 0 }"] as const;

/** The options that would fail far from the call if they were of another kind. */
const KINDS: Record<string, readonly [fits: (value: object) => boolean, kind: string]> = {
  params: VALUES,
  fix: VALUES,
  restrict: VALUES,
  signal: [(value) => isRecord(value) && 'throwIfAborted' in value, 'an AbortSignal, such as controller.signal'],
  onProgress: [(value) => typeof value === 'function', 'a function'],
};

/** One object may serve several calls, so a call refuses only a name that none of them has. */
export function checkOptions(options: unknown): void {
  if (!isRecord(options)) {
    throw new InputError(`The options must be an object, such as { seed: 7 }, not ${JSON.stringify(options)}.`);
  }
  for (const [name, value] of Object.entries(options as object)) {
    if (!OPTION_NAMES.some((known) => known === name)) throw unknownName('option', name, OPTION_NAMES);
    const [fits, kind] = KINDS[name] ?? [];
    if (value !== undefined && fits?.(value) === false) throw new InputError(`The option ${name} must be ${kind}.`);
  }
}

/** The coverage of every `lower` and `upper`. */
export const levelOf = ({ level = 0.95 }: { readonly level?: number }): number => probability('The level', level);

/** The probabilities of `lower` and `upper`, then those of `quantiles`. */
export function probabilitiesOf(options: {
  readonly level?: number;
  readonly probabilities?: readonly number[];
}): number[] {
  const level = levelOf(options);
  const others = [options.probabilities ?? []].flat().map((p) => probability('A probability', p));
  return [(1 - level) / 2, (1 + level) / 2, ...others];
}

/** The horizon of a method that keeps a matrix for each step. With no default, 0 stands for no forecast. */
export const stepsOf = (options: { readonly steps?: number } | undefined, usual = 0): number =>
  wholeNumber('The number of steps', options?.steps ?? usual, Math.min(usual, 1), 100_000);
