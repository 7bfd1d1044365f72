// The ways in which a call can fail. Every message names the cause and the way out.

import { distance } from 'fastest-levenshtein';

/** A fault in the data, the model or the call. The command exits with status 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** Parameter values at which the model has no likelihood. An optimiser steps back from them. */
export class InfeasibleError extends InputError {}

/** A computation that failed on valid input. The command exits with status 1. */
export class ComputationError extends Error {
  override name = 'ComputationError';
}

/** A job that needs more than a shader's f32. The CPU can run it. */
export class SinglePrecisionError extends ComputationError {}

/** `value` in f32, if it has that range. */
export function single(value: number): number {
  const rounded = Math.fround(value);
  if (Number.isFinite(rounded)) return rounded;
  throw new SinglePrecisionError(`The job needs the number ${value.toPrecision(2)}, which is beyond single precision.`);
}

/** `"a", "b" and "c"`, cut short after a dozen names. */
export function quoted(names: readonly string[]): string {
  const shown = names.slice(0, 12).map((name) => JSON.stringify(name));
  if (names.length > shown.length) shown.push(`${names.length - shown.length} more`);
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : (shown[0] ?? 'none');
}

/** The error for a name that is not among the known ones, with the nearest of them. */
export function unknownName(kind: string, name: string, known: readonly string[]): InputError {
  const gaps = known.map((other) => distance(name.toLowerCase(), other.toLowerCase()));
  const nearest = gaps.reduce((best, gap, i) => (gap < gaps[best] ? i : best), 0);
  const hint = gaps[nearest] <= Math.max(2, name.length / 2) ? ` Did you mean "${known[nearest]}"?` : '';
  return new InputError(`There is no ${kind} ${JSON.stringify(name)}.${hint} Choose from ${quoted(known)}.`);
}

/** Returns `value` if it is one of `choices`. */
export function oneOf<Choice extends string>(kind: string, value: unknown, choices: readonly Choice[]): Choice {
  if (!choices.includes(value as Choice)) throw unknownName(kind, String(value), choices);
  return value as Choice;
}

/** Returns `value` if it is a whole number from `least` to `most`. */
export function wholeNumber(what: string, value: unknown, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = `${least.toLocaleString('en')} to ${most.toLocaleString('en')}`;
  throw new InputError(`${what} must be a whole number from ${range}, not ${String(value)}.`);
}

/** Returns `value` if it lies strictly between 0 and 1. */
export function probability(what: string, value: unknown): number {
  if (typeof value === 'number' && value > 0 && value < 1) return value;
  throw new InputError(`${what} must lie between 0 and 1, as 0.95 does, not ${String(value)}.`);
}

/** Throws if a size is over its limit. */
export function checkLimit(count: number, most: number, things: string, wayOut: string): void {
  if (count <= most) return;
  const [needed, limit] = [count, most].map((size) => Math.ceil(size).toLocaleString('en'));
  throw new InputError(`This needs at least ${needed} ${things}, and the limit is ${limit}. ${wayOut}.`);
}

/**
 * Whether an error only says that there is no likelihood at one point. Far from the estimate, rounding can make terms
 * look collinear or a posterior improper. If every start is such a point, the search throws the error of the first.
 */
export const isNoValue = (error: unknown): error is InputError | ComputationError =>
  error instanceof InputError || error instanceof ComputationError;

/** What `find` gives, or undefined where there is no likelihood. */
export function orNothing<Value>(find: () => Value): Value | undefined {
  try {
    return find();
  } catch (error) {
    if (isNoValue(error)) return undefined;
    throw error;
  }
}
