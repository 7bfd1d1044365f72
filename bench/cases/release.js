// The jobs of the first release, side by side with it. Each is the second of two equal calls in one process, so that it is
// warm, as in the cases that compare it with peers. KALMONT_RELEASE names a built checkout of f842059.

import { spawnSync } from 'node:child_process';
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

/** For each: the call, its model, and its options on a GPU and on the CPU. */
const JOBS = {
  'nile bootstrap': ['bootstrap', NILE, { replicates: 100_000 }, { replicates: 40_000 }],
  'airline bootstrap': ['bootstrap', AIRLINE, { replicates: 4000 }, { replicates: 1500 }],
  'structural bootstrap': ['bootstrap', STRUCTURAL, { replicates: 3000 }, { replicates: 400 }],
  'newbold-bos bootstrap': ['bootstrap', NEWBOLD, { replicates: 40_000 }, { replicates: 12_000 }],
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

async function timeHere(root, name, device) {
  const load = (file) => import(pathToFileURL(`${root}/dist/node/${file}.js`));
  const [kalmont, { readTable }] = [await load('index'), await load('node')];
  const [verb, [file, formula, reading], ...options] = JOBS[name];
  const subject = kalmont.model(formula, await readTable(dataPath(file)), reading);
  const call = () => kalmont[verb](subject, { ...options[Number(device === 'cpu')], device });
  await call();
  const [started, used] = [performance.now(), process.cpuUsage()];
  let calls = 0;
  let result;
  for (; performance.now() - started < 500; calls++) result = await call();
  const { user, system } = process.cpuUsage(used);
  const seconds = (performance.now() - started) / 1000 / calls;
  console.log(JSON.stringify({ seconds, cpu: (user + system) / 1e6 / calls, device: result.device.name }));
}

function time(root, name, device) {
  const { stdout, stderr, status } = spawnSync(process.execPath, [process.argv[1], '--here', root, name, device], {
    encoding: 'utf8',
  });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

const [first, ...rest] = process.argv.slice(2);
const release = process.env.KALMONT_RELEASE;
if (first === '--here') await timeHere(...rest);
else if (!release) console.log('Skipped: KALMONT_RELEASE does not name a built checkout of f842059.');
else {
  const root = fileURLToPath(new URL('../..', import.meta.url));
  for (const [name, [verb, , ...options]] of Object.entries(JOBS)) {
    for (const device of ['gpu', 'cpu'].filter((_, i) => options[i])) {
      if (!process.argv.slice(2).every((word) => `${name} ${device}`.includes(word))) continue;
      const [then, now] = [time(release, name, device), time(root, name, device)];
      report(`${name} on ${now.device}`, then.seconds / now.seconds, '× f842059', {
        atLeast: verb === 'bootstrap' && device === 'cpu' ? 1.5 : 1 / 1.1,
        detail: `${figure(now.seconds)} s against ${figure(then.seconds)}; of the processor, ${figure(now.cpu)} against ${figure(then.cpu)}`,
      });
    }
  }
}
