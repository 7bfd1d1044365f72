// `kalmont` in a user's bundler, with no configuration. Sizes are in bytes, minified and gzipped.

import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { bundled } from '../support/bundle.js';
import { scratch } from '../support/scratch.js';

const sizeOf = (files) => gzipSync(files.map(({ text }) => text).join('')).length;

it('all of it bundles for a browser as one file, with no Node module and no warning', async () => {
  const { outputFiles, warnings } = await bundled("export * from 'kalmont'");
  expect([outputFiles.length, warnings]).toEqual([1, []]);
});

it.each([
  ['a Gaussian model', 120_000, "model('y ~ level', { y })"],
  ['a model of counts', 160_000, "model('y ~ level', { y }, { family: 'poisson' })"],
])('a page that fits %s fetches under %i in all', async (_, limit, subject) => {
  const script = `import { fit, model } from 'kalmont';
    const y = Array.from({ length: 60 }, (_, t) => Math.round(20 + t / 4 + 6 * Math.sin(t * t)));
    fit(${subject}, { device: 'cpu' }).then(({ converged }) => console.log(converged));`;
  const { outputFiles } = await bundled(script, { splitting: true, outdir: '/', outExtension: { '.js': '.mjs' } });
  const at = scratch();
  // Each file says when it is loaded.
  for (const { path, text } of outputFiles)
    writeFileSync(at(basename(path)), `${text};console.log('${basename(path)}');`);
  const printed = spawnSync(process.execPath, [at('stdin.mjs')], { encoding: 'utf8' }).stdout.split('\n');
  expect(printed).toContain('true');
  expect(sizeOf(outputFiles.filter(({ path }) => printed.includes(basename(path))))).toBeLessThan(limit);
});

it('all of it, split at its lazy imports, loads under 100 KB at first', async () => {
  const { outputFiles } = await bundled("export * from 'kalmont'", { splitting: true, outdir: '/' });
  const named = (name) => outputFiles.find(({ path }) => basename(path) === name);
  const loaded = new Set([named('stdin.js')]);
  for (const { text } of loaded) {
    for (const [, next] of text.matchAll(/(?:from|import)"\.\/(.+?)"/g)) loaded.add(named(next));
  }
  expect(loaded.size).toBeGreaterThan(1);
  expect(sizeOf([...loaded])).toBeLessThan(100_000);
});
