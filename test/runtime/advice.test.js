// What a user is told when there is no adapter.

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { afterEach, expect, it, vi } from 'vitest';
import { adapterAdvice, loadFailure } from '../../src/runtime/node/advice.ts';
import { root } from '../support/command.js';
import { scratch } from '../support/scratch.js';

afterEach(() => vi.restoreAllMocks());

it.each([
  ['darwin', 'Symbol not found: _OBJC_CLASS_$_MTLLogStateDescriptor', /update macOS/],
  ['win32', 'The specified module could not be found.', /Visual C\+\+/],
  ['linux', "version `GLIBC_2.34' not found", /glibc 2\.34 and GCC 12/],
  ['freebsd', "Cannot find module 'dawn.node'", /no build for freebsd/],
])('on %s, a failed load gives its reason, and advice for that system', (platform, reason, advice) => {
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  const told = `${loadFailure(new Error(reason))} ${adapterAdvice('gpu')} ${adapterAdvice('llvmpipe')}`;
  expect(told).toContain(reason);
  expect(told).toMatch(advice);
  expect(told.includes('Debian')).toBe(platform === 'linux');
});

it('where Dawn does not load, `npm start` says why, and fits on the CPU', () => {
  const preload = scratch()('no-dawn.cjs');
  writeFileSync(
    preload,
    `const { dlopen } = process;
    process.dlopen = (module, path, ...flags) => {
      if (path.endsWith('dawn.node')) throw new Error('Symbol not found');
      return dlopen(module, path, ...flags);
    };`,
  );
  const { status, stdout, stderr } = spawnSync(process.execPath, ['scripts/start.js', '--rows', '1:200', '--json'], {
    cwd: root,
    encoding: 'utf8',
    env: { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(preload)}` },
  });
  expect(stderr).toMatch(
    /^Dawn.* did not load \(Symbol not found\)\..*\nWithout a WebGPU adapter, the fit runs on the CPU/,
  );
  expect([status, JSON.parse(stdout).device.backend]).toEqual([0, 'cpu']);
});
