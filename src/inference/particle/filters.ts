// Runs independent particle filters side by side, a leg of rows at a time, so that memory does not grow with the rows.

import { secondsPerRow } from '../../../kernels/particles/cost.ts';
import {
  CLOUD,
  type Fault,
  type Filtered,
  LEG,
  type Leg,
  STAGES,
  type StageName,
} from '../../../kernels/particles/plan.ts';
import { filtering, legWork } from '../../../kernels/particles/task.ts';
import { compile } from '../../compiler/emit/javascript.ts';
import { variablesOf } from '../../compiler/graph.ts';
import { InfeasibleError, type InputError } from '../../errors.ts';
import { type Dense, rowOf, zeros } from '../../math/dense.ts';
import type { Dynamics } from '../../model/dynamics.ts';
import type { Model } from '../../model/structure.ts';
import { batches } from '../../runtime/batches.ts';
import type { Context } from '../../runtime/context.ts';
import type { Floats } from '../../runtime/machine.ts';
import type { Check } from './checks.ts';
import { checkRows, dynamicsOf, tabulator } from './inputs.ts';
import { isClocked, type Lowered, lower } from './lower.ts';

/** What random streams are for. The first row of a leg parts them further. */
export const USES = { filter: 0, pilot: 1, forward: 2, backward: 3, many: 4, walk: 5, search: 6 } as const;

/** What progress calls them. The others are parts of longer work, whose callers report it. */
const PROGRESS: Partial<Record<keyof typeof USES, string>> = { filter: 'filtering', forward: 'drawing paths' };

export interface Filters {
  readonly model: Model;
  /** The parameters of all filters, or a row for each. */
  readonly theta: Float64Array | Dense;
  /** The number of the first filter, which picks its streams. */
  readonly first: number;
  readonly count: number;
  readonly particles: number;
  readonly use: keyof typeof USES;
  /** Whether each row draws its series too. */
  readonly emits?: boolean;
  /** Whether the data are ignored, so that the particles are paths of the model alone. */
  readonly ignores?: boolean;
  /** The rows before the model's first, which earlier calls have taken in. */
  readonly earlier?: number;
}

export interface Stretch {
  readonly from: number;
  readonly to: number;
  /** The clouds before it. Without them it starts from `initial`, which with `restarts` runs on them. */
  readonly clouds?: readonly Floats[];
  readonly restarts?: boolean;
  readonly recycles?: boolean;
  readonly keeps: Leg['keeps'];
}

/** A leg as it was run. `found` has an element for each filter. */
export interface Passed extends Pick<Stretch, 'from' | 'to' | 'clouds'> {
  readonly found: readonly Filtered[];
}

const lowered = new WeakMap<Dynamics['step'], Map<string, Lowered>>();

function loweredOf({ model, theta, emits = false }: Pick<Filters, 'model' | 'theta' | 'emits'>): Lowered {
  const dynamics = dynamicsOf(model);
  const shared = theta instanceof Float64Array;
  const known = lowered.get(dynamics.step) ?? new Map<string, Lowered>();
  const key = `${shared} ${emits}`;
  const names = model.structure.parameters.map(({ name }) => name);
  const found = known.get(key) ?? lower(dynamics, names, shared, emits);
  lowered.set(dynamics.step, known.set(key, found));
  return found;
}

/** The seconds of one core that a particle takes for a row. */
export const rowCostOf = (filters: Pick<Filters, 'model' | 'theta' | 'emits'>): number =>
  secondsPerRow(loweredOf(filters).program);

/** A leg of one filter takes a core this long at most, so that a call can be cancelled. */
const LEG_SECONDS = 4;

/** The numbers that the records of a leg may hold. */
export const RECORDED = 2 ** 24;

/** The columns of a record: those of a cloud, the log-weight after the row, and the series that were drawn. */
export function columnsOf(model: Model) {
  const weight = CLOUD.states + dynamicsOf(model).states.length;
  return { ...CLOUD, weight, emitted: weight + 1, width: weight + 1 + model.series.length };
}

/** The rows of a leg. Since a leg opens new streams, they depend on nothing that varies from device to device. */
export function legRowsOf(filters: Filters, recorded = 0): number {
  const { widths, substeps } = loweredOf(filters).program;
  const most = [
    LEG.rows,
    LEG_SECONDS / (filters.particles * rowCostOf(filters)),
    widths[2] > 0 ? LEG.steps / substeps : Infinity,
    RECORDED / (recorded * columnsOf(filters.model).width),
  ];
  return Math.max(Math.floor(Math.min(...most)), 1);
}

function failure({ place, complaint }: Check, value: number, model: Model, row?: number): InputError {
  const when = row === undefined ? 'at the start' : `in ${model.place(row)}`;
  // Seven digits are all that f32 has, and a value just beyond a bound needs them.
  return new InfeasibleError(`${place}: ${complaint(String(Number(value.toPrecision(7))), when)}`);
}

