// What all verbs share: their common options, and the common keys of their results.

import { InputError } from '../errors.ts';
import type { Choice } from '../model/outline.ts';
import { type Model, needsCpu, observationsOf } from '../model/structure.ts';
import { Context, type RunOptions } from '../runtime/context.ts';
import type { Device } from '../runtime/gpu.ts';

export interface Result extends Partial<Choice> {
  /** The values that are present. */
  readonly observations: number;
  /** Where the random draws were made. Exact work is always the CPU's. */
  readonly device: Device;
  readonly seconds: number;
  readonly warnings: string[];
}

/** Numbers as JSON holds them: null stands for one that does not exist. */
export function plain(values: ArrayLike<number>): (number | null)[] {
  return Array.from(values, (value) => (Number.isFinite(value) ? value : null));
}

/** A value for each name, from its position. */
export const keyed = <Value>(names: readonly string[], value: (i: number) => Value): Record<string, Value> =>
  Object.fromEntries(names.map((name, i) => [name, value(i)]));

/** Runs a call that has no model, only so many observations. */
export async function timed<Own>(
  observations: number,
  options: RunOptions,
  body: (context: Context) => Own | Promise<Own>,
): Promise<Own & Result> {
  const started = performance.now();
  const context = new Context(options);
  options.signal?.throwIfAborted();
  await context.open();
  let own: Own;
  try {
    own = await body(context);
  } catch (error) {
    await context.queue?.close(false);
    throw error;
  }
  await context.queue?.close(true);
  const { device, queue } = context;
  const warnings = [...context.warnings, ...(queue?.warnings ?? [])];
  return { ...own, observations, device, seconds: (performance.now() - started) / 1000, warnings };
}

/** The options, with `auto` settled for a model that only the CPU can run. */
function withDevice(model: Model, options: RunOptions): RunOptions {
  const { device = 'auto' } = options;
  if (device === 'cpu' || !needsCpu(model)) return options;
  if (device === 'auto') return { ...options, device: 'cpu' };
  throw new InputError(
    `Censored counts, and censored gamma and student values, run on the CPU alone, and not on device "${device}". Leave the device out.`,
  );
}

export async function run<Own>(
  model: Model,
  options: RunOptions,
  body: (context: Context) => Own | Promise<Own>,
): Promise<Own & Result> {
  if (!model?.structure)
    throw new InputError('The first argument must be a model. Make one with model(formula, data).');
  return timed(observationsOf(model), withDevice(model, options), (context) => {
    for (const note of model.notes) context.warn(note);
    return body(context);
  });
}
