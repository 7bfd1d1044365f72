// The draws of every distribution, on every back end, against its distribution function.

import { describe, expect, it, vi } from 'vitest';
import { cdfOf } from '../../src/compiler/distributions/law.ts';
import { loglik, model } from '../../src/index.ts';
import { normalCdf } from '../../src/math/special.ts';
import { mean, variance } from '../../src/math/vector.ts';
import { adapter, engines } from '../support/devices.js';
import { expectWithin, statesOf } from '../support/dynamics.js';
import { itLong } from '../support/long.js';

/** The rows cross from a search to rejection, which is at a mean of 16. */
const COLUMNS = {
  n: [0, 1, 12, 40, 33, 1000, 1e6, 5e6],
  p: [0.3, 0.999, 0.5, 0.39, 0.5, 0.97, 1e-6, 0.2],
  m: [0, 1e-3, 0.7, 15.9, 16, 31, 4000, 3e6],
  a: [0.05, 0.3, 1, 1.5, 2, 7, 150, 1e4],
  b: [0.4, 2, 1, 0.7, 30, 7, 0.9, 3e4],
};

const LAWS = {
  normal: ['m', 'b'],
  student: ['b', 'p', 'a'],
  uniform: ['p', 'b + 1'],
  halfnormal: ['b'],
  halfcauchy: ['p'],
  lognormal: ['p', '0.7'],
  exponential: ['b'],
  gamma: ['a', 'b'],
  invgamma: ['b', 'a'],
  beta: ['a', 'b', '0', '3'],
  bernoulli: ['p'],
  binomial: ['n', 'p'],
  poisson: ['m'],
  negbin: ['m', 'b'],
};

const valueIn = (row, text) => (text === 'b + 1' ? COLUMNS.b[row] + 1 : (COLUMNS[text]?.[row] ?? Number(text)));

/** The first draws are the cuts, below which the share of the others is checked. */
function expectLaw(draws, cdf, label) {
  const others = draws.slice(24);
  for (const cut of draws.slice(0, 24)) {
    const p = cdf(cut);
    const share = others.filter((x) => x <= cut).length / others.length;
    const error = Math.sqrt((p * (1 - p)) / others.length);
    expect(Math.abs(share - p), `${label} at ${cut}`).toBeLessThanOrEqual(5 * error + 3 / others.length);
  }
}

async function expectAllLaws(device, draws, drawStates = statesOf) {
  const names = Object.keys(LAWS);
  const definition = {
    initial: names.map((name) => `x.${name} = 0`),
    step: names.map((name) => `x.${name} ~ ${name}(${LAWS[name].join(', ')})`),
  };
  const states = await drawStates(definition, COLUMNS, { device, draws });
  for (const name of names) {
    for (const [row, own] of states[`x.${name}`].entries()) {
      const args = LAWS[name].map((text) => valueIn(row, text));
      expectLaw(own, (x) => cdfOf({ name, args }, x), `${name}(${args})`);
    }
  }
}

it('every law is right in JavaScript, where there is no WebAssembly', async () => {
  vi.resetModules();
  vi.stubGlobal('WebAssembly', undefined);
  const fresh = await import('../support/dynamics.js');
  await expectAllLaws('cpu', 1000, fresh.statesOf).finally(vi.unstubAllGlobals);
});

