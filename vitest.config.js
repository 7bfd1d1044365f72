import { defineConfig } from 'vitest/config';

export default defineConfig({
  plugins: [
    {
      name: 'wgsl',
      transform: (source, id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(source)};` : undefined),
    },
  ],
  // Dawn cannot be shared between threads, so each file gets a process.
  test: { include: ['test/**/*.test.js'], pool: 'forks', allowOnly: false, testTimeout: 120_000, hookTimeout: 120_000 },
});
