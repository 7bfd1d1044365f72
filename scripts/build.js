// Builds dist/: each export of package.json for Node and for browsers, the command, the page, and with --types the
// declarations.

import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { noticesOf } from './notices.js';
import { publish } from './publish.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Each folder of src/methods is the subpath export of its name. */
const methods = readdirSync('src/methods').filter((name) => existsSync(`src/methods/${name}/index.ts`));
const everywhere = {
  index: 'src/index.ts',
  io: 'src/io.ts',
  ...Object.fromEntries(methods.map((name) => [`methods/${name}`, `src/methods/${name}/index.ts`])),
};
const underNode = { ...everywhere, node: 'src/node.ts' };
const worker = 'src/apps/worker/thread.ts';

/** Shaders ship without their prose. Their lines keep their numbers, and the places that kernels fill stay. */
const shaders = {
  name: 'shaders',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.wgsl$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^ +(?=\S)(?!\/\/)| *\/\/(?! fill: ).*/gm, ''),
      loader: 'text',
    })),
};

/** What a user installs stays outside. Every other library is bundled. zod is installed for its types alone. */
const installed = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
  (name) => name !== 'zod',
);

const bundle = (folder, options) =>
  build({
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2023',
    plugins: [shaders],
    loader: { '.css': 'text' },
    external: installed,
    outdir: `dist/${folder}`,
    write: false,
    metafile: true,
    logLevel: 'warning',
    ...options,
  });

const bundles = await Promise.all([
  bundle('node', {
    platform: 'node',
    entryPoints: { ...underNode, worker, cli: 'src/apps/cli/main.ts' },
    // linkedom tries for canvas, and does without. Node 20 can load ml-matrix empty from a linked folder, so it goes in.
    external: [...installed.filter((name) => name !== 'ml-matrix'), 'canvas'],
    // Some of what is bundled is CommonJS, and asks for Node's modules by `require`.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  bundle('browser', { entryPoints: everywhere }),
  // A user's bundler copies a worker's script as one file, if it copies it at all.
  bundle('browser', { entryPoints: { worker }, splitting: false, external: [] }),
  // The page shares the command's verbs, but never takes their branches that open files.
  bundle('web', {
    entryPoints: { main: 'web/main.ts', 'page-worker': 'web/worker.ts', worker },
    external: ['node:*'],
    minify: true,
  }),
  bundle('web', { entryPoints: ['web/style.css'], loader: {} }),
]);

/** No chunk has side effects, so one that is imported for nothing would only be loaded in vain. */
const withoutIdleImports = (text) => text.replace(/^import "\.[./]*\/chunk-\w+\.js";\n/gm, '');

const notices = noticesOf(bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs)));
publish(
  ['dist/node', 'dist/browser', 'dist/web'],
  [
    ...bundles.flatMap(({ outputFiles }) => outputFiles.map(({ path, text }) => [path, withoutIdleImports(text)])),
    ['dist/NOTICES.txt', notices],
    ['dist/web/NOTICES.txt', notices],
    ['dist/web/index.html', readFileSync('web/index.html')],
    ...readdirSync('data').map((name) => [`dist/web/${name}`, readFileSync(`data/${name}`)]),
  ],
);
chmodSync(manifest.bin.kalmont, 0o755);

if (process.argv.includes('--types')) {
  const { declarationsOf } = await import('./declarations.js');
  publish(['dist/types'], declarationsOf(Object.values(underNode), 'dist/types'));
}
