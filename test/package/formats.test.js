// Files that earlier releases wrote must still open. Saved fits are opened in fitting.test.js.

import { readFileSync } from 'node:fs';
import { bootstrap, loglik, model } from 'kalmont';
import { readTable } from 'kalmont/node';
import { expect, it } from 'vitest';
import { root } from '../support/command.js';

const nile = await readTable(`${root}data/nile.csv`);
const sample = (name) => readFileSync(`${root}test/samples/${name}`);

it('opens a model file of version 1, and refuses a later one', async () => {
  const stored = JSON.parse(sample('model-v1.json'));
  expect((await loglik(model(stored, nile), { params: { q: 1469.1, h: 15099 } })).loglik).toBeCloseTo(-632.5456, 4);
  expect(() => model({ ...stored, version: 2 }, nile)).toThrow(/version/);
});

// Written by: kalmont bootstrap data/nile.csv "flow ~ level" --params level.sd=38,noise.sd=123 --replicates 8 --device cpu --checkpoint FILE
it('resumes from a checkpoint of version 1, and refits nothing that it holds', async () => {
  const river = model('flow ~ level', nile);
  const options = { params: { 'level.sd': 38, 'noise.sd': 123 }, replicates: 8, device: 'cpu' };
  const checkpoint = { load: async () => sample('checkpoint-v1.bin'), save: async () => {} };
  const stages = [];
  const resumed = await bootstrap(river, { ...options, checkpoint, onProgress: ({ stage }) => stages.push(stage) });
  expect(stages).not.toContain('replicates');
  expect(resumed.bootstrap['level.sd'].mean).toBeCloseTo(
    (await bootstrap(river, options)).bootstrap['level.sd'].mean,
    1,
  );
});
