// The share of a default job that would remain with an infinitely fast device: all of a warm call but the time inside
// `submit`, where a software adapter may compute, and the time in which the host has nothing to do but wait for results.

import { bootstrap, fit, model, smooth } from 'kalmont';
import { readTable } from 'kalmont/node';
import { globals } from 'webgpu';
import { dataPath, figure, report } from '../harness.js';

/** A turn of the event loop that takes longer than this has done some of the host's work. */
const IDLE_TURN_MILLISECONDS = 0.2;

const device = { milliseconds: 0, submissions: 0, mappings: 0 };

const { submit } = globals.GPUQueue.prototype;
globals.GPUQueue.prototype.submit = function (work) {
  const started = performance.now();
  submit.call(this, work);
  device.milliseconds += performance.now() - started;
  device.submissions++;
};

function countIdleTurns(since = performance.now()) {
  setImmediate(() => {
    const turn = performance.now() - since;
    if (turn < IDLE_TURN_MILLISECONDS) device.milliseconds += turn;
    if (device.mappings > 0) countIdleTurns();
  });
}

const { mapAsync } = globals.GPUBuffer.prototype;
globals.GPUBuffer.prototype.mapAsync = function (...range) {
  if (device.mappings++ === 0) countIdleTurns();
  return mapAsync.apply(this, range).finally(() => device.mappings--);
};

const dax = model('returns(dax) ~ sv(leverage)', await readTable(dataPath('eu-stock-markets.csv')));
const params = { 'sv.phi': 0.96, 'sv.sd': 0.22, 'sv.scale': 0.88, 'sv.rho': -0.37 };
const vans = model('van_drivers_killed ~ level + seasonal(12)', await readTable(dataPath('uk-seatbelts.csv')), {
  family: 'poisson',
});

const JOBS = {
  smooth: ['DAX smooth', () => smooth(dax, { params, device: 'gpu' })],
  fit: ['DAX fit', () => fit(dax, { device: 'gpu' })],
  bootstrap: ['Van drivers, bootstrap', () => bootstrap(vans, { device: 'gpu' }), 10],
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(JOBS)) {
  const [job, call, atMost] = JOBS[name];
  await call();
  Object.assign(device, { milliseconds: 0, submissions: 0 });
  const { seconds, device: used } = await call();
  const host = seconds - device.milliseconds / 1000;
  report(`${job} on ${used.name}`, (100 * host) / seconds, "% is the host's", {
    atMost,
    detail: `${figure(host)} s of ${figure(seconds)} s; ${device.submissions} submissions`,
  });
}
