// The models of volatility whose likelihoods have methods of their own, against exact values and the usual sampler.

import { describe, expect, it } from 'vitest';
import { fit, loglik, model, smooth } from '../../../src/index.ts';
import { convergedLattice, onLattice } from '../../../src/inference/importance/lattice/filter.ts';
import { latticeScore } from '../../../src/inference/importance/lattice/score.ts';
import { vectorOf } from '../../../src/model/parameters.ts';
import { expectClose } from '../../support/close.js';
import { table } from '../../support/data.js';
import { adapters } from '../../support/devices.js';
import { itLong } from '../../support/long.js';

const [macro, markets] = await Promise.all(['us-macro-quarterly.csv', 'eu-stock-markets.csv'].map(table));
const device = 'cpu';

function expectAgreement(found, other) {
  expect(Math.abs(found.loglik - other.loglik)).toBeLessThan(4 * Math.hypot(found.mcse, other.mcse));
}

describe('a moving mean', () => {
  const y = Array.from(macro.inflation, (value, t) => ([1, 3, 20, 21].includes(t) ? null : value));
  const data = { ...macro, y };
  const MEANS = [
    ['level + slope', { 'level.sd': 0.3, 'slope.sd': 0.05 }],
    ['1 + ar(2) + step("1965Q1")', { 'ar.1': 0.5, 'ar.2': 0.2, 'ar.sd': 0.4 }],
    ['level + seasonal(4) + tvp(tbill_rate)', { 'level.sd': 0.3, 'seasonal.sd': 0.05, 'tbill_rate.sd': 0.05 }],
  ];
  const of = (terms) => model(`y ~ ${terms}`, data, { rows: '2:50' });

  it.each(MEANS)('of %s has the Gaussian likelihood under a constant volatility', async (terms, own) => {
    const params = { ...own, 'sv.phi': 0.5, 'sv.sd': 0, 'sv.scale': 1.3 };
    const found = await loglik(of(`${terms} + sv()`), { params, device });
    expectClose(found.loglik, (await loglik(of(terms), { params: { ...own, 'noise.sd': 1.3 } })).loglik, 1e-6);
  });

  it.each(MEANS)('of %s has the likelihood of draws of all its states', async (terms, own) => {
    const subject = of(`${terms} + sv(plus=coef(unemployment_rate))`);
    const params = { ...own, 'sv.phi': 0.8, 'sv.sd': 0.3, 'sv.scale': 1.3, unemployment_rate: -0.05 };
    const found = await loglik(subject, { params, device, draws: 8192, resample: 16 });
    expectAgreement(found, await loglik(subject, { params, device, draws: 65_536, proposal: 'laplace' }));
  });

  const inflation = model('inflation ~ level + sv()', macro, { rows: '2:203' });

  it('is smoothed where its joint posterior has no mode to start from', async () => {
    const options = { params: { 'level.sd': 1, 'sv.phi': 0.95, 'sv.sd': 1, 'sv.scale': 1 }, device, draws: 4096 };
    const { components } = await smooth(inflation, options);
    expect(components.level.mean.every((mean, t) => Math.abs(mean - inflation.y.data[t]) < 15)).toBe(true);
    await expect(loglik(inflation, { ...options, proposal: 'laplace' })).rejects.toThrow(/no usable mode/);
  });

  it.each(adapters)('has that of the CPU on %s', async (adapter) => {
    const options = {
      params: { 'level.sd': 0.57, 'sv.phi': 0.83, 'sv.sd': 0.82, 'sv.scale': 1.25 },
      draws: 4096,
      resample: 0,
    };
    const found = await loglik(inflation, { ...options, device: adapter });
    expect(found.warnings).toEqual([]);
    expect(Math.abs(found.loglik - (await loglik(inflation, { ...options, device })).loglik)).toBeLessThan(1e-3);
  });

  itLong('is fitted to its peak, and to the usual precision', async () => {
    const { params, se, warnings, mcse } = await fit(inflation, { device });
    expect(warnings).toEqual([]);
    expect(mcse).toBeLessThan(0.01);
    const at = async (name, side) => {
      const moved = { ...params, [name]: params[name] + (side * se[name]) / 5 };
      return (await loglik(inflation, { params: moved, device, draws: 8192, resample: 0 })).loglik;
    };
    // An estimate a tenth of a standard error from the peak would show a difference of 0.04 or more.
    for (const name of Object.keys(params))
      expect(Math.abs((await at(name, 1)) - (await at(name, -1)))).toBeLessThan(0.04);
  });
});

describe("Student's t with leverage", () => {
  const returns = Array.from(markets.dax.slice(1, 301), (price, t) => 100 * Math.log(price / markets.dax[t]));
  const data = { y: returns.map((value, t) => (t % 50 === 7 ? null : value)), x: returns.map((_, t) => Math.sin(t)) };

  it.each([
    [0.97, 0.2, -0.8, 5],
    [-0.5, 0.8, 0.6, 30],
    [0.9, 0, -0.5, 3],
  ])('has on a lattice the likelihood of draws, at phi %d, sd %d, rho %d and df %d', async (phi, sd, rho, df) => {
    const subject = model('y ~ coef(1) + sv(student, leverage, plus=coef(x))', data);
    const params = { intercept: 0.05, x: 0.2, 'sv.phi': phi, 'sv.sd': sd, 'sv.scale': 0.8, 'sv.rho': rho, 'sv.df': df };
    const theta = vectorOf(subject.structure, params);
    const found = convergedLattice(subject, theta);
    const moved = (i, step) => onLattice(subject, theta.with(i, theta[i] + step), 1);
    latticeScore(subject, theta, 1).gradient.forEach((slope, i) => {
      expect(Math.abs(slope - (moved(i, 1e-4) - moved(i, -1e-4)) / 2e-4)).toBeLessThan(0.01);
    });
    expectAgreement({ ...found, mcse: found.error }, await loglik(subject, { params, device, draws: 32_768 }));
  });

  itLong('is fitted to the peak that draws find', async () => {
    const subject = model('y ~ sv(student, leverage)', data);
    const found = await fit(subject, { device });
    const drawn = await fit(subject, { device, draws: 4096 });
    expect([found.converged, found.paramsMcse['sv.df']]).toEqual([true, 0]);
    for (const [name, value] of Object.entries(found.params))
      expect(Math.abs(value - drawn.params[name]), name).toBeLessThan(found.se[name] / 4);
  });
});
