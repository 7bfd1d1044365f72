// A call with `where` or `by`: its arguments for each group of rows, and the results of the groups as one.

import { type By, groupsOf } from '../data/groups.ts';
import { findColumn, labelsOfRows, rowsWhere } from '../data/select.ts';
import type { Table } from '../data/table.ts';
import { InputError, quoted } from '../errors.ts';
import type { RunOptions } from '../runtime/context.ts';
import { type Result, timed } from './run.ts';
import type { ByGroup, Grouped, GroupedModel } from './selection.ts';

/** The arguments of a call. `data` is the model or the table, which comes last before the options. */
export interface Call {
  readonly data: unknown;
  readonly options: Readonly<Record<string, unknown>>;
}

/** The options that are tables with rows of their own for each group, if they have the columns of labels. */
const COMPANIONS = ['future', 'disturbances'];

const isGrouped = (value: unknown): value is GroupedModel => typeof (value as GroupedModel)?.build === 'function';

/** The call on the rows that `where` keeps, with neither that option nor `by`. A model has chosen its rows already. */
export function narrowed({ data, options: given }: Call, onModel: boolean): Call & { by?: By } {
  const { where, by } = ((onModel ? data : given) ?? {}) as Partial<ByGroup>;
  const options: Record<string, unknown> = { ...given, where: undefined, by: undefined };
  for (const name of COMPANIONS) if (options[name]) options[name] = rowsWhere(options[name] as Table, where, true);
  return { data: onModel ? data : rowsWhere(data as Table, where), options, by };
}

/** The call for each group, which is made when it is asked for. */
export function split({ data, options }: Call, by: By) {
  if (options.checkpoint)
    throw new InputError('A checkpoint holds one job. Leave it out, or use where in place of by.');
  const { columns, groups } = groupsOf(isGrouped(data) ? data.table : (data as Table), by);
  const companions = Object.entries(options).flatMap(([name, value]) => {
    const table = isGrouped(value) ? value.table : COMPANIONS.includes(name) && (value as Table);
    const isLong = table && columns.every((column) => findColumn(labelsOfRows(table), column));
    return isLong ? [{ name, parts: groupsOf(table, columns).groups }] : [];
  });
  const of = (whole: unknown, part: Table): unknown => (isGrouped(whole) ? whole.build(part) : part);

  function callFor(label: string): Call {
    const own = { ...options };
    for (const { name, parts } of companions) {
      const part = parts.get(label)?.();
      if (!part) throw new InputError(`${name} has no rows for "${label}". Add them.`);
      own[name] = of(options[name], part);
    }
    return { data: of(data, groups.get(label)?.() as Table), options: own };
  }
  return { by: columns.join(', '), labels: [...groups.keys()], callFor };
}

/** Runs a call on each group in turn. It fails only if all do, as they do when the fault is in the call. */
export async function runGroups(
  call: Call,
  columns: By,
  run: (call: Call) => Promise<Result>,
): Promise<Grouped<Result>> {
  const { signal, onProgress } = call.options as RunOptions;
  const { by, labels, callFor } = split({ ...call, options: { ...call.options, onProgress: undefined } }, columns);
  const results = new Map<string, Result>();
  const errors = new Map<string, Error>();
  const whole = await timed(0, { signal, onProgress }, async (context) => {
    for (const [i, label] of labels.entries()) {
      try {
        results.set(label, await run(callFor(label)));
      } catch (error) {
        errors.set(label, error as Error);
      }
      await context.pause();
      context.progress('groups', i + 1, labels.length);
    }
    return {};
  });
  if (results.size === 0) {
    const [[label, error]] = errors;
    error.message = `No group has a result. ${by} ${quoted([label])}: ${error.message}`;
    throw error;
  }

  // A warning is given once, after the groups that have it, unless all do.
  const warned = new Map<string, string[]>();
  for (const [label, { warnings = [] }] of results) {
    for (const warning of warnings) if (!warned.get(warning)?.push(label)) warned.set(warning, [label]);
  }
  const all = [...results.values()];
  return {
    by,
    groups: Object.fromEntries(
      labels.map((label) => [label, results.get(label) ?? { error: String(errors.get(label)?.message) }]),
    ),
    ...whole,
    observations: all.reduce((total, { observations = 0 }) => total + observations, 0),
    device: all.find(({ device }) => device?.backend === 'webgpu')?.device ?? whole.device,
    warnings: [
      ...[...warned].map(([warning, some]) => (some.length < labels.length ? `${by} ${quoted(some)}: ` : '') + warning),
      ...[...errors].map(([label, { message }]) => `${by} ${quoted([label])} has no result. ${message}`),
    ],
  };
}
