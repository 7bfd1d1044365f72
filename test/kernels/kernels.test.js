// The recursion's kernels under each tuning, and past the sizes that one binding holds.

import { afterEach, describe, expect, it, vi } from 'vitest';
import { RecursionBuilder } from '../../kernels/draws/builder.ts';
import { drawOnCpu } from '../../kernels/draws/cpu.ts';
import { drawOnGpu } from '../../kernels/draws/gpu.ts';
import { BINS, binOf, UNIT_WEIGHT } from '../../kernels/draws/histogram.ts';
import { scanOf } from '../../kernels/draws/scan.ts';
import { ScanBuilder } from '../../src/compiler/builder.ts';
import { emitWgsl } from '../../src/compiler/emit/wgsl.ts';
import { add, mul, sub } from '../../src/compiler/graph.ts';
import { bootstrap, model } from '../../src/index.ts';
import { approximate } from '../../src/inference/importance/approximation.ts';
import { replaying } from '../../src/inference/importance/genealogy.ts';
import { pairsOf } from '../../src/inference/importance/pairs.ts';
import { targetOf } from '../../src/inference/importance/target.ts';
import { dense } from '../../src/math/dense.ts';
import { range } from '../../src/math/vector.ts';
import { vectorOf } from '../../src/model/parameters.ts';
import { Commands } from '../../src/runtime/commands.ts';
import { Context } from '../../src/runtime/context.ts';
import { runOnGpu, shapeOf } from '../../src/runtime/gpu-machine.ts';
import { TUNINGS } from '../../src/runtime/tuning.ts';
import { table } from '../support/data.js';
import { adapter, adapters } from '../support/devices.js';
import { autoregression } from '../support/recursions.js';

const gpuOf = (device) => new Context({ device }).demanded();

const largestGap = (found, wanted) =>
  wanted.reduce((most, value, i) => Math.max(most, Math.abs(found[i] - value) / (1 + Math.abs(value))), 0);

afterEach(() => vi.restoreAllMocks());

describe.each(adapters)('on %s', (device) => {
  it('resampled pairs and their sums are the same under both tunings, and as in f64', async () => {
    const made = model('y ~ ar(1)', { y: range(12).map((t) => t % 5) }, { family: 'poisson' });
    const approximation = approximate(targetOf(made, vectorOf(made.structure, { 'ar.1': 0.5, 'ar.sd': 0.7 })));
    const { recursion } = pairsOf(approximation, { resampling: { every: 5, island: 4 } }, (_, [x]) => [x]);
    const job = { plan: recursion, seed: 3, first: 8, count: 516 };
    const sink = { kind: 'sums', members: 2, histogram: true, weights: new Float32Array(6 * 516).fill(1) };
    const gpu = await gpuOf(device);
    const [wide, long] = await Promise.all(
      [TUNINGS.hardware, TUNINGS.software].map((one) => drawOnGpu(gpu.tuned(one), job, sink)),
    );
    expect({ ...wide, sums: undefined }).toEqual({ ...long, sums: undefined });
    expect(largestGap(wide.sums, long.sums)).toBeLessThan(1e-4);
    const exact = drawOnCpu(job, sink);
    expect(wide.ancestors).toEqual(exact.ancestors);
    expect(Math.max(largestGap(wide.kept, exact.kept), largestGap(wide.sums, exact.sums))).toBeLessThan(1e-4);

    const replay = () =>
      replaying.gpu(gpu.tuned(TUNINGS.hardware), { ...job, plan: { recursion, offset: 0, histogram: false } });
    const replayed = await replay();

    // With other uniforms it would choose other ancestors, as it may with other rounding. Only the first recursion is spared.
    const { pipeline } = gpu;
    let choices = 0;
    vi.spyOn(gpu, 'pipeline').mockImplementation((label, code, constants, entry) => {
      const differs = entry?.startsWith('choose') && choices++ > 0;
      return pipeline.call(gpu, label, differs ? code.replaceAll('let offset = ', '$& 1 - ') : code, constants, entry);
    });
    expect(await replay()).toEqual(replayed);
    const again = (given) => drawOnGpu(gpu.tuned(TUNINGS.hardware), job, { ...sink, ...given });
    expect((await again()).ancestors).not.toEqual(wide.ancestors);
    expect(await again({ ancestors: wide.ancestors })).toEqual(wide);
  });

  it.each([32, 256])(
    'workgroups resample islands of %i and count many grains as f64 does, in any batches',
    async (island) => {
      const made = model('y ~ ar(1)', { y: range(12).map((t) => t % 5) }, { family: 'poisson' });
      const approximation = approximate(targetOf(made, vectorOf(made.structure, { 'ar.1': 0.5, 'ar.sd': 0.7 })));
      const { recursion } = pairsOf(approximation, { resampling: { every: 6, island } }, (_, [x]) => [x]);
      const gpu = (await gpuOf(device)).tuned(TUNINGS.hardware);
      const job = { plan: recursion, seed: 3, first: 0, count: 11 * 256 };
      const sink = { kind: 'sums', members: 2, histogram: true };
      const exact = drawOnCpu(job, sink);
      // Rounding may move a parent that lies on the edge between two members.
      const { ancestors } = await drawOnGpu(gpu, job, sink);
      expect(ancestors.filter((parent, i) => parent !== exact.ancestors[i]).length).toBeLessThan(3);
      const { sums, counts } = await drawOnGpu(gpu, job, { ...sink, ancestors: exact.ancestors });
      expect(largestGap(sums, exact.sums)).toBeLessThan(1e-3);
      const moved = counts.reduce((total, count, i) => total + Math.abs(count - exact.counts[i]), 0) / UNIT_WEIGHT;
      expect(moved).toBeLessThan(1e-3 * 12 * 2 * job.count);
      const last = await drawOnGpu(gpu, { ...job, first: 10 * 256, count: 256 }, sink);
      expect([...last.sums.subarray(0, 2)]).toEqual([...sums.subarray(20, 22)]);
    },
  );
});

