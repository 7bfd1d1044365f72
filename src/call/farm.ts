// Groups on the CPU's other cores. A thread is sent the rows of some groups and the description of their model, and
// does all that this thread would: so the results are the same, whichever thread gives them.

import { cores, spawnGroupWorker } from '#platform';
import { type Reading, readings, type Table } from '../data/table.ts';
import { ComputationError, InputError } from '../errors.ts';
import { range } from '../math/vector.ts';
import type { Thread } from '../runtime/workers.ts';
import type { Result } from './run.ts';
import type { Recipe } from './selection.ts';
import { idleOptions, signatureOf } from './signature.ts';

/** A table with how it was read, which a message would lose. */
export interface Parcel {
  readonly table: Table;
  readonly reading?: Reading;
}

export interface GroupOrder extends Recipe {
  readonly operation: string;
  readonly callOptions: Readonly<Record<string, unknown>>;
  readonly groups: readonly { readonly data: Parcel; readonly future?: Parcel }[];
}

/** An error loses its class in a message. */
export type Reply = readonly (Result | { readonly failure: Pick<Error, 'name' | 'message'> })[];

/** Each thread has its own copy of the library and of its compiled filters. More would cost more memory than they save time. */
const MOST_THREADS = 8;

/** Options that are the model's, or that a message cannot hold. */
const NOT_SENT = ['family', 'trials', 'rows', 'where', 'by', 'future', 'signal', 'onProgress'];

const parcelOf = (table: Table): Parcel => ({ table, reading: readings.get(table) });

function outcomeOf(one: Reply[number]): Result | Error {
  if (!('failure' in one)) return one;
  const { name, message } = one.failure;
  return new (name === 'InputError' ? InputError : name === 'ComputationError' ? ComputationError : Error)(message);
}

export interface Farming {
  readonly operation: string;
  readonly recipe: Recipe;
  readonly options: Readonly<Record<string, unknown>>;
  readonly labels: readonly string[];
  /** The most groups that a thread is sent at once. */
  readonly most: number;
  /** Throws for a group that lacks its future. */
  tablesOf(label: string): { readonly data: Table; readonly future?: Table };
  finish(label: string, outcome: Result | Error): void;
}

/** Finishes as many groups as it can. Those that no thread could take, as where a bundler has left its script behind, are left. */
export async function farm({ operation, recipe, options, labels, most, tablesOf, finish }: Farming): Promise<void> {
  const threads = spawnGroupWorker ? Math.min(cores, MOST_THREADS) : 1;
  if (threads < 2) return;
  const idle = idleOptions(signatureOf(operation).options, options).map(([name]) => name);
  const sent = Object.entries(options).filter(([name]) => !NOT_SENT.includes(name) && !idle.includes(name));
  const callOptions = { ...Object.fromEntries(sent), device: 'cpu' };
  // The groups are dealt out like cards, since a table often has its long series side by side.
  const count = threads * Math.ceil(labels.length / (threads * most));
  const hands = range(count).map((k) =>
    range(Math.ceil((labels.length - k) / count)).map((i) => labels[k + i * count]),
  );

  async function deal(thread: Thread<GroupOrder>, hand: readonly string[]): Promise<void> {
    const groups = hand.flatMap((label) => {
      try {
        const { data, future } = tablesOf(label);
        return [{ label, data: parcelOf(data), future: future && parcelOf(future) }];
      } catch (error) {
        finish(label, error as Error);
        return [];
      }
    });
    const reply = (await thread.run({ operation, ...recipe, callOptions, groups }).catch(() => undefined)) as
      | Reply
      | undefined;
    if (!reply) hands.length = 0;
    for (const [i, one] of reply?.entries() ?? []) finish(groups[i].label, outcomeOf(one));
  }

  const signal = options.signal as AbortSignal | undefined;
  const work = async (): Promise<void> => {
    const thread = await spawnGroupWorker?.().catch(() => undefined);
    if (!thread) return;
    signal?.addEventListener('abort', thread.stop);
    try {
      for (let hand = hands.shift(); hand && !signal?.aborted; hand = hands.shift()) await deal(thread, hand);
    } finally {
      signal?.removeEventListener('abort', thread.stop);
      thread.stop();
    }
  };
  await Promise.all(range(threads).map(work));
}
