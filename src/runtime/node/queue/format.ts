// What a submitter and its workers put in Redis. Plans and outcomes are JSON under keys of their own, named by their
// contents, so that BullMQ carries only short orders, and a call that starts again finds what is already done.

import { createHash } from 'node:crypto';
import type { Batch, Job } from '../../batches.ts';
import type { Device } from '../../gpu.ts';

/** Raise it with any change to an order, a plan, a result, or the numbers that a plan gives. */
export const VERSION = 2;

/** The data of a BullMQ job. */
export interface Order extends Job<string> {
  readonly version: number;
  readonly task: string;
  /** The digest of the plan. */
  readonly plan: string;
  readonly cpuOnly: boolean;
}

/** An order's results, in the batches in which the worker made them. */
export interface Outcome<Result = unknown> {
  readonly batches: readonly (Batch<Result> & { readonly device: Device })[];
  readonly warnings: readonly string[];
}

/** Every key, BullMQ's too, starts with the prefix. */
export const QUEUE = { prefix: 'kalmont', name: 'jobs' } as const;

export const planKey = (digest: string): string => `${QUEUE.prefix}:plan:${digest}`;
export const outcomeKey = (id: string): string => `${QUEUE.prefix}:outcome:${id}`;

/** Redis forgets the plans and outcomes of an unfinished call after a day. */
export const KEPT_SECONDS = 86_400;

/** The longest text of a plan or an outcome. */
export const MOST_BYTES = 2 ** 28;

/** The start of a job's reason for failing, where the submitter acts on it. */
export const FAILURE = { planless: 'The plan is not in Redis.', computation: 'ComputationError: ' } as const;

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export const idOf = ({ version, task, plan, seed, first, count, cpuOnly }: Order): string =>
  `${task}-${digestOf(JSON.stringify([version, plan, seed, first, count, cpuOnly]))}`;

const ARRAYS = { Float64Array, Float32Array, Uint32Array };

/** JSON that keeps typed arrays, infinities, NaN and −0, each as `{ $: kind, text }`. */
export function encode(data: unknown): string {
  return JSON.stringify(data, (_, value) => {
    if (ArrayBuffer.isView(value)) {
      const text = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
      return { $: value.constructor.name, text };
    }
    if (Object.is(value, -0)) return { $: 'number', text: '-0' };
    return typeof value === 'number' && !Number.isFinite(value) ? { $: 'number', text: String(value) } : value;
  });
}

export function decode(json: string): unknown {
  return JSON.parse(json, (_, value) => {
    if (typeof value?.text !== 'string') return value;
    if (value.$ === 'number') return Number(value.text);
    if (!Object.hasOwn(ARRAYS, value.$)) return value;
    // The copy has a buffer of its own, which is aligned.
    return new ARRAYS[value.$ as keyof typeof ARRAYS](new Uint8Array(Buffer.from(value.text, 'base64')).buffer);
  });
}
