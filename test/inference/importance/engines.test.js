// The engines against each other, draw by draw.

import { describe, expect, it } from 'vitest';
import { drawOnCpu } from '../../../kernels/draws/cpu.ts';
import { drawing, drawWork } from '../../../kernels/draws/task.ts';
import { loglik, model } from '../../../src/index.ts';
import { WeightAccumulator } from '../../../src/inference/importance/accumulator.ts';
import { approximate } from '../../../src/inference/importance/approximation.ts';
import { pairsOf } from '../../../src/inference/importance/pairs.ts';
import { targetOf } from '../../../src/inference/importance/target.ts';
import { Stream } from '../../../src/math/random.ts';
import { vectorOf } from '../../../src/model/parameters.ts';
import { batches } from '../../../src/runtime/batches.ts';
import { Context } from '../../../src/runtime/context.ts';
import { adapters, engines } from '../../support/devices.js';
import { DAX, simulatedReturns } from '../../support/returns.js';

const leverage = model('y ~ sv(leverage)', { y: simulatedReturns(300, DAX, 3) });
const approximation = approximate(targetOf(leverage, vectorOf(leverage.structure, DAX)));

async function keptOn(device, recursion, count) {
  for await (const { result } of batches(new Context({ device }), drawing, {
    ...drawWork(recursion, { kind: 'none' }, count, ''),
    cost: 0,
  }))
    return result.kept;
}

const reference = (recursion, count) =>
  drawOnCpu({ plan: recursion, seed: 1, first: 0, count }, { kind: 'none' }, false).kept;

const largestGap = (found, wanted) =>
  Math.max(...wanted.map((value, k) => Math.abs(found[k] - value) / (1 + Math.abs(value))));

describe.each(engines)('%s', (device) => {
  const accuracy = device === 'cpu' ? 1e-8 : 5e-5;

  it('gives each pair the log-weights and controls of the f64 reference', async () => {
    const { recursion } = pairsOf(approximation, { controls: true });
    expect(largestGap(await keptOn(device, recursion, 64), reference(recursion, 64))).toBeLessThan(accuracy);
  });

  it.each([undefined, { every: 100, island: 32 }])(
    'gives one result whatever the batches, with resampling %j',
    async (resampling) => {
      const pairs = pairsOf(approximation, { resampling, controls: true });
      const results = [];
      for (const most of [256, 2048]) {
        const tally = new WeightAccumulator(pairs);
        const work = { ...drawWork(pairs.recursion, { kind: 'none' }, 2048, ''), most, cost: most === 256 ? 1 : 0 };
        for await (const { result, count } of batches(new Context({ device }), drawing, work)) tally.add(result, count);
        results.push(tally.result());
      }
      expect(results[0]).toEqual(results[1]);
    },
  );
});

it.each(adapters)('counts in the millions are as accurate on %s as in f64', async (device) => {
  const stream = new Stream(2);
  let level = Math.log(5e6);
  const y = Array.from({ length: 200 }, () => {
    level += 0.01 * stream.normal();
    return Math.round(Math.exp(level) + Math.exp(level / 2) * stream.normal());
  });
  const counts = model('y ~ level', { y }, { family: 'poisson' });
  const [single, double] = await Promise.all(
    [device, 'cpu'].map((one) => loglik(counts, { params: { 'level.sd': 0.01 }, device: one })),
  );
  expect(single.warnings).toEqual([]);
  expect(single.mcse).toBeLessThan(1e-5);
  expect(Math.abs(single.loglik - double.loglik)).toBeLessThan(single.mcse);
  // So many counts are all but Gaussian in their logarithm, with the variance 1 / y.
  const logs = model(
    {
      version: 1,
      series: 'log(y)',
      states: ['level'],
      transition: 1,
      stateCovariance: 1e-4,
      loadings: 1,
      observationCovariance: '1 / y',
    },
    { y },
  );
  expect(single.loglik).toBeCloseTo(
    (await loglik(logs)).loglik - y.reduce((sum, count) => sum + Math.log(count), 0),
    2,
  );
});
