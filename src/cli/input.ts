// A command's input: the table, and the model of it.

import type { RunOptions } from '../engine/context.ts';
import { InputError } from '../errors.ts';
import type { ReadOptions } from '../io/parse.ts';
import type { Definition } from '../model/file/schema.ts';
import type { Table } from '../model/frame.ts';
import type { ModelOptions } from '../model/model.ts';
import type { Call } from './command.ts';

interface InputOptions extends ModelOptions, ReadOptions {
  /** The path of a model file. */
  readonly model?: string;
}

async function readJson(path: string): Promise<unknown> {
  const text = await (await import('../io/files.ts')).readText(path);
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`"${path}" is not JSON (${(error as Error).message}). Correct it.`);
  }
}

async function descriptionOf(formula?: string, path?: string): Promise<string | Definition> {
  if ((formula === undefined) === (path === undefined)) {
    throw new InputError('Give either a formula after the file, such as "flow ~ level", or --model FILE.json.');
  }
  return formula ?? ((await readJson(path as string)) as Definition);
}

export function callOf(args: readonly string[], { model: path, ...options }: InputOptions & RunOptions): Call<object> {
  const [file, formula] = args;
  const { time, dates, decimal, sheet, family, trials, rows } = options;
  let read: Promise<Table> | undefined;
  const table = (): Promise<Table> => {
    read ??= import('../io/files.ts').then(({ readTable }) => readTable(file, { time, dates, decimal, sheet }));
    return read;
  };
  const description = (): Promise<string | Definition> => descriptionOf(formula, path);
  return {
    options,
    args,
    table,
    description,
    async model() {
      const given = await description();
      const [{ model }, data] = await Promise.all([import('../model/model.ts'), table()]);
      return model(given, data, { family, trials, rows });
    },
  };
}

/** The options, with the table that `--future` names in place of its path. */
export async function withFuture<Options extends ReadOptions & { future?: string }>(
  options: Options,
): Promise<Omit<Options, 'future'> & { future?: Table }> {
  const { future: path, ...others } = options;
  if (path === undefined) return others;
  const { readTable } = await import('../io/files.ts');
  return { ...others, future: await readTable(path, { dates: options.dates, decimal: options.decimal }) };
}
