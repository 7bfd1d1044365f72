// Dates: their spellings, their order, the periods that they skip and those that follow.

import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { rowAt } from '../../src/data/calendar.ts';
import { frameOf } from '../../src/data/frame.ts';
import { parseTable } from '../../src/data/read/parse.ts';
import { InputError } from '../../src/errors.ts';
import { model } from '../../src/model/model.ts';
import { loglik } from '../../src/verbs/loglik.ts';
import { table } from '../support/data.js';

const dated = (date, steps = 0) => frameOf({ date, y: date.map((_, t) => t) }, undefined, { steps });
const split = (text) => text.split(' | ').map((one) => (Number.isNaN(Number(one)) ? one : Number(one)));

it.each([
  ['1969 | 1970', '1969 | 1970 | 1971 | 1972'],
  ['1960 | 1965', '1960 | 1965 | 1970 | 1975'],
  ['1953-Q3 | Q4 1953', '1953Q3 | 1953Q4 | 1954Q1 | 1954Q2'],
  ['Nov 1970 | December 1970', '1970-11 | 1970-12 | 1971-01 | 1971-02'],
  ['1970M11 | 12/1970', '1970-11 | 1970-12 | 1971-01 | 1971-02'],
  ['197011 | 197012', '1970-11 | 1970-12 | 1971-01 | 1971-02'],
  ['Dec-99 | Jan-00', '1999-12 | 2000-01 | 2000-02 | 2000-03'],
  ['1949.917 | 1950', '1949-12 | 1950-01 | 1950-02 | 1950-03'],
  ['2023-11-30 | 2023-12-31', '2023-11-30 | 2023-12-31 | 2024-01-31 | 2024-02-29'],
  ['2023-07-01 | 2023-10-01', '2023-07-01 | 2023-10-01 | 2024-01-01 | 2024-04-01'],
  ['2023-12-29 | 2024-01-31 | 2024-02-29', '2023-12-29 | 2024-01-31 | 2024-02-29 | 2024-03-29 | 2024-04-30'],
  ['Dec 18, 2023 | 25-Dec-2023', '2023-12-18 | 2023-12-25 | 2024-01-01 | 2024-01-08'],
  ['2020-W53 | 2021-W01', '2020-12-28 | 2021-01-04 | 2021-01-11 | 2021-01-18'],
  ['20240702 | 20240703 | 20240705', '2024-07-02 | 2024-07-03 | 2024-07-05 | 2024-07-08 | 2024-07-09'],
  [
    '2024-07-06 | 2024-07-07 | 2024-07-09',
    '2024-07-06 | 2024-07-07 | 2024-07-08 | 2024-07-09 | 2024-07-10 | 2024-07-11',
  ],
  [
    '2024-03-08 00:00:00-05:00 | 2024-03-11 00:00:00-04:00 | 2024-03-12 00:00:00-04:00',
    '2024-03-08 | 2024-03-11 | 2024-03-12 | 2024-03-13 | 2024-03-14',
  ],
  [
    '1/13/2024 10:00 PM | 2024-01-13T23:00',
    '2024-01-13 22:00:00 | 2024-01-13 23:00:00 | 2024-01-14 00:00:00 | 2024-01-14 01:00:00',
  ],
  ['1871.1 | 1871.12 | 1872.01', '1871-10 | 1871-11 | 1871-12 | 1872-01 | 1872-02 | 1872-03'],
  ['1960.4 | 1961.1', '1960Q4 | 1961Q1 | 1961Q2 | 1961Q3'],
  ['19604 | 19611', '1960Q4 | 1961Q1 | 1961Q2 | 1961Q3'],
  ['1960:4 | 1961:1', '1960Q4 | 1961Q1 | 1961Q2 | 1961Q3'],
  ['1960:12 | 1961:1', '1960-12 | 1961-01 | 1961-02 | 1961-03'],
  ['0.1 | 0.2', '0.1 | 0.2 | 0.3 | 0.4'],
])('%s is read, and goes on', (written, wanted) => {
  expect(dated(split(written), 2).time).toEqual(split(wanted));
});

it('a year and a month in two columns are one date', () => {
  const frame = frameOf({ Year: [1970, null, 1971], Month: ['Nov', 'Dec', 'Jan'], y: [1, 2, 3] });
  expect(frame.time).toEqual(['1970-11', '1970-12', '1971-01']);
});

it.each([
  [{ Year: [2021, 2020], Period: ['M01', 'M12'] }, '2020-12 | 2021-01'],
  [{ Year: [2020, 2021], Period: ['Q04', 'Q01'] }, '2020Q4 | 2021Q1'],
  [{ Date: ['2020-01-02', '2020-01-02'], Time: ['09:00', '10:00'] }, '2020-01-02 09:00:00 | 2020-01-02 10:00:00'],
])('so are %j', (columns, wanted) => {
  expect(frameOf({ ...columns, y: [1, 2] }).time).toEqual(split(wanted));
});

it('a column of years that cannot be read is named in a note', () => {
  const { time, notes } = frameOf({ year: ['2019/20', '2018/19'], y: [1, 2] });
  expect([time, notes]).toEqual([[1, 2], [expect.stringContaining('"year" was not read as dates ("2019/20")')]]);
});

it.each(['Europe/Berlin', 'America/New_York'])('in %s, local midnights are days, as are those of UTC', (zone) => {
  const { TZ } = process.env;
  onTestFinished(() => (TZ === undefined ? delete process.env.TZ : Object.assign(process.env, { TZ })));
  process.env.TZ = zone;
  for (const first of [(month) => new Date(2020, month, 1), (month) => new Date(Date.UTC(2020, month, 1))])
    expect(dated([0, 1, 3].map(first)).time).toEqual(['2020-01-01', '2020-02-01', '2020-03-01', '2020-04-01']);
});

