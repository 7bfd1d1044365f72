// Several workers and a real Redis server, against the result of one machine.

import { readFileSync } from 'node:fs';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bootstrap, filter, loglik, model, posterior, simulate, smooth, study } from '../../src/index.ts';
import { readTable } from '../../src/node.ts';
import { digestOf, VERSION } from '../../src/runtime/node/queue/format.ts';
import { addressOf } from '../../src/runtime/node/queue/redis.ts';
import { kalmont } from '../support/command.js';
import { adapter } from '../support/devices.js';
import { itLong } from '../support/long.js';
import { hasRedis, silentServer, startKalmont, startRedis, startWorker, stopAll, until } from '../support/redis.js';
import { scratch } from '../support/scratch.js';

if (!hasRedis) console.warn('The tests of the queue are skipped: redis-server is not installed.');

const y = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2, 3, 8, 4];
const counts = model('y ~ level', { y }, { family: 'poisson' });
const nile = model('flow ~ level', await readTable('data/nile.csv'));
const params = { 'level.sd': 0.2 };

const NILE = ['bootstrap', 'data/nile.csv', 'flow ~ level', '--json'];

const numbersOf = ({ seconds, ...rest }) => rest;
const jobsOf = (...workers) => workers.flatMap(({ stderr }) => stderr.match(/^\w+ \d+ to \d+/gm) ?? []);

const clients = [];

/** A new server, with a client for looking into it. */
async function server() {
  const own = await startRedis();
  const redis = new Redis(own.url).on('error', () => {});
  clients.push(redis);
  return Object.assign(own, { redis, keys: (kind) => redis.keys(`kalmont:${kind}:*`) });
}

const expectFailure = async (call, status, message) => {
  expect(await call.status).toBe(status);
  expect(call.stderr).toMatch(message);
};

afterAll(async () => {
  for (const redis of clients) redis.disconnect();
  await stopAll();
});

