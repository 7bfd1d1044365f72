// Files as they are really saved give the table of the clean file, or an error that says what to do.

import { utils, write } from '@e965/xlsx';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { frameOf } from '../../src/data/frame.ts';
import { parseTable } from '../../src/data/read/parse.ts';
import { InputError } from '../../src/errors.ts';

const TIME = ['2020-01-13', '2020-01-14', '2020-01-15', '2020-01-16'];
const PRICE = [1234.5, -0.25, Number.NaN, 12000];
const CLEAN = 'date,price\n2020-01-13,1234.5\n2020-01-14,-0.25\n2020-01-15,\n2020-01-16,12000\n';

const frame = async (source, options) => frameOf(await parseTable(source, options));
const values = async (source, name, options) => [...(await frame(source, options)).column(name)];
const lines = (header, separator, cells, dates = TIME) =>
  [header, ...dates.map((date, t) => date + separator + cells[t])].join('\n');
const PLAIN = ['1234.5', '-0.25', 'NA', '12000'];

function workbook(sheets, options = {}) {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  return new Uint8Array(write({ ...book, ...options }, { type: 'array' }));
}
const sheetRows = (start) => PRICE.map((x, t) => [{ t: 'n', v: start + t, z: 'd/m/yy' }, x || { t: 'e', v: 0x2a }]);

const SAME = {
  'a byte-order mark': Buffer.from(`\ufeff${CLEAN}`),
  'UTF-16 and tabs': Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le'),
  'big-endian UTF-16 with no mark': Buffer.from(CLEAN, 'utf16le').swap16(),
  'Windows-1252': Buffer.from(lines('date;price', ';', ['1.234,5 \x80', '\x960,25 \x80', '', '12.000 \x80']), 'latin1'),
  'mixed line ends': CLEAN.replace('\n', '\r\n').replace('5\n', '5\r'),
  'a line that names the separator': `sep=;\n${CLEAN.replaceAll(',', ';')}`,
  'thousands commas': lines('date,price', ',', ['"1,234.5"', '-0.25', 'null', '"12,000"']),
  'thousands spaces': lines('date;price', ';', ['1\u00a0234,5', '−0,25', '#N/A', '12\u202f000']),
  'accounting signs': lines('date,price', ',', ['$1234.5', '($0.25)', '.', '$12000']),
  'percent signs': lines('date,price', ',', ['1234.5%', '-0.25 %', '', '12000%']),
  'aligned spaces': lines('  date    price', '   ', PLAIN),
  'a title and notes': `Prices, daily\nExported:,2021-03-04\n\n${CLEAN}\nSource: the exchange, 2020 edition\n1) provisional\n`,
  'a date among the notes': `${CLEAN}\nDownloaded on\n2021-03-04\n`,
  'a time of day between spaces': lines('date price', ' 00:00 ', PLAIN),
  'a date above the header': `2021-03-04\n${CLEAN}`,
  'comments and a fence': `\`\`\`csv\n# Made 2020-02-02\n${CLEAN}\`\`\`\n`,
  'empty rows': `${CLEAN.replace('25\n', '25\n\n,\n  \n')},\n,\n`,
  'a row of units': CLEAN.replace('price\n', 'price\n,(EUR)\n'),
  'other case and spaces': CLEAN.replace('date,price', ' DATE , "Price" '),
  'no header': CLEAN.replace('date,price\n', ''),
  "R's write.csv": `"","date","price"\n${TIME.map((date, t) => `"${t + 1}",${date},${PLAIN[t]}`).join('\n')}`,
  "R's write.table": lines('"price"', '" ', PLAIN).replaceAll('\n', '\n"'),
  'US dates': lines('Date,price', ',', PLAIN, ['1/13/2020', '1/14/2020', '1/15/2020', '1/16/2020']),
  'European dates': lines('Datum,price', ',', PLAIN, ['13.01.2020', '14.01.2020', '15.01.2020', '16.01.2020']),
  'serial dates': lines('date,price', ',', PLAIN, [43843, 43844, 43845, 43846]),
  'JSON records': JSON.stringify(TIME.map((date, t) => ({ date, price: PRICE[t] }))),
  'JSON columns': JSON.stringify({ date: TIME, price: PRICE }),
  "pandas' JSON": JSON.stringify({ price: Object.fromEntries(TIME.map((date, t) => [Date.parse(date), PRICE[t]])) }),
  "pandas' split JSON": JSON.stringify({ columns: ['price'], index: TIME, data: PRICE.map((price) => [price]) }),
  'JSON lines': TIME.map((date, t) => JSON.stringify({ date, price: PRICE[t] })).join('\n'),
  'JSON from a service': JSON.stringify({ count: 4, observations: TIME.map((date, t) => ({ date, price: PLAIN[t] })) }),
  "the World Bank's JSON": JSON.stringify([{ page: 1 }, TIME.map((date, t) => ({ date, price: PRICE[t] }))]),
  'a workbook': workbook({ About: [['Read me']], Data: [['Prices'], [], ['date', 'price'], ...sheetRows(43843)] }),
  'a workbook that counts from 1904': workbook(
    { Data: [['date', 'price'], ...sheetRows(42381)].map((row) => [null, ...row]) },
    { Workbook: { WBProps: { date1904: true } } },
  ),
};

it.each(Object.keys(SAME))('a file with %s reads as the clean one does', async (kind) => {
  const { time, column, notes } = await frame(SAME[kind]);
  expect({ time, price: [...column('price')], notes }).toEqual({ time: TIME, price: PRICE, notes: [] });
});

