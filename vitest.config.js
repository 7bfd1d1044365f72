import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const folder = new URL('test/', import.meta.url);
const files = readdirSync(folder, { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => name.endsWith('.test.js'));

/** A file that mocks, or that works with devices, gets a process of its own. The others load the sources once. */
const isAlone = (name) =>
  /\bvi\.|\b(devices?|backEnds)\b|\/(runtime|kernels)\//.test(readFileSync(new URL(name, folder), 'utf8'));

function project(name, isolate) {
  const include = files.filter((file) => isAlone(file) === isolate).map((file) => `test/${file}`);
  return { extends: true, test: { name, isolate, include } };
}

/** These take longest, so they start first, and no core waits for them at the end. */
const LONGEST = ['install', 'exact', 'docs', 'web'].map((name) => `${name}.test.js`);

class LongestFirst extends BaseSequencer {
  async sort(specifications) {
    const rank = ({ moduleId }) => [...LONGEST, basename(moduleId)].indexOf(basename(moduleId));
    return (await super.sort(specifications)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  plugins: [
    {
      name: 'wgsl',
      transform: (source, id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(source)};` : undefined),
    },
  ],
  test: {
    projects: [project('alone', true), project('together', false)],
    // Dawn cannot be shared between threads.
    pool: 'forks',
    maxWorkers: Math.min(availableParallelism(), 8),
    sequence: { sequencer: LongestFirst },
    setupFiles: process.env.KALMONT_TEST_SHADERS ? ['test/support/record-shaders.js'] : [],
    allowOnly: false,
    // SwiftShader is ten times slower than llvmpipe.
    testTimeout: 300_000,
    hookTimeout: 120_000,
  },
});
