// Puts a build in place of the last one. A program that runs from it meanwhile never meets half a file.

import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** Writes those of `files`, pairs of path and content, that have changed. Then removes all others from `folders`. */
export function publish(folders, files) {
  for (const [path, content] of files) {
    if (existsSync(path) && readFileSync(path).equals(Buffer.from(content))) continue;
    const draft = `dist/draft-${process.pid}`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, content);
    renameSync(draft, path);
  }
  const current = new Set(files.map(([path]) => resolve(path)));
  for (const folder of folders) {
    for (const path of readdirSync(folder, { recursive: true }).map((name) => resolve(folder, name))) {
      if (!current.has(path) && statSync(path, { throwIfNoEntry: false })?.isFile()) rmSync(path, { force: true });
    }
  }
}
