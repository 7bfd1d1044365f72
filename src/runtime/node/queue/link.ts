// A submitter's connection. It opens when needed, outlasts a short outage, and never keeps an idle process alive.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { QUEUE } from './format.ts';
import { type Address, connect, packages, QueueError } from './redis.ts';

export interface Clients {
  readonly redis: Redis;
  readonly jobs: Queue;
}

/** In milliseconds: the longest wait for one answer, the longest outage, and the idle time that ends a connection. */
const ANSWER = 15_000;
const OUTAGE = 15_000;
const IDLE = 1000;

export class Link {
  private opened?: Promise<Clients>;
  private users = 0;
  /** Whether the last commands failed. */
  private lost = false;
  private idle?: NodeJS.Timeout;

  constructor(
    readonly address: Address,
    private readonly signal?: AbortSignal,
  ) {}

  private async connect(): Promise<Clients> {
    const redis = await connect(this.address, { commandTimeout: ANSWER }, this.signal);
    const [{ Queue }] = await packages();
    const jobs = new Queue(QUEUE.name, { connection: redis, prefix: QUEUE.prefix });
    // Each error also fails a command.
    jobs.on('error', () => undefined);
    // A cancelled call has a moment to withdraw its jobs, and does not wait for a server that is frozen.
    const drop = (): unknown => setTimeout(() => redis.disconnect(), IDLE).unref();
    this.signal?.addEventListener('abort', drop, { once: true });
    redis.once('end', () => this.signal?.removeEventListener('abort', drop));
    return { redis, jobs };
  }

  /** Runs commands, once. */
  async attempt<Value>(commands: (clients: Clients) => Promise<Value>): Promise<Value> {
    clearTimeout(this.idle);
    this.users++;
    this.opened ??= this.connect();
    const { opened } = this;
    try {
      const value = await commands(await opened);
      this.lost = false;
      return value;
    } catch (error) {
      this.lost = true;
      if (this.opened === opened) await this.close();
      throw error;
    } finally {
      if (--this.users === 0 && this.opened !== undefined) this.idle = setTimeout(() => this.close(), IDLE);
    }
  }

  /** Runs commands that may as well be left out, unless Redis has been lost. */
  async tidy(commands: (clients: Clients) => Promise<unknown>): Promise<void> {
    if (!this.lost) await this.attempt(commands).catch(() => undefined);
  }

  /** Runs commands, and again while Redis is out of reach. They must be safe to repeat. */
  async use<Value>(commands: (clients: Clients) => Promise<Value>, stop?: AbortSignal): Promise<Value> {
    for (const started = performance.now(); ; await sleep(250)) {
      this.signal?.throwIfAborted();
      stop?.throwIfAborted();
      try {
        return await this.attempt(commands);
      } catch (error) {
        const { name, message } = error as Error;
        const { shown } = this.address;
        if (name === 'ReplyError') throw new QueueError(`Redis at ${shown} refused a command (${message}).`);
        if (performance.now() - started < OUTAGE) continue;
        throw new QueueError(
          `Redis at ${shown} has not answered for ${OUTAGE / 1000} s. Once it is back, the same call goes on from the jobs that it has kept.`,
          { cause: error },
        );
      }
    }
  }

  async close(): Promise<void> {
    const { opened } = this;
    this.opened = undefined;
    clearTimeout(this.idle);
    const clients = await opened?.catch(() => undefined);
    clients?.redis.disconnect();
    await clients?.jobs.close().catch(() => undefined);
  }
}
