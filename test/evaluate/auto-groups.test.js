// Many groups: in a batch on each device, and on other threads.

import { expect, it } from 'vitest';
import { forecast, model } from '../../src/index.ts';
import { expectClose } from '../support/close.js';
import { adapter } from '../support/devices.js';
import { itLong } from '../support/long.js';
import { longTable } from '../support/series.js';

const steps = 3;

async function expectAsAlone(formula, table, options, labels, tolerance) {
  const found = await forecast(model(formula, table, { by: 'id' }), { steps, ...options });
  for (const label of labels) {
    const { chosen, mean, lower, time } = await forecast(model(formula, table, { where: `id=${label}` }), { steps });
    expect(found.groups[label].time).toEqual(time);
    expect(found.groups[label].chosen?.toSorted()).toEqual(chosen?.toSorted());
    expectClose(found.groups[label], { mean, lower }, tolerance, label);
  }
  return found;
}

itLong('gives each group of a compiled batch what it would get alone', async () => {
  const found = await expectAsAlone('y ~ auto', longTable(48, 34), { device: 'cpu' }, ['s0', 's13', 's47'], 1e-4);
  const areSeasonal = Object.values(found.groups).map(({ chosen }) => /seasonal|, 4\)/.test(chosen[0]));
  expect(areSeasonal.filter((is, k) => k % 2 && !is)).toEqual([]);
  expect(areSeasonal.filter(Boolean).length).toBeLessThan(30);
});

itLong('fits the batch on the adapter that is asked for', async () => {
  const found = await expectAsAlone('y ~ auto', longTable(6, 34), { device: adapter }, ['s0', 's3'], 1e-3);
  expect(found.device.backend).toBe('webgpu');
});

it('gives the same results and errors on other threads, in the order of the table', async () => {
  const table = longTable(16, 320);
  table.y[table.id.indexOf('s5') + 2] = 'none at all';
  const found = await expectAsAlone('y ~ level', table, {}, ['s0', 's15'], 0);
  expect(Object.keys(found.groups)).toEqual([...new Set(table.id)]);
  expect(found.groups.s5.error).toMatch(`row ${table.id.indexOf('s5') + 3} (1900Q3)`);
});

it('stops its threads when the call is cancelled', async () => {
  const signal = AbortSignal.timeout(100);
  const call = forecast(model('y ~ auto', longTable(40, 150), { by: 'id' }), { signal });
  await expect(call).rejects.toThrow(/aborted/);
});
