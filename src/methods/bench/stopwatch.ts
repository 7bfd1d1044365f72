// Splits a device's time into computing, and moving data to and from it.

import type { Gpu, Lap } from '../../runtime/gpu.ts';

export interface Split {
  readonly compute: number;
  readonly transfer: number;
  /** Whether `compute` is from the device's own timestamps, and not from the host's wait for each submission. */
  readonly timestamps: boolean;
}

/** The most that a query set holds. */
const QUERIES = 4096;

/** GPUBufferUsage.QUERY_RESOLVE | COPY_SRC */
const RESOLVE = 0x200 | 0x4;

type Span = readonly [from: number, to: number];

/** The seconds that spans of milliseconds cover. They overlap where one submission is queued behind another. */
function covered(spans: readonly Span[]): number {
  let total = 0;
  let reached = -Infinity;
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    total += Math.max(to - Math.max(from, reached), 0);
    reached = Math.max(reached, to);
  }
  return total / 1000;
}

/** The spans of the passes whose beginnings and ends are the first `count` queries. */
async function passesOf(gpu: Gpu, querySet: GPUQuerySet, count: number): Promise<Span[]> {
  const buffer = gpu.device.createBuffer({ label: 'timestamps', usage: RESOLVE, size: 8 * count });
  const [contents] = await gpu
    .run(({ encoder }) => {
      encoder.resolveQuerySet(querySet, 0, count, buffer, 0);
      return [buffer];
    })
    .finally(() => buffer.destroy());
  const stamps = new BigUint64Array(contents);
  const at = (i: number): number => Number(stamps[i] - stamps[0]) / 1e6;
  return Array.from({ length: count / 2 }, (_, pass) => [at(2 * pass), at(2 * pass + 1)]);
}

/** Times all that the device does during `work`. */
export async function split(gpu: Gpu, work: () => Promise<unknown>): Promise<Split> {
  const { device } = gpu;
  const querySet = device.features.has('timestamp-query')
    ? device.createQuerySet({ label: 'timestamps', type: 'timestamp', count: QUERIES })
    : undefined;
  const laps: Span[] = [];
  const waits: Promise<Span>[] = [];
  let queries = 0;
  const lap = (began = performance.now()): Lap => ({
    timestamps() {
      queries += 2;
      if (!querySet || queries > QUERIES) return undefined;
      return { querySet, beginningOfPassWriteIndex: queries - 2, endOfPassWriteIndex: queries - 1 };
    },
    submit(commands) {
      const from = performance.now();
      device.queue.submit([commands]);
      const done = device.queue.onSubmittedWorkDone().catch(() => undefined);
      waits.push(done.then(() => [from, performance.now()]));
    },
    end: () => laps.push([began, performance.now()]),
  });
  try {
    gpu.stopwatch = { lap };
    await work().finally(() => {
      gpu.stopwatch = undefined;
    });
    const timestamps = querySet !== undefined && queries > 0 && queries <= QUERIES && !gpu.lost;
    const compute = covered(await (timestamps ? passesOf(gpu, querySet, queries) : Promise.all(waits)));
    return { compute, transfer: Math.max(covered(laps) - compute, 0), timestamps };
  } finally {
    querySet?.destroy();
  }
}