describe('a single column', () => {
  it('keeps its empty lines as gaps', async () => {
    expect(await values('flow\n\n1\n\n3\n\n\n', 'flow')).toEqual([Number.NaN, 1, Number.NaN, 3]);
  });

  it('may have decimal commas or thousands commas with no quotes', async () => {
    expect(await values('flow\n1,5\n2,25\n3,5\n', 'flow')).toEqual([1.5, 2.25, 3.5]);
    expect(await values('flow\n1,120\n963\n1,210\n', 'flow')).toEqual([1120, 963, 1210]);
    expect(await values('t,flow\n1,5\n2,25\n3,5\n', 'flow')).toEqual([5, 25, 5]);
  });

  it('with no header keeps its first value, and answers to one name of any kind', async () => {
    const { column } = await frame('1120\n1160\n963\n');
    expect([...column('flow')]).toEqual([1120, 1160, 963]);
    expect(() => column('levl')).toThrow(/no column "levl"/);
  });
});

it('leaves out a row of totals, and says so', async () => {
  const { time, notes } = await frame(`${CLEAN}Total,13234.25\n`);
  expect(time).toEqual(TIME);
  expect(notes).toEqual([expect.stringMatching(/Line 6 was left out.*Total/)]);
});

it('takes numbers as names under a header that begins with a word', async () => {
  expect(await values('month,3,6\n1982-01,12.9,13.9\n1982-02,14.2,14.8\n', '6')).toEqual([13.9, 14.8]);
});

it('finds a name with spaces by its words', async () => {
  expect(await values('t,Adj Close\n1,5\n2,6\n', 'adj_close')).toEqual([5, 6]);
});

it('reads the sheet that is asked for, and otherwise says which it read', async () => {
  const book = workbook({ A: [['y'], [1], [2]], B: [['y'], [3], [4]] });
  expect(await values(book, 'y', { sheet: 'B' })).toEqual([3, 4]);
  expect((await frame(book)).notes).toEqual([expect.stringContaining('--sheet')]);
});

it('asks about a number that reads two ways, and takes the answer', async () => {
  const text = 't\ty\n1\t1,234\n2\t2,345\n';
  await expect(parseTable(text)).rejects.toThrow(/"1,234" may be 1.234 or 1234.*--decimal/);
  expect(await values(text, 'y', { decimal: 'point' })).toEqual([1234, 2345]);
  expect(await values(text, 'y', { decimal: 'comma' })).toEqual([1.234, 2.345]);
});

it.each([
  ['', /empty/],
  ['t,y\n', /no rows/],
  ['t,y\n1,2\n2,1,234\n3,4\n', /Line 3 has 3 cells/],
  ['year,y\n1871,2,5\n1872,1,5\n', /Line 2 has 3 cells/],
  ['t x y\n1 2 3\n2 4\n3 5 6\n', /Line 3 has 2 cells/],
  ['t,y\n1,2\n2,"3\n3,4\n', /Line 3 opens a quote/],
  ['t,y,note\n0,4,"a\nb"\n1,5,"big" storm\n2,6,\n3,7,"calm"\n4,8,\n', /Line 4 opens a quote/],
  ['t,y\n1,about 2\n2,3\n3,4\n', /row 1 \(1\): "about 2" is not a number/],
  ['t,y\n1,2\n2,3\n3,0x10\n', /row 3 \(3\): "0x10" is not a number/],
  ['t;y\n1;2,5\n2;3,5\n3;4.5\n', /row 3.*4.5.* is not a number/],
  ['year,y\n1871,2\n1872,3\n1873*,4\n', /row 3: "1873\*" is not a date/],
  ['{"y": [1, 2', /not valid JSON/],
  [Buffer.from('PK\x03\x04 cut short'), /no workbook/],
  ['<!DOCTYPE html><p>404', /not a table/],
])('refuses %j with its cause', async (source, message) => {
  const error = await values(source, 'y').catch((fault) => fault);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

it('refuses a workbook that would unpack past the limit', async () => {
  const book = Buffer.from(workbook({ A: [['y'], [1], [2]] }));
  book.writeUInt32LE(2 ** 31, book.indexOf('PK\x01\x02') + 24);
  await expect(parseTable(book)).rejects.toThrow(/unpacks to over 256 MB/);
});

it.each([
  '__proto__,constructor\n1,3\n2,4\n',
  '[{"__proto__": 1, "constructor": 3}, {"__proto__": 2, "constructor": 4}]',
  '{"__proto__": [1, 2], "constructor": [3, 4]}',
  workbook({
    A: [
      ['__proto__', 'constructor'],
      [1, 3],
      [2, 4],
    ],
  }),
])('a column named __proto__ is a column like any other (%#)', async (source) => {
  const table = await parseTable(source);
  expect(Object.getPrototypeOf(table)).toBe(Object.prototype);
  expect([...frameOf(table).column('__proto__')]).toEqual([1, 2]);
  expect(() => frameOf(table).column('toString')).toThrow(InputError);
});

it('any text gives a table or an InputError', async () => {
  const pieces = [...',;\t \n\n\n"#[]{}.-', 'year', 'date', 'y', '1', '1970', '2,5', '1970-01', '1/2/03', 'NA'];
  const check = async (parts) => {
    const outcome = await frame(parts.join('')).catch((error) => error);
    if (!(outcome instanceof InputError)) expect(outcome.time?.length, outcome.stack).toBeGreaterThan(0);
  };
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' });
  await fc.assert(fc.asyncProperty(texts, check), { seed: 1, numRuns: 2000 });
});