describe.skipIf(!hasRedis)(`two workers on ${adapter}`, () => {
  let [url, redis, keys, workers] = [];
  beforeAll(async () => {
    ({ url, redis, keys } = await server());
    workers = await Promise.all([startWorker(url, adapter), startWorker(url, adapter)]);
  });

  it.each([
    ['loglik', (options) => loglik(counts, { params, draws: 300_000, ...options })],
    ['smooth', (options) => smooth(counts, { params, draws: 40_000, resample: 5, ...options })],
    ['simulate', (options) => simulate(nile, { draws: 10, ...options })],
    ['bootstrap', (options) => bootstrap(nile, { replicates: 5000, keep: true, ...options })],
    ['posterior', (options) => posterior(nile, { ess: 100, ...options })],
    ['refits of counts', (options) => bootstrap(counts, { params, replicates: 300, keep: true, ...options })],
    ['study', (options) => study(nile, { datasets: 12, replicates: 39, ...options })],
  ])('give the %s of one machine, and leave nothing in Redis', async (_, call) => {
    const before = jobsOf(...workers).length;
    const queued = await call({ queue: url });
    expect(queued.device.backend).toBe('webgpu');
    expect(numbersOf(queued)).toEqual(numbersOf(await call({ device: adapter })));
    expect(jobsOf(...workers).length).toBeGreaterThan(before);
    expect([await keys('plan'), await keys('outcome')]).toEqual([[], []]);
  });

  it.each([
    ['filter', (options) => filter(counts, { params, draws: 2048, ...options })],
    ['bootstrap of counts', (options) => bootstrap(counts, { replicates: 4, draws: 256, ...options })],
  ])('give the %s of one CPU when they are asked for theirs', async (_, call) => {
    const before = jobsOf(...workers).length;
    expect(numbersOf(await call({ queue: url, device: 'cpu' }))).toEqual(numbersOf(await call({ device: 'cpu' })));
    expect(jobsOf(...workers).length).toBeGreaterThan(before);
  });

  it('say so when exact work needed neither', async () => {
    const { device, warnings } = await loglik(nile, { queue: url });
    expect([device.backend, warnings]).toEqual(['cpu', [expect.stringMatching(/Nothing was sent to the queue/)]]);
  });

  it('refuse a job of another format, a forged plan and a plan with code', async () => {
    const jobs = new Queue('jobs', { connection: redis, prefix: 'kalmont' });
    const code = JSON.stringify({ recursion: { registers: 'process.exit(3)' } });
    const order = {
      version: VERSION,
      task: 'draws',
      plan: digestOf(code),
      seed: 1,
      first: 0,
      count: 4,
      cpuOnly: false,
    };
    await redis.mset(`kalmont:plan:${order.plan}`, code, `kalmont:plan:${digestOf('{}')}`, code);
    for (const [change, reason] of [
      [{ version: VERSION + 1 }, /Run one version of Kalmont/],
      [{ task: 'constructor' }, /job.task must be one of/],
      [{ plan: digestOf('{}') }, /does not match its digest/],
      [{}, /plan.recursion.registers must be a number/],
    ]) {
      const job = await jobs.add('draws', { ...order, ...change });
      await until(() => job.isFailed());
      expect((await jobs.getJob(job.id)).failedReason).toMatch(reason);
    }
    await jobs.close();
    await redis.del(await keys('plan'));
  });

  const long = [...NILE, '--replicates', '40000'];
  let alone;
  const expectAlone = async (call) => {
    alone ??= numbersOf(kalmont([...long, '--device', adapter]).json());
    expect(await call.status).toBe(0);
    expect(numbersOf(JSON.parse(call.stdout))).toEqual(alone);
  };

  it('do no job twice for a submitter that is killed, then stopped, then run to its end', async () => {
    const before = workers.map((worker) => jobsOf(worker).length);
    const since = () => workers.flatMap((worker, i) => jobsOf(worker).slice(before[i]));
    for (const [signal, status] of [
      ['SIGKILL', null],
      ['SIGINT', 130],
    ]) {
      const [call, done] = [startKalmont([...long, '--queue', url]), since().length];
      await until(() => since().length > done, call);
      call.kill(signal);
      expect(await call.status).toBe(status);
      await until(async () => (await redis.exists('kalmont:jobs:wait', 'kalmont:jobs:active')) === 0);
    }
    await expectAlone(startKalmont([...long, '--queue', url]));
    expect(new Set(since()).size).toBe(since().length);
  });

  it('give the same result when one is killed in mid-job', async () => {
    const call = startKalmont([...long, '--queue', url]);
    // Each takes one job at a time, so with two active, a frozen worker holds one.
    await until(async () => {
      workers[0].kill('SIGSTOP');
      const held = (await redis.llen('kalmont:jobs:active')) === 2;
      workers[0].kill(held ? 'SIGKILL' : 'SIGCONT');
      return held;
    }, call);
    await expectAlone(call);
    const events = await redis.xrange('kalmont:jobs:events', '-', '+');
    expect(events.some(([, fields]) => fields.includes('stalled'))).toBe(true);
  });

  it('are named in a warning when another has a CPU, and stop at Ctrl-C', async () => {
    const other = await startWorker(url, 'cpu');
    const { warnings } = await loglik(counts, { params, draws: 2_000_000, queue: url });
    expect(warnings).toEqual([expect.stringMatching(/The workers differ.*"CPU"/)]);
    await expect(loglik(counts, { params, queue: url, device: 'gpu' })).rejects.toThrow(/but a worker has CPU/);
    for (const worker of [other, workers[1]]) {
      worker.kill('SIGINT');
      expect(await worker.status).toBe(0);
    }
  });
});