/** Gives the function that makes a stage's common checks in some rows. It throws at the first that fails. */
function checkerOf(filters: Filters, theta: Float64Array, stage: StageName): (from: number, to: number) => void {
  const { model, ignores } = filters;
  const checks = loweredOf(filters).common[stage];
  const roots = checks.flatMap(({ holds, value }) => [holds, value]);
  const steps = variablesOf(roots).some(isClocked) ? dynamicsOf(model).substeps : 1;
  const tableOf = tabulator(model, theta, roots, !ignores);
  return (from, to) => {
    const { data } = tableOf(from, to, steps);
    const at = data.findIndex((holds, e) => e % 2 === 0 && holds === 0);
    if (at < 0) return;
    const row = stage === 'initial' ? undefined : from + Math.floor(at / (roots.length * steps));
    throw failure(checks[(at % roots.length) / 2], data[at + 1], model, row);
  };
}

/** Gives the function that plans a leg. */
function plannerOf(filters: Filters): (stretch: Stretch) => Leg {
  const { model, theta, first, particles, use, ignores = false, earlier = 0 } = filters;
  const { program, invariants } = loweredOf(filters);
  const thetas = theta instanceof Float64Array ? { rows: 1, cols: theta.length, data: theta } : theta;
  const constants = zeros(thetas.rows, program.widths[0]);
  const evaluate = compile(invariants[0], [model.structure.parameters.map(({ name }) => name)]);
  for (let f = 0; f < thetas.rows; f++) evaluate(rowOf(constants, f), rowOf(thetas, f));
  const [rows, steps] = [1, 2].map((table) => tabulator(model, rowOf(thetas, 0), invariants[table], !ignores));
  const [checkStart, ...checkers] = STAGES.map((stage) => checkerOf(filters, rowOf(thetas, 0), stage));
  return ({ from, to, clouds, restarts = false, recycles, keeps }) => {
    checkRows(model, from, to, !ignores);
    if (restarts || !clouds) checkStart(0, 1);
    for (const check of checkers) check(from, to);
    return {
      ...{ program, particles, constants, clouds, recycles, keeps },
      origin: first,
      rows: rows(from, to, 1),
      steps: steps(from, to, program.widths[2] > 0 ? program.substeps : 0),
      purpose: USES[use] * 2 ** 24 + ((earlier + from) % 2 ** 24),
      starts: restarts || !clouds,
    };
  };
}

/** The legs of a stretch, as a generator that is sent what each one found. */
function* legsIn(stretch: Stretch, rows: number): Generator<Stretch, void, readonly Filtered[]> {
  let { clouds, restarts } = stretch;
  for (let from = stretch.from; from < stretch.to; from += rows) {
    const to = Math.min(from + rows, stretch.to);
    const keeps = stretch.keeps === 'nothing' && to < stretch.to ? 'last' : stretch.keeps;
    const recycles = stretch.recycles || (stretch.keeps === 'nothing' && from > stretch.from);
    const found = yield { from, to, clouds, restarts, recycles, keeps };
    clouds = cloudsOf(found);
    restarts = false;
  }
}

export const cloudsOf = (found: readonly Filtered[]): Floats[] => found.map(({ cloud }) => cloud as Floats);

const usualRows = (filters: Filters, { keeps }: Stretch): number =>
  legRowsOf(filters, keeps === 'all' ? filters.count * filters.particles : 0);

export async function* runFilters(
  filters: Filters,
  stretch: Stretch,
  context: Context,
  rows = usualRows(filters, stretch),
): AsyncGenerator<Passed> {
  const { count, particles, use } = filters;
  const plan = plannerOf(filters);
  const gpu = await context.gpu(count * particles * (stretch.to - stretch.from) * rowCostOf(filters));
  const stage = PROGRESS[use];
  const legs = legsIn(stretch, rows);
  for (let next = legs.next(); !next.done; ) {
    const leg = next.value;
    const found: Filtered[] = [];
    const work = { ...legWork(plan(leg), count, stage ?? 'filtering', gpu ? 'gpu' : 'cpu'), quiet: true };
    for await (const { result } of batches(context, filtering, work)) {
      found.push(...result);
      if (stage) context.progress(stage, leg.from * count + (leg.to - leg.from) * found.length, stretch.to * count);
    }
    yield { ...leg, found };
    next = legs.next(found);
  }
}

/** The same on this thread, without yielding. */
export function* runFiltersNow(
  filters: Filters,
  stretch: Stretch,
  seed: number,
  rows = usualRows(filters, stretch),
): Generator<Passed> {
  const plan = plannerOf(filters);
  const legs = legsIn(stretch, rows);
  for (let next = legs.next(); !next.done; ) {
    const found = filtering.cpu({ plan: plan(next.value), seed, first: filters.first, count: filters.count });
    yield { ...next.value, found };
    next = legs.next(found);
  }
}

/** The error for the first check that any filter of a leg failed. */
export function faultIn(filters: Filters, { from, found }: Passed): InputError | undefined {
  const faults = found.flatMap(({ fault }): Fault | [] => fault ?? []);
  const [first] = faults.sort((a, b) => a.row - b.row || a.check - b.check);
  if (!first) return undefined;
  const { program, checks } = loweredOf(filters);
  const row = first.check <= program.initial.checks ? undefined : from + first.row;
  return failure(checks[first.check - 1], first.value, filters.model, row);
}
