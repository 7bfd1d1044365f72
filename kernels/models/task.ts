// A batch of models as one job. Each item finds its own best Gaussian, and then either searches for the peak of its
// ELBO, or gives the ELBO and importance weights at points of its own.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { recent } from '../../src/compiler/cache.ts';
import { type Scan, statementsIn } from '../../src/compiler/scan.ts';
import type { Dense } from '../../src/math/dense.ts';
import { range, sum } from '../../src/math/vector.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { runOnCpu } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import { type Floats, type Kernel, type Machine, strideOf } from '../../src/runtime/machine.ts';
import { type Bfgs, STATE } from '../refit/bfgs.ts';
import { type ModelProgram, quadraticsWidth } from './program.ts';
import { activeStates, PROGRESS, RESULT, type Settling, settleScan } from './settle.ts';
import { gainsScan, type Island, weighScan, widthsOf } from './weigh.ts';

/** What is compiled. */
export interface ModelKernel {
  readonly program: ModelProgram;
  /** Whether all items have one data set. */
  readonly sharesData: boolean;
  readonly settling: Settling;
  readonly island: Island;
  readonly bfgs?: Bfgs;
}

/** Its tables have one row for each item from `from` on, or one for all. */
export interface ModelsPlan {
  readonly kernel: ModelKernel;
  readonly from: number;
  /** Time after time: the data, and the quadratics with which the rounds start. */
  readonly data: Dense;
  readonly quadratics: Dense;
  /** The first states of searches, or else points one after another. */
  readonly starts?: Dense;
  readonly points?: Dense;
  /** The islands that are weighed at each point, with the same random numbers at all, and those numbers' purpose. */
  readonly islands: number;
  readonly purpose: number;
}

/** One row for each item: the last state of its search; or for each point its result, and its islands' blocks. */
export interface ModelResults {
  readonly settled: Dense;
  readonly weighed: Dense;
}

/** The rounds that settle a typical point, and the points of a typical search. */
const TYPICAL = { rounds: 3, points: 10 } as const;

export const blocksOf = ({ program, island }: ModelKernel): number => Math.ceil(program.inputs.rows / island.every);

function copyScan(width: number, rows: number): Scan {
  const scan = new ScanBuilder('copy');
  const from = scan.table({ kind: 'shared', width, rows });
  const to = scan.table({ kind: 'output', width });
  scan.loop(rows, (t) => scan.assign(to(t), from(t)));
  return scan.build();
}

/** The seconds that one core takes for an instruction of a loop over time, roughly. */
const INSTRUCTION_SECONDS = 3e-10;

function compile({ program, sharesData, settling, island, bfgs }: ModelKernel) {
  const times = program.inputs.rows;
  const scans = {
    settle: settleScan(program, sharesData, settling, bfgs),
    gains: gainsScan(program, sharesData),
    weigh: weighScan(program, sharesData, island),
    copy: copyScan(quadraticsWidth(program), times),
  };
  const secondsOf = ({ body }: Scan): number => {
    const loops = statementsIn(body).filter((one) => one.kind === 'loop' && !one.body.some((own) => 'body' in own));
    const sizes = statementsIn(loops).map((one) => (one.kind === 'assign' ? one.program.code.length : 15));
    return INSTRUCTION_SECONDS * times * sum(sizes);
  };
  return {
    scans,
    seconds: { round: secondsOf(scans.settle), gains: secondsOf(scans.gains), island: secondsOf(scans.weigh) },
    widths: { ...widthsOf(program), kept: activeStates(program, settling.gradient).length * (program.states + 1) },
  };
}

const own = new WeakMap<ModelKernel, ReturnType<typeof compile>>();

/** A worker is sent a copy of the kernel with each plan. */
const equal = recent<ReturnType<typeof compile>>(4);

export function compiled(kernel: ModelKernel): ReturnType<typeof compile> {
  const key = (): string =>
    JSON.stringify(kernel, (name, value) => (name === 'inputs' ? [value.rows, value.cols] : value));
  if (!own.has(kernel))
    own.set(
      kernel,
      equal(key(), () => compile(kernel)),
    );
  return own.get(kernel) as ReturnType<typeof compile>;
}

const pointsIn = ({ kernel, points }: ModelsPlan): number => (points ? points.cols / kernel.program.variables : 1);

/** The rows of a batch's items, laid out [column][item]. The spare items of the last vector repeat the last one. */
function interleaved(
  { rows, cols, data }: Dense,
  first: number,
  count: number,
  width = cols,
  skipped = 0,
): Float64Array {
  const stride = strideOf(count);
  const table = new Float64Array(width * stride);
  for (let item = 0; item < stride; item++) {
    const from = (rows > 1 ? first + Math.min(item, count - 1) : 0) * cols + skipped;
    for (let j = 0; j < width; j++) table[j * stride + item] = data[from + j];
  }
  return table;
}

