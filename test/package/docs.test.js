// Runs the manual: every `js` block as a module, and every `kalmont` line of an `sh` block. An `output` block holds
// lines of what the example before it writes. Each page has a folder of its own, where `data` and `examples` are the package's.

import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { commandGroups } from '../../src/apps/cli/commands.ts';
import { hyphenated } from '../../src/apps/cli/flags.ts';
import { kalmont, program, root } from '../support/command.js';
import { blocksOf, commandsOf, pages as manual, sectionsOf, textOf, withoutCode } from '../support/manual.js';
import { scratch } from '../support/scratch.js';

const pages = ['README.md', 'CONTRIBUTING.md', 'bench/README.md', 'kernels/README.md', ...manual];

/** The arguments to Node, or to the shell, that run a block. */
function stepsOf(block) {
  if (block.language === 'js') return [[process.execPath, '--input-type=module', '-e', block.source]];
  return commandsOf(block).map((words) => ['sh', '-c', `"${process.execPath}" "${program}" ${words}`]);
}

const linesOf = (text) => text.split('\n').map((line) => line.trim().replace(/ +/g, ' '));

it.each(pages.filter((page) => blocksOf(page).flatMap(stepsOf).length > 0))('the examples of %s run', (page) => {
  const cwd = scratch()();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/kalmont'));
  for (const folder of ['data', 'examples']) symlinkSync(root + folder, join(cwd, folder));
  let written = [];
  for (const block of blocksOf(page)) {
    for (const [command, ...args] of stepsOf(block)) {
      const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
      expect(status, `${args.at(-1)}\n${stderr}`).toBe(0);
      written = linesOf(stdout);
    }
    if (block.language !== 'output') continue;
    for (const line of linesOf(block.source)) if (line !== '…') expect(written).toContain(line);
  }
});

/** The path and the anchor of each link to a file of the package. */
const linksOf = (page) =>
  [...withoutCode(textOf(page)).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
    path: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  }));

it('has no link to a file or a heading that does not exist, and names no such path', () => {
  const exists = ({ path, anchor }) =>
    existsSync(root + path) && (!anchor || sectionsOf(path).some((section) => section.anchor === anchor));
  const named = (page) =>
    textOf(page).match(/(?<=`)(src|kernels|test|scripts|examples|bench|docs)\/[\w./-]*[a-z](?=`)/g) ?? [];
  const broken = pages.flatMap((page) =>
    [...linksOf(page), ...named(page).map((path) => ({ path }))]
      .filter((link) => !exists(link))
      .map(({ path, anchor = '' }) => `${page}: ${path} ${anchor}`),
  );
  expect(broken).toEqual([]);
});

it('has every page in the README, and every case in that of the benchmarks', () => {
  expect(linksOf('README.md').map(({ path }) => path)).toEqual(expect.arrayContaining(manual));
  const cases = readdirSync(`${root}bench/cases`).map((file) => file.replace('.js', ''));
  expect(
    textOf('bench/README.md')
      .match(/(?<=^\| `)[a-z-]+/gm)
      .sort(),
  ).toEqual(cases.sort());
});

it('shows the model of the epidemic as its file has it', () => {
  const { source } = blocksOf('docs/guides/epidemic.md').find(({ language }) => language === 'json');
  const { title, description, ...model } = JSON.parse(textOf('examples/dynamics/influenza.json'));
  expect(JSON.parse(source)).toEqual(model);
});

it('has a help that leads with forecast, and names every command in 40 lines', () => {
  const { status, stdout } = kalmont(['--help']);
  const names = Object.values(commandGroups).flatMap((members) => members.map(({ name }) => hyphenated(name)));
  expect(status).toBe(0);
  expect(stdout).toMatch(/Start with:\n +forecast /);
  expect(stdout.split(/[\s,]+/)).toEqual(expect.arrayContaining(names));
  expect(stdout.split('\n').length).toBeLessThanOrEqual(40);
});
