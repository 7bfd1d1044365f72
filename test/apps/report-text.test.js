// The text of a report: its tables, and the sentence that opens it.

import { expect, it } from 'vitest';
import { table } from '../../src/api/text.ts';
import { findingOf } from '../../src/apps/report/findings.ts';
import { folded, piecesOf } from '../../src/apps/report/tables.ts';

it('finds the cells of printed tables again, with their empty ones and the prose around them', () => {
  const first = [
    ['', 'nominal se', 'lower'],
    ['level.sd', '', '-0.25'],
    ['…', '', ''],
    ['a longer name', '12', ''],
  ];
  const second = [
    ['k', 'a heading that is wider'],
    ['1', '2'],
  ];
  const note = 'A line of prose that follows them, and is longer than a name.';
  expect(piecesOf(['Heading:', table(first), table(second), note].join('\n'))).toEqual([
    'Heading:',
    first,
    second,
    note,
  ]);
});

it('leaves lists as they are', () => {
  for (const text of ['Priors:\n  a ~ normal(0, 1)\n  b ~ flat', 'by weight:\n0.60  "y ~ level"\n0.40  "y ~ drift"'])
    expect(piecesOf(text)).toEqual([text]);
});

it('folds a table at any width without losing a cell or parting an interval', () => {
  const header = ['time', 'mean', 'sd', 'median', 'lower', 'upper', 'mcse'];
  const row = header.map((_, j) => `${j}23456.78`);
  for (let pixels = 100; pixels < 900; pixels += 20) {
    const parts = folded([header, row], pixels);
    expect(parts.flatMap(([, cells]) => cells.slice(1))).toEqual(row.slice(1));
    expect(parts.some(([headings]) => headings.join().includes('lower,upper'))).toBe(true);
  }
  expect(folded([header, row], 880)).toHaveLength(1);
});

const effectOf = (mean, lower, upper) => ({
  series: ['sales'],
  time: [2020, 2021],
  level: 0.9,
  effect: { average: { mean, lower, upper }, relative: { mean: mean / 100, lower: lower / 100 } },
});

it('calls an effect clear only if its interval leaves out zero', () => {
  const finding = (...effect) => findingOf({ name: 'impact' }, effectOf(...effect), 0.9);
  expect(finding(-30.4, -52.1, -8.2)).toBe(
    'From 2020 to 2021, sales was on average 30 (90% interval 8 to 52), or 30%, lower than expected without the intervention.',
  );
  expect(finding(12, -9, 33)).toMatch(/shows no clear effect.* by 12 \(90% interval -9 to 33\)/);
});

it('keeps the digits that tell a forecast from the ends of its interval, at any scale', () => {
  const finding = (centre, reach) => {
    const result = { series: ['y'], time: [9], mean: [centre], lower: [centre - reach], upper: [centre + reach] };
    return findingOf({ name: 'forecast' }, result, 0.95);
  };
  expect(finding(1e6, 0.5)).toContain('1,000,000.00 (95% interval 999,999.50 to 1,000,000.50)');
  expect(finding(3e-9, 1e-9)).toContain('3.00E-9 (95% interval 2.00E-9 to 4.00E-9)');
});
