// Refits a Gaussian model to many series. A thread maximises the likelihoods of its series one after another, in one
// flat loop with one evaluation a turn, so that threads stay in step however long each search takes.
//
// A launch takes a bounded number of evaluations, and leaves its state for the next. Only a search that reaches its own
// end writes a record: the host finishes the rest.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { add, call, less, not } from '../../src/compiler/graph.ts';
import { inline } from '../../src/compiler/program.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { type Dense, rowOf } from '../../src/math/dense.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { runOnCpu, suitWasm } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import { type Floats, type Kernel, type Machine, strideOf } from '../../src/runtime/machine.ts';
import { type FilterProgram, runFilter, secondsOf } from '../kalman/likelihood.ts';
import { type Bfgs, PHASE, STATE } from './bfgs.ts';
import { type Recipe, rebuilder, rebuildScan } from './rebuild.ts';

/** Centred series: drawn by a recipe, or given, one in each row. */
export type Source = { readonly recipe: Recipe } | { readonly given: Dense };

export interface RefitPlan {
  readonly filter: FilterProgram;
  readonly bfgs: Bfgs;
  readonly source: Source;
  /** The first state of a search: one row for all series, or one for each. */
  readonly starts: Dense;
}

/** The evaluations in a typical refit. */
export const TYPICAL_ITERATIONS = 16;

/** On a processor a thread takes up to so many series in turn, which evens out their searches. */
const MOST_IN_TURN = 16;

export const seriesFrom = (source: Source, seed: number): ((i: number) => Float64Array) =>
  'recipe' in source ? rebuilder(source.recipe, seed) : (i) => rowOf(source.given, i);

export const startOf = (starts: Dense, i: number): Float64Array => rowOf(starts, starts.rows > 1 ? i : 0);

function refitScan({ filter, bfgs, starts }: RefitPlan): Scan {
  const scan = new ScanBuilder('refit', 3);
  const [count, threads, evaluations] = scan.arguments;
  const record = STATE.x + bfgs.coordinates;
  const inputs = scan.table({ kind: 'shared', width: filter.inputs.cols, rows: filter.inputs.rows });
  const series = scan.table({ kind: 'input', width: filter.series, long: true });
  const first = scan.table({ kind: 'shared', width: starts.cols, rows: starts.rows > 1 ? Infinity : 1 });
  const saved = scan.table({ kind: 'scratch', width: 2 + starts.cols })(0);
  const records = scan.table({ kind: 'scratch', width: record });

  const [passed, busy, ...state] = scan.reals(saved);
  const replicate = add(scan.item, call('toInteger', passed));
  scan.loopWhile(less(replicate, count), evaluations, () => {
    scan.when(not(busy), () => scan.assign(state, first(starts.rows > 1 ? replicate : 0)));
    const [own] = scan.values([replicate]);
    const trial = state.slice(record, record + bfgs.coordinates);
    const found = runFilter(scan, filter, trial, inputs, (t) => series(t, own));
    scan.assign(state, inline(bfgs.iteration, [state, found]));
    scan.assign([busy], [less(state[STATE.phase], PHASE.done)]);
    scan.when(not(busy), () =>
      scan.assign([...records(0, own), passed], [...state.slice(0, record), add(passed, threads)]),
    );
  });
  scan.assign(saved, [passed, busy, ...state]);
  return scan.build();
}

const compiled = new WeakMap<RefitPlan, Scan[]>();

function scansOf(plan: RefitPlan): Scan[] {
  const scans = compiled.get(plan) ?? [
    refitScan(plan),
    ...('recipe' in plan.source ? [rebuildScan(plan.source.recipe)] : []),
  ];
  compiled.set(plan, scans);
  return scans;
}

/** Whether the CPU runs these refits as WebAssembly. */
export const hasWasm = (plan: RefitPlan): boolean => suitWasm(scansOf(plan));

function refitKernel({ plan, seed, first, count }: Job<RefitPlan>): Kernel {
  const { filter, bfgs, source, starts } = plan;
  const scans = scansOf(plan);
  const [refit, rebuild] = scans;
  const own = ({ cols, data }: Dense): Dense => ({
    rows: count,
    cols,
    data: data.subarray(first * cols, (first + count) * cols),
  });

  function seriesOn<Memory>(machine: Machine<Memory>): Memory {
    if ('given' in source) return machine.long(own(source.given));
    const { inputs, pool, series: p } = source.recipe;
    const series = machine.long(inputs.rows * p);
    machine.launch(rebuild, [
      machine.shared(inputs),
      machine.shared({ rows: pool.length / p, cols: p, data: pool }),
      series,
    ]);
    return series;
  }

  return {
    scans,
    items: { seed, first, count, purpose: 'recipe' in source ? source.recipe.purpose : 0 },
    run(machine) {
      const inTurn = Math.min(Math.ceil(count / machine.parallelism), MOST_IN_TURN) || 1;
      const threads = strideOf(count / inTurn);
      const most = inTurn * bfgs.mostIterations;
      const evaluations = Math.min(machine.repeats(filter.inputs.rows + 8, secondsOf(filter)), most);
      const records = machine.own(STATE.x + bfgs.coordinates);
      const tables = [
        machine.shared(filter.inputs),
        seriesOn(machine),
        machine.shared(starts.rows > 1 ? own(starts) : starts),
        machine.own(2 + starts.cols),
        records,
      ];
      for (let taken = 0; taken < most; taken += evaluations)
        machine.launch(refit, tables, [count, threads, evaluations], threads);
      return [records];
    },
  };
}

/** The records one after another. That of a search that did not come to a finite end is all zeros. */
function recordsIn(table: Floats, count: number): Float64Array {
  const stride = strideOf(count);
  const width = table.length / stride;
  const records = new Float64Array(count * width);
  for (let i = 0; i < count; i++) {
    let sum = 0;
    for (let j = 0; j < width; j++) sum += records[i * width + j] = table[j * stride + i];
    // A shader's compiler may assume that there is no NaN, and so let one through the filter's own test.
    if (!Number.isFinite(sum)) records.fill(0, i * width, (i + 1) * width);
  }
  return records;
}

/** The work of `count` refits. */
export function refitWork(plan: RefitPlan, count: number): Work<RefitPlan> {
  const { filter, starts } = plan;
  const most = BATCH_WORDS / (filter.inputs.rows * filter.series + starts.cols);
  return { plan, count, stage: 'refit', cost: TYPICAL_ITERATIONS * secondsOf(filter), most };
}

export const refitTask: Task<RefitPlan, Float64Array> = {
  name: 'refit',
  portable: true,
  cpu: (job) => recordsIn(runOnCpu(refitKernel(job))[0], job.count),
  gpu: async (gpu, job) => recordsIn((await runOnGpu(gpu, refitKernel(job)))[0], job.count),
};
