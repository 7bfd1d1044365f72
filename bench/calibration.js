// npm run calibration -- [STUDY …] [--scale K]: the size of each test and the coverage of each interval, by simulation.
// Every study is seeded, and runs at a mild and a persistent setting. K multiplies its number of data sets.

import { parseArgs } from 'node:util';
import { generator } from './calibration/draws.js';
import * as fits from './calibration/fits.js';
import * as judging from './calibration/judging.js';
import * as methods from './calibration/methods.js';
import * as panels from './calibration/panels.js';
import * as posteriors from './calibration/posteriors.js';

const studies = { ...fits, ...judging, ...methods, ...panels, ...posteriors };
const { values, positionals } = parseArgs({ allowPositionals: true, options: { scale: { type: 'string' } } });
const scale = Number(values.scale ?? 1);
if (!(scale > 0) || positionals.some((name) => !(name in studies))) {
  console.error(`Give a positive --scale, and any of ${Object.keys(studies).join(', ')}.`);
  process.exit(2);
}

/** The mean in per cent. Its standard error is taken between data sets, as the dates of one are not independent. */
function summary(shares) {
  const mean = shares.reduce((total, share) => total + share, 0) / shares.length;
  const squares = shares.reduce((total, share) => total + (share - mean) ** 2, 0);
  const se = Math.sqrt(squares / (shares.length - 1) / shares.length);
  return `${(100 * mean).toFixed(1)} ± ${(100 * se).toFixed(1)}`;
}

for (const name of positionals.length > 0 ? positionals : Object.keys(studies)) {
  const { design, settings, datasets, trial } = studies[name];
  const count = Math.max(Math.round(scale * datasets), 2);
  const rows = new Map();
  for (const [column, setting] of settings.entries()) {
    for (let seed = 1; seed <= count; seed++) {
      const found = await trial(setting, generator(seed), { seed, device: 'cpu' });
      for (const [label, share] of Object.entries(found)) {
        if (!rows.has(label)) rows.set(label, [[], []]);
        rows.get(label)[column].push(Number(share));
      }
    }
  }
  console.log(`\n| \`${name}\`: ${design}; ${count} data sets | Mild | Persistent |`);
  for (const [label, columns] of rows) console.log(`| ${label} | ${columns.map(summary).join(' | ')} |`);
}