function byItem(table: Floats, count: number): Dense {
  const stride = strideOf(count);
  const cols = table.length / stride;
  const data = new Float64Array(count * cols);
  for (let item = 0; item < count; item++)
    for (let j = 0; j < cols; j++) data[item * cols + j] = table[j * stride + item];
  return { rows: count, cols, data };
}

function modelsKernel({ plan, seed, first, count }: Job<ModelsPlan>): Kernel {
  const { kernel, starts, points, islands, purpose } = plan;
  const { program, sharesData, settling, island, bfgs } = kernel;
  const { scans, seconds, widths } = compiled(kernel);
  const { variables: k, inputs } = program;
  const times = inputs.rows;
  const blocks = blocksOf(kernel);

  function run<Memory>(machine: Machine<Memory>): Memory[] {
    const ofItems = (table: Dense, width?: number, skipped?: number): Memory =>
      machine.own(interleaved(table, first - plan.from, count, width, skipped));
    const byTime = ({ data }: Dense): Memory => machine.shared({ rows: times, cols: data.length / times, data });
    const quadratics = sharesData ? machine.own(plan.quadratics.cols) : ofItems(plan.quadratics);
    if (sharesData) machine.launch(scans.copy, [byTime(plan.quadratics), quadratics]);
    const item = [machine.shared(inputs), sharesData ? byTime(plan.data) : ofItems(plan.data), quadratics];
    const x = points ? ofItems(points) : ofItems(starts as Dense, k, STATE.x + k);
    const results = machine.own(pointsIn(plan) * (RESULT.gradient + (settling.gradient ? k : 0)));
    const search = bfgs ? [starts ? ofItems(starts) : machine.own(bfgs.iteration.outputs.length)] : [];
    const tables = [...item, machine.own(times * widths.kept), x, machine.own(PROGRESS + k), results, ...search];
    const settle = (row: number, most: number): void => {
      const rounds = Math.min(machine.repeats(2 * times + 8, seconds.round), most);
      for (let taken = 0; taken < most; taken += rounds) machine.launch(scans.settle, tables, [row, rounds, taken]);
    };
    if (bfgs && starts) {
      settle(-1, 2 * TYPICAL.rounds * bfgs.mostIterations);
      return [search[0], machine.own(1)];
    }

    const weights = machine.own(Math.max(pointsIn(plan) * islands * blocks * 2, 1));
    const drawing = [...item, x, machine.own(times * widths.gains), machine.own(widths.opening)];
    const weighing = [...drawing, machine.own((2 * island.pairs + 1) * program.states), weights];
    const atOnce = Math.min(machine.repeats(island.every + 2 * island.pairs + 4, seconds.island / blocks), blocks);
    for (const row of range(pointsIn(plan))) {
      settle(row, settling.rounds);
      if (islands === 0) continue;
      machine.launch(scans.gains, drawing, [row]);
      machine.rewind();
      for (const own of range(islands)) {
        for (let block = 0; block < blocks; block += atOnce)
          machine.launch(scans.weigh, weighing, [
            row,
            block,
            Math.min(atOnce, blocks - block),
            (row * islands + own) * blocks,
          ]);
      }
    }
    return [results, weights];
  }

  const used = [scans.settle, ...(sharesData ? [scans.copy] : []), ...(islands > 0 ? [scans.gains, scans.weigh] : [])];
  return { scans: used, items: { seed, first, count, purpose }, run };
}

/** The seconds that one item takes on one core, roughly. */
export function costOf(kernel: ModelKernel, points: number | 'search', islands = 0): number {
  const { round, gains, island } = compiled(kernel).seconds;
  if (points === 'search') return TYPICAL.points * TYPICAL.rounds * round;
  return points * (TYPICAL.rounds * round + gains + islands * island);
}

export function modelsWork(plan: ModelsPlan, count: number, stage: string): Work<ModelsPlan> {
  const { kernel, quadratics, data, islands } = plan;
  const { kept, gains } = compiled(kernel).widths;
  const scratch = kernel.program.inputs.rows * (kept + gains) + 2 * pointsIn(plan) * islands * blocksOf(kernel);
  const most = BATCH_WORDS / (scratch + quadratics.cols + (kernel.sharesData ? 0 : data.cols));
  const cost = costOf(kernel, plan.starts ? 'search' : pointsIn(plan), islands);
  return { plan, first: plan.from, count, stage, cost, most, grain: 4 };
}

const resultsIn = ([settled, weighed]: readonly Floats[], count: number): ModelResults => ({
  settled: byItem(settled, count),
  weighed: byItem(weighed, count),
});

export const modelsTask: Task<ModelsPlan, ModelResults> = {
  name: 'models',
  portable: true,
  cpu: (job) => resultsIn(runOnCpu(modelsKernel(job)), job.count),
  gpu: async (gpu, job) => resultsIn(await runOnGpu(gpu, modelsKernel(job)), job.count),
};
