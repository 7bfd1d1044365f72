// Series that a file tells apart by labels, with their times or their months across, are those of the plain table.

import { describe, expect, it } from 'vitest';
import { frameOf } from '../../src/data/frame.ts';
import { parseTable } from '../../src/data/read/parse.ts';
import { tableFor } from '../../src/data/table.ts';
import { loglik, model } from '../../src/index.ts';
import { range } from '../../src/math/vector.ts';
import { johansen } from '../../src/methods/cointegration/index.ts';
import { factors } from '../../src/methods/factors/index.ts';
import { fitEach } from '../../src/methods/resampling/index.ts';

const figures = (k, length) =>
  range(length).map((t) => Math.round(100 * (k + 0.1 * t + Math.sin(k + t * t * k))) / 100);
const seriesOf = (...call) => [...model(...call).y.data];

describe('with times across', () => {
  const years = range(12).map((t) => 1990 + t);
  const rows = ['Northland,NOR,Output', 'Northland,NOR,Prices', 'Southland,SOU,Output', 'Southland,SOU,Prices'];
  const text = `Country,Code,Indicator,${years}\n${rows.map((row, k) => `${row},${figures(k + 1, 12)}`).join('\n')}`;

  it.each([
    ['Prices', 'Country=Southland', 4],
    ['Southland', 'Indicator=Output', 3],
    ['NOR', 'indicator=Prices', 2],
    ['southland_output', 'Indicator=Output', 3],
    ['y', 'Code=NOR,Indicator=Prices', 2],
  ])('%s where %s is its row', async (name, where, k) => {
    expect(seriesOf(`${name} ~ level`, await parseTable(text), { where })).toEqual(figures(k, 12));
  });

  it('the one row that is kept does not answer to the label of another', async () => {
    const table = await parseTable(text);
    expect(() => model('Southland ~ level', table, { where: 'Code=NOR,Indicator=Prices' })).toThrow(/no column "South/);
    expect(() => model('y ~ level', table, { where: 'Land=Northland' })).toThrow(/"Country", "Code"/);
  });

  it('by gives a result for each label', async () => {
    const params = { 'level.sd': 1, 'noise.sd': 1 };
    const { groups } = await loglik(model('Prices ~ level', await parseTable(text), { by: 'Country' }), { params });
    expect(Object.keys(groups)).toEqual(['Northland', 'Southland']);
    expect(groups.Southland.loglik).toBe((await loglik(model('y ~ level', { y: figures(4, 12) }), { params })).loglik);
  });

  it.each([
    [
      'packed in one cell',
      `freq,geo\\TIME_PERIOD\t${years.join('\t')}\nA,AA\t${years.map(() => 1).join('\t')}\nA,BB\t${figures(2, 12).join('\t')}`,
    ],
    ['in the next line', `TIME,${years}\nGEO (Labels)\nAA,${years.map(() => 1)}\nBB,${figures(2, 12)}`],
  ])("Eurostat's headings may be %s", async (_, source) => {
    expect(seriesOf('y ~ level', await parseTable(source), { where: 'geo=BB' })).toEqual(figures(2, 12));
  });
});

describe('with months across and a label for each series', () => {
  const names = ['North', 'South', 'East'];
  const plain = Object.fromEntries(names.map((name, k) => [name, figures(k + 1, 48)]));
  const lines = names.flatMap((name) =>
    range(4).map((y) => `${name},${2015 + y},${plain[name].slice(12 * y, 12 * y + 12)}`),
  );
  const text = `Region,Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n${lines.join('\n')}`;

  it('a formula names the labels', async () => {
    const table = await parseTable(text);
    expect(seriesOf('South ~ level + North', table)).toEqual(plain.South);
    for (const name of ['East', 'y'])
      expect(seriesOf(`${name} ~ level`, table, { where: 'Region=East' })).toEqual(plain.East);
    expect(() => model('South ~ level', table, { where: 'Region=East' })).toThrow(/no column "South"/);
    expect(() => model('y ~ level', table)).toThrow(/--by Region/);
  });

  it('a year that stands twice under one label is an error', async () => {
    const table = await parseTable(`${text}\n${lines[0]}`);
    expect(() => model('North ~ level', table)).toThrow(/the same date/);
  });

  it.each([
    ['factors', (table) => factors(table, { factors: 1, method: 'pca' }), 'params'],
    ['johansen', (table) => johansen(table, { series: 'North, East', order: 1 }), 'loglik'],
    ['fitEach', (table) => fitEach('each ~ level', table, { device: 'cpu' }), 'fits'],
  ])('%s has the series of the plain table', async (_, call, key) => {
    const found = await call(await parseTable(text));
    expect(found).toHaveProperty(key, (await call(plain))[key]);
    expect(found.warnings).toContainEqual(expect.stringMatching(/read as 3 series of 48 months/));
  });
});

async function read(text, name) {
  const { time, column, notes } = frameOf(tableFor(await parseTable(text), name));
  return { time, values: [...column(name)], notes };
}

const values = figures(1, 24);
const months = values.map((_, t) => `${2015 + Math.floor(t / 12)}-${String((t % 12) + 1).padStart(2, '0')}`);
const each = (line) => values.map((x, t) => line(x, t, months[t].replace('-', ''))).join('\n');

describe("NOAA's seasons", () => {
  const three = 'DJF JFM FMA MAM AMJ MJJ JJA JAS ASO SON OND NDJ'.split(' ');
  const two = 'DJ JF FM MA AM MJ JJ JA AS SO ON ND'.split(' ');
  const across = (names) =>
    `Year ${names.join(' ')}\n2015 ${values.slice(0, 12).join(' ')}\n2016 ${values.slice(12).join(' ')}`;

  it.each([
    ['down', ` SEAS  YR   TOTAL   ANOM\n${each((x, t) => `  ${three[t % 12]} ${months[t].slice(0, 4)}  24.7  ${x}`)}`],
    ['across', across(three)],
    ['across, of two months', across(two)],
  ])('%s are months', async (_, text) => {
    const found = await read(text, 'anom');
    expect(found).toMatchObject({ time: months, values });
    expect(found.notes).toContainEqual(expect.stringMatching(/middle month/));
  });

  it('are three months apart if there are four', async () => {
    const { time } = await read('Year,DJF,MAM,JJA,SON\n2015,1,2,3,4\n2016,5,6,7,8', 'y');
    expect(time).toEqual(months.filter((_, t) => t % 3 === 0));
  });
});

describe('a column that spells 201501', () => {
  it.each([
    ['with no name, before portfolios that are numbered', `,1,2\n${each((x, _, date) => `${date},0.5,${x}`)}`, '2'],
    ['with no name, after an index', `id,,ret\n${each((x, t, date) => `${t},${date},${x}`)}`, 'ret'],
    ['last, under any name', `ret,ym\n${each((x, _, date) => `${x},${date}`)}`, 'ret'],
  ])('dates the rows %s', async (_, text, name) => {
    expect(await read(text, name)).toMatchObject({ time: months, values });
  });

  it('does not let two portfolios pass for one series', async () => {
    const text = `portfolio,,ret\n${each((x, _, date) => `Lo,${date},${x}\nHi,${date},1`)}`;
    await expect(read(text, 'ret')).rejects.toThrow(/--by portfolio/);
  });

  it('dates nothing if it has a name and repeats', async () => {
    const text = `price,expiry\n${each((x, _, date) => `${x},${date}\n${x + 1},${date}`)}`;
    expect((await read(text, 'price')).time).toEqual(range(48).map((t) => t + 1));
  });
});
