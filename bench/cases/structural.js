// A level, a slope and a monthly seasonal: one likelihood and the whole fit against the peers, and growth with n.

import { fit, loglik, model, smooth } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, RUN_SECONDS, report, secondsPerCall } from '../harness.js';

const TERMS = 'level + slope + seasonal(12)';
const params = { 'level.sd': 1e-3 ** 0.5, 'slope.sd': 1e-3, 'seasonal.sd': 1e-5 ** 0.5, 'noise.sd': 0.0035 ** 0.5 };
const file = dataPath('uk-seatbelts.csv');
const structural = model(`log(drivers_killed_or_injured) ~ ${TERMS}`, await readTable(file));

const timed = async (body) => ({ loglik: (await body()).loglik, seconds: await secondsPerCall(body) });

function compare(job, ours, peers, atLeast) {
  const line = ([name, { seconds, loglik }]) =>
    `${name} ${figure(1000 * seconds)} ms (log-likelihood ${loglik.toFixed(5)})`;
  const present = Object.entries(peers).filter(([, found]) => found);
  const detail = [['Kalmont', ours], ...present].map(line).join('; ');
  if (present.length === 0) return report(job, 1000 * ours.seconds, ' ms');
  const fastest = Math.min(...present.map(([, { seconds }]) => seconds));
  report(job, fastest / ours.seconds, ' times as fast as the fastest peer', { atLeast, detail });
}

const statsmodels = peer('statsmodels', 'structural.py', file, RUN_SECONDS);
const [KFAS, bssm] = ['KFAS', 'bssm'].map((name) => peer(name, 'structural.R', name, file, RUN_SECONDS));
compare(
  'One likelihood',
  await timed(() => loglik(structural, { params })),
  { KFAS, bssm, statsmodels: statsmodels?.likelihood },
  5,
);
compare('The whole fit', await timed(() => fit(structural)), { statsmodels: statsmodels?.fit }, 10);

const repeated = (n) => model(`y ~ ${TERMS}`, { y: new Float64Array(n).map((_, t) => structural.y.data[t % 192]) });

for (const [name, verb] of Object.entries({ loglik, smooth })) {
  const costs = [];
  for (const n of [100_000, 1_000_000]) {
    const long = repeated(n);
    const seconds = await secondsPerCall(() => verb(long, { params }));
    costs.push({ n, perPoint: seconds / n, megabytes: process.resourceUsage().maxRSS / 1024 });
  }
  const detail = costs
    .map(
      ({ n, perPoint, megabytes }) =>
        `${figure(n)} points: ${figure(1e6 * perPoint)} µs each, peak memory ${figure(megabytes)} MB`,
    )
    .join('; ');
  report(`Time per point of ${name}, on ten times the points`, costs[1].perPoint / costs[0].perPoint, ' times', {
    atMost: 1.5,
    detail,
  });
}
