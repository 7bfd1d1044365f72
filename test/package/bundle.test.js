// `kalmont` in a user's bundler, with no configuration. Sizes are in bytes, minified and gzipped.

import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { bundled } from '../support/bundle.js';

const sizeOf = (files) => gzipSync(files.map(({ text }) => text).join('')).length;

it('all of it bundles for a browser as one file, with no Node module and no warning', async () => {
  const { outputFiles, warnings } = await bundled("export * from 'kalmont'");
  expect(warnings).toEqual([]);
  expect(sizeOf(outputFiles)).toBeLessThan(160_000);
});

it('a page that fits any model is one file of under 120 KB', async () => {
  const { outputFiles } = await bundled("export { fit, model } from 'kalmont'");
  expect(sizeOf(outputFiles)).toBeLessThan(120_000);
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
