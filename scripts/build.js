// Builds dist/: each export of package.json for Node and for browsers, the command, the page, and with --types the declarations.

import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each folder of src/methods is the subpath export of its name. */
const methods = readdirSync('src/methods').filter((name) => existsSync(`src/methods/${name}/index.ts`));
const everywhere = {
  index: 'src/index.ts',
  io: 'src/io/index.ts',
  worker: 'src/worker.ts',
  ...Object.fromEntries(methods.map((name) => [`methods/${name}`, `src/methods/${name}/index.ts`])),
};

/** Dependencies that every call loads, and that are much slower to load as packages. */
const bundled = ['commander', 'fastest-levenshtein', 'papaparse', 'zod'];

/** Shaders ship without their prose. Their lines keep their numbers, and the places that kernels fill stay. */
const shaders = {
  name: 'shaders',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.wgsl$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^ +(?=\S)(?!\/\/)| *\/\/(?! fill: ).*/gm, ''),
      loader: 'text',
    })),
};

const common = {
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2023',
  loader: { '.css': 'text' },
  plugins: [shaders],
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    (name) => !bundled.includes(name),
  ),
  logLevel: 'warning',
};

for (const folder of ['dist/node', 'dist/browser', 'dist/web']) rmSync(folder, { recursive: true, force: true });
await Promise.all([
  build({
    ...common,
    platform: 'node',
    outdir: 'dist/node',
    entryPoints: { ...everywhere, node: 'src/io/node.ts', cli: 'src/cli/main.ts' },
    // Some of what is bundled is CommonJS, and asks for Node's modules by `require`.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  build({
    ...common,
    platform: 'browser',
    outdir: 'dist/browser',
    entryPoints: everywhere,
    // The package's entry is CommonJS, from which a bundler can drop nothing. Its sources are modules.
    alias: { 'ml-matrix': './node_modules/ml-matrix/src/index.js' },
  }),
  // The page shares the command's verbs, but never takes their branches that open files.
  build({
    ...common,
    platform: 'browser',
    outdir: 'dist/web',
    entryPoints: { main: 'web/main.ts', 'page-worker': 'web/worker.ts', worker: 'src/worker.ts' },
    external: ['node:*'],
    minify: true,
  }),
  build({ entryPoints: ['web/style.css'], outdir: 'dist/web', bundle: true }),
]);
copyFileSync('web/index.html', 'dist/web/index.html');
for (const name of readdirSync('data')) copyFileSync(`data/${name}`, `dist/web/${name}`);
chmodSync(manifest.bin.kalmont, 0o755);

if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    stdio: 'inherit',
  });
}
