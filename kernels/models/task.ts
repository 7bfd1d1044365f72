// A batch of models as one job. Each item finds its own best Gaussian, and then either searches for the peak of its
// ELBO, or gives the ELBO and importance weights at points of its own.

import { recent } from '../../src/compiler/cache.ts';
import { lengthOf, type Scan, statementsIn } from '../../src/compiler/scan.ts';
import { type Dense, dense, zeros } from '../../src/math/dense.ts';
import { range } from '../../src/math/vector.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { runOnCpu } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import { type Floats, interleaved, type Kernel, type Machine, strideOf } from '../../src/runtime/machine.ts';
import type { Bfgs } from '../refit/bfgs.ts';
import { guess, guessScan } from './guess.ts';
import { PROGRESS } from './passes.ts';
import { type ModelProgram, quadraticsWidth } from './program.ts';
import { activeStates, resultWidth, type Settling, settleScan } from './settle.ts';
import { gainsScan, type Island, weighScan, widthsOf } from './weigh.ts';

/** What is compiled. */
export interface ModelKernel {
  readonly program: ModelProgram;
  /** Whether all items have one data set. */
  readonly sharesData: boolean;
  /** If so, the further terms from which each item's first quadratics are guessed. */
  readonly terms?: number;
  readonly settling: Settling;
  readonly island: Island;
  readonly bfgs?: Bfgs;
}

