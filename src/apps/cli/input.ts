// A command's input: its options as the library takes them, its table, and its formula or model file.

import { dirname, resolve } from 'node:path';
import type { Operation } from '../../api/operation.ts';
import { READING } from '../../api/options.ts';
import type { Input } from '../../api/perform.ts';
import type { Table } from '../../data/frame.ts';
import type { ReadOptions } from '../../data/read/parse.ts';
import { InputError } from '../../errors.ts';
import type { Definition } from '../../model/file/schema.ts';
import { isRecord } from '../../options.ts';
import { checkpointFile } from './checkpoint-file.ts';
import { type Command, operationFor, takesFormula } from './flags.ts';

export const tableAt = async (path: string, options: ReadOptions): Promise<Table> =>
  (await import('../../data/node/files.ts')).readTable(path, options);

export async function readJson(path: string): Promise<unknown> {
  const text = await (await import('../../data/node/files.ts')).readText(path);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`"${path}" is not JSON (${(error as Error).message}). Correct it.`);
  }
}

/** A model file may name a table of covariates, by its path from the file's own folder. */
async function withCovariates(definition: Definition, path: string): Promise<Definition> {
  if (typeof definition?.covariates !== 'string') return definition;
  const table = await tableAt(resolve(dirname(path), definition.covariates), { time: 'none' });
  const columns = Object.entries(table).map(([name, cells]) => [name, Array.from(cells)]);
  return { ...definition, covariates: Object.fromEntries(columns) };
}

async function descriptionOf(formula?: string, path?: string): Promise<string | Definition> {
  if ((formula === undefined) === (path === undefined)) {
    throw new InputError('Give either a formula after the file, such as "flow ~ level", or --model FILE.json.');
  }
  return formula ?? withCovariates((await readJson(path as string)) as Definition, path as string);
}

const isJson = (word: string): boolean => /\.json$/i.test(word);

/** One of several models. A model file with no title goes by its name, which tells it from the others. */
async function formulaOrFile(word: string): Promise<string | Definition> {
  if (!isJson(word)) return word;
  const file = (await descriptionOf(undefined, word)) as Definition;
  return isRecord(file) && !('format' in file) ? { title: word, ...file } : file;
}

/** The operation that a command line asks for, and its input, with what each path stands for in its place. */
export async function inputOf(
  command: Command,
  [file, second, ...rest]: readonly string[],
  { model, ...flags }: { readonly model?: string },
): Promise<Input & { operation: Operation }> {
  const given = Object.entries(flags);
  const reading: ReadOptions = Object.fromEntries(given.filter(([name]) => name in READING));
  const options = Object.fromEntries(given.filter(([name]) => !(name in READING)));
  if (command.argument) options[command.argument] = second;
  const operation = operationFor(command, options);
  const { time, sheet, ...notation } = reading;
  for (const [name, path] of Object.entries(options)) {
    const { kind } = operation.options[name];
    if (kind === 'table') options[name] = await tableAt(path as string, notation);
    if (kind === 'checkpoint') options[name] = checkpointFile(path as string);
  }
  if (command.state === 'moves') {
    if (!isJson(file) && isJson(second))
      throw new InputError(`The state comes before the new rows. Write ${command.name} ${second} ${file}.`);
    return {
      operation,
      options,
      description: (await readJson(file)) as Definition,
      table: await tableAt(second, reading),
    };
  }
  const several = command.takes === 'models' ? await Promise.all([second, ...rest].map(formulaOrFile)) : undefined;
  const description = takesFormula(command) ? await descriptionOf(second, model) : several;
  const table = command.takes === 'nothing' ? undefined : await tableAt(file, reading);
  return { operation, options, description, table };
}
