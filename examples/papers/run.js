// npm run papers -- [NAME …]: runs each document's examples, which print its published figures beside ours.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const here = fileURLToPath(new URL('.', import.meta.url));
const known = readdirSync(here, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = wanted.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no document "${unknown}". Choose from ${known.join(', ')}.`);
  process.exit(2);
}

const failed = [];
for (const name of wanted) {
  for (const file of readdirSync(here + name).filter((one) => one.endsWith('.js'))) {
    console.log(`\n== ${name}/${file}`);
    const started = performance.now();
    const { status } = spawnSync(process.execPath, [`${here}${name}/${file}`], { stdio: 'inherit' });
    console.log(`(${((performance.now() - started) / 1000).toFixed(1)} s)`);
    if (status !== 0) failed.push(`${name}/${file}`);
  }
}
console.log(failed.length > 0 ? `\nMismatches in ${failed.join(', ')}.` : '\nNo mismatch.');
process.exitCode = failed.length > 0 ? 1 : 0;
