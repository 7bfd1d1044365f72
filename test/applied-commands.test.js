// The commands of the applied methods: what they print, and what they refuse.

import { expect, it } from 'vitest';
import { kalmont } from './support/command.js';

const lynx = ['data/lynx-log10.csv', 'log10_lynx'];

it('prints the chosen autoregression as JSON', () => {
  const found = kalmont(['autoregression', ...lynx, '--max-order', '20', '--mean', 'subtract', '--json']).json();
  expect([found.order, found.observations, found.aic]).toEqual([11, 114, expect.closeTo(-298.1301326, 6)]);
});

it('reads matrices of coefficients', () => {
  const file = ['data/west-german-invest-income-consumption.csv', '[invest, income]'];
  const flags = ['--ar', '[[1,0],[0,1]],[[0,0],[1,0]]', '--intercept', '1,2', '--steps', '1', '--json'];
  const { mean } = kalmont(['varma', ...file, ...flags]).json().forecast;
  expect([mean.invest, mean.income]).toEqual([[830 + 1], [2651 + 831 + 2]]);
});

it.each([
  [['--order', '80'], /Order 80 is too high/],
  [['--block', '40', '--period', '4'], /--period does not go with --block/],
])('exits with status 2 on %j', (flags, message) => {
  const { status, stderr } = kalmont(['autoregression', ...lynx, ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});
