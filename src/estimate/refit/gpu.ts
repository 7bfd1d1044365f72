// The host of shaders/refit.wgsl.

import { fill } from '../../../kernels/fill.ts';
import { cell, declared, upload } from '../../../kernels/rows.ts';
import math from '../../../shaders/math.wgsl';
import source from '../../../shaders/refit.wgsl';
import { lines } from '../../compiler/emit/lines.ts';
import { wgsl } from '../../compiler/emit/wgsl.ts';
import { print } from '../../compiler/program.ts';
import { transpose } from '../../math/dense.ts';
import type { Job } from '../../runtime/batches.ts';
import type { Commands, Gpu } from '../../runtime/gpu.ts';
import { PHASE, STATE } from '../../../kernels/refit/bfgs.ts';
import { printLoop } from './loop.ts';
import { secondsOf } from './filter.ts';
import { rebuilding } from './rebuild.ts';
import type { RefitPlan } from '../../../kernels/refit/task.ts';

/** The turns of all loops that a thread may take in one pass: below llvmpipe's 65,535. */
const LOOP_TURNS = 62_000;

/** On a processor so many threads take the series in turn, up to so many each, which evens out their climbs. */
const IN_TURN = { threads: 512, most: 16 } as const;

/** The evaluations of one pass. */
const turnsOf = ({ tuning }: Gpu, { filter }: RefitPlan): number =>
  Math.min(Math.floor(LOOP_TURNS / (filter.tape.rows + 8)), Math.ceil(tuning.dispatchBudget / secondsOf(filter)));

function printedFilter({ filter, climber }: RefitPlan): string {
  const { phases, tape, series, end } = filter;
  const loops = phases.map(({ program, from, to }) => {
    const { before, inside, outputs } = printLoop(program, wgsl, [
      (i) => `climb.s${STATE.x + climber.coordinates + i}`,
      (i) => `c${i}`,
      (i) => cell('tape', tape, 't', i),
      (i) => `series[(t * ${series}u + ${i}u) * job.count + replicate]`,
    ]);
    const body = `${inside}\n${lines(outputs.length, (i) => `c${i} = ${outputs[i]};`)}`;
    return `{\n${before}\n${to - from === 1 ? `let t = ${from}u;` : `for (var t = ${from}u; t < ${to}u; t++)`} {\n${body}\n}\n}`;
  });
  const { statements, outputs } = print(end, wgsl, (_, i) => `c${i}`);
  return `_ = &tape;
    ${lines(phases[0].program.outputs.length, (i) => `var c${i}: f32;`)}
    ${loops.join('\n')}
    ${statements}
    ${lines(outputs.length, (i) => `let found${i} = ${outputs[i]};`)}`;
}

function shader(plan: RefitPlan): string {
  const { filter, climber, starts } = plan;
  const turn = print(climber.turn, wgsl, (group, i) => (group === 0 ? `climb.s${i}` : `found${i}`));
  const record = STATE.x + climber.coordinates;
  const row = starts.rows > 1 ? 'replicate' : '0u';
  return fill(math + source, {
    constants: `const DONE = ${PHASE.done}.0;`,
    Climb: `struct Climb {\n${lines(starts.cols, (i) => `s${i}: f32,`)}\n}`,
    tape: declared(1, 'tape', filter.tape),
    starts: declared(3, 'starts', starts),
    start: lines(starts.cols, (i) => `climb.s${i} = ${cell('starts', starts, row, i)};`),
    filter: printedFilter(plan),
    turn: `{\n${turn.statements}\n${lines(starts.cols, (i) => `climb.s${i} = ${turn.outputs[i]};`)}\n}`,
    record: lines(record, (i) => `records[replicate * ${record}u + ${i}u] = climb.s${i};`),
  });
}

const shaders = new WeakMap<RefitPlan, string>();

async function seriesOf(gpu: Gpu, job: Job<RefitPlan>): Promise<(commands: Commands) => GPUBuffer> {
  const { source } = job.plan;
  if ('recipe' in source) return rebuilding(gpu, { ...job, plan: source.recipe });
  const { cols, data } = source.given;
  const own = { rows: job.count, cols, data: data.subarray(job.first * cols) };
  return (commands) => commands.storage('series', new Float32Array(transpose(own).data));
}

/** The record of each climb. One that the device did not bring to a finite end is all zeros. */
export async function refitOnGpu(gpu: Gpu, job: Job<RefitPlan>): Promise<Float32Array> {
  const { plan, first, count } = job;
  const { filter, climber, starts } = plan;
  if (!shaders.has(plan)) shaders.set(plan, shader(plan));
  const series = await seriesOf(gpu, job);
  const { workgroup } = gpu.tuning;
  const pipeline = await gpu.pipeline('refit', shaders.get(plan) as string, { WORKGROUP: workgroup });
  const inTurn = gpu.info.software ? Math.min(Math.ceil(count / IN_TURN.threads), IN_TURN.most) : 1;
  const threads = Math.ceil(count / inTurn);
  const turns = turnsOf(gpu, plan);
  const width = STATE.x + climber.coordinates;
  const [bytes] = await gpu.run((commands) => {
    const written = commands.storage('records', count * width);
    const buffers = [
      commands.shelved('uniform', Uint32Array.of(count, threads, turns)),
      upload(commands, filter.tape),
      series(commands),
      starts.rows > 1 ? upload(commands, starts, first, count) : upload(commands, starts),
      commands.storage('threads', threads * (2 + starts.cols)),
      written,
    ];
    for (let taken = 0; taken < inTurn * climber.mostTurns; taken += turns) {
      commands.dispatch(pipeline, buffers, Math.ceil(threads / workgroup));
    }
    return [written];
  });
  const records = new Float32Array(bytes, 0, count * width);
  // A compiler may assume that there is no NaN, and so let one through the filter's own test.
  for (let at = 0; at < records.length; at++)
    if (!Number.isFinite(records[at])) records.fill(0, at - (at % width), at - (at % width) + width);
  return records;
}