it('rows from newest to oldest give the likelihood of the clean file, with a note', async () => {
  const data = await table('air-passengers.csv');
  const reversed = Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.toReversed()]));
  const params = { 'level.sd': 10, 'noise.sd': 5 };
  const [clean, found] = await Promise.all(
    [data, reversed].map((one) => loglik(model('passengers_thousands ~ level', one, { rows: '3:40' }), { params })),
  );
  expect(found.loglik).toBe(clean.loglik);
  expect(found.warnings).toEqual([expect.stringMatching(/reversed/)]);
});

it('a skipped month gives the likelihood of an empty cell, with a note', async () => {
  const data = await table('uk-seatbelts.csv');
  const skipped = Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells.toSpliced(16, 1)]));
  const emptied = { ...data, drivers_killed: data.drivers_killed.with(16, null) };
  const params = { 'level.sd': 3, 'seasonal.sd': 1, 'noise.sd': 15 };
  const [clean, found] = await Promise.all(
    [emptied, skipped].map((one) => loglik(model('drivers_killed ~ level + seasonal(12) + law', one), { params })),
  );
  expect(found.loglik).toBeCloseTo(clean.loglik, 10);
  expect(found.warnings).toEqual([expect.stringMatching(/skip 1970-05/)]);
});

it('uneven times are steps, with a note', () => {
  const { time, notes } = dated(['2020-01-01', '2020-01-04', '2020-01-20', '2020-01-22']);
  expect(time).toHaveLength(4);
  expect(notes).toEqual([expect.stringMatching(/not evenly spaced/)]);
});

it("an error counts rows as the file has them, whatever the dates' order", () => {
  const { column } = frameOf({ year: [1972, 1971, 1970], y: ['x', 2, 3] });
  expect(() => column('y')).toThrow(/row 1 \(1972\)/);
});

it('a duplicate date is an error that names both rows, unless the dates are set aside', async () => {
  const text = 'month,y\n1970-01,1\n1970-02,2\nFeb 1970,3\n';
  const [strict, lax] = await Promise.all([parseTable(text), parseTable(text, { time: 'none' })]);
  expect(() => frameOf(strict)).toThrow(/rows 2 and 3 have the same date, 1970-02/);
  expect(frameOf(lax).time).toEqual([1, 2, 3]);
  expect(() => frameOf({ year: [1970, 1971, 1971], y: [1, 2, 3] })).toThrow(/same date/);
  expect(() => dated(['2023-02-27', '2023-02-28', '2023-02-29'])).toThrow(/row 3: "2023-02-29" is not a date/);
});

it('dates that read both ways are settled by their spacing, or else by an option', async () => {
  const months = (n) => Array.from({ length: n }, (_, t) => `01/${(t % 12) + 1}/${1970 + Math.floor(t / 12)}`);
  expect(dated(months(14)).time.slice(-2)).toEqual(['1971-01-01', '1971-02-01']);
  expect(() => dated(months(6))).toThrow(/may be 1970-02-01 or 1970-01-02.*--dates dmy/);
  const data = await parseTable(`date,y\n${months(6).join(',1\n')},1`, { dates: 'mdy' });
  expect(frameOf(data).time[1]).toBe('1970-01-02');
});

it('a date finds its row in any spelling', () => {
  const labels = ['1983-01-31', '1983-02-28', '1983-03-31'];
  expect(['1983-02', 'Feb 1983', '28/02/1983'].map((label) => rowAt(labels, label))).toEqual([1, 1, 1]);
  expect(rowAt([1898, 1899], '1899')).toBe(1);
  expect(() => rowAt(labels, '1983Q1')).toThrow(/3 rows/);
  expect(() => rowAt(labels, '1984-02')).toThrow(/No row/);
});

it('every day of four centuries is read as JavaScript reads it', () => {
  const days = fc.date({ min: new Date('1700-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
  const check = (date) => {
    const text = date.toLocaleDateString('en-US', { dateStyle: 'medium', timeZone: 'UTC' });
    expect(dated([text]).time).toEqual([date.toISOString().slice(0, 10)]);
  };
  fc.assert(fc.property(days, check), { seed: 1, numRuns: 300 });
});

it('any labels give distinct times that can be read again, or an InputError', () => {
  const part = fc.constantFrom('0', '1', '02', '12', '13', '29', '31', '99', '1900', '2024', 'Feb', 'Q1', 'W53');
  const tail = fc.constantFrom('', '', '', ' 00:00', 'T24:00Z', ' 9:30 pm', ' 23:59:59.5+01:00');
  const label = (mark, size) =>
    fc.tuple(fc.array(part, { minLength: size, maxLength: size }), tail).map(([parts, end]) => parts.join(mark) + end);
  const columns = fc
    .tuple(fc.constantFrom('-', '/', '.', ' ', ''), fc.integer({ min: 1, max: 3 }))
    .chain(([mark, size]) => fc.array(label(mark, size), { minLength: 1, maxLength: 3 }));
  let read = 0;
  const check = (labels) => {
    try {
      const { time, timeColumns } = dated(labels, 3);
      read += timeColumns.length;
      expect(new Set(time).size).toBe(time.length);
      expect(time.join()).not.toMatch(/NaN|undefined/);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  };
  fc.assert(fc.property(columns, check), { seed: 1, numRuns: 10_000 });
  expect(read).toBeGreaterThan(500);
});
