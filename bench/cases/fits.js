// Fits against f842059: those that it was slow at, from the command line, and easy ones, warm, in one process.

import { pathToFileURL } from 'node:url';
import * as kalmont from 'kalmont';
import { readTable } from 'kalmont/node';
import { command, dataPath, figure, report } from '../harness.js';

const describe = ({ seconds, result: { loglik, mcse } }) =>
  `${figure(seconds)} s, log-likelihood ${loglik.toFixed(3)}${mcse > 0 ? ` ± ${figure(mcse)}` : ''}`;

const fitted = ([file, ...rest], options) => command(['fit', dataPath(file), ...rest], options);

const WEEKS = ['--rows', '1:416'];
const SLOW = [
  ['us-macro-quarterly.csv', 'inflation ~ level + sv()', '--rows', '2:203'],
  ['la-mortality-pollution.csv', 'temperature ~ level + seasonal(52, trig) + cycle() + ar(4, tied)', ...WEEKS],
  ['la-mortality-pollution.csv', 'temperature ~ coef(1) + ar(30)', ...WEEKS],
];

const EASY = [
  ['nile.csv', 'flow ~ level'],
  ['nile.csv', 'flow ~ arima(1,0,1) + coef(1)'],
  ['lynx-log10.csv', 'log10_lynx ~ coef(1) + arima(2,0,0)'],
  ['uk-seatbelts.csv', 'log(drivers_killed_or_injured) ~ level + slope + seasonal(12)'],
  ['uk-seatbelts.csv', 'log(drivers_killed_or_injured) ~ level + seasonal(12, trig) + log(petrol_price) + law'],
  ['air-passengers.csv', 'log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)'],
];

const root = process.env.KALMONT_RELEASE;
const release = root && (await import(pathToFileURL(`${root}/dist/node/index.js`)));
for (const [file, formula] of release ? EASY : []) {
  const data = await readTable(dataPath(file));
  const least = [Infinity, Infinity];
  for (let round = 0; round < 20; round++) {
    for (const [i, { fit, model }] of [kalmont, release].entries()) {
      const started = performance.now();
      await fit(model(formula, data));
      least[i] = Math.min(least[i], performance.now() - started);
    }
  }
  const detail = `${figure(least[0])} ms against ${figure(least[1])} ms, the least of 20 runs each`;
  report(formula, least[0] / least[1], ' times the time of f842059', { atMost: 1.5, detail });
}

for (const job of SLOW) {
  const ours = fitted(job);
  const theirs = fitted(job, { released: true });
  const detail = `Kalmont ${describe(ours)}${theirs ? `; f842059 ${describe(theirs)}` : ''}`;
  if (theirs) report(job[1], theirs.seconds / ours.seconds, ' times as fast as f842059', { atLeast: 5, detail });
  else report(job[1], ours.seconds, ' s', { detail });
}

const [student, normal] = ['student, leverage', 'leverage'].map((flags) =>
  fitted(['sp500-daily-prices.csv', `returns(close) ~ sv(${flags})`]),
);
report('sv(student, leverage) on 5,030 returns', student.seconds / normal.seconds, ' times the time of sv(leverage)', {
  atMost: 4,
  detail: `${describe(student)}; against ${describe(normal)}`,
});
