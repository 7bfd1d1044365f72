// Independent draws of all 13 states of a structural model at 192 times, given the data, read back as typed arrays.

import { model, simulate, simulateInBatches } from 'kalmont';
import { readTable } from 'kalmont/node';
import { dataPath, figure, peer, RUN_SECONDS, report, secondsPerCall } from '../harness.js';

const file = dataPath('uk-seatbelts.csv');
const structural = model('log(drivers_killed_or_injured) ~ level + slope + seasonal(12)', await readTable(file));
const params = { 'level.sd': 1e-3 ** 0.5, 'slope.sd': 1e-3, 'seasonal.sd': 1e-5 ** 0.5, 'noise.sd': 0.0035 ** 0.5 };
const options = { params, conditional: true, device: 'gpu', draws: 500_000 };

/** The mean of the level at time 100, which shows that every package draws from one distribution. */
async function drawAll() {
  let total = 0;
  for await (const { count, states } of simulateInBatches(structural, { ...options, of: 'states' })) {
    for (let i = 0; i < count; i++) total += states.level[99 * count + i];
  }
  return total / options.draws;
}

const ours = (await secondsPerCall(drawAll)) / options.draws;
report('one draw of all states, read back', 1e6 * ours, ' µs', {
  detail: `mean level ${(await drawAll()).toFixed(3)}`,
});

const reduce = ['quantiles', 'sum', 'maximum'];
const reduced = await secondsPerCall(() => simulate(structural, { ...options, of: 'level', reduce }));
report("one draw, reduced to the level's quantiles, sum and maximum", (1e6 * reduced) / options.draws, ' µs');

const peers = Object.entries({
  KFAS: peer('KFAS', 'draws.R', 'KFAS', file, RUN_SECONDS),
  bssm: peer('bssm', 'draws.R', 'bssm', file, RUN_SECONDS),
  statsmodels: peer('statsmodels', 'draws.py', file, RUN_SECONDS),
}).filter(([, found]) => found);
if (peers.length > 0) {
  const detail = peers.map(
    ([name, { seconds, level }]) => `${name} ${figure(1e6 * seconds)} µs, mean level ${level.toFixed(3)}`,
  );
  const fastest = Math.min(...peers.map(([, { seconds }]) => seconds));
  report("draws, against the fastest peer's rate", fastest / ours, '×', { atLeast: 100, detail: detail.join('; ') });
}
