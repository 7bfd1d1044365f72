// The batch of models: bootstraps of counts and of volatility as whole processes, with no cache of shaders; their memory;
// and how far their refits lie from a fit of each replicate alone.

import { fit, model, simulate } from 'kalmont';
import { readTable } from 'kalmont/node';
import { fitEach } from 'kalmont/resampling';
import { command, dataPath, figure, peer, RUN_SECONDS, report } from '../harness.js';

const REPLICATES = 4000;

/** Makes a process end by printing its peak of memory, in kB. */
const PEAK = ['--import', 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))'];

const VAN = {
  file: 'uk-seatbelts.csv',
  series: 'van_drivers_killed',
  terms: 'level + seasonal(12) + law',
  options: { family: 'poisson', fix: { 'seasonal.sd': 0 } },
  flags: ['--family', 'poisson', '--fix', 'seasonal.sd=0'],
};
const POUND = { file: 'pound-dollar.csv', series: 'log_return_percent', terms: 'sv()', options: {}, flags: [] };

function bootstrap({ file, series, terms, flags }, device, replicates, released = false) {
  const args = ['bootstrap', dataPath(file), `${series} ~ ${terms}`, ...flags, '--device', device];
  return command([...args, '--replicates', replicates], { released, nodeFlags: PEAK });
}

function compare(name, subject, device, theirs, peerName, atLeast) {
  const { seconds, result, stderr } = bootstrap(subject, device, REPLICATES);
  const job = `${name}, ${figure(REPLICATES)} replicates on ${result.device.name}`;
  const detail = `${figure(seconds)} s; ${result.refitted} refitted alone, ${result.failed} failed`;
  if (theirs)
    report(job, (theirs * REPLICATES) / seconds, `× ${peerName}`, {
      atLeast,
      detail: `${detail}; ${peerName} ${figure(theirs)} s a refit`,
    });
  else report(job, REPLICATES / seconds, ' refits a second', { detail });
  report('    peak memory', stderr.trim().split('\n').at(-1) / 1024, ' MB', { atMost: 500 });
}

/** The share of series drawn from the fitted model whose refit in a batch is within 0.05 standard errors of `fit`. */
async function agreement(name, { file, series, terms, options }, count) {
  const table = await readTable(dataPath(file));
  const { family, fix } = options;
  const own = model(`${series} ~ ${terms}`, table, { family });
  const { params } = await fit(own, { fix });
  const drawn = await simulate(own, { params, draws: count, conditional: false });
  const columns = Object.fromEntries(drawn.series[series].paths.map((path, i) => [`series${i}`, path]));
  const data = { ...(table.law && { law: table.law }), ...columns };
  const { fits } = await fitEach(`each ~ ${terms}`, data, { family, fix, device: 'gpu' });
  const distances = [];
  for (const column of Object.keys(columns)) {
    const alone = await fit(model(`${column} ~ ${terms}`, data, { family }), { fix });
    const apart = (key) =>
      Math.abs(fits[column].params[key] - alone.params[key]) / (alone.se[key] ?? fits[column].se[key] ?? Infinity);
    distances.push(Math.max(...Object.keys(params).map(apart)));
  }
  const within = distances.filter((distance) => distance < 0.05).length;
  report(`${name}, refits within 0.05 standard errors of fit`, (100 * within) / count, '%', {
    atLeast: 99,
    detail: `${count} series; the furthest ${figure(Math.max(...distances))}`,
  });
}

const wanted = (part) => process.argv.length < 3 || process.argv.includes(part);
if (wanted('van')) {
  const theirs = peer('KFAS', 'refits.R', dataPath(VAN.file), 2 * RUN_SECONDS)?.seconds;
  compare('van drivers', VAN, 'gpu', theirs, 'KFAS', 100);
  compare('van drivers', VAN, 'cpu', theirs, 'KFAS', 30);
}
if (wanted('pound')) {
  // The release refits one replicate after another, so two short runs give its rate.
  const [few, more] = [2, 22].map((replicates) => bootstrap(POUND, 'gpu', replicates, true)?.seconds);
  compare('pound/dollar', POUND, 'gpu', (more - few) / 20, 'f842059', 100);
}
if (wanted('agreement')) {
  await agreement('van drivers', VAN, 100);
  await agreement('pound/dollar', POUND, 100);
}
