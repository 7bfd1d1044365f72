// Files that earlier releases wrote must still open. Saved fits are opened in fitting.test.js.

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { bootstrap, loglik, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { expect, it } from 'vitest';
import { root } from '../support/command.js';

const nile = await readTable(`${root}data/nile.csv`);
const sample = (name) => readFileSync(`${root}test/samples/${name}`);

it('opens a model file of version 1, and refuses a later one', async () => {
  const stored = JSON.parse(sample('model-v1.json'));
  expect((await loglik(model(stored, nile), { params: { q: 1469.1, h: 15099 } })).loglik).toBeCloseTo(-632.5456, 4);
  expect(() => model({ ...stored, version: 2 }, nile)).toThrow(/version/);
});

// Written by: kalmont bootstrap data/nile.csv "flow ~ level" --params level.sd=38,noise.sd=123 --replicates 8 --device cpu --checkpoint FILE
const river = model('flow ~ level', nile);
const options = { params: { 'level.sd': 38, 'noise.sd': 123 }, replicates: 8, device: 'cpu' };
const resume = (bytes, more) =>
  bootstrap(river, { ...options, ...more, checkpoint: { load: async () => bytes, save: async () => {} } });

it.each([1, 2])('resumes from a checkpoint of version %i, and refits nothing that it holds', async (version) => {
  const stages = [];
  const resumed = await resume(sample(`checkpoint-v${version}.bin`), { onProgress: ({ stage }) => stages.push(stage) });
  expect(stages).not.toContain('replicates');
  expect(resumed.bootstrap['level.sd'].mean).toBeCloseTo(
    (await bootstrap(river, options)).bootstrap['level.sd'].mean,
    1,
  );
});

const numbersOf = (version) => new Float64Array(new Uint8Array(sample(`checkpoint-v${version}.bin`)).buffer);
const bytesOf = (numbers) => new Uint8Array(numbers.buffer);

it('ends a checkpoint with the CRC-32 that gzip finds', () => {
  const zipped = gzipSync(sample('checkpoint-v2.bin').subarray(0, -8));
  expect(numbersOf(2).at(-1)).toBe(zipped.readUInt32LE(zipped.length - 8));
});

it('refuses a checkpoint in which any byte has changed, or whose end is missing', async () => {
  const bytes = new Uint8Array(sample('checkpoint-v2.bin'));
  for (let i = 16; i < bytes.length; i += 19) {
    await expect(resume(bytes.with(i, bytes[i] ^ (1 << (i % 8))))).rejects.toThrow(/is damaged/);
    await expect(resume(bytes.subarray(0, i))).rejects.toThrow(/is damaged/);
  }
  await expect(resume(bytesOf(numbersOf(2).with(1, 1)))).rejects.toThrow(/is damaged/);
});

// After four numbers of header and a count come rows of six: two estimates, two flags, a log-likelihood and an outcome.
it.each([
  ['an estimate that is no number', (numbers) => numbers.with(5, Number.NaN)],
  ['a flag that is neither 0 nor 1', (numbers) => numbers.with(7, 0.5)],
  ['an unknown outcome', (numbers) => numbers.with(10, 3)],
  ['a run of zeros', (numbers) => numbers.fill(0, 11, 23)],
  ['part of a row', (numbers) => numbers.slice(0, 12).with(4, 7)],
  ['too many rows', (numbers) => Float64Array.of(...numbers.with(4, 54), ...numbers.slice(5, 11))],
])('refuses a checkpoint of version 1 with %s', async (_, damage) => {
  await expect(resume(bytesOf(damage(numbersOf(1))))).rejects.toThrow(/is damaged/);
});

it('finishes the work of a partial checkpoint of version 1', async () => {
  const { bootstrap: found } = await resume(bytesOf(numbersOf(1).slice(0, 23).with(4, 18)));
  expect(found['level.sd'].mean).toBeCloseTo((await bootstrap(river, options)).bootstrap['level.sd'].mean, 1);
});

it('takes a checkpoint of version 1 whose estimate has moved in its last digits, but not one of other draws', async () => {
  const bytes = sample('checkpoint-v1.bin');
  const moved = await resume(bytes, { params: { 'level.sd': 38.001, 'noise.sd': 123 } });
  expect(moved.bootstrap['level.sd'].mean).toBe((await resume(bytes)).bootstrap['level.sd'].mean);
  for (const other of [{ seed: 2 }, { scheme: 'wild' }, { params: { 'level.sd': 60, 'noise.sd': 123 } }])
    await expect(resume(bytes, other)).rejects.toThrow(/belongs to another/);
});
