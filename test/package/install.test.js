// The package as a user gets it, in a project of their own.

import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { kalmont, root } from '../support/command.js';

const INSTALL_TIMEOUT = 900_000;
const FORMULA = 'returns(dax) ~ sv(leverage)';
const DAX = 'node_modules/kalmont/data/eu-stock-markets.csv';
const COMMAND = ['node_modules/.bin/kalmont', 'fit', DAX, FORMULA, '--json'];
const SCRIPT = `
  import { fit, model } from 'kalmont';
  import { readTable } from 'kalmont/node';
  console.log(JSON.stringify(await fit(model('${FORMULA}', await readTable('${DAX}')))));`;

const run = (cwd, program, ...args) =>
  new Promise((resolve) => {
    execFile(program, args, { cwd }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });

async function outputOf(cwd, ...call) {
  const { status, stdout, stderr } = await run(cwd, ...call);
  expect(status, `${call.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

let folder;
let source;
let wanted;

// A repository of the working tree, so that what is not yet committed is tested too, and dist/ is left alone.
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'kalmont-install-'));
  source = join(folder, 'source');
  for (const name of readdirSync(root).filter((one) => !['.git', 'dist', 'node_modules'].includes(one))) {
    cpSync(root + name, join(source, name), { recursive: true });
  }
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '--no-verify', '-m', 'Test']]) {
    await outputOf(source, 'git', ...settings.flatMap((setting) => ['-c', setting]), ...args);
  }
  wanted = kalmont(['fit', 'data/eu-stock-markets.csv', FORMULA, '--json']).json();
});

afterAll(() => rmSync(folder, { recursive: true }));

/** A new project with the package in it. */
async function installed(name, ...args) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  await outputOf(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...args);
  return project;
}

/** Returns the device of a fit, once that is found to be the fit of this checkout. */
async function expectDax(project, ...call) {
  const { params, loglik, mcse, converged, device } = JSON.parse(await outputOf(project, ...call));
  expect(converged).toBe(true);
  expect(Math.abs(loglik - wanted.loglik)).toBeLessThan(4 * Math.hypot(mcse, wanted.mcse));
  for (const name of ['sv.phi', 'sv.sd', 'sv.scale', 'sv.rho']) {
    expect(Math.abs(params[name] - wanted.params[name]), name).toBeLessThan(0.1 * wanted.se[name]);
  }
  return device;
}

// This installs all the development dependencies again, so it is left to CI, which sets the variable.
if (process.env.KALMONT_TEST_LONG) {
  it('from a git URL, the command and the library fit the DAX', { timeout: INSTALL_TIMEOUT }, async () => {
    const project = await installed('git', `git+${pathToFileURL(source)}`);
    await expectDax(project, ...COMMAND);
    await expectDax(project, process.execPath, '--input-type=module', '-e', SCRIPT);
  });
}

describe('from npm pack', () => {
  let project;

  beforeAll(async () => {
    symlinkSync(`${root}node_modules`, join(source, 'node_modules'));
    await outputOf(source, 'npm', 'pack');
    const archive = readdirSync(source).find((name) => name.endsWith('.tgz'));
    project = await installed('packed', '--omit=optional', '--ignore-scripts', join(source, archive));
  }, INSTALL_TIMEOUT);

  it('the library fits the DAX', () => expectDax(project, process.execPath, '--input-type=module', '-e', SCRIPT));

  it('every export loads, and its types compile in a strict project', async () => {
    const methods = readdirSync(join(project, 'node_modules/kalmont/dist/node/methods'));
    const subpaths = ['io', 'node', ...methods.map((file) => file.replace(/\.js$/, ''))];
    const exports = subpaths.map((name, i) => `export * as part${i} from 'kalmont/${name}';`).join('\n');
    await outputOf(project, process.execPath, '--input-type=module', '-e', exports);
    const use = `
      import { type Definition, fit, model } from 'kalmont';
      export const loglik: number = (await fit(model('y ~ level', { y: [1, 2, 4] }), { seed: 7 })).loglik;
      // @ts-expect-error
      await fit(model('y ~ level', { y: [1, 2, 4] }), { seed: 'seven' });
      // @ts-expect-error
      export const definition: Definition = { series: 1, states: [] };`;
    writeFileSync(join(project, 'use.ts'), exports + use);
    const tsc = [process.execPath, `${root}node_modules/typescript/bin/tsc`, '--noEmit', '--strict'];
    await outputOf(project, ...tsc, '--skipDefaultLibCheck', '--module', 'nodenext', '--target', 'es2022', 'use.ts');
  });

  it('the bundled libraries come with their licences', () => {
    const notices = readFileSync(join(project, 'node_modules/kalmont/dist/NOTICES.txt'), 'utf8');
    for (const name of ['commander', 'zod', '@observablehq/plot', '@e965/xlsx'])
      expect(notices).toContain(`\n${name} `);
    expect(notices).toContain('Permission is hereby granted');
  });

  it('with no Chromium on PATH, the command runs on the SwiftShader of a @sparticuz/chromium beside it', async (context) => {
    if (process.platform !== 'linux' || process.arch !== 'x64') context.skip('it is built for Linux on x64');
    symlinkSync(`${root}node_modules/@sparticuz`, join(project, 'node_modules/@sparticuz'));
    const tools = join(folder, 'tools');
    mkdirSync(tools);
    symlinkSync((await outputOf(project, 'sh', '-c', 'command -v tar')).trim(), join(tools, 'tar'));
    const flags = ['--rows', '1:400', '--draws', '512', '--device', 'swiftshader'];
    const found = await outputOf(project, 'env', `PATH=${tools}`, process.execPath, ...COMMAND, ...flags);
    expect(JSON.parse(found)).toMatchObject({
      converged: true,
      device: { name: expect.stringMatching(/swiftshader/i) },
    });
    expect(readdirSync(join(project, 'node_modules/.cache/kalmont'))).toEqual(['swiftshader']);
  });

  describe('where `webgpu` has no build', () => {
    beforeAll(() => rmSync(join(project, 'node_modules/webgpu/dist'), { recursive: true }));

    it('the command fits the DAX on the CPU', async () => {
      expect((await expectDax(project, ...COMMAND)).backend).toBe('cpu');
    });

    it('--device gpu gets one message, and status 2', async () => {
      const { status, stdout, stderr } = await run(project, ...COMMAND, '--device', 'gpu');
      expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
      expect(stderr).toMatch(/^.*no WebGPU adapter.*cpu.*\n$/i);
    });
  });
});

it('the lock file names no registry', () => {
  expect(readFileSync(`${root}package-lock.json`, 'utf8')).not.toContain('"resolved"');
});
