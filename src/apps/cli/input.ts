// A command's input: the library's options, the table, and the model of it.

import type { Table } from '../../data/frame.ts';
import type { ReadOptions } from '../../data/read/parse.ts';
import { InputError } from '../../errors.ts';
import type { Definition } from '../../model/file/schema.ts';
import type { ModelOptions } from '../../model/model.ts';
import type { RunOptions } from '../../runtime/context.ts';
import { checkpointFile } from './checkpoint-file.ts';
import type { Call, Command } from './command.ts';

/** The flags that name a file with a table. */
const TABLES = ['future', 'disturbances', 'transforms'] as const;

/** The flags, in which files are still paths. */
export type InputFlags = ModelOptions &
  ReadOptions &
  RunOptions & { readonly [Name in 'model' | 'checkpoint' | (typeof TABLES)[number]]?: string };

const tableAt = async (path: string, options: ReadOptions): Promise<Table> =>
  (await import('../../data/node/files.ts')).readTable(path, options);

async function readJson(path: string): Promise<unknown> {
  const text = await (await import('../../data/node/files.ts')).readText(path);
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

/** The flags as the library takes them: with what each path stands for in its place. */
async function opened({ model, checkpoint, ...flags }: InputFlags): Promise<Record<string, unknown>> {
  const options: Record<string, unknown> = { ...flags, ...(checkpoint && { checkpoint: checkpointFile(checkpoint) }) };
  for (const name of TABLES) {
    const path = flags[name];
    if (path !== undefined) options[name] = await tableAt(path, { dates: flags.dates, decimal: flags.decimal });
  }
  return options;
}

export async function callOf(
  { usage }: Command,
  [file, second]: readonly string[],
  flags: InputFlags,
): Promise<Call<object>> {
  const { time, dates, decimal, sheet, family, trials, rows } = flags;
  const [, positional] = /<(series|terms)>/.exec(usage) ?? [];
  let read: Promise<Table> | undefined;
  const table = (): Promise<Table> => (read ??= tableAt(file, { time, dates, decimal, sheet }));
  const description = (): Promise<string | Definition> => descriptionOf(second, flags.model);
  return {
    options: { ...(await opened(flags)), ...(positional && { [positional]: second }) },
    table,
    description,
    async model() {
      const given = await description();
      const [{ model }, data] = await Promise.all([import('../../model/model.ts'), table()]);
      return model(given, data, { family, trials, rows });
    },
  };
}
