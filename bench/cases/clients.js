// What Python and R add to the library's own time: on a small fit, and on a million rows. That is the caller's wait, less
// the `seconds` of the same call, and less the time in which the library makes the model of such a table.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, report } from '../harness.js';

const at = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const ROWS = 1_000_000;
const SMALL_CALLS = 300;
const LARGE_CALLS = 3;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function modelSeconds(table, calls) {
  const seconds = Array.from({ length: calls }, () => {
    const started = performance.now();
    model('flow ~ level', table);
    return (performance.now() - started) / 1000;
  });
  return Math.min(...seconds);
}

const file = dataPath('nile.csv');
const nile = await readTable(file);
const flow = Float64Array.from({ length: ROWS }, (_, t) => nile.flow[t % 100]);
const time = Array.from(flow, (_, t) => `${new Date(60_000 * t).toISOString().slice(0, 19)}Z`);
const long = modelSeconds({ flow }, 2);

const MILLISECONDS = { scale: 1000, unit: ' ms' };
const SECONDS = { scale: 1, unit: ' s' };
const JOBS = {
  small: { job: 'a fit of the Nile', making: modelSeconds(nile, SMALL_CALLS), ...MILLISECONDS, atMost: 5 },
  there: { job: 'the likelihood of a million rows', making: long, ...SECONDS, atMost: 2 },
  dated: { job: 'the same with times in a zone', making: modelSeconds({ time, flow }, 2), ...SECONDS, atMost: 2 },
  back: { job: 'smoothing a million rows, which returns nine million numbers', making: long, ...SECONDS, atMost: 2 },
};

const library = mkdtempSync(join(tmpdir(), 'kalmont-'));
Object.assign(process.env, { KALMONT: at('dist/node/cli.js'), PYTHONPATH: at('clients/python/src') });
const sizes = [file, ROWS, SMALL_CALLS, LARGE_CALLS];
const clients = {
  Python: peer('pandas', 'clients.py', ...sizes),
  R: peer('processx', 'clients.R', ...sizes, at('clients/r'), library),
};
rmSync(library, { recursive: true });

for (const [language, calls] of Object.entries(clients).filter(([, found]) => found)) {
  for (const [key, { job, making, scale, unit, atMost }] of Object.entries(JOBS)) {
    const added = median(calls[key].map(([wait, seconds]) => wait - seconds - making));
    const detail = `The whole call takes ${figure(scale * median(calls[key].map(([wait]) => wait)))}${unit}`;
    report(`${language} adds to ${job}`, scale * added, unit, { atMost, detail });
  }
}
