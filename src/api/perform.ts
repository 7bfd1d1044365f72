// Runs any operation on plain input, for the command and the page.

import type { Table } from '../data/table.ts';
import type { Definition } from '../model/file/schema.ts';
import type { Model } from '../model/structure.ts';
import type { Operation } from './operation.ts';
import { partsOf } from './results.ts';

export interface Input {
  /** A formula, or what a model file or a saved fit holds. */
  readonly description?: string | Definition;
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

export async function perform(operation: Operation, input: Input): Promise<Performed> {
  const { description, table, wantsRows } = input as Required<Input>;
  const { takes, kept = [] } = operation;
  const options: Record<string, unknown> = { ...input.options, ...(wantsRows && kept.length > 0 && { keep: true }) };
  let model: Model | undefined;
  if (takes === 'model') {
    const library = await import('./verbs.ts');
    model = library.model(description, table, options);
    const { family, trials, ...selection } = options;
    for (const [name, { kind }] of Object.entries(operation.options)) {
      if (kind === 'model' && name in options) options[name] = library.model(options[name] as string, table, selection);
    }
  }
  const inputs = { model: [model], table: [table], 'formula and table': [description, table], nothing: [] }[takes];
  const call = (await operation.load()) as (...args: unknown[]) => Promise<object>;
  const result = await call(...inputs, options);
  for (const [, part] of wantsRows ? partsOf(result) : []) {
    for (const key of kept) if (key in part) Object.defineProperty(part, key, { enumerable: false });
  }
  return { result, model };
}
