// Runs the manual: every `js` block as a module, and every `kalmont` line of an `sh` block.
// Each page has a folder of its own, where `data` and `examples` are the package's.

import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { program, root } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(`${root}docs`).map((file) => `docs/${file}`)]
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, blocks: [...readFileSync(root + page, 'utf8').matchAll(/^```(js|sh)\n(.*?)^```/gms)] }));

/** The arguments to Node, or to the shell, that run a block. */
function stepsOf([, language, source]) {
  if (language === 'js') return [[process.execPath, '--input-type=module', '-e', source]];
  const lines = source.replaceAll('\\\n', ' ').split('\n');
  return lines
    .filter((line) => /^(npx )?kalmont /.test(line))
    .map((line) => ['sh', '-c', line.replace(/^(npx )?kalmont/, `"${process.execPath}" "${program}"`)]);
}

it.each(pages.filter(({ blocks }) => blocks.flatMap(stepsOf).length > 0))('the examples of $page run', ({ blocks }) => {
  const cwd = scratch()();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/kalmont'));
  for (const folder of ['data', 'examples']) symlinkSync(root + folder, join(cwd, folder));
  for (const [command, ...args] of blocks.flatMap(stepsOf)) {
    const { status, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
    expect(status, `${args.at(-1)}\n${stderr}`).toBe(0);
  }
});