it('histograms of more than 128 MiB, and inputs of many uniform buffers, come back whole', async () => {
  const [steps, emits] = [33_000, 4];
  const job = { plan: autoregression(steps, emits), seed: 1, first: 0, count: 1 };
  const { counts, sums } = await drawOnGpu(await gpuOf(adapter), job, { kind: 'sums', members: 1, histogram: true });
  expect(counts.byteLength).toBeGreaterThan(2 ** 27);
  const { paths } = drawOnCpu(job, { kind: 'paths', from: 0 });
  const rows = range(steps * emits);
  expect(
    largestGap(
      rows.map((row) => sums[2 * row]),
      rows.map((row) => paths[4 * row]),
    ),
  ).toBeLessThan(1e-4);
  const near = (row) =>
    [-1e-4, 1e-4].some((shift) => counts[row * BINS + binOf(paths[4 * row] + shift)] === UNIT_WEIGHT);
  expect(rows.filter((row) => !near(row))).toEqual([]);
});

it('a thread with a vector to spare leaves the same draws, over several stretches', async () => {
  const job = { plan: autoregression(5000), seed: 3, first: 0, count: 132 };
  const { kept } = await drawOnGpu((await gpuOf(adapter)).tuned(TUNINGS.llvmpipe), job, { kind: 'none' });
  expect(largestGap(kept, drawOnCpu(job, { kind: 'none' }).kept)).toBeLessThan(1e-5);
});

describe('for hardware', () => {
  it('long work is cut into short dispatches, with the same result', async () => {
    const gpu = await gpuOf(adapter);
    const nile = model('flow ~ level', await table('nile.csv'));
    const dispatch = vi.spyOn(Commands.prototype, 'dispatch');
    const under = async (dispatchBudget) => {
      vi.spyOn(gpu, 'tuning', 'get').mockReturnValue({ ...TUNINGS.hardware, dispatchBudget });
      dispatch.mockClear();
      const job = { plan: autoregression(100), seed: 3, first: 0, count: 8 };
      const { kept } = await drawOnGpu(gpu, job, { kind: 'none' });
      const { bootstrap: refits } = await bootstrap(nile, { device: adapter, replicates: 64 });
      const counts = ['draws', 'refit'].map(
        (name) => dispatch.mock.calls.filter(([{ label }]) => label === name).length,
      );
      return { kept, refits, counts };
    };
    const whole = await under(Infinity);
    expect(whole.counts).toEqual([1, 1]);
    // One step of the recursion at a time, and one of the 70 evaluations that a search in two parameters may take.
    expect(await under(1e-12)).toEqual({ ...whole, counts: [100, 70] });
  });
});

