// Bootstrap refits a second against statsmodels. Kalmont's time is the whole call, warm: the fit, the replicates,
// their checks in f64, and the summaries.

import { bootstrap, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, RUN_SECONDS, report, secondsPerCall } from '../harness.js';

const CASES = [
  { name: 'nile', file: 'nile.csv', formula: 'flow ~ level', runs: [['gpu', 100_000, 100]] },
  {
    name: 'airline',
    file: 'air-passengers.csv',
    formula: 'log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)',
    runs: [['gpu', 10_000, 100]],
  },
  {
    name: 'structural',
    file: 'uk-seatbelts.csv',
    formula: 'log(drivers_killed_or_injured) ~ level + slope + seasonal(12)',
    runs: [['gpu', 10_000, 100]],
  },
  {
    name: 'newbold-bos',
    file: 'newbold-bos-inflation-interest.csv',
    formula: 'inflation ~ coef(1) + tvp(interest_rate, ar)',
    rows: '1:50',
    runs: [
      ['gpu', 100_000, 3000],
      ['cpu', 100_000, 500],
    ],
  },
];

const wanted = process.argv.slice(2);
for (const { name, file, formula, rows, runs } of CASES.filter(
  (one) => wanted.length === 0 || wanted.includes(one.name),
)) {
  const path = dataPath(file);
  const own = model(formula, await readTable(path), { rows });
  const theirs = peer('statsmodels', 'bootstrap.py', name, path, RUN_SECONDS);
  for (const [device, replicates, atLeast] of runs) {
    let result;
    const seconds = await secondsPerCall(async (call = 0) => {
      result = await bootstrap(own, { device, replicates, seed: call + 1 });
    });
    const job = `${name}, ${figure(replicates)} replicates on ${result.device.name}`;
    const detail = `${figure((1e6 * seconds) / replicates)} µs a refit; ${result.refitted} refitted in f64, ${result.failed} failed`;
    if (theirs)
      report(job, (theirs.seconds * replicates) / seconds, '× statsmodels', {
        atLeast,
        detail: `${detail}; statsmodels ${figure(1e3 * theirs.seconds)} ms`,
      });
    else report(job, replicates / seconds, ' refits a second', { detail });
  }
}
