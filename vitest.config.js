import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** These take longest, so they start first, and no core waits for them at the end. */
const LONGEST = ['install', 'sampling-exact', 'docs', 'web'].map((name) => `${name}.test.js`);

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => [...LONGEST, basename(moduleId)].indexOf(basename(moduleId));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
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
    include: ['test/**/*.test.js'],
    // Dawn cannot be shared between threads.
    pool: 'forks',
    maxWorkers: Math.min(availableParallelism(), 8),
    sequence: { sequencer: LongestFirst },
    allowOnly: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
