// Runs any operation on plain input, for the command and the page.

import type { Table } from '../data/table.ts';
import { InputError } from '../errors.ts';
import type { Definition } from '../model/file/schema.ts';
import type { Model } from '../model/structure.ts';
import type { Operation } from './operation.ts';
import { partsOf } from './results.ts';

export interface Input {
  /** A formula, or what a model file or a saved fit holds; or several, for an operation that takes models. */
  readonly description?: string | Definition | readonly (string | Definition)[];
  readonly table?: Table;
  /** The library's options, but with a formula in place of any model. */
  readonly options: Readonly<Record<string, unknown>>;
  /** Whether `rows` will be asked of the result. */
  readonly wantsRows?: boolean;
}

export interface Performed {
  readonly result: object;
  /** The model, if the operation takes one. With `by` it stands for those of the groups. */
  readonly model?: Model;
}

/** The family and the trials are those of the formulas. If each has one series, each may have a family of its own. */
async function modelsOf({
  description,
  table,
  options: { family, trials, ...selection },
}: Required<Input>): Promise<Model[]> {
  const { model } = await import('./verbs.ts');
  const descriptions = [description].flat();
  const formulas = descriptions.filter((one) => typeof one === 'string');
  const families = String(family)
    .split(',')
    .map((name) => name.trim());
  const isOwn = families.length > 1 && !formulas.some((one) => /^\s*\[/.test(one));
  if (isOwn && families.length !== formulas.length)
    throw new InputError(
      `There are ${formulas.length} formulas and ${families.length} families. Give one, or one for each.`,
    );
  return descriptions.map((one) => {
    if (typeof one !== 'string') return model(one, table, selection);
    const own = isOwn ? families.shift() : (family as string | undefined);
    return model(one, table, {
      ...selection,
      family: own,
      ...((!isOwn || own === 'binomial') && { trials: trials as string }),
    });
  });
}

export async function perform(operation: Operation, input: Input): Promise<Performed> {
  const { table, wantsRows } = input as Required<Input>;
  const description = input.description as string | Definition;
  const { takes, kept = [] } = operation;
  // A posterior's saved form and its report are made from the same draws as its rows.
  const keeps = kept.length > 0 && (wantsRows || operation.save);
  const options: Record<string, unknown> = { ...input.options, ...(keeps && { keep: true }) };
  let model: Model | undefined;
  if (takes === 'model') {
    const library = await import('./verbs.ts');
    model = library.model(description, table, options);
    // A further formula has the first model's family, whether an option or a saved fit gave it.
    const { family, trials, ...selection } = options;
    const observed = { family: family ?? model.source?.family, trials: trials ?? model.source?.trials };
    for (const [name, { kind }] of Object.entries(operation.options)) {
      const other = options[name] as string | undefined;
      if (kind !== 'model' || other === undefined) continue;
      options[name] = library.model(other, table, {
        ...selection,
        ...(typeof other === 'string' && (observed as object)),
      });
    }
  }
  const models = takes === 'models' ? await modelsOf(input as Required<Input>) : undefined;
  if (models) Object.assign(options, { family: undefined, trials: undefined });
  const inputs = {
    model: [model],
    models: [models],
    table: [table],
    'formula and table': [description, table],
    nothing: [],
  }[takes];
  const call = (await operation.load()) as (...args: unknown[]) => Promise<object>;
  const result = await call(...inputs, options);
  for (const [, part] of keeps ? partsOf(result) : []) {
    for (const key of kept) if (key in part) Object.defineProperty(part, key, { enumerable: false });
  }
  return { result, model };
}
