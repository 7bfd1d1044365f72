// Headless Chromium: the system's, or else the one that is packed in @sparticuz/chromium, which needs no root.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { root } from './command.js';

const FLAGS = [
  '--enable-unsafe-webgpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function installed() {
  const names = ['chromium', 'google-chrome'];
  const paths = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = paths.find(existsSync);
  return executablePath && { executablePath };
}

/** Unpacks the browser, with SwiftShader, the libraries and a font, on first use. */
function packed() {
  const archives = `${root}node_modules/@sparticuz/chromium/bin`;
  if (process.platform !== 'linux' || process.arch !== 'x64' || !existsSync(archives)) return undefined;
  const folder = `${root}node_modules/.cache/kalmont/chromium`;
  if (!existsSync(folder)) {
    mkdirSync(dirname(folder), { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    const unpacked = (name) => brotliDecompressSync(readFileSync(`${archives}/${name}.br`));
    writeFileSync(`${draft}/chromium`, unpacked('chromium'), { mode: 0o755 });
    for (const name of ['swiftshader', 'al2023', 'fonts']) {
      execFileSync('tar', ['-x', '-C', draft], { input: unpacked(`${name}.tar`) });
    }
    const fonts = `<dir prefix="relative">fonts</dir><cachedir>${folder}/cache</cachedir>`;
    writeFileSync(`${draft}/fonts.conf`, `<fontconfig>${fonts}</fontconfig>`);
    renameSync(draft, folder);
  }
  const env = { ...process.env, LD_LIBRARY_PATH: `${folder}:${folder}/lib`, FONTCONFIG_PATH: folder };
  return { executablePath: `${folder}/chromium`, env };
}

/** A browser with WebGPU; undefined if this machine has no Chromium. KALMONT_TEST_BROWSER=packed skips the system's. */
export async function launch() {
  const found = (process.env.KALMONT_TEST_BROWSER !== 'packed' && installed()) || packed();
  return found && chromium.launch({ ...found, args: FLAGS });
}
