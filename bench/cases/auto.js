// `y ~ auto` with --by, from the command line: M3's quarterly series against R's ets, and many monthly series.
// The short form times ets on every 12th series, and takes 1,000 and 2,000 monthly ones. KALMONT_BENCH_FULL=1 runs ets
// on all, and takes 2,500 and 10,000.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, report } from '../harness.js';

const isFull = Boolean(process.env.KALMONT_BENCH_FULL);
const program = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));

/** The command says on its way out how much memory it had at most, in kilobytes, and its seconds of CPU. */
const METER = `data:text/javascript,process.on('exit', () => { const use = process.resourceUsage(); console.error(use.maxRSS, (use.userCPUTime + use.systemCPUTime) / 1e6) })`;

function forecast(file, ...flags) {
  const started = performance.now();
  const words = ['--import', METER, program, 'forecast', file, 'value ~ auto', '--by', 'id', '--json', ...flags];
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(stderr);
  const seconds = (performance.now() - started) / 1000;
  const [kilobytes, cpu] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { groups: JSON.parse(stdout).groups, seconds, cpu, megabytes: kilobytes / 1024 };
}

const file = dataPath('m3-quarterly.csv');
const m3 = await readTable(file);
const future = new Map();
for (const [row, id] of m3.id.entries()) if (m3.test[row]) future.set(id, [...(future.get(id) ?? []), m3.value[row]]);

function accuracyOf(groups, ids = Object.keys(groups)) {
  const cases = ids.flatMap((id) => future.get(id).map((y, h) => ({ y, h, ...groups[id] })));
  const average = (value) => cases.reduce((sum, one) => sum + value(one), 0) / cases.length;
  return {
    smape: average(({ y, h, mean }) => (200 * Math.abs(y - mean[h])) / (Math.abs(y) + Math.abs(mean[h]))),
    coverage: average(({ y, h, lower, upper }) => 100 * (lower[h] <= y && y <= upper[h])),
  };
}

const ours = forecast(file, '--where', 'test=0', '--steps', '8');
const { smape, coverage } = accuracyOf(ours.groups);
report('M3 quarterly, mean sMAPE', smape, '', { atMost: 9.68, detail: "The competition's winner had 8.96" });
report('Coverage of the 95% bands', coverage, '%', { atLeast: 88 });
const ets = peer('forecast', 'auto.R', file, isFull ? 1 : 12);
if (ets) {
  const ids = Object.keys(ets.groups);
  const seconds = (ets.seconds * future.size) / ids.length;
  report('The whole command', seconds / ours.seconds, ' times as fast as ets', {
    atLeast: 5,
    detail: `Kalmont ${figure(ours.seconds)} s (${figure(ours.cpu)} s of CPU); ets ${figure(seconds)} s at its rate on ${ids.length} series, where its sMAPE is ${figure(accuracyOf(ets.groups).smape)} and Kalmont's ${figure(accuracyOf(ours.groups, ids).smape)}`,
  });
}

/** Five years of months for each group: a wandering level, a seasonal of some strength, and noise. */
function monthly(groups) {
  let state = 1;
  const shock = () => {
    state = (16_807 * state) % 2_147_483_647;
    return state / 2_147_483_647 - 0.5;
  };
  const lines = ['id,month,value'];
  for (let k = 0; k < groups; k++) {
    let level = Math.log(100 + k);
    for (let t = 0; t < 60; t++) {
      level += 0.002 * (k % 5) + 0.05 * shock();
      const value = Math.exp(level + 0.1 * (k % 3) * Math.sin((Math.PI * (t + k)) / 6) + 0.15 * shock());
      lines.push(`s${k},${2015 + Math.floor(t / 12)}-${String((t % 12) + 1).padStart(2, '0')},${value.toFixed(2)}`);
    }
  }
  return lines.join('\n');
}

const folder = mkdtempSync(join(tmpdir(), 'kalmont-'));
try {
  const [few, many] = (isFull ? [2500, 10_000] : [1000, 2000]).map((count) => {
    writeFileSync(join(folder, 'monthly.csv'), monthly(count));
    const { groups, ...cost } = forecast(join(folder, 'monthly.csv'));
    if (Object.values(groups).some(({ error }) => error)) throw new Error('A group has no forecast.');
    return { count, ...cost };
  });
  const line = ({ count, seconds, cpu, megabytes }) =>
    `${count.toLocaleString('en')} series: ${figure(seconds)} s (${figure(cpu)} s of CPU), ${figure(megabytes)} MB`;
  const growth = many.seconds / many.count / (few.seconds / few.count);
  report('Time for each monthly series, on the larger table', growth, ' times', {
    atMost: 1.15,
    detail: [few, many].map(line).join('; '),
  });
  report('Its peak memory', many.megabytes, ' MB', { atMost: 1000 });
} finally {
  rmSync(folder, { recursive: true });
}
