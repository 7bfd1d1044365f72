// The editor of dynamics is a view of a model file's JSON.

import type { Definition, ParameterDefinition } from '../src/model/file/schema.ts';
import { quoted } from './formula.ts';
import type { Column } from './messages.ts';

export const STATEMENTS = ['initial', 'step', 'observe'] as const;

export const jsonOf = (definition: object): string => `${JSON.stringify(definition, null, 2)}\n`;

const isRecord = (value: unknown): boolean => typeof value === 'object' && value !== null && !Array.isArray(value);

/** Undefined unless the text is a model file, as a saved fit is not. The worker checks the rest. */
export function definitionIn(json: string): Definition | undefined {
  try {
    const found = JSON.parse(json);
    const { series, parameters = {} } = found;
    return series && !('model' in found) && Object.values(parameters).every(isRecord) ? found : undefined;
  } catch {
    return undefined;
  }
}

export const linesOf = (statements: unknown): string[] => [statements ?? []].flat().map(String);

/** The file without the blank lines that stand among its statements while they are written. */
export function tidied(json: string): string {
  const definition = definitionIn(json);
  if (!definition) return json;
  const kept = STATEMENTS.filter((key) => key in definition).map((key) => [
    key,
    linesOf(definition[key]).filter((line) => line.trim()),
  ]);
  return jsonOf({ ...definition, ...Object.fromEntries(kept) });
}

/** Something to start from: a random walk that is seen with noise, in the units of a column. */
export function randomWalk({ name, first = 0, change = 1 }: Column): string {
  const sd = { range: 'sd', start: Number((change / 2).toPrecision(2)) || 1 };
  return jsonOf({
    series: name,
    parameters: { walk_sd: sd, noise_sd: sd },
    initial: [`state = ${first}`],
    step: ['state ~ normal(state, walk_sd)'],
    observe: [`${quoted(name)} ~ normal(state, noise_sd)`],
  });
}

/** A slider's track: the value at a share of its length, and the share at a value. */
export interface Track {
  valueAt(share: number): number;
  shareOf(value: number): number;
}

const linear = (from: number, to: number): Track => ({
  valueAt: (share) => from + share * (to - from),
  shareOf: (value) => (value - from) / (to - from),
});

function endsOf({ range = 'real' }: ParameterDefinition): (number | null)[] {
  if (Array.isArray(range)) return range;
  const named: Record<string, (number | null)[]> = { real: [null, null], correlation: [-1, 1], probability: [0, 1] };
  return named[range] ?? [0, null];
}

/** It spans a bounded range. Otherwise `centre` is in its middle, with a tenth to ten times its distance from a bound. */
export function trackOf(parameter: ParameterDefinition, centre: number): Track {
  const [lower, upper] = endsOf(parameter);
  if (lower !== null && upper !== null) {
    const margin = (upper - lower) / 200;
    return linear(lower + margin, upper - margin);
  }
  const bound = lower ?? upper;
  if (bound === null) {
    const reach = 2 * (Math.abs(centre) || 1);
    return linear(centre - reach, centre + reach);
  }
  const distance = centre - bound || (lower === null ? -1 : 1);
  return {
    valueAt: (share) => bound + distance * 10 ** (2 * share - 1),
    shareOf: (value) => (Math.log10((value - bound) / distance) + 1) / 2,
  };
}
