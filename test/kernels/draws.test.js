// The recursion, on a random walk whose distribution is known.

import { describe, expect, it } from 'vitest';
import { RecursionBuilder } from '../../kernels/draws/builder.ts';
import { equalWeights, Summary } from '../../kernels/draws/summary.ts';
import { drawing, drawWork } from '../../kernels/draws/task.ts';
import { add, div, mul, sqrt } from '../../src/compiler/graph.ts';
import { Stream, threefry } from '../../src/math/random.ts';
import { normalQuantile } from '../../src/math/special.ts';
import { tabulate } from '../../src/math/vector.ts';
import { batches } from '../../src/runtime/batches.ts';
import { Context } from '../../src/runtime/context.ts';
import { engines } from '../support/devices.js';

/** x starts as N(0, 1) and gains N(0, t + 1) at step t. It is emitted standardised. */
function randomWalk(steps) {
  const builder = new RecursionBuilder(steps);
  const x = builder.register(builder.startNormal());
  builder.set(x, add(x, mul(sqrt(builder.known(tabulate(steps, (t) => t + 1))), builder.normal())));
  builder.emit(div(x, sqrt(builder.known(tabulate(steps, (t) => 1 + (t * (t + 1)) / 2)))));
  return builder.build(1);
}

async function collect(device, work) {
  const all = [];
  for await (const batch of batches(new Context({ device, seed: 5 }), drawing, work)) all.push(batch);
  return all;
}

it("Threefry gives its authors' known answers", () => {
  expect(threefry(0, 0, 0, 0)).toEqual([0x6b200159, 0x99ba4efe]);
  expect(threefry(0x13198a2e, 0x03707344, 0x243f6a88, 0x85a308d3)).toEqual([0xc4923a9c, 0x483df7a0]);
});

describe.each(engines)('on %s', (device) => {
  it('draw i follows from the seed and i alone, over more steps than llvmpipe allows a thread', async () => {
    const steps = 70_000;
    const [{ result }] = await collect(device, {
      ...drawWork(randomWalk(steps), { kind: 'none' }, 3, ''),
      first: 1000,
    });
    for (const item of [0, 2]) {
      const z = new Stream(5, 1000 + item).normals(steps + 1);
      const end = z.reduce((x, normal, k) => x + Math.sqrt(Math.max(k, 1)) * normal, 0);
      expect(Math.abs(result.kept[item] - end) / steps).toBeLessThan(1e-4);
    }
  });

  it('returns the paths of the last steps', async () => {
    const [{ result }] = await collect(device, drawWork(randomWalk(3), { kind: 'paths', from: 2 }, 4, ''));
    const [a, b, c] = new Stream(5, 3).normals(3);
    expect([result.paths.length, result.paths[3]]).toEqual([4, expect.closeTo((a + b + Math.SQRT2 * c) / 2, 5)]);
  });

  it('reduces to normal moments and quantiles, the same whatever the batches', async () => {
    const count = 40_001;
    const work = drawWork(randomWalk(6), { kind: 'sums', members: 1, histogram: true }, count, '');
    const [whole, pieces] = await Promise.all(
      [work.most, 5000].map(async (most) => {
        const summary = new Summary(6);
        for (const batch of await collect(device, { ...work, most }))
          summary.add(batch.result, equalWeights(batch.count));
        return [summary.mean(5), summary.sd(5), summary.quantile(5, 0.975)];
      }),
    );
    expect(pieces).toEqual(whole);
    const errors = [1, Math.SQRT1_2, 2.67].map((sd) => sd / Math.sqrt(count));
    for (const [k, wanted] of [0, 1, normalQuantile(0.975)].entries())
      expect(Math.abs(whole[k] - wanted)).toBeLessThan(4 * errors[k]);
  });
});
