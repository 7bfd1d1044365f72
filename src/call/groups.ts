// A call with `by`: its arguments for each group of rows, and the results of the groups as one.

import { type By, groupsOf } from '../data/groups.ts';
import { findColumn, labelsOfRows } from '../data/select.ts';
import { lengthOf, type Table } from '../data/table.ts';
import { InputError, quoted } from '../errors.ts';
import { isGaussian, type Model } from '../model/structure.ts';
import type { RunOptions } from '../runtime/context.ts';
import { type Call, COMPANIONS, type Runner, remaindersOf } from './call.ts';
import { type Result, timed } from './run.ts';
import type { Grouped, GroupedModel } from './selection.ts';

/** The groups that are in hand at once: here, and on another thread with and without shared work. It bounds the memory. */
const GROUPS_AT_ONCE = { here: 2048, farmedTogether: 384, farmed: 32 };

/** Less than this is over before other threads have warmed up. */
const FARMED_FROM = { groups: 16, rows: 5000 };

/** For a Gaussian model these draw nothing, so a GPU is of little use to one group. */
const EXACT_VERBS = ['fit', 'loglik', 'smooth', 'filter', 'forecast', 'diagnose'];

const isGrouped = (value: unknown): value is GroupedModel => typeof (value as GroupedModel)?.build === 'function';

/** The call for each group, which is made when it is asked for. */
export function split({ data, options }: Call, by: By) {
  if (options.checkpoint)
    throw new InputError('A checkpoint holds one job. Leave it out, or use where in place of by.');
  const wholes = [data].flat();
  if (wholes.some((whole) => isGrouped(whole) !== isGrouped(wholes[0])))
    throw new InputError('Only some of the models have the option by. Give it to all.');
  const groupings = wholes.map((whole) => groupsOf(isGrouped(whole) ? whole.table : (whole as Table), by));
  const [{ columns, groups }] = groupings;
  const companions = Object.entries(options).flatMap(([name, value]) => {
    const table = isGrouped(value) ? value.table : COMPANIONS.includes(name) && (value as Table);
    const isLong = table && columns.every((column) => findColumn(labelsOfRows(table), column));
    return isLong ? [{ name, parts: groupsOf(table, columns).groups }] : [];
  });
  const of = (whole: unknown, part: Table): unknown => (isGrouped(whole) ? whole.build(part) : part);

  function optionsFor(label: string): Call['options'] {
    const own = { ...options };
    for (const { name, parts } of companions) {
      const part = parts.get(label)?.();
      if (!part) throw new InputError(`${name} has no rows for "${label}". Add them.`);
      own[name] = of(options[name], part);
    }
    return own;
  }

  function callFor(label: string): Call {
    const own = optionsFor(label);
    const parts = wholes.map((whole, k) => of(whole, groupings[k].groups.get(label)?.() as Table));
    return { data: Array.isArray(data) ? parts : parts[0], options: own };
  }
  const tablesOf = (label: string) => ({
    data: groups.get(label)?.() as Table,
    future: optionsFor(label).future as Table | undefined,
  });
  return { by: columns.join(', '), labels: [...groups.keys()], callFor, tablesOf };
}

/** Makes some calls, does the work that they share, and gives each one's result or error to `finish`. */
export function runEach(
  runner: Runner,
  makers: readonly (() => Call)[],
  options: RunOptions,
  finish: (i: number, outcome: Result | Error) => void,
): Promise<Pick<Result, 'device' | 'warnings'>> {
  return timed(0, { signal: options.signal }, async (context) => {
    const calls = new Map<number, Call>();
    for (const [i, make] of makers.entries()) {
      try {
        calls.set(i, make());
      } catch (error) {
        finish(i, error as Error);
      }
      await context.pause();
    }
    const { finishers, device, warnings } = await remaindersOf(runner, [...calls.values()], options);
    context.device = device;
    for (const warning of warnings) context.warn(warning);
    for (const [k, i] of [...calls.keys()].entries()) {
      const outcome = await finishers[k]().catch((error: Error) => error);
      await context.pause();
      finish(i, outcome);
    }
    return {};
  });
}

/** The model of the first group, if other threads should take the groups: they are many, and the work is the CPU's. */
function modelToFarm(
  { data, options }: Call,
  operation: string,
  labels: readonly string[],
  first: () => Call,
): Model | undefined {
  const { device = 'auto', queue, posterior, prior } = options;
  const isExact =
    EXACT_VERBS.includes(operation) && !posterior && !prior && !queue && (device === 'auto' || device === 'cpu');
  if (!isExact || !isGrouped(data) || labels.length < FARMED_FROM.groups || lengthOf(data.table) < FARMED_FROM.rows)
    return undefined;
  try {
    const model = first().data as Model;
    return isGaussian(model) && !model.posterior ? model : undefined;
  } catch {
    return undefined;
  }
}

/** Runs a call on each group. It fails only if all do, as they do when the fault is in the call. */
export async function runGroups(call: Call, columns: By, runner: Runner): Promise<Grouped<Result>> {
  const { signal, onProgress } = call.options as RunOptions;
  const { by, labels, callFor, tablesOf } = split(
    { ...call, options: { ...call.options, onProgress: undefined } },
    columns,
  );
  const outcomes = new Map<string, Result | Error>();
  const whole = await timed(0, { signal, onProgress }, async (context) => {
    const finish = (label: string, outcome: Result | Error): void => {
      context.progress('groups', outcomes.set(label, outcome).size, labels.length);
    };
    const { operation } = runner;
    const { recipe } = call.data as GroupedModel;
    const model = recipe && modelToFarm(call, operation, labels, () => callFor(labels[0]));
    if (model) {
      const most = 'together' in model ? GROUPS_AT_ONCE.farmedTogether : GROUPS_AT_ONCE.farmed;
      await (await import('./farm.ts')).farm({
        operation,
        recipe,
        options: call.options,
        labels,
        most,
        tablesOf,
        finish,
      });
    }
    const left = labels.filter((label) => !outcomes.has(label));
    for (let first = 0; first < left.length; first += GROUPS_AT_ONCE.here) {
      const some = left.slice(first, first + GROUPS_AT_ONCE.here);
      const makers = some.map((label) => () => callFor(label));
      const { device, warnings } = await runEach(runner, makers, call.options, (i, outcome) =>
        finish(some[i], outcome),
      );
      if (device.backend === 'webgpu') context.device = device;
      for (const warning of warnings) context.warn(warning);
    }
    return {};
  });
  const results = new Map<string, Result>();
  const errors = new Map<string, Error>();
  for (const label of labels) {
    const outcome = outcomes.get(label) as Result | Error;
    if (outcome instanceof Error) errors.set(label, outcome);
    else results.set(label, outcome);
  }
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
      ...whole.warnings,
      ...[...warned].map(([warning, some]) => (some.length < labels.length ? `${by} ${quoted(some)}: ` : '') + warning),
      ...[...errors].map(([label, { message }]) => `${by} ${quoted([label])} has no result. ${message}`),
    ],
  };
}
