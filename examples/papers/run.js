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

/** The lines that compare.js prints, by what the summary calls them. */
const KINDS = {
  'checks passed': / ok$/gm,
  'checks failed': / FAILED$/gm,
  'published figures not matched (docs/methods/papers.md says why)': / NOT MATCHED$/gm,
  'examples skipped, wholly or in part, for lack of ../shared': /^Skipped: /gm,
};

const examples = [];
for (const name of wanted) {
  for (const file of readdirSync(here + name).filter((one) => one.endsWith('.js'))) {
    console.log(`\n== ${name}/${file}`);
    const started = performance.now();
    const { status, stdout } = spawnSync(process.execPath, [`${here}${name}/${file}`], {
      stdio: ['ignore', 'pipe', 'inherit'],
      encoding: 'utf8',
    });
    console.log(`${stdout}(${((performance.now() - started) / 1000).toFixed(1)} s)`);
    examples.push({ path: `${name}/${file}`, status, stdout });
  }
}

console.log(`\n== ${examples.length} examples`);
for (const [kind, pattern] of Object.entries(KINDS)) {
  const found = examples.flatMap(({ path, stdout }) => (stdout.match(pattern) ?? []).map(() => path));
  console.log(`${found.length} ${kind}`);
  if (kind !== 'checks passed') for (const path of new Set(found)) console.log(`    ${path}`);
}
const failed = examples.filter(({ status }) => status !== 0).map(({ path }) => path);
if (failed.length > 0) console.log(`These examples failed, or did not finish: ${failed.join(', ')}.`);
process.exitCode = failed.length > 0 ? 1 : 0;
