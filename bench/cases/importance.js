// The efficiency of a simulated log-likelihood, 1 / (mcse² × seconds), against that of bssm and KFAS.
// Ours is taken over whole calls, planning included, and its variance is the mean of those that the calls report.

import { loglik, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, RUN_SECONDS, report } from '../harness.js';

const JOBS = [
  {
    name: 'van',
    title: 'Van drivers',
    peer: 'KFAS',
    file: 'uk-seatbelts.csv',
    formula: 'van_drivers_killed ~ level + seasonal(12) + law',
    family: 'poisson',
    params: { 'level.sd': 0.0245, 'seasonal.sd': 0 },
    draws: 200_000,
    targets: { gpu: 20_000 },
  },
  {
    name: 'sv',
    title: 'Pound/dollar volatility',
    peer: 'bssm',
    file: 'pound-dollar.csv',
    formula: 'log_return_percent ~ sv()',
    params: { 'sv.phi': 0.975, 'sv.sd': 0.165, 'sv.scale': 0.635 },
    draws: 2 ** 20,
    targets: { gpu: 10_000, cpu: 2000 },
  },
  {
    name: 'long',
    title: '5,030 returns',
    peer: 'bssm',
    file: 'sp500-daily-prices.csv',
    formula: 'returns(close) ~ sv()',
    params: { 'sv.phi': 0.975, 'sv.sd': 0.22, 'sv.scale': 0.9 },
    draws: 2 ** 17,
    targets: { gpu: 2000 },
  },
];

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

for (const { name, title, file, formula, family, params, draws, targets, ...job } of JOBS) {
  const own = model(formula, await readTable(dataPath(file)), { family });
  const theirs = peer(job.peer, 'importance.R', name, dataPath(file), RUN_SECONDS);
  for (const device of ['gpu', 'cpu']) {
    await loglik(own, { params, device, draws });
    const runs = [];
    while (runs.length < 3 || runs.length * mean(runs.map(({ seconds }) => seconds)) < RUN_SECONDS) {
      runs.push(await loglik(own, { params, device, draws, seed: runs.length + 2 }));
    }
    const [seconds, variance, value] = [(run) => run.seconds, (run) => run.mcse ** 2, (run) => run.loglik].map((of) =>
      mean(runs.map(of)),
    );
    const ours = `Kalmont ${value.toFixed(5)} ± ${figure(Math.sqrt(variance))} in ${figure(seconds)} s a call`;
    const label = `${title}, on ${runs[0].device.name}`;
    if (!theirs) report(label, 1 / (variance * seconds), ' efficiency', { detail: ours });
    else {
      const detail = `${ours}; ${job.peer} ${theirs.loglik.toFixed(5)} ± ${figure(theirs.sd)} in ${figure(theirs.seconds)} s, over ${theirs.runs} seeds`;
      report(label, (theirs.sd ** 2 * theirs.seconds) / (variance * seconds), ` times ${job.peer}'s efficiency`, {
        atLeast: targets[device],
        detail,
      });
    }
  }
}
