// A folder for one test's files.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Returns the path of a name in a new folder, which goes when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'kalmont-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return (name = '') => join(folder, name);
}