describe.each(engines)('on %s', (device) => {
  // One shader with every law takes seconds to compile.
  (device === 'cpu' ? it : itLong)('every law is right', () => expectAllLaws(device, 8000));

  it('counts of a billion have the right law, down to their last digits', async () => {
    const columns = { n: [1e9, 1e9 + 7, 1e9, 1e9 - 1], p: [0.3, 0.5, 1e-9, 1 - 4e-9] };
    const step = ['x ~ binomial(n, p)', 'z ~ poisson(n)'];
    const { x, z } = await statesOf({ initial: ['x = 0', 'z = 0'], step }, columns, { device, draws: 12_000 });
    const large = [
      [x[0], 3e8, 2.1e8],
      [x[1], 500_000_003.5, 2.5e8],
      [z[0], 1e9, 1e9],
    ];
    for (const [draws, centre, spread] of large) {
      expectLaw(draws, (k) => normalCdf((k + 0.5 - centre) / Math.sqrt(spread)), `about ${centre}`);
      expectLaw(
        draws.map((k) => k % 64),
        (k) => (k + 1) / 64,
        `the last bits about ${centre}`,
      );
    }
    expectLaw(x[2], (k) => cdfOf({ name: 'poisson', args: [1] }, k), 'rare successes');
    expectLaw(
      x[3].map((k) => 1e9 - 1 - k),
      (k) => cdfOf({ name: 'poisson', args: [4] }, k),
      'rare failures',
    );
  });

  it('a population of 300 million that loses three a day comes out right, however it is written', async () => {
    const definition = {
      initial: ['A = 300000001', 'B = A', 'C = A', 'D = A'],
      step: [
        'deaths ~ binomial(A, 1 - exp(-rate * dt))',
        'A = A - deaths',
        'B ~ binomial(B, exp(-rate * B / B * dt))',
        'died, left ~ exits(C, rate / 3, 2 * rate / 3)',
        'C = C - died - left',
        'D = D - rate * D * dt',
      ],
      substeps: 2,
    };
    const states = await statesOf(definition, { rate: Array(10).fill(1e-8) }, { device, draws: 4000 });
    for (const name of ['A', 'B', 'C']) {
      const lost = states[name][9].map((left) => 300_000_001 - left);
      expectLaw(lost, (k) => cdfOf({ name: 'poisson', args: [30] }, k), name);
    }
    expect(states.D[9][0]).toBeCloseTo(299_999_971, 1);
  });

  it('a count that grows past 2²⁴ stays exact', async () => {
    const definition = { initial: 'N = 1', step: 'N = N + N + 1' };
    const { N } = await statesOf(definition, { day: Array(30).fill(0) }, { device, draws: 1 });
    expect(N[29]).toEqual([2 ** 31 - 1]);
  });

  it('exits, multinomial and gammanoise have their moments', async () => {
    const definition = {
      initial: ['a', 'b', 'c', 'u', 'v', 'noise'].map((name) => `${name} = 0`),
      interval: 0.5,
      step: ['a, b, c ~ exits(100, 1, 0, 3)', 'u, v ~ multinomial(a + 10, 1, 4)', 'noise ~ gammanoise(sd)'],
    };
    const { a, b, c, u, v, noise } = await statesOf(definition, { sd: [0.6, 0] }, { device, draws: 6000 });
    const leaves = 1 - Math.exp(-2);
    expectLaw(a[0], (k) => cdfOf({ name: 'binomial', args: [100, leaves / 4] }, k), 'the first exit');
    expectLaw(
      c[0].map((k, i) => k + a[0][i]),
      (k) => cdfOf({ name: 'binomial', args: [100, leaves] }, k),
      'all exits',
    );
    expect(b[0].every((k, i) => k === 0 && u[0][i] + v[0][i] === a[0][i] + 10)).toBe(true);
    expectWithin(mean(u[0]), Math.sqrt(variance(u[0]) / 6000), (10 + 25 * leaves) / 5, 0.05);
    expectLaw(noise[0], (x) => cdfOf({ name: 'gamma', args: [0.5 / 0.36, 0.5 / 0.36] }, x), 'gamma noise');
    expect(new Set(noise[1])).toEqual(new Set([1]));
  });
});

itLong('an event rarer than the steps of a uniform keeps its chance', async () => {
  const definition = {
    series: 'y',
    initial: 'events = 0',
    substeps: 10_000,
    step: ['event ~ bernoulli(4e-8)', 'events = events + event'],
    observe: 'y ~ bernoulli(events > 0)',
  };
  // The likelihood is the share of particles with an event.
  const found = await loglik(model(definition, { y: [1] }), { params: {}, draws: 2 ** 16, device: adapter });
  expectWithin(found.loglik, found.mcse, Math.log(4e-4), 0.3);
});
