// A call with `where` or `by`: its arguments for each group of rows, and the results of the groups as one.

import { type By, groupsOf } from '../data/groups.ts';
import { findColumn, labelsOfRows, rowsWhere } from '../data/select.ts';
import type { Table } from '../data/table.ts';
import { InputError, quoted } from '../errors.ts';
import { CPU, type RunOptions } from '../runtime/context.ts';
import { type Result, timed } from './run.ts';
import type { ByGroup, Grouped, GroupedModel } from './selection.ts';

/** The arguments of a call. `data` is the model or the table, which comes last before the options. */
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

/** The groups whose shared work is done at once. It bounds the memory of their models. */
const GROUPS_AT_ONCE = 2048;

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

async function remaindersOf(runner: Runner, calls: readonly Call[], options: RunOptions): Promise<Remainders> {
  const { together } = (calls[0]?.data ?? {}) as Partial<Sharing>;
  if (together) return together(runner, calls, options);
  return { finishers: calls.map((call) => () => runner.run(call)), device: CPU, warnings: [] };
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

/** Runs a call on each group. It fails only if all do, as they do when the fault is in the call. */
export async function runGroups(call: Call, columns: By, runner: Runner): Promise<Grouped<Result>> {
  const { signal, onProgress } = call.options as RunOptions;
  const { by, labels, callFor } = split({ ...call, options: { ...call.options, onProgress: undefined } }, columns);
  const results = new Map<string, Result>();
  const errors = new Map<string, Error>();
  const whole = await timed(0, { signal, onProgress }, async (context) => {
    const attempt = async <Value>(label: string, into: Map<string, Value>, body: () => Value | Promise<Value>) => {
      try {
        into.set(label, await body());
      } catch (error) {
        errors.set(label, error as Error);
      }
      await context.pause();
    };
    for (let first = 0; first < labels.length; first += GROUPS_AT_ONCE) {
      const calls = new Map<string, Call>();
      for (const label of labels.slice(first, first + GROUPS_AT_ONCE))
        await attempt(label, calls, () => callFor(label));
      const { finishers, device, warnings } = await remaindersOf(runner, [...calls.values()], call.options);
      if (device.backend === 'webgpu') context.device = device;
      for (const warning of warnings) context.warn(warning);
      for (const [i, label] of [...calls.keys()].entries()) {
        await attempt(label, results, finishers[i]);
        context.progress('groups', results.size + errors.size, labels.length);
      }
    }
    return {};
  });
  const failures = labels
    .filter((label) => errors.has(label))
    .map((label) => [label, errors.get(label) as Error] as const);
  if (results.size === 0) {
    const [[label, error]] = failures;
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
      ...whole.warnings,
      ...[...warned].map(([warning, some]) => (some.length < labels.length ? `${by} ${quoted(some)}: ` : '') + warning),
      ...failures.map(([label, { message }]) => `${by} ${quoted([label])} has no result. ${message}`),
    ],
  };
}
