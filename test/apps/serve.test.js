// `kalmont serve`, spoken to as a client would.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fit, model, smooth } from 'kalmont';
import { readTable } from 'kalmont/node';
import { afterAll, describe, expect, it } from 'vitest';
import { operations } from '../../src/api/table.ts';
import { flagsOf, operationFor, takesFormula } from '../../src/apps/cli/flags.ts';
import { methods } from '../../src/apps/rpc/catalogue.ts';
import { unpack } from '../../src/apps/rpc/packing.ts';
import { kalmont, program, root } from '../support/command.js';
import { itLong } from '../support/long.js';
import { scratch } from '../support/scratch.js';

const NILE = { model: 'flow ~ level', data: 'data/nile.csv' };
const ENDLESS = { ...NILE, options: { replicates: 1_000_000, device: 'cpu' } };

const lineOf = (message) => `${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`;
const base64 = (values) => Buffer.from(Float64Array.from(values).buffer).toString('base64');
const floats = ({ data }) => [...new Float64Array(new Uint8Array(Buffer.from(data, 'base64')).buffer)];

function start(env = {}) {
  const child = spawn(process.execPath, [program, 'serve'], { cwd: root, env: { ...process.env, ...env } });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const send = (message) => child.stdin.write(typeof message === 'string' ? message : lineOf(message));
  const next = async () => JSON.parse((await lines.next()).value);
  async function reply() {
    for (;;) {
      const message = await next();
      if ('id' in message) return message;
    }
  }
  function ask(method, params) {
    send({ id: 1, method, params });
    return reply();
  }
  return { child, send, next, reply, ask };
}

const { child, send, next, reply, ask } = start();
afterAll(() => child.stdin.end());

it('has a method for each operation whose result is plain data', () => {
  expect(operations.map(({ name }) => name).filter((name) => !methods.has(name))).toEqual(['liveFilter']);
});

it("gives the library's result, the command's text, and a fit that serves as a model", async () => {
  const { seconds, ...expected } = await fit(model(NILE.model, await readTable(root + NILE.data)));
  const { result, text, saved } = (await ask('fit', NILE)).result;
  expect(result).toEqual({ ...expected, seconds: expect.any(Number) });
  expect(text).toMatch(/^level.sd +38.3/m);
  const again = await ask('loglik', { ...NILE, model: saved });
  expect(again.result.result.loglik).toBeCloseTo(-632.5456, 4);
});

it.each([
  ['{"jsonrpc":\n', -32700, /not JSON/],
  ['null\n', -32600, /no request/],
  ['[]\n', -32600, /no request/],
  [{ id: {}, method: 'fit' }, -32600, /no request/],
  [{ id: 1, method: 'fitt' }, -32601, /Did you mean "fit"/],
  [{ id: 1, method: 'constructor' }, -32601, /no method/],
  [{ id: 1, method: 'fit', params: [] }, -32602, /must be an object/],
  [{ id: 1, method: 'fit', params: { model: 'y ~ level' } }, -32602, /Give the data/],
  [{ id: 1, method: 'fit', params: { ...NILE, seed: 1 } }, -32602, /no key of params "seed"/],
  [{ id: 1, method: 'rpc.view', params: { view: 'frame' } }, -32602, /rpc.view takes/],
  [{ id: 1, method: 'fit', params: { ...NILE, options: { parms: {} } } }, 2, /Did you mean "params"/],
  [{ id: 1, method: 'filter', params: { ...NILE, options: { predicted: 'no' } } }, 2, /must be true or false/],
  [{ id: 1, method: 'fit', params: { ...NILE, data: 7 } }, 2, /columns by name/],
  [{ id: 1, method: 'fit', params: { ...NILE, data: { flow: { $type: 'numbers', data: 'AA' } } } }, 2, /base64 of f64/],
  [{ id: 1, method: 'fit', params: { ...NILE, data: { flow: [1] }, options: { na: '9' } } }, 2, /how to read a file/],
  [{ id: 1, method: 'autoregression', params: { data: NILE.data } }, 2, /needs the option series/],
])('answers a bad message with an error, and goes on: %$', async (message, code, text) => {
  send(message);
  expect((await reply()).error).toEqual({ code, message: expect.stringMatching(text) });
  expect((await ask('rpc.version')).result.protocol).toBe(1);
});

it('reports progress, and cancels a call that runs or waits', async () => {
  send({ id: 'running', method: 'bootstrap', params: ENDLESS });
  send({ id: 'waiting', method: 'fit', params: NILE });
  expect(await next()).toMatchObject({ method: 'rpc.progress', params: { id: 'running', done: expect.any(Number) } });
  for (const id of ['waiting', 'running']) {
    send({ method: 'rpc.cancel', params: { id } });
    expect(await reply()).toMatchObject({ id, error: { code: 130 } });
  }
  expect((await ask('fit', NILE)).result.result.converged).toBe(true);
});

it('takes values by name as the text of a flag', async () => {
  const { result } = (await ask('loglik', { ...NILE, options: { params: 'level.sd=38, noise.sd=123' } })).result;
  expect(result.params).toEqual({ 'level.sd': 38, 'noise.sd': 123 });
});