/** Its tables have one row for each item from `from` on; shared data and their quadratics have one for all. */
export interface ModelsPlan {
  readonly kernel: ModelKernel;
  readonly from: number;
  /** Time after time: the data, and the quadratics with which the rounds start, each followed by its further terms. */
  readonly data: Dense;
  readonly quadratics: Dense;
  /** The first states of searches, or else points one after another. */
  readonly starts?: Dense;
  readonly points?: Dense;
  /** With `terms`: each item's weights of them, and then 1 if that guess needs no round. */
  readonly guesses?: Dense;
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
const TYPICAL = { rounds: 3, roundsFromGuess: 1.5, points: 10 } as const;

export const blocksOf = ({ program, island }: ModelKernel): number => Math.ceil(program.inputs.rows / island.every);

/** The seconds that one core takes for an instruction of a loop over time, roughly. */
const INSTRUCTION_SECONDS = 3e-10;

function compile({ program, sharesData, terms = 0, settling, island, bfgs }: ModelKernel) {
  const times = program.inputs.rows;
  const scans = {
    settle: settleScan(program, sharesData, settling, bfgs),
    gains: gainsScan(program, sharesData),
    weigh: weighScan(program, sharesData, island),
    guess: guessScan(quadraticsWidth(program), terms),
  };
  const secondsOf = ({ body }: Scan): number => {
    const loops = statementsIn(body).filter((one) => one.kind === 'loop' && !one.body.some((own) => 'body' in own));
    return INSTRUCTION_SECONDS * times * lengthOf(loops);
  };
  const active = activeStates(program, settling.gradient).length;
  const drawing = widthsOf(program);
  return {
    scans,
    seconds: { round: secondsOf(scans.settle), gains: secondsOf(scans.gains), island: secondsOf(scans.weigh) },
    widths: {
      kept: Math.max(times * active * (program.states + 1), (times + 2 * island.pairs + 1) * drawing.kept),
      rest: Math.max(drawing.rest, bfgs?.iteration.outputs.length ?? 0),
    },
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

/** The inverse of `interleaved`, without the first `skipped` of every `width` columns. */
function byItem(table: Floats, count: number, skipped = 0, width = Infinity): Dense {
  const stride = strideOf(count);
  const columns = range(table.length / stride).filter((j) => j % width >= skipped);
  return dense(count, columns.length, (item, j) => table[columns[j] * stride + item]);
}

/** The same rows, with zeros before and after every `width` columns. */
function padded({ rows, cols, data }: Dense, width: number, before: number, after: number): Dense {
  const wide = before + width + after;
  const table = zeros(rows, (cols / width) * wide);
  for (let at = 0; at < data.length; at++) table.data[Math.floor(at / width) * wide + before + (at % width)] = data[at];
  return table;
}

function modelsKernel({ plan, seed, first, count }: Job<ModelsPlan>): Kernel {
  const { kernel, starts, points, guesses, islands, purpose } = plan;
  const { program, sharesData, settling, island, bfgs } = kernel;
  const { scans, seconds, widths } = compiled(kernel);
  const { variables: k, inputs } = program;
  const times = inputs.rows;
  const blocks = blocksOf(kernel);

  function run<Memory>(machine: Machine<Memory>): Memory[] {
    const ofBatch = ({ cols, data }: Dense): Dense => ({
      rows: count,
      cols,
      data: data.subarray((first - plan.from) * cols, (first - plan.from + count) * cols),
    });
    const ofItems = (rows: Dense): Memory => machine.own(interleaved(rows));
    const byTime = ({ data }: Dense): Dense => ({ rows: times, cols: data.length / times, data });
    const guessed = guesses ? ofBatch(guesses) : zeros(count, 1);
    const quadratics = machine.long(sharesData ? times * quadraticsWidth(program) : ofBatch(plan.quadratics));
    if (sharesData) guess(machine, scans.guess, byTime(plan.quadratics), [ofItems(guessed), quadratics]);
    const item = [
      machine.shared(inputs),
      sharesData ? machine.shared(byTime(plan.data)) : machine.long(ofBatch(plan.data)),
      quadratics,
      machine.long(widths.kept),
      starts ? ofItems(padded(ofBatch(starts), starts.cols, PROGRESS + k, 0)) : machine.own(PROGRESS + k + widths.rest),
    ];
    const rows = padded(points ? ofBatch(points) : zeros(count, k), k, 0, 1 + resultWidth(program, settling));
    for (let i = 0; i < count; i++) rows.data[i * rows.cols + k] = guessed.data[(i + 1) * guessed.cols - 1];
    const results = ofItems(rows);
    const settle = (row: number, most: number): void => {
      const rounds = Math.min(machine.repeats(2 * times + 8, seconds.round), most);
      for (let taken = 0; taken < most; taken += rounds)
        machine.launch(scans.settle, [...item, results], [row, rounds, taken]);
    };
    if (bfgs && starts) {
      settle(-1, 2 * TYPICAL.rounds * bfgs.mostIterations);
      return [item[item.length - 1], machine.own(1)];
    }

    const weights = machine.own(Math.max(pointsIn(plan) * islands * blocks * 2, 1));
    const blocksAtOnce = machine.repeats(island.every + 2 * island.pairs + 4, seconds.island / blocks);
    const islandsAtOnce = Math.max(Math.floor(blocksAtOnce / blocks), 1);
    for (const row of range(pointsIn(plan))) {
      settle(row, settling.rounds);
      if (islands === 0) continue;
      machine.launch(scans.gains, item);
      machine.rewind();
      for (let own = 0; own < islands; own += islandsAtOnce) {
        for (let block = 0; block < blocks; block += blocksAtOnce) {
          const share = [Math.min(islandsAtOnce, islands - own), block, Math.min(blocksAtOnce, blocks - block)];
          machine.launch(scans.weigh, [...item, weights], [...share, (row * islands + own) * blocks]);
        }
      }
    }
    return [results, weights];
  }

  const used = [scans.settle, ...(sharesData ? [scans.guess] : []), ...(islands > 0 ? [scans.gains, scans.weigh] : [])];
  return { scans: used, items: { seed, first, count, purpose }, run };
}

/** The seconds that one item takes on one core, roughly. */
export function costOf(kernel: ModelKernel, points: number | 'search', islands = 0): number {
  const { round, gains, island } = compiled(kernel).seconds;
  if (points === 'search') return TYPICAL.points * TYPICAL.rounds * round;
  return points * ((kernel.terms ? TYPICAL.roundsFromGuess : TYPICAL.rounds) * round + gains + islands * island);
}

export function modelsWork(plan: ModelsPlan, count: number): Work<ModelsPlan> {
  const { kernel, data, islands } = plan;
  const quadratics = kernel.program.inputs.rows * quadraticsWidth(kernel.program);
  const scratch = compiled(kernel).widths.kept + 2 * pointsIn(plan) * islands * blocksOf(kernel);
  const most = BATCH_WORDS / (scratch + quadratics + (kernel.sharesData ? 0 : data.cols));
  const cost = costOf(kernel, plan.starts ? 'search' : pointsIn(plan), islands);
  return { plan, first: plan.from, count, stage: 'models', cost, most };
}

function resultsIn([settled, weighed]: readonly Floats[], { plan, count }: Job<ModelsPlan>): ModelResults {
  const k = plan.kernel.program.variables;
  return {
    settled: plan.starts
      ? byItem(settled, count, PROGRESS + k)
      : byItem(settled, count, k + 1, k + 1 + resultWidth(plan.kernel.program, plan.kernel.settling)),
    weighed: byItem(weighed, count),
  };
}

export const modelsTask: Task<ModelsPlan, ModelResults> = {
  name: 'models',
  portable: true,
  cpu: (job) => resultsIn(runOnCpu(modelsKernel(job)), job),
  gpu: async (gpu, job) => resultsIn(await runOnGpu(gpu, modelsKernel(job)), job),
};
