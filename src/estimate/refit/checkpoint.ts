// Checkpoints: the tables of numbers that a long call has filled so far, kept so that it can resume.

import { InputError } from '../../errors.ts';
import { crc32 } from '../../math/crc.ts';
import { columnOf, type Dense, rowOf, zeros } from '../../math/dense.ts';
import { threefry } from '../../math/random.ts';
import { maxAbs, present, range } from '../../math/vector.ts';

/** Somewhere to keep a checkpoint. `save` must replace the whole of it, or nothing. */
export interface CheckpointStore {
  load(): Promise<Uint8Array | undefined>;
  save(bytes: Uint8Array): Promise<void>;
}

// A checkpoint is a list of f64: the mark, the version, two words that identify the call, for each table the count of
// its numbers and those numbers, and a checksum of all that. Version 1 has no checksum.
const MARK = new Float64Array(new TextEncoder().encode('kalmont\n').buffer)[0];
const VERSION = 2;
const HEADER = 4;

/** Milliseconds between saves, unless saving takes more than a tenth of that. */
const INTERVAL = 1000;

function fingerprint(call: unknown): number[] {
  const text = JSON.stringify(call, (_, value) => (ArrayBuffer.isView(value) ? String(value) : value));
  let words = [0, 0];
  for (let i = 0; i < text.length; i += 2)
    words = threefry(words[0], words[1], text.charCodeAt(i), text.charCodeAt(i + 1) || 0);
  return words;
}

/** The CRC-32 of the bytes of all numbers but the last. */
function checksumOf(numbers: Float64Array): number {
  const bytes = new Uint8Array(numbers.buffer, 0, numbers.byteLength - 8);
  return crc32(bytes);
}

function refuse(reason: string): never {
  throw new InputError(`The checkpoint ${reason}. Remove it, or name another.`);
}

const FOREIGN = 'belongs to another model, data set, seed, device or set of options';

function contentsOf(bytes: Uint8Array): { version: number; identity: string; tables: Float64Array[] } {
  const numbers = new Float64Array(new Uint8Array(bytes).buffer, 0, Math.floor(bytes.length / 8));
  const [mark, version] = numbers;
  if (mark !== MARK) refuse('was not written by Kalmont');
  if (Number.isInteger(version) && version > VERSION)
    refuse(`has version ${version}, and this Kalmont reads versions up to ${VERSION}`);
  const isWhole = version === 1 || (version === VERSION && numbers.at(-1) === checksumOf(numbers));
  const end = version === 1 ? numbers.length : numbers.length - 1;
  if (!isWhole || end < HEADER || bytes.length % 8 !== 0) refuse('is damaged');
  const tables: Float64Array[] = [];
  for (let at = HEADER; at < end; at += 1 + numbers[at]) {
    if (!(Number.isInteger(numbers[at]) && numbers[at] >= 0 && at + numbers[at] < end)) refuse('is damaged');
    tables.push(numbers.subarray(at + 1, at + 1 + numbers[at]));
  }
  return { version, identity: numbers.subarray(2, HEADER).join(), tables };
}

/** The rows that are worked out again to vouch for a table, and the share of a column's range by which they may differ. */
const REPEATED = { rows: 8, tolerance: 0.02 } as const;

/** Whether most of the first rows of a stored table come out again. A refit may reach another peak than it once did. */
async function isReproduced(stored: Dense, rows: AsyncIterable<Float64Array>): Promise<boolean> {
  const count = Math.min(stored.rows, REPEATED.rows);
  const fresh: number[] = [];
  for await (const numbers of rows) {
    if (fresh.push(...numbers.subarray(0, count * stored.cols)) >= count * stored.cols) break;
  }
  const tolerances = range(stored.cols).map((j) => {
    const sorted = present(columnOf(stored, j)).sort();
    return REPEATED.tolerance * (sorted[sorted.length - 1] - sorted[0]) + 1e-3 * maxAbs(sorted);
  });
  const agrees = (i: number): boolean =>
    rowOf(stored, i).filter((value, j) => Math.abs(fresh[i * stored.cols + j] - value) > tolerances[j]).length === 0;
  return range(count).filter(agrees).length > count / 2;
}

