// A device's spare buffers. Fresh memory costs more than the work that fills it, so a buffer serves later batches too.

/** A buffer that none of so many submissions has asked for is destroyed. */
const GENERATIONS = 3;

/** After this long without a submission, all are. */
const IDLE_MILLISECONDS = 10_000;

/** Sizes come in four steps to each doubling, so that batches of about one size share their buffers. */
export function roundedSize(bytes: number): number {
  const step = Math.max(2 ** (Math.ceil(Math.log2(Math.max(bytes, 1))) - 3), 16);
  return step * Math.ceil(Math.max(bytes, 1) / step);
}

export class Pool {
  /** The buffers of the last submissions, newest first, by usage and size. */
  private readonly generations: Map<string, GPUBuffer[]>[] = [];
  private idle?: ReturnType<typeof setTimeout>;

  take(usage: number, size: number): GPUBuffer | undefined {
    const key = `${usage} ${size}`;
    return this.generations
      .findLast((spare) => spare.get(key)?.length)
      ?.get(key)
      ?.pop();
  }

  /** Takes back the buffers of a submission that has been read. */
  give(buffers: readonly GPUBuffer[]): void {
    const spare = new Map<string, GPUBuffer[]>();
    for (const buffer of buffers) {
      const key = `${buffer.usage} ${buffer.size}`;
      if (!spare.get(key)?.push(buffer)) spare.set(key, [buffer]);
    }
    this.generations.unshift(spare);
    this.shrink(GENERATIONS);
    clearTimeout(this.idle);
    this.idle = setTimeout(() => this.shrink(0), IDLE_MILLISECONDS);
    this.idle.unref?.();
  }

  /** Destroys all but the newest generations. */
  shrink(generations: number): void {
    for (const spare of this.generations.splice(generations))
      for (const buffer of [...spare.values()].flat()) buffer.destroy();
  }
}
