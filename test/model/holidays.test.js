// Public holidays, against dates that are written out.

import { expect, it } from 'vitest';
import { range } from '../../src/math/vector.ts';
import { model } from '../../src/model/model.ts';
import { forecast } from '../../src/verbs/forecast.ts';

const dates = (first, count, step = 1) =>
  range(count).map((t) => new Date(Date.parse(first) + t * step * 86_400_000).toISOString().slice(0, 10));
const flat = (date) => ({ date, y: date.map((_, t) => Math.sin(t)) });

function marked(term, date) {
  const { structure, time } = model(`y ~ 1 + ${term}`, flat(date));
  return time.filter((_, t) => [...structure.columns.values()].some((x) => x[t] > 0)).map((day) => day.slice(5));
}

it('the federal holidays of 2021 are those of the US Office of Personnel Management, on the day and as observed', () => {
  const wanted = '01-01 01-18 02-15 05-31 06-18 06-19 07-04 07-05 09-06 10-11 11-11 11-25 12-24 12-25 12-31';
  expect(marked('holidays(US)', dates('2021-01-01', 365))).toEqual(wanted.split(' '));
});

it('other countries, regions and calendars', () => {
  expect(marked('holidays(DE, BY)', dates('2023-01-01', 30))).toEqual(['01-01', '01-06']);
  expect(marked('holidays("de")', dates('2023-01-01', 30))).toEqual(['01-01']);
  expect(marked('holidays(UK, pooled)', dates('2023-04-01', 30))).toEqual(['04-07', '04-10']);
  expect(marked('holidays(CN)', dates('2024-02-01', 28))).toContain('02-10');
  expect(() => marked('holidays(USA)', dates('2023-01-01', 30))).toThrow(/two-letter/);
});

it('a week has the holidays of its days', () => {
  expect(marked('holidays(US)', dates('2023-06-23', 6, 7))).toEqual(['06-23', '07-07']);
  expect(marked('holidays(US, week=start)', dates('2023-06-23', 6, 7))).toEqual(['06-30']);
});

it('each goes on into a forecast with its own effect, or with the mean effect if it was never seen', async () => {
  const effects = { '2022-11-11': -10, '2022-11-24': -50, '2023-11-10': -10, '2023-11-11': -10 };
  const date = dates('2022-11-01', 380);
  const data = { date, y: date.map((day) => 100 + (effects[day] ?? 0)) };
  const options = { params: { 'noise.sd': 1 }, steps: 9 };
  const seen = await forecast(model('y ~ 1 + holidays(US)', data), options);
  expect(seen.time[7]).toBe('2023-11-23');
  expect(seen.mean.map(Math.round)).toEqual([100, 100, 100, 100, 100, 100, 100, 50, 100]);
  const unseen = await forecast(model('y ~ 1 + holidays(US)', data, { rows: '1:53' }), options);
  expect(unseen.mean.slice(0, 4).map(Math.round)).toEqual([100, 70, 70, 100]);
  expect(unseen.warnings).toEqual([expect.stringMatching(/christmas_day/)]);
});

it('a column named holidays or noise is still that column', () => {
  const { structure } = model('y ~ holidays + noise', { y: [1, 2, 4], Holidays: [0, 1, 0], noise: [3, 1, 2] });
  expect([...structure.states, ...structure.parameters].map(({ name }) => name)).toEqual([
    'holidays',
    'noise',
    'noise.sd',
  ]);
});
