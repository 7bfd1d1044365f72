// npm run bench -- [CASE …]: runs the cases of bench/cases one after another, each in its own process.

import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { devices } from 'kalmont';

const folder = fileURLToPath(new URL('cases/', import.meta.url));
const all = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const [best] = (await devices()).devices;
console.log(`Adapter: ${best.name}. Processor: ${cpus().length} × ${cpus()[0].model}. Node ${process.version}.`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : all) {
  console.log(`\n== ${name}`);
  if (spawnSync(process.execPath, [`${folder}${name}.js`], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
