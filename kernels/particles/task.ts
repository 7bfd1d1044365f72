// A leg of many particle filters, as a job for `batches`: the bootstrap filter of Gordon, Salmond and Smith (1993).

import { recent } from '../../src/compiler/cache.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { type Dense, dense } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { range, tabulate } from '../../src/math/vector.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { runOnCpu } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import type { Floats, Kernel, Machine } from '../../src/runtime/machine.ts';
import { advanceScan, faultsPerRow, IMPOSSIBLE, OUTGROWN, type Precision, startScan } from './advance.ts';
import { secondsPerRow, secondsPerStep, turnsOf } from './cost.ts';
import { CLOUD, type Fault, type Filtered, type FilterProgram, groupSize, type Leg } from './plan.ts';
import { chooseScan, inheritScan, PLACES, SUMMARY, sumScan } from './resample.ts';
import { EXACT, UNIT, unitsIn } from './two-part.ts';

type Scans = Record<'start' | 'advance' | 'groups' | 'filters' | 'choose' | 'inherit', Scan>;

const compiled = recent<Scans>(24);

/** A worker is sent a new copy of a program with each leg, so programs are known by their contents. */
const keys = new WeakMap<FilterProgram, string>();

function scansOf(program: FilterProgram, precision: Precision): Scans {
  const written = (_: string, value: unknown) => (typeof value === 'number' ? String(value) : value);
  if (!keys.has(program)) keys.set(program, JSON.stringify(program, written));
  return compiled(precision + keys.get(program), () => ({
    start: startScan(program, precision),
    advance: advanceScan(program, precision),
    groups: sumScan('particles'),
    filters: sumScan('groups'),
    choose: chooseScan(),
    inherit: inheritScan((precision === 'split' ? 2 : 1) * program.states),
  }));
}

/** The largest number that a shader is given. A value that is not finite has failed a check, or goes unused. */
const LARGEST = 1e37;

const finite = (x: number): number => (Number.isFinite(x) ? x : Math.sign(x) * LARGEST || 0);

const restOf = (x: number): number => x - UNIT * unitsIn(x);

function tableIn(precision: Precision, table: Dense): Dense {
  if (precision === 'double') return table;
  const { rows, cols, data } = table;
  if (precision === 'single') return { rows, cols, data: data.map(finite) };
  return dense(rows, 2 * cols, (i, j) => (j < cols ? restOf : unitsIn)(finite(data[i * cols + (j % cols)])));
}

/** The clouds of a job's filters, side by side. */
function packed({ plan, first, count }: Job<Leg>, precision: Precision): Floats | number {
  const { program, particles, origin, clouds } = plan;
  const width = CLOUD.states + program.states;
  const columns = width + (precision === 'split' ? program.states : 0);
  if (!clouds) return columns;
  const Numbers = precision === 'double' ? Float64Array : Float32Array;
  if (count === 1 && columns === width && clouds[first - origin] instanceof Numbers) return clouds[first - origin];
  const stride = count * particles;
  const all = new Numbers(columns * stride);
  for (const f of range(count)) {
    for (const j of range(width)) {
      const values = clouds[first - origin + f].subarray(j * particles, (j + 1) * particles);
      const isSplit = precision === 'split' && j >= CLOUD.states;
      all.set(isSplit ? values.map(restOf) : values, j * stride + f * particles);
      if (isSplit) all.set(values.map(unitsIn), (j + program.states) * stride + f * particles);
    }
  }
  return all;
}