describe.skipIf(!hasRedis).concurrent('a queue that is out of order', () => {
  it('says that it has no worker', async () => {
    const { url } = await startRedis();
    await expectFailure(startKalmont([...NILE, '--queue', url]), 1, /No worker serves the queue/);
  });

  it('says that Redis is not there, or does not answer', async () => {
    const silent = await silentServer();
    const queue = ['--queue', `redis://127.0.0.1:${silent.port}`];
    await expectFailure(startKalmont([...NILE, ...queue]), 2, /Cannot use Redis .*no answer in 5 s/);
    await silent.close();
    await expectFailure(startKalmont([...NILE, ...queue]), 2, /Cannot use Redis .*ECONNREFUSED/);
    await expectFailure(startKalmont(['worker', '--device', 'cpu', ...queue]), 2, /Cannot use Redis .*ECONNREFUSED/);
  });

  it('lets Ctrl-C stop a call and a worker while Redis is frozen', async () => {
    const redis = await startRedis();
    const worker = await startWorker(redis.url, 'cpu');
    const call = startKalmont([...NILE, '--replicates', '40000', '--queue', redis.url]);
    await until(() => jobsOf(worker).length > 0, call);
    redis.kill('SIGSTOP');
    for (const own of [call, worker]) own.kill('SIGINT');
    expect([await call.status, await worker.status]).toEqual([130, 0]);
  });

  itLong('goes on when Redis comes back empty, and gives up when it stays away', async () => {
    const first = await server();
    const worker = await startWorker(first.url, 'cpu');
    const lose = async (redis, args) => {
      const [call, done] = [startKalmont([...args, '--queue', first.url]), jobsOf(worker).length];
      await until(() => jobsOf(worker).length > done, call);
      redis.kill('SIGKILL');
      await redis.status;
      return { call };
    };
    const args = [...NILE, '--replicates', '20000'];
    const { call } = await lose(first, args);
    const second = await startRedis({ port: first.port });
    expect(await call.status).toBe(0);
    expect(numbersOf(JSON.parse(call.stdout))).toEqual(numbersOf(kalmont([...args, '--device', 'cpu']).json()));
    await expectFailure((await lose(second, args)).call, 1, /has not answered for 15 s/);
    worker.kill('SIGINT');
    expect(await worker.status).toBe(0);
  });
});

it.each(['kalmont:100%sure', 'k%lmont:sure', ':sure%e9'])(
  'says how to write the %% in %s, and does not show it',
  (who) => {
    const attempt = () => addressOf(`redis://${who}@127.0.0.1:6379`);
    expect(attempt).toThrow(/^(?!.*sure).*Write it as %25/);
    expect(addressOf(`redis://${who.replace('%', '%25')}@127.0.0.1:6379`).shown).toBe('redis://127.0.0.1:6379');
  },
);

it.skipIf(!hasRedis)('works with the rights that the manual gives it, and never shows its password', async () => {
  const rules = readFileSync('docs/reference/machines.md', 'utf8')
    .replace('>PASSWORD', '>open%sesame')
    .match(/(?<=^ +)user \w+ o.*/gm);
  const { url } = await startRedis({ args: rules.flatMap((rule) => `--${rule}`.split(' ')) });
  const path = scratch();
  const withPassword = (password) => url.replace('//', `//kalmont:${password}@`);
  const wrong = startKalmont([...NILE, '--queue', withPassword('open-barley')]);
  await expectFailure(wrong, 2, /WRONGPASS/);
  await expectFailure(startKalmont([...NILE, '--queue', url]), 2, /NOAUTH/);
  const worker = startKalmont(['worker', '--queue', url.replace('//', '//kalmont@'), '--device', 'cpu'], {
    KALMONT_REDIS_PASSWORD: 'open%sesame',
  });
  const call = startKalmont([...NILE, '--queue', withPassword('open%25sesame'), '--report', path('report.html')]);
  expect(await call.status).toBe(0);
  const shown = [wrong.stderr, worker.stdout, call.stdout, readFileSync(path('report.html'), 'utf8')];
  expect(shown.filter((text) => /sesame|barley/.test(text))).toEqual([]);
});
