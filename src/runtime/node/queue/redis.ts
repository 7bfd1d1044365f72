// Reaching Redis, through packages that are optional, and the roll of the workers that are alive.

import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../../../errors.ts';
import type { Device } from '../../gpu.ts';
import { QUEUE } from './format.ts';

/** The queue let the call down. It is no fault of the model's, so no verb may count it as a failed replicate. */
export class QueueError extends Error {
  override name = 'QueueError';
}

export interface Address {
  readonly url: string;
  /** Without the user and the password. */
  readonly shown: string;
}

export function addressOf(queue: unknown): Address {
  const url = typeof queue === 'string' && URL.canParse(queue) ? new URL(queue) : undefined;
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || !/^\/?\d*$/.test(url.pathname) || url.search || url.hash) {
    // What was given is not repeated, since it may hold a password.
    throw new InputError(
      'The queue must be an address such as redis://host:6379, or rediss://user:password@host:6380/0 for TLS. Percent-encode any / ? or # in a password, or put the password as it is in KALMONT_REDIS_PASSWORD.',
    );
  }
  try {
    for (const part of [url.username, url.password]) decodeURIComponent(part);
  } catch {
    throw new InputError(
      "The user or password in the queue's address has a % that starts no escape. Write it as %25, or put the password as it is in KALMONT_REDIS_PASSWORD.",
    );
  }
  url.password ||= encodeURIComponent(process.env.KALMONT_REDIS_PASSWORD ?? '');
  return { url: url.href, shown: `${url.protocol}//${url.host}${url.pathname}` };
}

export async function packages(): Promise<[typeof import('bullmq'), typeof import('ioredis')]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new InputError('A queue needs two optional packages. Install them with "npm install bullmq ioredis".');
  }
}

const CONNECT_SECONDS = 5;

/** A client that is ready. Unless `options` say otherwise, it ends when its connection does. */
export async function connect({ url, shown }: Address, options: RedisOptions, signal?: AbortSignal): Promise<Redis> {
  const [, { Redis }] = await packages();
  const redis = new Redis(url, { lazyConnect: true, disconnectTimeout: 0, retryStrategy: () => null, ...options });
  let refuse = (_: Error): void => undefined;
  const refused = new Promise<never>((_, reject) => {
    refuse = reject;
  });
  // Later errors reach the commands that they fail.
  redis.on('error', refuse);
  const timer = setTimeout(refuse, 1000 * CONNECT_SECONDS, new Error(`no answer in ${CONNECT_SECONDS} s`));
  const cancel = (): void => refuse(signal?.reason);
  signal?.addEventListener('abort', cancel);
  try {
    await Promise.race([refused, redis.connect().then(() => redis.ping())]);
    return redis;
  } catch (error) {
    redis.disconnect();
    signal?.throwIfAborted();
    const { message, code } = error as NodeJS.ErrnoException;
    throw new InputError(
      `Cannot use Redis at ${shown} (${message || code}). Check that it runs there, and check the password.`,
    );
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cancel);
  }
}

/** A sorted set of the workers, by the time at which each last reported. The clock is Redis's own. */
const ROLL = `${QUEUE.prefix}:workers`;

/** A worker reports this often, and counts as gone after this much silence. */
export const HEARTBEAT = { seconds: 2, silence: 10 } as const;

export interface Member {
  readonly id: string;
  readonly device: Device;
}

const secondsOn = async (redis: Redis): Promise<number> => Number((await redis.time())[0]);

export async function report(redis: Redis, member: Member): Promise<void> {
  const now = await secondsOn(redis);
  await redis.zadd(ROLL, now, JSON.stringify(member));
  await redis.zremrangebyscore(ROLL, '-inf', now - HEARTBEAT.silence - 1);
}

export const leave = (redis: Redis, member: Member): Promise<number> => redis.zrem(ROLL, JSON.stringify(member));

/** The device of each worker that is alive. */
export async function workersOn(redis: Redis): Promise<Device[]> {
  const members = await redis.zrangebyscore(ROLL, (await secondsOn(redis)) - HEARTBEAT.silence, '+inf');
  return members.map((member) => (JSON.parse(member) as Member).device);
}
