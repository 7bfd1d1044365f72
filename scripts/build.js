// Builds dist/: each export of package.json for Node and for browsers, the command, and with --types the declarations.

import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each folder of src/methods is the subpath export of its name. */
const methods = readdirSync('src/methods').filter((name) => existsSync(`src/methods/${name}/index.ts`));
const everywhere = {
  index: 'src/index.ts',
  io: 'src/io/index.ts',
  ...Object.fromEntries(methods.map((name) => [`methods/${name}`, `src/methods/${name}/index.ts`])),
};

// The special functions and zod are bundled: as packages they are hundreds of small files, and slow to load.
const common = {
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2023',
  loader: { '.wgsl': 'text' },
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    (name) => name !== 'zod',
  ),
  logLevel: 'warning',
};

for (const folder of ['dist/node', 'dist/browser']) rmSync(folder, { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    platform: 'node',
    outdir: 'dist/node',
    entryPoints: { ...everywhere, node: 'src/io/node.ts', cli: 'src/cli/main.ts' },
    // Those functions are CommonJS, and ask for Node's modules by `require`.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  build({ ...common, platform: 'browser', outdir: 'dist/browser', entryPoints: everywhere }),
]);
chmodSync(manifest.bin.kalmont, 0o755);

if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
}
