// The command's files and pipes: what it reads, what it writes, and how it ends.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, linkSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { expect, it, vi } from 'vitest';
import { csvOf } from '../../src/data/csv.ts';
import { readTable } from '../../src/data/node/files.ts';
import { checkOutput, writeWhole } from '../../src/data/node/write.ts';
import { kalmont, program } from '../support/command.js';
import { dataPath } from '../support/data.js';
import { scratch } from '../support/scratch.js';

const spying = vi.hoisted(() => (name) => async (original) => {
  const own = await original();
  return { ...own, [name]: vi.fn(own[name]) };
});
vi.mock('node:fs', spying('statSync'));
vi.mock('node:fs/promises', spying('rename'));

const NILE = dataPath('nile.csv');
const MODEL = ['flow ~ level', '--params', 'level.sd=38.329,noise.sd=122.877'];

it('reads standard input, and writes tidy CSV with its dates', async () => {
  const out = scratch()('level.csv');
  expect(kalmont(['smooth', '-', ...MODEL, '--out', out], { input: readFileSync(NILE) }).status).toBe(0);
  const { time, component, mean } = await readTable(out);
  // The smoothed level of Durbin and Koopman's first example.
  expect([time[0], component[0], mean[0]]).toEqual([1871, 'level', expect.closeTo(1111.67, 1)]);
});

it('never writes over its input, under any name', () => {
  const at = scratch();
  copyFileSync(NILE, at('a.csv'));
  linkSync(at('a.csv'), at('b.csv'));
  for (const flag of ['--out', '--report']) {
    const { status, stderr } = kalmont(['smooth', at('a.csv'), ...MODEL, flag, at('b.csv')]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('is an input')]);
  }
  expect(readFileSync(at('a.csv'))).toEqual(readFileSync(NILE));
});

it('refuses an output in a missing folder before it does any work', () => {
  const { status, stdout, stderr } = kalmont(['smooth', NILE, ...MODEL, '--out', scratch()('no/level.csv')]);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining('no such file or folder')]);
});

it.each(['-', '--json'])('makes no file named %s', (path) => {
  expect(() => checkOutput(path)).toThrow('looks like a flag');
});

it('a write that fails half way leaves the old file, and nothing else', async () => {
  const at = scratch();
  writeFileSync(at('out.csv'), 'old');
  function* broken() {
    yield 'new';
    throw Object.assign(new Error('full'), { code: 'ENOSPC' });
  }
  await expect(writeWhole(at('out.csv'), broken())).rejects.toThrow(/disk is full/);
  expect([readdirSync(at()), readFileSync(at('out.csv'), 'utf8')]).toEqual([['out.csv'], 'old']);
});

it('waits for a file that another program holds for a moment, as on Windows', async () => {
  const path = scratch()('out.csv');
  rename.mockRejectedValueOnce({ code: 'EPERM' }).mockRejectedValueOnce({ code: 'EBUSY' });
  await writeWhole(path, 'new');
  expect(readFileSync(path, 'utf8')).toBe('new');
});

it.each([
  ['differ only in the last of 64 bits', 2n ** 60n, 2n ** 60n + 1n],
  ['are all 0', 0n, 0n],
])('tells files apart whose numbers %s', (_, ...numbers) => {
  const paths = ['in.csv', 'out.csv'].map(scratch());
  for (const path of paths) writeFileSync(path, '');
  const numbered = (path, { bigint } = {}) => {
    return {
      ino: (bigint ? BigInt : Number)(numbers[paths.indexOf(path)]),
      isFile: () => true,
      isDirectory: () => false,
    };
  };
  statSync.withImplementation(numbered, () => {
    checkOutput(paths[1], [paths[0]]);
    expect(() => checkOutput(paths[1], paths)).toThrow('is an input');
  });
});

it('refuses a file past the limit without reading it', async () => {
  const path = scratch()('huge.csv');
  writeFileSync(path, '');
  truncateSync(path, 2 ** 28 + 1);
  await expect(readTable(path)).rejects.toThrow(/limit of 256 MB/);
});

it('text stays text in a spreadsheet, and numbers stay numbers', () => {
  const rows = [['=1+1', '@a', '-x\ny', 'a,"b"', -1.5, Number.NaN]];
  expect([...csvOf(rows)].join('')).toBe(`"'=1+1","'@a","'-x\ny","a,""b""",-1.5,\n`);
});

it.each([
  [0, ['smooth', dataPath('eu-stock-markets.csv'), ...MODEL.with(0, 'dax ~ level'), '--json']],
  [2, ['smooth', NILE, 'flw ~ level']],
])('ends with status %i when its pipes are closed', async (status, args) => {
  const child = spawn(process.execPath, [program, ...args]);
  child.stdout.destroy();
  child.stderr.destroy();
  expect(await once(child, 'exit')).toEqual([status, null]);
});

it.each([
  [['smoth'], 'smooth'],
  [['fit', NILE, 'flow ~ level', '--sead', '1'], '--seed'],
  [['fit', NILE, 'flwo ~ level'], '"flow"'],
  [['fit', NILE, 'flow ~ levle'], '"level"'],
])('a misspelling gets the nearest name (%#)', (args, nearest) => {
  const { status, stderr } = kalmont(args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`Did you mean ${nearest}?`)]);
});