it.each([100, 251, 252, 507, 508, 2043])(
  "a scan of %i variables keeps to WGSL's 8,192 bytes of variables",
  async (size) => {
    const builder = new ScanBuilder('wide');
    const variables = builder.reals(Array(size).fill(builder.draw('normal')));
    builder.assign(builder.table({ kind: 'output', width: 1 })(0), variables.slice(-1));
    const scan = builder.build();
    const layout = shapeOf((await gpuOf(adapter)).tuned(TUNINGS.llvmpipe), scan);
    const code = emitWgsl(scan, layout);
    const vectors = code.match(/var l\d/g).length + 4 * code.match(/var stream\d/g).length;
    expect(4 * layout.lanes * vectors + 4).toBeLessThanOrEqual(8192);
    expect(layout.lanes * layout.vectors).toBe(size < 252 ? 8 : size < 508 ? 4 : 1);
  },
);

it.each([
  [50, 8],
  [100, 4],
  [200, 1],
])('a thread that loads and stores %i registers carries %i items on llvmpipe', async (size, items) => {
  const builder = new RecursionBuilder(1);
  for (let i = 0; i < size; i++) builder.register(i);
  builder.emit(builder.normal());
  const { lanes, vectors } = shapeOf((await gpuOf(adapter)).tuned(TUNINGS.llvmpipe), scanOf(builder.build(), false));
  expect(lanes * vectors).toBe(items);
});

it('widens a shader once its work repays that, with the same draws', async () => {
  const builder = new RecursionBuilder(20);
  const sum = builder.register(builder.startNormal());
  builder.set(sum, add(mul(0.37, sum), builder.normal()));
  const job = { plan: builder.build(1), seed: 2, first: 0, count: 64 };
  const gpu = (await gpuOf(adapter)).tuned(TUNINGS.llvmpipe);
  const pipeline = vi.spyOn(gpu, 'pipeline');
  const drawn = [];
  for (const batch of [1e-3, 10, 1e-3, 1e-3])
    drawn.push((await drawOnGpu(gpu.expecting({ batch, all: 1e-3 }), job, { kind: 'none' })).kept);
  const lanes = pipeline.mock.calls.map(([, code]) => Number(/LANES = (\d)/.exec(code)[1]));
  expect(lanes).toEqual([1, 1, 4, 4]);
  expect(drawn[3]).toEqual(drawn[0]);
});

it.each(adapters)('a long table holds the same numbers in tiles as without, on %s', async (device) => {
  const rows = dense(10, 6, (item, j) => 100 * item + j);
  /** Doubles each number, in lockstep; and then reads them at another item, which is not. */
  const doubling = new ScanBuilder('doubling');
  const own = doubling.table({ kind: 'scratch', width: 2, long: true });
  doubling.loop(3, (t) =>
    doubling.assign(
      own(t),
      own(t).map((value) => mul(2, value)),
    ),
  );
  const reading = new ScanBuilder('reading');
  const other = reading.table({ kind: 'scratch', width: 2, long: true });
  const out = reading.table({ kind: 'output', width: 2 });
  reading.loop(3, (t) => reading.assign(out(t), other(t, sub(11, reading.item))));
  const scans = [doubling.build(), reading.build()];
  const wanted = dense(6, 12, (j, item) => 2 * (100 * Math.min(11 - item, 9) + j)).data;
  for (const tuning of [TUNINGS.hardware, TUNINGS.llvmpipe]) {
    const [found] = await runOnGpu((await gpuOf(device)).tuned(tuning), {
      scans,
      items: { seed: 1, first: 0, count: 10 },
      run(machine) {
        const tables = [machine.long(rows), machine.own(6)];
        machine.launch(scans[0], tables.slice(0, 1));
        machine.launch(scans[1], tables);
        return tables.slice(1);
      },
    });
    expect([...found]).toEqual([...wanted]);
  }
});
