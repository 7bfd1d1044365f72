// The host of shaders/refit.wgsl.

import math from '../shaders/math.wgsl';
import source from '../shaders/refit.wgsl';
import { PHASE, STATE } from '../src/bootstrap/climber.ts';
import { printLoop } from '../src/bootstrap/loop.ts';
import type { RefitPlan } from '../src/bootstrap/task.ts';
import type { Job } from '../src/engine/batches.ts';
import type { Commands, Gpu } from '../src/engine/gpu.ts';
import { lines } from '../src/expr/lines.ts';
import { print } from '../src/expr/program.ts';
import { wgsl } from '../src/expr/wgsl.ts';
import { transpose } from '../src/math/dense.ts';
import { fill } from './fill.ts';
import { rebuilding } from './rebuild.ts';
import { cell, declared, upload } from './rows.ts';

const WORKGROUP = 64;

/** The turns of all loops that a thread may take in one pass: below llvmpipe's 65,535. */
const LOOP_TURNS = 62_000;

/** On a processor a thread takes up to this many series in turn, which evens out the lengths of their climbs. */
const MOST_IN_TURN = 16;

const turnsOf = ({ filter }: RefitPlan): number => Math.floor(LOOP_TURNS / (filter.tape.rows + 8));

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
    constants: `const WORKGROUP = ${WORKGROUP}; const TURNS = ${turnsOf(plan)}u; const DONE = ${PHASE.done}.0;`,
    Climb: `struct Climb {\n${lines(starts.cols, (i) => `s${i}: f32,`)}\n}`,
    tape: declared(1, 'tape', filter.tape),
    starts: declared(3, 'starts', starts),
    start: lines(starts.cols, (i) => `climb.s${i} = ${cell('starts', starts, row, i)};`),
    filter: printedFilter(plan),
    turn: `{\n${turn.statements}\nclimb = Climb(${turn.outputs.join(', ')});\n}`,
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

/** The record of each climb. One that the device did not finish is all zeros. */
export async function refitOnGpu(gpu: Gpu, job: Job<RefitPlan>): Promise<Float32Array> {
  const { plan, first, count } = job;
  const { filter, climber, starts } = plan;
  if (!shaders.has(plan)) shaders.set(plan, shader(plan));
  const series = await seriesOf(gpu, job);
  const pipeline = await gpu.pipeline('refit', shaders.get(plan) as string);
  const inTurn = gpu.info.software ? Math.min(Math.ceil(count / (8 * WORKGROUP)), MOST_IN_TURN) : 1;
  const threads = Math.ceil(count / inTurn);
  const words = count * (STATE.x + climber.coordinates);
  const [records] = await gpu.run((commands) => {
    const buffers = [
      commands.uniform('job', Uint32Array.of(count, threads)),
      upload(commands, 'tape', filter.tape),
      series(commands),
      starts.rows > 1 ? upload(commands, 'starts', starts, first, count) : upload(commands, 'starts', starts),
      commands.storage('threads', threads * (2 + starts.cols)),
      commands.storage('records', words),
    ];
    for (let turns = 0; turns < inTurn * climber.mostTurns; turns += turnsOf(plan)) {
      commands.dispatch(pipeline, buffers, Math.ceil(threads / WORKGROUP));
    }
    return buffers.slice(-1);
  });
  return new Float32Array(records, 0, words);
}
