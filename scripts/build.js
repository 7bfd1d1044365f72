// Builds dist/: each export of package.json for Node and for browsers, the command, the page, and with --types the
// declarations.

import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { noticesOf } from './notices.js';
import { publish } from './publish.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** The source of each export that has this condition, under its name in dist. Its declaration says where it is. */
const entriesFor = (condition) =>
  Object.fromEntries(
    Object.values(manifest.exports)
      .filter((paths) => paths[condition])
      .map(({ node, types }) => [
        node.replace(/^.\/dist\/node\/|\.js$/g, ''),
        types.replace(/^.\/dist\/types\/|\.d(?=\.ts$)/g, ''),
      ]),
  );
const everywhere = entriesFor('default');
const underNode = entriesFor('node');
const worker = 'src/apps/worker/thread.ts';

/** Shaders ship without their prose. Their lines keep their numbers. */
const shaders = {
  name: 'shaders',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.wgsl$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/^ +(?=\S)(?!\/\/)| *\/\/.*/gm, ''),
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
    entryPoints: {
      ...underNode,
      worker,
      groups: 'src/apps/worker/groups.ts',
      cli: 'src/apps/cli/main.ts',
      engine: 'src/apps/rpc/engine.ts',
    },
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
    entryPoints: { main: 'web/main.ts', 'page-worker': 'web/worker/main.ts', worker },
    external: ['node:*'],
    minify: true,
  }),
  bundle('web', { entryPoints: ['web/style.css'], loader: {} }),
]);

/** No chunk has side effects, so one that is imported for nothing would only be loaded in vain. */
const withoutIdleImports = (text) => text.replace(/^import "\.[./]*\/chunk-\w+\.js";\n/gm, '');

/** Tells a user's bundler that it may drop an operation that is not used, and with it the code that it loads. */
const withPureExports = (text) => text.replace(/(?<=^var \w+ = )(?=exported\()/gm, '/* @__PURE__ */ ');

/** The files that the page's examples name. */
const pageExamples = [
  ...readdirSync('data').map((name) => `data/${name}`),
  ...['dynamics/influenza.json', 'dynamics/ricker.json', 'nile-1965.json', 'us-macro-transforms.csv'].map(
    (name) => `examples/${name}`,
  ),
];

const notices = noticesOf(bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs)));
publish(
  ['dist/node', 'dist/browser', 'dist/web'],
  [
    ...bundles.flatMap(({ outputFiles }) =>
      outputFiles.map(({ path, text }) => [path, withPureExports(withoutIdleImports(text))]),
    ),
    ['dist/NOTICES.txt', notices],
    ['dist/web/NOTICES.txt', notices],
    ['dist/web/index.html', readFileSync('web/index.html')],
    ...pageExamples.map((path) => [`dist/web/${basename(path)}`, readFileSync(path)]),
  ],
);
chmodSync(manifest.bin.kalmont, 0o755);

if (process.argv.includes('--types')) {
  const { declarationsOf } = await import('./declarations.js');
  publish(['dist/types'], declarationsOf(Object.values(underNode), 'dist/types'));
}
