// The filter, the forecast and the smoother of models that are not Gaussian, from the command line, against f842059.
// Their accuracy is set beside that of a grid. Then the filter's time at two lengths of a series with diffuse states.

import { filter, model, simulate } from 'kalmont';
import { readTable } from 'kalmont/node';
import { volatilityFilter } from '../../test/support/grid.js';
import { command, dataPath, figure, report } from '../harness.js';

const DAX = { 'sv.phi': 0.957, 'sv.sd': 0.23, 'sv.scale': 0.88, 'sv.rho': -0.375 };
const FORMULA = 'returns(dax) ~ sv(leverage)';
const prices = dataPath('eu-stock-markets.csv');
const dax = [prices, FORMULA, '--params', Object.entries(DAX).map((pair) => pair.join('='))];
const vans = [
  dataPath('uk-seatbelts.csv'),
  'van_drivers_killed ~ level + seasonal(12) + law',
  ...['--family', 'poisson', '--params', 'level.sd=0.0245,seasonal.sd=0'],
];

const grid = volatilityFilter([...model(FORMULA, await readTable(prices)).y.data], DAX);

/** The root mean square error of the log-variance's means, in its sds. */
const errorFrom = (exact) => (result) =>
  Math.hypot(...exact.map(({ mean, sd }, t) => (result.components.sv.mean[t] - mean) / sd)) / Math.sqrt(exact.length);

for (const [job, args, atLeast, errorOf] of [
  ['DAX filter', ['filter', ...dax], 5, errorFrom(grid.filtered)],
  ['DAX forecast', ['forecast', ...dax, '--steps', 10], 5],
  ['DAX smooth', ['smooth', ...dax], 3, errorFrom(grid.smoothed())],
  ["Van drivers' filter", ['filter', ...vans], 5],
]) {
  const [now] = [command(args), command(args), command(args)].sort((a, b) => a.seconds - b.seconds).slice(1);
  const before = command(args, { released: true });
  const described = ({ seconds, result }) =>
    `${figure(seconds)} s on ${result.device.name}${errorOf ? `, ${figure(errorOf(result))} sds from the grid` : ''}`;
  if (!before) report(job, now.seconds, ' s');
  else {
    const detail = `${described(now)}, against ${described(before)}`;
    report(job, before.seconds / now.seconds, ' times as fast as f842059', { atLeast, detail });
  }
}

const params = { 'level.sd': 0.02, 'seasonal.sd': 0 };
const counts = (y) => model('y ~ level + seasonal(7)', { y }, { family: 'poisson' });
const blank = counts(Array.from({ length: 4000 }, (_, t) => 8 + (t % 7)));
const [y] = (await simulate(blank, { params, of: 'y' })).series.y.paths;
const seconds = [];
for (const n of [200, 1000, 4000])
  seconds.push((await filter(counts(y.slice(0, n)), { params, device: 'cpu' })).seconds);
report('The filter of 4,000 counts with a constant seasonal', seconds[2] / seconds[1], ' times that of 1,000', {
  atMost: 5,
  detail: `${figure(seconds[2])} s and ${figure(seconds[1])} s`,
});
