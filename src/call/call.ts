// One call of an operation: its arguments, on the rows that `where` keeps, and its run.

import type { By } from '../data/groups.ts';
import { rowsWhere } from '../data/select.ts';
import type { Table } from '../data/table.ts';
import { CPU, type RunOptions } from '../runtime/context.ts';
import type { Result } from './run.ts';
import type { ByGroup } from './selection.ts';

/** The arguments of a call. `data` is the model, the models or the table, which comes last before the options. */
export interface Call {
  readonly data: unknown;
  readonly options: Readonly<Record<string, unknown>>;
}

/** An operation, and its work on one call. */
export interface Runner {
  readonly operation: string;
  run(call: Call): Promise<Result>;
}

/** What is left of each call, once the work that they share is done; and where that ran. */
export interface Remainders extends Pick<Result, 'device' | 'warnings'> {
  readonly finishers: readonly (() => Promise<Result>)[];
}

/** A model with work that is best done for many calls at once, before any of them can finish. */
export interface Sharing {
  together(runner: Runner, calls: readonly Call[], options: RunOptions): Promise<Remainders>;
}

/** The options that are tables with rows of their own for each group, if they have the columns of labels. */
export const COMPANIONS = ['future', 'disturbances'];

/** The call on the rows that `where` keeps, with neither that option nor `by`. A model has chosen its rows already. */
export function narrowed({ data, options: given }: Call, onModel: boolean): Call & { by?: By } {
  const { where, by } = ((onModel ? [data].flat()[0] : given) ?? {}) as Partial<ByGroup>;
  const options: Record<string, unknown> = { ...given, where: undefined, by: undefined };
  for (const name of COMPANIONS) if (options[name]) options[name] = rowsWhere(options[name] as Table, where, true);
  return { data: onModel ? data : rowsWhere(data as Table, where), options, by };
}

export async function remaindersOf(runner: Runner, calls: readonly Call[], options: RunOptions): Promise<Remainders> {
  const { together } = (calls[0]?.data ?? {}) as Partial<Sharing>;
  if (together) return together(runner, calls, options);
  return { finishers: calls.map((call) => async () => runner.run(call)), device: CPU, warnings: [] };
}

/** Runs a call that has no groups. */
export async function runAlone(call: Call, runner: Runner): Promise<Result> {
  if (!(call.data as Partial<Sharing>)?.together) return runner.run(call);
  const started = performance.now();
  const { finishers, device, warnings } = await remaindersOf(runner, [call], call.options);
  const result = await finishers[0]();
  result.warnings?.push(...warnings);
  const seconds = (performance.now() - started) / 1000;
  return Object.assign(result, result.device && { seconds }, device.backend === 'webgpu' && { device });
}