/** Fills a call's tables one after another. Without a store it keeps nothing. */
export class Journal {
  private tables: Float64Array[] = [];
  private identity: readonly number[] = [];
  private next = 0;
  /** Whether the stored tables may be another call's. */
  private isInDoubt = false;
  private due = performance.now() + INTERVAL;

  constructor(private readonly store?: CheckpointStore) {}

  /**
   * `call` describes all that the numbers depend on. In version 1 that took in the estimate, whose last digits change
   * with the optimiser. So where such a checkpoint seems to be another call's, its first rows are worked out again.
   */
  static async open(store: CheckpointStore | undefined, call: (withEstimate: boolean) => unknown): Promise<Journal> {
    const journal = new Journal(store);
    if (store === undefined) return journal;
    if (typeof store?.load !== 'function' || typeof store.save !== 'function') {
      throw new InputError(
        'The checkpoint must have the methods load and save. For a file, use checkpointFile(path) of "kalmont/node".',
      );
    }
    journal.identity = fingerprint(call(false));
    const bytes = await store.load();
    if (!bytes?.length) {
      // A store that cannot be written should say so before the work, not after it.
      await journal.save();
      return journal;
    }
    const { version, identity, tables } = contentsOf(bytes);
    journal.tables = tables;
    journal.isInDoubt = identity !== (version === 1 ? fingerprint(call(true)) : journal.identity).join();
    if (journal.isInDoubt && version > 1) refuse(FOREIGN);
    return journal;
  }

  private async save(): Promise<void> {
    const started = performance.now();
    const parts = [[MARK, VERSION, ...this.identity], ...this.tables.flatMap((table) => [[table.length], table])];
    const numbers = new Float64Array(parts.reduce((sum, { length }) => sum + length, 1));
    let at = 0;
    for (const part of parts) {
      numbers.set(part, at);
      at += part.length;
    }
    numbers[at] = checksumOf(numbers);
    await this.store?.save(new Uint8Array(numbers.buffer));
    this.due = performance.now() + Math.max(INTERVAL, 10 * (performance.now() - started));
  }

  /**
   * The call's next table. `rest` yields its rows from `first` on, any number at a time. A stored row that is not
   * `possible` marks damage, which in version 1 no checksum would show.
   */
  async table(
    rows: number,
    cols: number,
    rest: (first: number) => AsyncIterable<Float64Array>,
    possible: (row: Float64Array) => boolean = () => true,
  ): Promise<Dense> {
    const table = zeros(rows, cols);
    const index = this.next++;
    let filled = this.tables[index]?.length ?? 0;
    const isLast = index >= this.tables.length - 1;
    if (filled % cols !== 0 || filled > table.data.length || (filled < table.data.length && !isLast))
      refuse(this.isInDoubt ? FOREIGN : 'is damaged');
    table.data.set(this.tables[index] ?? []);
    for (let at = 0; at < filled; at += cols) if (!possible(table.data.subarray(at, at + cols))) refuse('is damaged');
    const stored = { rows: filled / cols, cols, data: table.data.subarray(0, filled) };
    if (this.isInDoubt && filled > 0 && !(await isReproduced(stored, rest(0)))) refuse(FOREIGN);
    if (filled === table.data.length) return table;
    try {
      for await (const numbers of rest(filled / cols)) {
        table.data.set(numbers, filled);
        filled += numbers.length;
        if (!this.store) continue;
        this.tables[index] = table.data.subarray(0, filled);
        if (performance.now() > this.due) await this.save();
      }
    } finally {
      if (this.store) await this.save();
    }
    return table;
  }
}
