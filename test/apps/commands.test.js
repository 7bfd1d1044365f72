// Commands: how they read their flags, what they print, and what they refuse.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { kalmont } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const lynx = ['data/lynx-log10.csv', 'log10_lynx'];

it('prints the chosen autoregression as JSON', () => {
  const found = kalmont(['autoregression', ...lynx, '--max-order', '20', '--mean', 'subtract', '--json']).json();
  expect([found.order, found.observations, found.aic]).toEqual([11, 114, expect.closeTo(-298.1301326, 6)]);
});

it('reads matrices of coefficients', () => {
  const file = ['data/west-german-invest-income-consumption.csv', 'invest, income'];
  const flags = ['--ar', '[[1,0],[0,1]],[[0,0],[1,0]]', '--intercept', '1,2', '--steps', '1', '--json'];
  const { mean } = kalmont(['varma', ...file, ...flags]).json().forecast;
  expect([mean.invest, mean.income]).toEqual([[830 + 1], [2651 + 831 + 2]]);
});

it.each([
  [['--order', '80'], /Order 80 is too high/],
  [['--out', 'order.xlsx'], /--out writes CSV/],
  [['--block', '40', '--period', '4'], /--period does not go with --block/],
])('exits with status 2 on %j', (flags, message) => {
  const { status, stderr } = kalmont(['autoregression', ...lynx, ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

it('joins the values of a repeated flag, and writes the quantiles that it is asked for', () => {
  const path = scratch()('level.csv');
  const flags = ['--fix', 'level.sd=30', '--fix', 'noise.sd=100', '--probabilities', '0.5', '--probabilities', '0.975'];
  const { params } = kalmont(['smooth', 'data/nile.csv', 'flow ~ level', ...flags, '--json', '--out', path]).json();
  expect(params).toEqual({ 'level.sd': 30, 'noise.sd': 100 });
  const [header, first] = readFileSync(path, 'utf8')
    .split(/\r?\n/)
    .map((line) => line.split(','));
  expect(header).toEqual(['time', 'component', 'mean', 'sd', 'lower', 'upper', 'q0.5', 'q0.975']);
  expect(first.slice(-2)).toEqual([first[2], first[5]]);
});

it.each([
  [['vecm', 'data/nile.csv', 'flow, year', '--order', '2', '--max-order', '3'], '--max-order does not go with --order'],
  [['count-factors', 'data/us-macro-quarterly.csv', '--factors', '2'], '--factors needs --integrated'],
  [['autoregression', ...lynx, '--level', '0.9'], '--level needs --steps'],
])('refuses a flag that would have no effect in %j', (args, message) => {
  const { status, stderr } = kalmont(args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

it("writes the series' forecast beside the regimes", () => {
  const path = scratch()('regimes.csv');
  const { forecast } = kalmont(['markov', 'data/nile.csv', 'flow', '--steps', '1', '--json', '--out', path]).json();
  const rows = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(',').slice(-3));
  expect(rows.slice(0, 2)).toEqual([
    ['forecast', 'forecastLower', 'forecastUpper'],
    ['', '', ''],
  ]);
  expect(rows.at(-1).map(Number)).toEqual([forecast.mean[0], forecast.lower[0], forecast.upper[0]]);
});
