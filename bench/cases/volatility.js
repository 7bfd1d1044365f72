// Stochastic volatility from end to end: fits, long series, memory, and the kernel against native code.

import { execFile, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { fit, loglik, model, simulate } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, RUN_SECONDS, report, secondsPerCall } from '../harness.js';

const program = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const command = (...args) => {
  const { status, stderr } = spawnSync(process.execPath, [program, ...args, '--device', 'gpu']);
  if (status !== 0) throw new Error(String(stderr));
};

const dax = () => command('fit', dataPath('eu-stock-markets.csv'), 'returns(dax) ~ sv(leverage)');
report('The DAX fit from the command line', await secondsPerCall(dax), ' s', { atMost: 3 });

const pound = model('log_return_percent ~ sv()', await readTable(dataPath('pound-dollar.csv')));
const many = await loglik(pound, {
  params: { 'sv.phi': 0.975, 'sv.sd': 0.165, 'sv.scale': 0.635 },
  draws: 1e7,
  device: 'gpu',
});
report('BfgsResult memory after ten million draws', process.resourceUsage().maxRSS / 1024, ' MB', { atMost: 400 });

/** Nanoseconds for a pair and a step of hand-written AVX-512, with a copy running on every core. */
async function nativeLimit() {
  const folder = mkdtempSync(join(tmpdir(), 'kalmont-'));
  const source = join(dirname(dataPath('pound-dollar.csv')), '../reference/limit.c');
  const built = spawnSync('cc', ['-O3', '-march=native', source, '-o', `${folder}/limit`]).status === 0;
  const copies = Array.from({ length: built ? availableParallelism() : 0 }, () =>
    promisify(execFile)(`${folder}/limit`),
  );
  const rates = (await Promise.all(copies)).map(({ stdout }) => 1 / Number(stdout));
  rmSync(folder, { recursive: true });
  return built
    ? 1 / rates.reduce((a, b) => a + b)
    : console.log('The native kernel needs cc and AVX-512, so it is not compared.');
}
const [ours, native] = [(1e9 * many.seconds) / (many.draws / 2) / many.observations, await nativeLimit()];
if (native)
  report('Time per pair and step', ours / native, " times native code's", {
    atMost: 3.5,
    detail: `${figure(ours)} ns against ${figure(native)} ns`,
  });

const prices = dataPath('sp500-daily-prices.csv');
const short = model('returns(close) ~ sv(leverage)', await readTable(prices), { rows: '1:966' });
const laplace = peer('stochvolTMB', 'leverage.R', prices, RUN_SECONDS);
for (const device of ['gpu', 'cpu']) {
  const seconds = await secondsPerCall(() => fit(short, { device }));
  const detail = `${figure(seconds)} s against ${laplace && figure(laplace.seconds)} s`;
  if (laplace)
    report(`A warm fit with leverage, device ${device}`, seconds / laplace.seconds, " times stochvolTMB's time", {
      atMost: 1,
      detail,
    });
  else report(`A warm fit with leverage, device ${device}`, seconds, ' s');
}

const params = { 'sv.phi': 0.975, 'sv.sd': 0.22, 'sv.scale': 0.9, 'sv.rho': -0.75 };
const values = Object.entries(params).map((pair) => pair.join('='));
const long = () =>
  command('loglik', prices, 'returns(close) ~ sv(leverage)', '--params', values.join(), '--mcse', '0.02');
report('5,030 returns with leverage to an mcse of 0.02, from the command line', await secondsPerCall(long), ' s', {
  atMost: 2,
});

/** The mean over seeds of variance × draws. */
async function spreadOf(y, seeds) {
  const own = model('y ~ sv(leverage)', { y });
  let total = 0;
  for (let seed = 1; seed <= seeds; seed++) {
    const { mcse, draws } = await loglik(own, { params, draws: 2 ** 16, device: 'gpu', seed });
    total += (mcse ** 2 * draws) / seeds;
  }
  return total;
}
// Series differ, so the short ones are the ten parts of the long one.
const blank = model('y ~ sv(leverage)', { y: Array.from({ length: 50_000 }, (_, t) => (t % 2 ? 1 : -1)) });
const [y] = (await simulate(blank, { params, of: 'y' })).series.y.paths;
const whole = await spreadOf(y, 3);
let part = 0;
for (let k = 0; k < 10; k++) part += (await spreadOf(y.slice(5000 * k, 5000 * (k + 1)), 1)) / 10;
report('Variance × draws at 50,000 points', whole / part, ' times that at 5,000', {
  atMost: 15,
  detail: `${figure(whole)} and ${figure(part)}`,
});
