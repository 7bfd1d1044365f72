// Whatever the params of a request hold, the answer is a result or an error that names its cause.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { methods } from '../../src/apps/rpc/catalogue.ts';
import { CODES, ProtocolError } from '../../src/apps/rpc/messages.ts';
import { answer } from '../../src/apps/rpc/methods.ts';
import { InputError } from '../../src/errors.ts';
import { kalmont } from '../support/command.js';
import { damaged, expectOwnOutcomes, oddValue, words } from '../support/fuzz.js';
import { itLong } from '../support/long.js';
import { scratch } from '../support/scratch.js';

const isOwn = (error) => error instanceof InputError || error instanceof ProtocolError;
const base64 = (values) => Buffer.from(Float64Array.from(values).buffer).toString('base64');
const days = [0, 1, 2, 3, 4, 5, 6, 7];

const VALUES = { 'level.sd': 1, 'noise.sd': 2 };
const CALL = {
  model: 'y ~ level + kind',
  data: {
    date: { $type: 'times', data: base64(days.map((day) => day * 86_400_000)), unit: 'day', utc: false },
    y: { $type: 'numbers', data: base64([3, 1, 4, 1, 5, 9, 2, 6]) },
    kind: { $type: 'texts', data: base64(days.map((day) => day % 2)), levels: ['a', 'b'], factor: true },
    x: days,
  },
  options: { params: VALUES },
  packed: true,
};

const isAnswered = async (method, params) => (await answer(method, params, {})) !== undefined;

it('answers each line once, unless it asks for no answer', () => {
  const request = { jsonrpc: '2.0', id: 1, method: 'rpc.version', params: { id: 1 } };
  const messages = fc.sample(fc.oneof(damaged(request), fc.jsonValue()), { seed: 3, numRuns: 300 });
  const asking = messages.filter((one) => !(one?.jsonrpc === '2.0' && one.method === request.method && !('id' in one)));
  const cut = fc
    .sample(fc.integer({ min: 1, max: 60 }), { seed: 3, numRuns: 30 })
    .map((end) => JSON.stringify(request).slice(0, end));
  const { status, stdout } = kalmont(['serve'], {
    input: [...messages.map((one) => JSON.stringify(one)), ...cut].join('\n'),
  });
  const replies = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([status, replies.length]).toEqual([0, asking.length + cut.length]);
  const codes = new Set(replies.map(({ error }) => error?.code));
  expect(codes).toEqual(new Set([undefined, CODES.parse, CODES.request, CODES.method]));
});

it('answers a call with any part damaged', () =>
  expectOwnOutcomes(damaged(CALL), 150, (params) => isAnswered('smooth', params), isOwn));

itLong('answers a call with any value of any option', async () => {
  const directory = scratch()();
  const ahead = { ...CALL, model: 'y ~ level' };
  const { saved } = await answer('filter', { ...ahead, options: { params: VALUES, keep: true } }, {});
  const fewest = { device: 'cpu', params: VALUES };
  const calls = {
    filter: { ...ahead, options: fewest },
    forecast: { ...ahead, options: fewest },
    backtest: { ...ahead, options: fewest },
    impact: { ...ahead, options: { ...fewest, from: '1970-01-07', draws: 64 } },
    compare: { ...ahead, model: ['y ~ level', 'y ~ 1'], options: { device: 'cpu' } },
    posterior: { ...ahead, options: { device: 'cpu', ess: 100, fix: { 'level.sd': 1 } } },
    update: { model: saved, data: { date: ['1970-01-09'], y: [5] }, options: {} },
  };
  // A queue is an address, which no test may make up.
  const optionsOf = (method) => Object.keys(methods.get(method).options).filter((name) => name !== 'queue');
  const call = words(Object.keys(calls).join(' ')).chain((method) =>
    fc.tuple(fc.constant(method), fc.constantFrom(...optionsOf(method)), oddValue),
  );
  await expectOwnOutcomes(
    call,
    300,
    ([method, name, value]) =>
      isAnswered(method, { ...calls[method], directory, options: { ...calls[method].options, [name]: value } }),
    isOwn,
  );
});

it('answers a request for a view with any part damaged', async () => {
  const { result } = await answer('smooth', CALL, {});
  const request = { view: 'frame', method: 'smooth', params: CALL, result };
  await expectOwnOutcomes(
    damaged(request),
    300,
    async (own) => (await answer('rpc.view', own, {})) !== undefined,
    isOwn,
  );
});
