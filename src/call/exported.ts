// An operation as the library exports it.

import type { Table } from '../data/table.ts';
import type { Model } from '../model/structure.ts';
import type { ByGroup, Grouped, GroupedModel, Selection } from './selection.ts';

type Call = (...args: never[]) => Promise<unknown>;

/** The further ways to call a function, with `where` and `by`. */
export type Overloads<F extends Call, Outcome = Awaited<ReturnType<F>>> =
  Required<Parameters<F>> extends [Model, infer Options]
    ? (models: GroupedModel, options?: Options) => Promise<Grouped<Outcome>>
    : Required<Parameters<F>> extends [readonly Model[], infer Options]
      ? (models: readonly GroupedModel[], options?: Options) => Promise<Grouped<Outcome>>
      : Required<Parameters<F>> extends [...infer Before, Table, infer Options]
        ? {
            (...args: [...Before, table: Table, options: Options & ByGroup]): Promise<Grouped<Outcome>>;
            (...args: [...Before, table: Table, options: Options & Selection]): Promise<Outcome>;
          }
        : unknown;

/** The function `name` of a module, behind what all operations share. Both load on the first call. */
export function exported<Name extends string, Module extends Record<Name, Call>>(
  name: Name,
  load: () => Promise<Module>,
): Overloads<Module[Name]> & Module[Name] {
  const call = async (...args: unknown[]): Promise<unknown> => {
    const [{ invoke }, module] = await Promise.all([import('./invoke.ts'), load()]);
    return invoke(name, module[name] as never, args);
  };
  return Object.defineProperty(call, 'name', { value: name }) as never;
}
