// The jobs of the first release, side by side with it. Each side has a process of its own, and the two take turns at equal
// calls, of which the quickest counts: so both are warm, and meet the same load. KALMONT_RELEASE names a built checkout of f842059.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { dataPath, figure, report } from '../harness.js';

const NILE = ['nile.csv', 'flow ~ level'];
const AIRLINE = ['air-passengers.csv', 'log(passengers_thousands) ~ arima(0,1,1, 0,1,1, 12)'];
const STRUCTURAL = ['uk-seatbelts.csv', 'log(drivers_killed_or_injured) ~ level + slope + seasonal(12)'];
const VAN = ['uk-seatbelts.csv', 'van_drivers_killed ~ level + seasonal(12) + law', { family: 'poisson' }];
const DAX = ['eu-stock-markets.csv', 'returns(dax) ~ sv(leverage)'];
const POUND = ['pound-dollar.csv', 'log_return_percent ~ sv()'];
const NEWBOLD = [
  'newbold-bos-inflation-interest.csv',
  'inflation ~ coef(1) + tvp(interest_rate, ar)',
  { rows: '1:50' },
];

const AT = {
  van: { 'level.sd': 0.0245, 'seasonal.sd': 0 },
  pound: { 'sv.phi': 0.975, 'sv.sd': 0.165, 'sv.scale': 0.635 },
  structural: { 'level.sd': 0.032, 'slope.sd': 0.001, 'seasonal.sd': 0.003, 'noise.sd': 0.06 },
};

/** For each: the call, its model, and its options on a GPU and on the CPU. A bootstrap that bootstrap.js times has that size. */
const JOBS = {
  'nile bootstrap': ['bootstrap', NILE, { replicates: 100_000 }, { replicates: 40_000 }],
  'airline bootstrap': ['bootstrap', AIRLINE, { replicates: 10_000 }, { replicates: 1500 }],
  'structural bootstrap': ['bootstrap', STRUCTURAL, { replicates: 10_000 }, { replicates: 400 }],
  'newbold-bos bootstrap': ['bootstrap', NEWBOLD, { replicates: 100_000 }, { replicates: 100_000 }],
  'pound loglik': ['loglik', POUND, { params: AT.pound, draws: 600_000 }, { params: AT.pound, draws: 200_000 }],
  'van loglik': ['loglik', VAN, { params: AT.van, draws: 2_000_000 }, { params: AT.van, draws: 600_000 }],
  'structural draws': [
    'simulate',
    STRUCTURAL,
    ...[100_000, 50_000].map((draws) => ({ params: AT.structural, draws, conditional: true, reduce: 'quantiles' })),
  ],
  'dax fit': ['fit', DAX, {}, {}],
  'structural fit': ['fit', STRUCTURAL, undefined, {}],
};

const TURNS = 6;

/** Answers each message with the time of a call. A short one is repeated for a tenth of a second. */
async function serve(root, name, device) {
  const load = (file) => import(pathToFileURL(`${root}/dist/node/${file}.js`));
  const [kalmont, { readTable }] = [await load('index'), await load('node')];
  const [verb, [file, formula, reading], ...options] = JOBS[name];
  const subject = kalmont.model(formula, await readTable(dataPath(file)), reading);
  process.on('message', async () => {
    const started = performance.now();
    let calls = 0;
    let result;
    for (; performance.now() - started < 100; calls++)
      result = await kalmont[verb](subject, { ...options[Number(device === 'cpu')], device });
    process.send({ seconds: (performance.now() - started) / 1000 / calls, device: result.device.name });
  });
  process.send({});
}

async function race(roots, name, device) {
  const sides = roots.map((root) => fork(process.argv[1], ['--serve', root, name, device], { silent: true }));
  const answerOf = (side) => once(side, 'message', { signal: AbortSignal.timeout(120_000) });
  await Promise.all(sides.map(answerOf));
  const best = sides.map(() => ({ seconds: Infinity }));
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [k, side] of sides.entries()) {
      side.send('call');
      const [found] = await answerOf(side);
      if (found.seconds < best[k].seconds) best[k] = found;
    }
  }
  for (const side of sides) side.kill();
  return best;
}

const [first, ...rest] = process.argv.slice(2);
const release = process.env.KALMONT_RELEASE;
if (first === '--serve') await serve(...rest);
else if (!release) console.log('Skipped: KALMONT_RELEASE does not name a built checkout of f842059.');
else {
  const root = fileURLToPath(new URL('../..', import.meta.url));
  for (const [name, [verb, , ...options]] of Object.entries(JOBS)) {
    for (const device of ['gpu', 'cpu'].filter((_, i) => options[i])) {
      if (!process.argv.slice(2).every((word) => `${name} ${device}`.includes(word))) continue;
      const [then, now] = await race([release, root], name, device);
      report(`${name} on ${now.device}`, then.seconds / now.seconds, '× f842059', {
        atLeast: verb === 'bootstrap' && device === 'cpu' ? 1.5 : 1 / 1.1,
        detail: `${figure(now.seconds)} s against ${figure(then.seconds)}`,
      });
    }
  }
}
