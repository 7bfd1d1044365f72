// What all verbs share: their common options, and the common keys of their results.

import { InputError } from '../errors.ts';
import type { ModelOptions } from '../model/model.ts';
import { type Model, observationsOf } from '../model/structure.ts';
import { checkOptions } from '../options.ts';
import { Context, type RunOptions } from '../runtime/context.ts';
import type { Device } from '../runtime/gpu.ts';

export interface Result {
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
  checkOptions(options);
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

/** The options of `model` may be passed on to a verb. But given to the verb alone, they would change nothing. */
function checkModelOptions({ source }: Model, options: ModelOptions): void {
  if (!source) return;
  // A model file holds its own family and trials.
  const own: Record<string, unknown> = { ...source, ...(typeof source.model === 'object' && source.model) };
  own.family ??= 'gaussian';
  for (const name of ['family', 'trials', 'rows'] as const) {
    if (options[name] === undefined || String(options[name]) === String(own[name])) continue;
    throw new InputError(`The option ${name} belongs to the model. Give it as model(formula, data, { ${name} }).`);
  }
}

export async function run<Own>(
  model: Model,
  options: RunOptions,
  body: (context: Context) => Own | Promise<Own>,
): Promise<Own & Result> {
  if (!model?.structure)
    throw new InputError('The first argument must be a model. Make one with model(formula, data).');
  return timed(observationsOf(model), options, (context) => {
    checkModelOptions(model, options as ModelOptions);
    for (const note of model.notes) context.warn(note);
    return body(context);
  });
}
