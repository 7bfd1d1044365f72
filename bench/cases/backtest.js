// 500 days of value at risk on 5,030 returns with leverage: at fixed parameters, and with a refit every day.
// The short form refits every fifth day, and multiplies the time that this adds by five, which also counts its compiling
// five times. KALMONT_BENCH_FULL=1 refits every day.

import { backtest, filter, fit, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, report } from '../harness.js';

const returns = model('returns(close) ~ sv(leverage)', await readTable(dataPath('sp500-daily-prices.csv')));
const ORIGINS = 500;
const refit = process.env.KALMONT_BENCH_FULL ? 1 : 5;
const risk = { origins: ORIGINS, tail: 0.01 };

/** A call's result, with the seconds that it took of all the cores. */
async function measured(call) {
  const before = process.cpuUsage();
  const result = await call();
  const { user, system } = process.cpuUsage(before);
  return { ...result, cpu: (user + system) / 1e6 };
}

const times = ({ seconds, cpu, device }) => `${figure(seconds)} s (${figure(cpu)} CPU-s, ${device.name})`;

const breaches = ({ valueAtRisk: { breaches: count, expected, christoffersen } }) =>
  `${count} breaches for ${expected} expected, Christoffersen's p ${figure(christoffersen.p)}`;

// Each job pays for its own compiling, as it does from the command line.
const fitted = await measured(() => fit(returns));
const { params } = fitted;
const fixed = await measured(() => backtest(returns, { ...risk, params }));
const filtered = await measured(() => filter(returns, { params }));
report('500 days of value at risk at fixed parameters', fixed.seconds / filtered.seconds, ' times one filter', {
  atMost: 2,
  detail: `${times(fixed)} against ${times(filtered)}; ${breaches(fixed)}`,
});

const refitted = await measured(() => backtest(returns, { ...risk, refit }));
const once = fitted.seconds + fixed.seconds;
const daily = once + refit * (refitted.seconds - once);
report(
  `The same with a refit every day${refit > 1 ? `, scaled from one in ${refit}` : ''}`,
  daily / fitted.seconds,
  ' times one fit',
  {
    atMost: 20,
    detail: `${times(refitted)} for ${refitted.fits.time.length} fits against ${times(fitted)}; ${breaches(refitted)}`,
  },
);
for (const warning of refitted.warnings) console.log(`    ${warning}`);
