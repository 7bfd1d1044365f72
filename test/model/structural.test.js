// The seasonal's order and the cycle's bounds.

import { expect, it } from 'vitest';
import { fit, loglik, model } from '../../src/index.ts';
import { expectClose } from '../support/close.js';
import { table } from '../support/data.js';
import { normalLogDensity } from '../support/normal.js';

const gas = { y: Array.from((await table('uk-gas.csv')).consumption_million_therms, Math.log) };
const lynx = await table('lynx-log10.csv');

it('gives a seasonal of order 2 the likelihood of the series summed twice over a period', async () => {
  const weights = [1, 2, 3, 4, 3, 2, 1];
  const summed = gas.y.slice(6).map((_, t) => weights.reduce((sum, w, k) => sum + w * gas.y[t + k], 0));
  const overlap = (lag) => weights.reduce((sum, w, k) => sum + w * (weights[k + lag] ?? 0), 0);
  const wanted = normalLogDensity(summed, (s, t) => 4 * (s === t) + 9 * overlap(Math.abs(s - t)));
  const found = await loglik(model('y ~ seasonal(4, order=2)', gas), { params: { 'seasonal.sd': 2, 'noise.sd': 3 } });
  expectClose(found.loglik, wanted);
});

it("leaves a cycle's fit alone when its period is within the bounds", async () => {
  const free = await fit(model('log10_lynx ~ 1 + cycle()', lynx));
  const bounded = await fit(model('log10_lynx ~ 1 + cycle(min=6, max=32)', lynx));
  expectClose([bounded.loglik, bounded.params['cycle.period']], [free.loglik, free.params['cycle.period']], 1e-4);
});

it.each([
  ['min=11', 11],
  ['min=4, max=9', 9],
])('stops the period of cycle(%s) at its bound', async (bounds, period) => {
  const found = await fit(model(`log10_lynx ~ 1 + cycle(${bounds})`, lynx));
  const held = await fit(model('log10_lynx ~ 1 + cycle()', lynx), { fix: { 'cycle.period': period } });
  expect(found.boundary).toContain('cycle.period');
  expectClose([found.params['cycle.period'], found.loglik], [period, held.loglik], 1e-5);
});

it.each([
  ['cycle(min=1)', /2 ≤ min < max/],
  ['cycle(min=8, max=8)', /fix "cycle.period"/],
  ['cycle(40, max=32)', /above 2 and below 32/],
  ['seasonal(4, trig, order=2)', /Only a dummy seasonal/],
  ['seasonal(4, order=0)', /from 1 to 3/],
])('refuses %s', (term, message) => expect(() => model(`y ~ ${term}`, gas)).toThrow(message));
