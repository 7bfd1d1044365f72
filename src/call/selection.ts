// The options `where` and `by`: their types, and their effect on the making of a model.

import type { By } from '../data/groups.ts';
import { rowsWhere, type Where } from '../data/select.ts';
import type { Table } from '../data/table.ts';
import type { ModelOptions } from '../model/model.ts';
import type { Model } from '../model/structure.ts';
import { checkOptions } from '../options.ts';
import type { Result } from './run.ts';

export interface Selection {
  /** Keeps the rows that have this label in a column, as in `region=North`. */
  readonly where?: Where;
}

export interface ByGroup extends Selection {
  /** Gives one result for each label in this column. */
  readonly by: By;
}

/** The arguments of `model` but for the table, as plain data from which another thread can build a group's model. */
export interface Recipe {
  readonly description: unknown;
  readonly options: ModelOptions;
}

/** One model of each group of a table's rows. A call on it builds them in turn, and gives a `Grouped` result. */
export interface GroupedModel extends ByGroup {
  readonly table: Table;
  readonly recipe?: Recipe;
  build(group: Table): Model;
}

export interface Grouped<Outcome> extends Result {
  /** The column of labels. */
  readonly by: string;
  readonly groups: Record<string, Outcome | { readonly error: string }>;
}

export interface Selecting<Options> {
  (table: Table, options: Options & ByGroup): GroupedModel;
  (table: Table, options: Options & Selection): Model;
}

/** Gives `where` and `by` to a function that makes a model of a table. */
export function selecting<Options>(make: (table: Table, options: Options) => Model): Selecting<Options> {
  return ((data: Table, options: Options & Partial<ByGroup>) => {
    checkOptions(options);
    const { where, by } = options;
    const table = rowsWhere(data, where);
    const build = (rows: Table): Model => make(rows, options);
    return by === undefined ? { ...build(table), where } : { where, by, table, build };
  }) as Selecting<Options>;
}
