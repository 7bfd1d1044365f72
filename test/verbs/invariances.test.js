// What must not change a likelihood: units, the order of terms and of series, appended gaps, batches and the device.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { drawing, drawWork } from '../../kernels/draws/task.ts';
import { loglik, model } from '../../src/index.ts';
import { WeightAccumulator } from '../../src/inference/importance/accumulator.ts';
import { approximate } from '../../src/inference/importance/approximation.ts';
import { pairsOf } from '../../src/inference/importance/pairs.ts';
import { targetOf } from '../../src/inference/importance/target.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import { vectorOf } from '../../src/model/parameters.ts';
import { batches } from '../../src/runtime/batches.ts';
import { Context } from '../../src/runtime/context.ts';
import { adapters } from '../support/devices.js';

const TERMS = ['level', 'seasonal(3)', 'ar(2)', 'cycle()', 'tvp(x)', 'coef(z)'];

/** A value of each family, from a rough signal. The support decides whether a series has units. */
const FAMILIES = {
  gaussian: (signal) => signal,
  student: (signal) => signal,
  gamma: Math.exp,
  poisson: (signal) => Math.round(4 * Math.exp(signal)),
  negbin: (signal) => Math.round(4 * Math.exp(signal)),
};

function tableOf(seed, family) {
  const stream = new Stream(seed);
  const column = (value) => range(30).map(value);
  const series = () =>
    column((t) => (stream.uniform() < 0.1 ? null : FAMILIES[family](Math.sin(t / 4) + stream.normal() / 2)));
  return { a: series(), b: series(), x: column(() => stream.normal()), z: column(() => stream.normal()) };
}

const startsOf = ({ structure }) => Object.fromEntries(structure.parameters.map(({ name, start }) => [name, start]));

/** The likelihood at the model's own starts, which follow the units of the data. */
function likelihoodOf(formula, data, family, { change = (params) => params, ...options } = {}) {
  const built = model(formula, data, { family });
  return loglik(built, { params: change(startsOf(built)), device: 'cpu', draws: 2048, ...options });
}

function expectSame(one, other, shift = 0) {
  expect(one.mcse).toBeLessThan(0.05);
  expect(Math.abs(one.loglik - other.loglik - shift)).toBeLessThan(4 * Math.hypot(one.mcse, other.mcse) + 1e-8);
}

function forAll(families, numRuns, check) {
  const cases = fc.record({
    seed: fc.nat(),
    family: fc.constantFrom(...families),
    terms: fc.shuffledSubarray(TERMS, { minLength: 2, maxLength: 3 }),
    count: fc.integer({ min: 1, max: 80 }),
  });
  const property = fc.asyncProperty(cases, (one) =>
    check({ ...one, data: tableOf(one.seed, one.family), right: one.terms.join(' + ') }),
  );
  return fc.assert(property, { seed: 11, numRuns, endOnFailure: true });
}

describe.each([
  ['exact', ['gaussian'], ['gaussian'], 12],
  ['simulated', ['student', 'gamma', 'poisson', 'negbin'], ['student'], 4],
])('a likelihood that is %s', (_, families, located, runs) => {
  it('moves by the Jacobian when the units change', () =>
    forAll(located, runs, async ({ data, right, family, count }) => {
      const unit = 10 ** ((count - 40) / 4);
      const built = model(`a ~ ${right}`, data, { family });
      const diffuse = built.structure.states.filter(({ start }) => start === 'diffuse').length;
      const [plain, scaled] = await Promise.all(
        ['a', `a * ${unit}`].map((left) => likelihoodOf(`${left} ~ ${right}`, data, family)),
      );
      expectSame(scaled, plain, (diffuse - plain.observations) * Math.log(unit));
    }));

  it('does not depend on the order of the terms', () =>
    forAll(families, runs, async ({ data, terms, right, family }) => {
      const reversed = `a ~ ${terms.toReversed().join(' + ')}`;
      expectSame(await likelihoodOf(`a ~ ${right}`, data, family), await likelihoodOf(reversed, data, family));
    }));

  it('does not depend on the order of correlated series', () =>
    forAll(families, runs, async ({ data, right, family }) => {
      const change = (params) =>
        Object.fromEntries(Object.entries(params).map(([name, value]) => [name, name.includes('.cor') ? 0.4 : value]));
      const inOrder = (left) => likelihoodOf(`${left} ~ ${right}`, data, family, { change });
      expectSame(await inOrder('[a, b]'), await inOrder('[b, a]'));
    }));

  it('does not change when gaps are appended', () =>
    forAll(families, runs, async ({ data, right, family, count }) => {
      const longer = Object.fromEntries(
        Object.entries(data).map(([name, x]) => [
          name,
          [...x, ...range(count).map(() => ('ab'.includes(name) ? null : 1))],
        ]),
      );
      const plain = await likelihoodOf(`a ~ ${right}`, data, family);
      expectSame(await likelihoodOf(`a ~ ${right}`, longer, family, { params: plain.params }), plain);
    }));
});

it('repeats a simulated likelihood exactly, whatever the size of the batches', () =>
  forAll(['poisson', 'student'], 3, async ({ data, right, family, count }) => {
    const built = model(`a ~ ${right}`, data, { family });
    const pairs = pairsOf(approximate(targetOf(built, vectorOf(built.structure, startsOf(built)))), { controls: true });
    const inBatchesOf = async (most) => {
      const tally = new WeightAccumulator(pairs);
      const work = { ...drawWork(pairs.recursion, { kind: 'none' }, 2048, ''), most, cost: 0 };
      for await (const batch of batches(new Context({ device: 'cpu' }), drawing, work))
        tally.add(batch.result, batch.count);
      return tally.result();
    };
    expect(await inBatchesOf(12 * count)).toEqual(await inBatchesOf(2048));
  }));

it.each(adapters)('gives the likelihood of the CPU on %s, with other draws', (device) =>
  forAll(['poisson', 'gamma', 'student'], 1, async ({ data, right, family }) => {
    const on = (options) => likelihoodOf(`a ~ ${right}`, data, family, options);
    expectSame(await on({ device, seed: 2 }), await on({}));
  }),
);
