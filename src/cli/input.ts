// A command's input: the table, and the model of it.

import { InputError } from '../errors.ts';
import type { Table } from '../model/frame.ts';
import type { ModelOptions } from '../model/model.ts';
import type { Call } from './command.ts';

export function callOf<Options extends ModelOptions>(args: readonly string[], options: Options): Call<Options> {
  const [file, formula] = args;
  let read: Promise<Table> | undefined;
  const table = (): Promise<Table> => {
    read ??= import('../io/files.ts').then(({ readTable }) => readTable(file, options as object));
    return read;
  };
  return {
    options,
    args,
    table,
    async model() {
      if (formula === undefined) throw new InputError('Give a formula after the file, such as "flow ~ level".');
      const [{ model }, data] = await Promise.all([import('../model/model.ts'), table()]);
      return model(formula, data, options);
    },
  };
}
