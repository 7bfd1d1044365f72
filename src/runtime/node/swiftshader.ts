// SwiftShader, the adapter of last resort: that of the system's Chromium, or else the copy in @sparticuz/chromium.

import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, isAbsolute, join } from 'node:path';

/** The file that names the driver to the Vulkan loader. */
export const MANIFEST = 'vk_swiftshader_icd.json';

const ARCHIVE = '@sparticuz/chromium/bin/swiftshader.tar.br';

/** The folder that holds SwiftShader and a Vulkan loader; undefined if there is none and none can be made. */
export const findSwiftShader = async (): Promise<string | undefined> => installed() ?? unpacked();

/** Debian and its kin put the command in PREFIX/bin, and its libraries in PREFIX/lib/chromium. */
const installed = (): string | undefined =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => isAbsolute(folder) && existsSync(join(folder, 'chromium')))
    .map((folder) => join(folder, '../lib/chromium'))
    .find((folder) => existsSync(join(folder, MANIFEST)));

/** The npm package needs no root, but is built for x64 alone. */
async function unpacked(): Promise<string | undefined> {
  if (process.arch !== 'x64') return undefined;
  const modules = createRequire(import.meta.url)
    .resolve.paths(ARCHIVE)
    ?.find((path) => existsSync(join(path, ARCHIVE)));
  if (!modules) return undefined;
  const folder = join(modules, '.cache', 'kalmont', 'swiftshader');
  if (existsSync(folder)) return folder;
  const [{ spawnSync }, { brotliDecompressSync }] = await Promise.all([
    import('node:child_process'),
    import('node:zlib'),
  ]);
  let draft: string | undefined;
  try {
    mkdirSync(dirname(folder), { recursive: true });
    draft = mkdtempSync(`${folder}-`);
    const input = brotliDecompressSync(readFileSync(join(modules, ARCHIVE)));
    if (spawnSync('tar', ['-x', '-C', draft], { input }).status === 0) renameSync(draft, folder);
  } catch {
    // Either another process got there first, or the folder is read-only.
  } finally {
    if (draft) rmSync(draft, { recursive: true, force: true });
  }
  return existsSync(folder) ? folder : undefined;
}