/** Its results are the filters' summaries and the faults, then the last cloud, then each row's cloud and weights. */
function kernelOf(job: Job<Leg>, precision: Precision): Kernel {
  const { plan, seed, first, count } = job;
  const { program, particles, purpose, keeps } = plan;
  const { substeps } = program;
  const scans = scansOf(program, precision);
  const size = groupSize(particles);
  const groups = particles / size;
  const fillers = (count * particles) / PLACES;
  const depths = [groups, size].map((members) => Math.ceil(Math.log2(members)));
  const { cols, data } = plan.constants;
  const from = (first - plan.origin) * cols;
  const own = program.shared ? plan.constants : { rows: count, cols, data: data.subarray(from, from + count * cols) };
  const uniforms = new Float64Array(SUMMARY.width * plan.rows.rows * count);
  for (const f of range(count)) {
    const stream = new Stream(seed, first + f, ~purpose);
    for (const row of range(plan.rows.rows))
      uniforms[SUMMARY.width * (row * count + f) + SUMMARY.uniform] = stream.uniform();
  }

  function run<Memory>(machine: Machine<Memory>): Memory[] {
    const [constants, rows, steps] = [own, plan.rows, plan.steps].map((one) => machine.shared(tableIn(precision, one)));
    const [cloudWidth, weightsWidth] = [0, 5].map((table) => scans.advance.tables[table].width);
    const summaries = machine.own(uniforms);
    const groupSummaries = machine.own(new Float64Array(SUMMARY.width * groups * count));
    const withinFilters = machine.own(new Float64Array(groups * count));
    const withinGroups = machine.own(1);
    const choices = machine.own(2);
    const faults = machine.own(2);
    const atOnce = machine.repeats(turnsOf(program), secondsPerStep(program));
    const records: Memory[] = [];
    let cloud = machine.own(packed(job, precision));
    let spare: Memory | undefined;
    let weights: Memory | undefined;
    if (plan.starts) machine.launch(scans.start, [cloud, faults, constants, rows], [0, particles]);
    for (let row = 0; row < plan.rows.rows; row++) {
      weights ??= machine.own(weightsWidth);
      for (let done = 0; done < substeps; done += atOnce) {
        const taken = Math.min(atOnce, substeps - done);
        const args = [
          row,
          particles,
          row * substeps + done,
          taken,
          Number(done === 0),
          Number(done + taken === substeps),
        ];
        machine.launch(scans.advance, [cloud, faults, constants, rows, steps, weights], args);
      }
      machine.launch(scans.groups, [weights, withinGroups, groupSummaries], [groups * count, size, 0], groups * count);
      machine.launch(scans.filters, [groupSummaries, withinFilters, summaries], [count, groups, row * count], count);
      const sums = [weights, withinGroups, withinFilters, summaries];
      machine.launch(
        scans.choose,
        [choices, ...sums],
        [fillers, particles, groups, size, ...depths, row * count],
        fillers,
      );
      const next = spare ?? machine.own(cloudWidth);
      machine.launch(scans.inherit, [choices, cloud, next], [particles]);
      if (keeps === 'all') {
        records.push(cloud, weights);
        weights = undefined;
      } else spare = cloud;
      cloud = next;
    }
    return [summaries, faults, ...(keeps === 'nothing' ? [] : [cloud]), ...records];
  }
  const items = { seed, first: (first * particles) % 2 ** 32, count: count * particles, purpose };
  return { scans: Object.values(scans), items, run };
}

function firstFault(program: FilterProgram, codes: Floats, values: Floats): Fault | undefined {
  let first = -1;
  for (let i = 0; i < codes.length; i++) if (codes[i] > 0 && (first < 0 || codes[i] < codes[first])) first = i;
  if (first < 0) return undefined;
  const perRow = faultsPerRow(program);
  return { row: Math.floor(codes[first] / perRow), check: codes[first] % perRow, value: values[first] };
}