/** The request for a command's example, if that is a file, perhaps one more word, and options. */
function requestOf(command) {
  const [, data, ...words] = command.example.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
  const second = takesFormula(command) || command.argument ? words.shift() : undefined;
  const options = command.argument ? { [command.argument]: second } : {};
  while (words.length > 0) {
    const word = words.shift();
    const flag = flagsOf(command).find(({ usage }) => usage.split(' ')[0] === word);
    if (!flag || !methods.get(command.name).inputs.includes('data')) return [];
    options[flag.name] = flag.usage.includes('<') ? (flag.parse ?? String)(words.shift()) : !word.startsWith('--no-');
  }
  const params = { ...(takesFormula(command) && { model: second }), data, options, packed: true };
  return [{ method: operationFor(command, options).name, params }];
}

itLong("answers each command's example, with views that are the same packed or plain", async () => {
  const requests = operations.filter(({ example }) => / data\//.test(example)).flatMap(requestOf);
  expect(requests.length).toBeGreaterThan(25);
  for (const { method, params } of requests) {
    const { result: answer, error } = await ask(method, params);
    expect(error, method).toBeUndefined();
    const view = (kind, packed) =>
      ask('rpc.view', { view: kind, method, params: { ...params, packed }, result: answer.result });
    const { names, columns } = (await view('frame', true)).result;
    const plain = (await view('frame', false)).result;
    const texts = (all) => all.map((cells) => cells.map(String));
    expect([names, texts(unpack(columns))], method).toEqual([plain.names, texts(plain.columns)]);
    expect((await view('figures', true)).error, method).toBeUndefined();
  }
});

describe('packed arrays', () => {
  const y = [3, 1, Number.NaN, 1 / 3, 5, 9, 2, 6];
  const options = { params: { 'level.sd': 1, 'noise.sd': 2 } };
  const HOUR = 3_600_000;

  it('carry each number exactly, and a view of the result is that of the plain one', async () => {
    const params = { model: 'y ~ level', data: { y: { $type: 'numbers', data: base64(y) } }, options, packed: true };
    const { result } = (await ask('smooth', params)).result;
    const expected = await smooth(model('y ~ level', { y }), options);
    expect(floats(result.components.level.mean)).toEqual(expected.components.level.mean);
    const view = { view: 'frame', method: 'smooth', params: { ...params, packed: false } };
    const frame = (await ask('rpc.view', { ...view, result })).result;
    expect(frame.columns[frame.names.indexOf('sd')].slice(0, 8)).toEqual(expected.components.level.sd);
  });

  it('give each group its own time of day back, which labels leave out', async () => {
    const times = [9, 17].flatMap((hour) => y.map((_, day) => (24 * day + hour) * HOUR + 0.25));
    const data = { shop: [...'aaaaaaaabbbbbbbb'], at: { $type: 'times', data: base64(times) }, y: [...y, ...y] };
    const params = { model: 'y ~ level', data, options: { ...options, by: 'shop' }, packed: true };
    const { groups } = (await ask('smooth', params)).result.result;
    expect([...floats(groups.a.time), ...floats(groups.b.time)]).toEqual(times);
  });

  it('make a factor of levels that look like numbers or gaps, with the first as the reference', async () => {
    const f = { $type: 'texts', factor: true, levels: [7, 'NA', '01'], data: base64([0, 1, 2, 0, 1, 2, 0, 1]) };
    const { result } = (await ask('fit', { model: 'y ~ 1 + f', data: { y, f } })).result;
    expect(Object.keys(result.coefficients)).toEqual(['intercept', 'fNA', 'f01']);
    expect(result.coefficients.f01.estimate).toBeCloseTo(9 - (3 + 1 / 3 + 2) / 3, 8);
  });
});

it('survives an engine that writes to its standard output, never yields, or dies', async () => {
  const script = scratch()('faults.cjs');
  writeFileSync(
    script,
    `const emit = process.emit;
    if (process.send) process.emit = function (event, order) {
      if (event === 'message') require('node:fs').writeSync(1, 'A remark of the driver\\n');
      if (order?.id === 'dies') process.kill(process.pid, 'SIGKILL');
      while (order?.id === 'hangs');
      return emit.apply(this, arguments);
    };`,
  );
  const faulty = start({ NODE_OPTIONS: `--require "${script}"` });
  faulty.send({ id: 'dies', method: 'fit', params: NILE });
  expect((await faulty.reply()).error).toEqual({ code: 1, message: expect.stringMatching(/stopped \(SIGKILL\)/) });
  faulty.send({ id: 'hangs', method: 'fit', params: NILE });
  faulty.send({ method: 'rpc.cancel', params: { id: 'hangs' } });
  expect((await faulty.reply()).error.code).toBe(130);
  expect((await faulty.ask('fit', NILE)).result.result.converged).toBe(true);
  faulty.child.stdin.end();
  expect(await once(faulty.child, 'exit')).toEqual([0, null]);
});

it('answers all that was asked before its input closed, and writes nothing else', () => {
  const input = ['devices', 'rpc.version'].map((method, id) => lineOf({ id, method })).join('');
  const { status, stdout } = kalmont(['serve'], { input });
  const ids = stdout.match(/.*\n/g).map((line) => JSON.parse(line).id);
  expect([status, ids.sort(), stdout.endsWith('}\n')]).toEqual([0, [0, 1], true]);
});

it('ends in the middle of a call once its client has gone', async () => {
  const left = start();
  left.send({ id: 1, method: 'bootstrap', params: ENDLESS });
  await left.next();
  left.child.stdin.end();
  left.child.stdout.destroy();
  // The engine shares standard error, so this waits for it too.
  left.child.stderr.resume();
  expect(await once(left.child, 'close')).toEqual([0, null]);
});
