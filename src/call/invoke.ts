// What happens around every operation of the library: its options are checked, and the idle ones are named.

import { InputError } from '../errors.ts';
import type { Model } from '../model/structure.ts';
import { checkOptions, isRecord } from '../options.ts';
import { type Call, narrowed, runAlone } from './call.ts';
import type { Result } from './run.ts';
import { idleOptions, signatureOf } from './signature.ts';

type Options = Readonly<Record<string, unknown>>;

/** Any call takes these without a word. */
const UNIVERSAL = ['signal', 'onProgress', 'seed', 'device', 'queue'];

const MODEL_OPTIONS = ['family', 'trials', 'rows', 'where', 'by'];

/** The options of `model` may be passed on to a verb. But given to the verb alone, they would change nothing. */
function checkModelOptions(model: Model, options: Options): void {
  const source = model?.source;
  // A model file holds its own family and trials.
  const own: Record<string, unknown> = { ...model, ...source, ...(typeof source?.model === 'object' && source.model) };
  own.family ??= 'gaussian';
  // Only a model made by model( ) knows the first three.
  for (const name of MODEL_OPTIONS.slice(source ? 0 : 3)) {
    if (options[name] === undefined || String(options[name]) === String(own[name])) continue;
    throw new InputError(`The option ${name} belongs to the model. Give it as model(formula, data, { ${name} }).`);
  }
}

const modelsIn = (takes: string, data: unknown): Model[] =>
  takes.startsWith('model') ? ([data].flat() as Model[]) : [];

/** Refuses the options that would fail far from the call. Returns a warning for each that will have no effect. */
export function checkCall(operation: string, first: unknown, given: unknown): string[] {
  checkOptions(given);
  const options = given as Options;
  const { takes, options: schema } = signatureOf(operation);
  const demand = (name: string, fits: (value: object) => boolean, kind: string): void => {
    const value = options[name] as object | undefined;
    if (value !== undefined && !fits(value)) throw new InputError(`The option ${name} must be ${kind}.`);
  };
  demand(
    'signal',
    (value) => isRecord(value) && 'throwIfAborted' in value,
    'an AbortSignal, such as controller.signal',
  );
  demand('onProgress', (value) => typeof value === 'function', 'a function');
  for (const [name, { kind }] of Object.entries(schema)) {
    if (kind === 'values') demand(name, isRecord, "an object, such as { 'level.sd': 0 }");
  }
  if (options.by !== undefined && schema.where && !schema.by)
    throw new InputError(`${operation} takes one group at a time. Use where in place of by.`);
  for (const model of modelsIn(takes, first)) checkModelOptions(model, options);
  const passed = takes.startsWith('model') ? [...UNIVERSAL, ...MODEL_OPTIONS] : UNIVERSAL;
  return idleOptions(schema, options)
    .filter(([name]) => !passed.includes(name))
    .map(([name, { needs, unless }]) => {
      const reason = needs ? ` without ${needs}` : unless ? ` together with ${unless}` : '';
      return `The option ${name} has no effect on ${operation}${reason}.`;
    });
}

export async function invoke(
  operation: string,
  body: (...args: unknown[]) => Promise<Result>,
  args: readonly unknown[],
): Promise<Result> {
  const { takes } = signatureOf(operation);
  const count = takes === 'nothing' ? 0 : takes === 'formula and table' ? 2 : 1;
  const options = (args[count] === undefined ? {} : args[count]) as Options;
  const warnings = checkCall(operation, args[0], options);

  function run(call: Call): Promise<Result> {
    for (const model of modelsIn(takes, call.data)) checkModelOptions(model, call.options);
    return body(...args.slice(0, count - 1), call.data, call.options);
  }
  const call = count > 0 ? narrowed({ data: args[count - 1], options }, takes.startsWith('model')) : undefined;
  const runner = { operation, run };
  const result = await (!call
    ? body(options)
    : call.by === undefined
      ? runAlone(call, runner)
      : (await import('./groups.ts')).runGroups(call, call.by, runner));
  result.warnings?.push(...warnings);
  return result;
}