function unpacked({ plan, count }: Job<Leg>, precision: Precision, results: readonly Floats[]): Filtered[] {
  const { program, particles } = plan;
  const [summaries, faults, last, ...records] = results;
  return range(count).map((f) => {
    const column = (table: Floats, j: number): Floats =>
      table.subarray((j * count + f) * particles, (j * count + f + 1) * particles);
    /** Copies so many ordinary columns and so many that may be split, to those of `into` from `at` on. */
    const copy = <Into extends Floats>(table: Floats, plain: number, split: number, into: Into, at = 0): Into => {
      for (let j = 0; j < plain + split; j++) {
        const target = into.subarray((at + j) * particles, (at + j + 1) * particles);
        target.set(column(table, j));
        if (precision !== 'split' || j < plain) continue;
        const units = column(table, j + split);
        for (let i = 0; i < particles; i++) target[i] += UNIT * units[i];
      }
      return into;
    };
    const width = CLOUD.states + program.states;
    const cloudIn = (table: Floats): Floats => {
      if (count === 1 && precision !== 'split') return table;
      const room = new (precision === 'single' ? Float32Array : Float64Array)(width * particles);
      return copy(table, CLOUD.states, program.states, room);
    };
    const recordOf = (row: number): Float64Array => {
      const room = new Float64Array((width + 1 + program.emits) * particles);
      copy(records[2 * row], CLOUD.states, program.states, room);
      return copy(records[2 * row + 1], 1, program.emits, room, width);
    };
    const at = (row: number, k: number): number => summaries[SUMMARY.width * (row * count + f) + k];
    const isAlive = (row: number): boolean => at(row, SUMMARY.top) > IMPOSSIBLE;
    return {
      increments: tabulate(plan.rows.rows, (row) =>
        isAlive(row) ? at(row, SUMMARY.top) + Math.log(at(row, SUMMARY.sum) / particles) : -Infinity,
      ),
      ess: tabulate(plan.rows.rows, (row) => (isAlive(row) ? at(row, SUMMARY.sum) ** 2 / at(row, SUMMARY.squares) : 0)),
      fault: firstFault(program, column(faults, 0), column(faults, 1)),
      cloud: last && cloudIn(last),
      records: range(records.length / 2).map(recordOf),
    };
  });
}

/** Whether a job starts with a number that needs two parts. */
function startsLarge({ plan: { program, constants, rows, steps } }: Job<Leg>): boolean {
  const isLarge = (x: number): boolean => Math.abs(x) > EXACT && Math.abs(x) < EXACT * UNIT;
  const literals = program.initial.program.code.map(([op, value]) => (op === 'constant' ? value : 0));
  return literals.some(isLarge) || [constants, rows, steps].some(({ data }) => data.some(isLarge));
}

/** Copies of a job's results. The cloud of one large filter takes the place of the one that it started from. */
function recycled({ plan, first, count }: Job<Leg>, results: readonly Float32Array[]): Float32Array[] {
  const old = plan.recycles && count === 1 ? plan.clouds?.[first - plan.origin] : undefined;
  return results.map((result, k) => {
    // A table of no faults is not worth its memory.
    if (k === 1 && result.every((code) => code === 0)) return new Float32Array(0);
    if (k !== 2 || !(old instanceof Float32Array) || results[1].includes(OUTGROWN)) return result.slice();
    old.set(result);
    return old;
  });
}

export const filtering: Task<Leg, Filtered[]> = {
  name: 'particles',
  portable: true,
  cpu: (job) => unpacked(job, 'double', runOnCpu(kernelOf(job, 'double'))),
  async gpu(gpu, job) {
    const inTwoParts = async () => unpacked(job, 'split', await runOnGpu(gpu, kernelOf(job, 'split')));
    if (startsLarge(job)) return inTwoParts();
    const results = await runOnGpu(gpu, kernelOf(job, 'single'), (found) => recycled(job, found));
    const { particles } = job.plan;
    // Only the filters that need it take the second run, so that none depends on those beside it.
    const outgrown = range(job.count).map((f) =>
      results[1].subarray(f * particles, (f + 1) * particles).includes(OUTGROWN),
    );
    const again = outgrown.includes(true) ? await inTwoParts() : [];
    return unpacked(job, 'single', results).map((found, f) => (outgrown[f] ? again[f] : found));
  },
};

/** Each row takes five dispatches, which fewer particles than this do not repay. The CPU is fastest within its cache. */
const SIDE_BY_SIDE = { gpu: 2 ** 16, cpu: 2 ** 11 };

/** The work of so many filters, the first of which is the leg's origin. */
export function legWork(leg: Leg, count: number, stage: string, engine: 'gpu' | 'cpu' = 'cpu'): Work<Leg> {
  const { program, particles, rows, keeps } = leg;
  const width = CLOUD.states + program.states + program.emits + 1;
  const words = particles * (2 * width + 8 + (keeps === 'all' ? rows.rows * width : 0));
  const most = engine === 'gpu' ? BATCH_WORDS / words : (4 * SIDE_BY_SIDE.cpu) / particles;
  const grain = Math.max(Math.floor(Math.min(SIDE_BY_SIDE[engine] / particles, most)), 1);
  const cost = particles * rows.rows * secondsPerRow(program);
  return { plan: leg, first: leg.origin, count, stage, cost, grain, most };
}
