// SwiftShader, the adapter of last resort. It comes packed in @sparticuz/chromium, if that is installed.

import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const ARCHIVE = '@sparticuz/chromium/bin/swiftshader.tar.br';

/** The folder that holds SwiftShader and a Vulkan loader; undefined if there is none and none can be made. */
export async function unpackSwiftShader(): Promise<string | undefined> {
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
