// A user's script, bundled for a browser.

import { build } from 'esbuild';
import { root } from './command.js';

export const bundled = (contents, options) =>
  build({ stdin: { contents, resolveDir: root }, bundle: true, minify: true, format: 'esm', write: false, ...options });
