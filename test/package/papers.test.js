// The papers' examples, which CI runs in full: what a run says of itself, and what the manual says of them.

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const root = new URL('../../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');

it('the manual lists just those examples that have a figure which is not matched', () => {
  const unmatched = readdirSync(new URL('examples/papers', root), { recursive: true }).filter(
    (path) => path.endsWith('.js') && read(`examples/papers/${path}`).includes('notMatched('),
  );
  const listed = [...read('docs/methods/papers.md').matchAll(/^\| `([^`]+\.js)` \|/gm)].map(([, path]) => path);
  expect(listed.sort()).toEqual(unmatched.sort());
});

it("a run's summary counts the figures that are not matched, and says where they are", () => {
  const run = ['examples/papers/run.js', 'petris-dlm'];
  const { status, stdout } = spawnSync(process.execPath, run, { cwd: root, encoding: 'utf8' });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^1 published figures not matched.*\n +petris-dlm\/filter\.js$/m);
});
