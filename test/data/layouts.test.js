// Made-up figures, laid out as real sources lay out theirs, give the series of the clean file and say what was assumed.

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { frameOf } from '../../src/data/frame.ts';
import { parseTable } from '../../src/data/read/parse.ts';
import { tableFor } from '../../src/data/table.ts';
import { InputError } from '../../src/errors.ts';
import { range } from '../../src/math/vector.ts';
import { model } from '../../src/model/model.ts';

const NAMES = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
const two = (m) => String(m).padStart(2, '0');

/** A monthly series from January of `start`, and a yearly one with the same figures. */
function seriesOf(values, start) {
  const months = values.map((x, t) => {
    const year = start + Math.floor(t / 12);
    const month = (t % 12) + 1;
    return { x, year, month, mm: two(month), name: NAMES[month - 1], time: `${year}-${two(month)}` };
  });
  const years = [...new Set(months.map(({ year }) => year))];
  const cellsOf = (year, filler) => range(12).map((m) => values[12 * (year - start) + m] ?? filler);
  return {
    values,
    months,
    years,
    cellsOf,
    each: (line) => months.map(line).join('\n'),
    yearly: (line) => years.map(line).join('\n'),
    annual: values.map((_, t) => start + t),
  };
}

const PROSE = range(40).map((k) => `These readings were made up, in study ${k}, and are not to be cited, by anyone`);

/** For each source: the file, the series' name, a note that it must give, and whether the figures are yearly. */
const SOURCES = {
  "FRED's text": ({ each }) => [
    `Title:      Made-up Index of Things\nSeries ID:  MADEUP\nDate Range: 2015-01-01 to 2017-06-01\nNotes:      The figures are in chained\n            2012 dollars, and are all made up.\n\nDATE      VALUE\n${each((m) => `${m.time}  ${m.x}`)}`,
    'value',
  ],
  'FRED-MD': ({ each }) => [
    `sasdate,RPI,W875\nTransform:,5,5\n${each((m) => `${m.time},${m.x},3`)}`,
    'RPI',
    /Line 2 was left/,
  ],
  "the Federal Reserve's downloads": ({ each }) => [
    `"Series Description","Made-up yield"\n"Unit:","Percent"\n"Multiplier:","1"\n"Currency:","NA"\n"Unique Identifier: ","H15/H15/ZZ_N.M"\n"Time Period","ZZ_N.M"\n${each((m) => `${m.time},${m.x}`)}`,
    'ZZ_N.M',
  ],
  "NOAA's comments": ({ each }) => [
    `# Made-up readings\n#      decimal  monthly\n#  date average of days\n${each((m) => ` ${m.year} ${m.month} ${m.x} 20`)}`,
    'column3',
    /date the rows, as year, month/,
  ],
  "NOAA's header in a comment": ({ each }) => [
    `# Made-up readings\n#\n# year month average unc\n${each((m) => `${m.year} ${m.month} ${m.x} 0.1`)}`,
    'average',
  ],
  "NOAA's climate at a glance": ({ each }) => [
    `Made-up Anomalies, January-December\nUnits: Degrees Celsius\nBase Period: 1901-2000\nMissing: -999\nYear,Value\n${each((m) => `${m.year}${m.mm},${m.x}`)}`,
    'value',
  ],
  "NOAA's climate indices": ({ years, yearly, cellsOf }) => [
    ` ${years[0]} ${years.at(-1)}\n${yearly((year) => ` ${year} ${cellsOf(year, '-99.99').join('  ')}`)}\n  -99.99\n Made-up index\n from 2 sources\n`,
    'index',
    /one series/,
  ],
  "NOAA's months with no name for the year": ({ yearly, cellsOf }) => [
    `     ${NAMES.join('  ')}\n${yearly((year) => `${year} ${cellsOf(year, '').join('  ')}`)}`,
    'nao',
    /one series/,
  ],
  'a title above no header': ({ each }) => [
    `Made-up readings of a gas at sea\n${each((m) => `${m.year} ${m.month} ${m.x}`)}`,
    'column3',
    /no header/,
  ],
  "Berkeley Earth's": ({ each }) => [
    `% Made-up land temperatures\n%\n% Year, Month,  Anomaly, Unc.\n \n${each((m) => `  ${m.year} ${m.month} ${m.x} 0.4`)}`,
    'anomaly',
  ],
  "NOAA's buoys": ({ each }) => [
    `#year month WSPD\n#yr mo m/s\n${each((m) => `${m.year} ${m.mm} ${m.x}`)}`,
    'WSPD',
    /line 1 names/,
  ],
  'a comment with a word for each column': ({ each }) => [
    `# some gas readings\n${each((m) => `${m.year} ${m.month} ${m.x}`)}`,
    'column3',
    /no header/,
  ],
  "the Met Office's": ({ each }) => [
    `Madeup\nLat 51.4 Lon -0.4, 25m amsl\n  year  month  tmax  sun\n  degC  hours\n${each((m) => `  ${m.year}  ${m.month}  ${m.x}${m.month === 3 ? '*  ---  Provisional' : '  40.1#'}`)}`,
    'tmax',
    /Remarks after the last column/,
  ],
  "Johns Hopkins's": ({ months }) => [
    `Province,Country,Lat,${months.map((m) => m.time)}\nNorth,Bland,1.5,${months.map(() => 1)}\n,Aland,33.9,${months.map((m) => m.x)}\nSouth,Bland,2.5,${months.map(() => 2)}`,
    'Aland',
    /"North Bland", "Aland" and "South Bland"/,
  ],
  "SILSO's": ({ each }) => [each((m) => `${m.year};${m.mm}; ${m.x}; -1.0;1`), 'column3', /date the rows/],
  "NASA's CSV": ({ yearly, cellsOf }) => [
    `Land-Ocean: Made-up Means\nYear,${NAMES},J-D,DJF\n${yearly((year) => `${year},${cellsOf(year, '***')},.12,***`)}`,
    'anomaly',
    /one series/,
  ],
  "NASA's text": ({ yearly, cellsOf }) => [
    `  MADE-UP Index in 0.01 degrees Celsius   base period: 1951-1980\n\n  Notes: 1950 DJF = Dec 1949 - Feb 1950 ;  ***** = missing\n${yearly((year) => `\n      AnnMean\nYear ${NAMES.join(' ')} J-D Year\n${year} ${cellsOf(year, '****').join(' ')} 12 ${year}`)}\nYear ${NAMES.join(' ')} J-D Year\n\nDivide by 100 to get changes in degrees Celsius (deg-C).\nExample  --  Table Value :  40\n`,
    'anomaly',
    /Titles and headers among the data/,
  ],
  "Scripps's": ({ each }) => [
    `${PROSE.map((line) => `" ${line} "`).join('\n')}\n  Yr, Month,  CO2,seasonally,  CO2, Sta\n  ,   ,     ,  adjusted, filled\n  ,   , [ppm],  [ppm] ,  [ppm]\n${each((m) => `${m.year}, ${m.mm}, 1.5, 2.5, ${m.x}, MLO`)}`,
    'CO2 filled',
    /line 41 names the columns/,
  ],
  "the BLS's months across": ({ yearly, cellsOf }) => [
    `Made-up Statistics\n\nSeries Id:,LNS000\nSeasonally Adjusted\nYears:,2015 to 2017\n\nYear,${NAMES},Annual\n${yearly((year) => `${year},${cellsOf(year, '').map((x, m) => (x !== '' && m === 3 ? `${x}(P)` : x))},5`)}\nP : preliminary`,
    'rate',
    /\(P\)" was read as/,
  ],
  "the BLS's flat files": ({ each }) => [
    `series_id\tyear\tperiod\tvalue\tfootnote_codes\n${each((m) => `CU00 \t${m.year}\tM${m.mm}\t ${m.x}\t${m.month === 12 ? `\nCU00 \t${m.year}\tM13\t 5\t` : ''}`)}`,
    'value',
    /mixes frequencies/,
  ],
  'months down and years across': ({ years, cellsOf }) => [
    `Month,${years}\n${NAMES.map((name, m) => `${name},${years.map((year) => cellsOf(year, '')[m])}`).join('\n')}`,
    'sales',
    /one series/,
  ],
  "the ONS's": ({ each, yearly }) => [
    `"Title","Made-up vacancies"\n"CDID","ZZZZ"\n"Source dataset ID","ZZ"\n"PreUnit",""\n"Unit",""\n"Release date","16-01-2020"\n"Next release","14 February 2020"\n"Important notes",\n${yearly((year) => `"${year}","1"`)}\n${yearly((year) => `"${year} Q1","2"`)}\n${each((m) => `"${m.year} ${m.name.toUpperCase()}","${m.x}"`)}`,
    'vacancies',
    /mixes frequencies.*--sheet/,
  ],
  "the ONS's data sets": ({ each, yearly }) => [
    `Title,Made-up jobs,Made-up pay\nCDID,AAAA,BBBB\nPreUnit,,£\nUnit,,m\nRelease Date,16-01-2020,16-01-2020\nNext release,14 February 2020,14 February 2020\nImportant Notes,,\n${yearly((year) => `${year},1,2`)}\n${each((m) => `${m.year} ${m.name},7,${m.x}`)}`,
    'BBBB',
    /line 2 names the columns/,
  ],
  "the ECB's": ({ months }) => [
    `Data Source in SDW: made up\n,ZZ.M.USD\n,"Made-up rate, monthly"\nCollection:,Average of observations through period (A)\nPeriod\\Unit:,[US dollar]\n${months
      .map((m) => `${m.year}${m.name},${m.x}`)
      .reverse()
      .join('\n')}`,
    'ZZ.M.USD',
  ],
  "French's factors": ({ each, yearly }) => [
    `${PROSE.join('\n')}\n\n,Mom   \n${each((m) => `${m.year}${m.mm},  ${m.x}`)}\n\nAnnual Factors:\nJanuary-December\n,Mom\n${yearly((year) => `  ${year},  1.5`)}\n\nCopyright 2020 Nobody\n`,
    'Mom',
    /holds 2 tables/,
  ],
  "French's portfolios": ({ each }) => [
    `Made up.\n\n  Value Weighted -- Monthly\n     Food  Beer\n${each((m) => `${m.year}${m.mm}  1.5  ${m.x}`)}\n\n\n  Equal Weighted -- Monthly\n     Food  Beer\n${each((m) => `${m.year}${m.mm}  2.5  3.5`)}`,
    'Beer',
    /holds 2 tables/,
  ],
  'a small table above': ({ each }) => [
    `latitude,longitude,elevation,timezone\n52.52,13.41,38.0,GMT\n\ntime,rain\n${each((m) => `${m.time},${m.x}`)}`,
    'rain',
    /Table 2 was read/,
  ],
  "Shiller's": ({ each }) => [
    `Made-up stock data,,,,,\n,Made-up,Date,,Total,Bond\n,Comp.,of Year,Real,Return,Stock\nDate,P,Fraction,Price,Price,Price\n${each((m) => `${m.year}.${m.mm},${m.x},1,2,3,4`)}\n,Last price is the close of the 1st,,,,`,
    'P',
    /"Price_2", or "Total Return Price"/,
  ],
  "yfinance's": ({ each }) => [
    `Price,Close,Close,Open,Open\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n${each((m) => `${m.time},1,${m.x},3,4`)}`,
    'close_bbb',
    /"Open BBB"/,
  ],
  'merged cells in a header': ({ each }) => [
    `,North,,South,\ndate,sales,cost,sales,cost\n${each((m) => `${m.time},1,2,3,${m.x}`)}`,
    'south_cost',
    /line 2 names/,
  ],
  "the World Bank's": ({ values, annual }) => [
    `"Data Source","Made up",\n\n"Last Updated Date","2020-05-02",\n\n"Country Name","Country Code","Indicator Name",${annual.map((year) => `"${year}"`)},\n"Noland","NOL","Output",${annual.map(() => '""')},\n"Korland, Rep.","KOR","Output",${annual.map(() => 1)},\n"Northland","NOR","Output",${values.map((x) => `"${x}"`)},\n`,
    'Northland',
    /each row was read as a series/,
    true,
  ],
  "the World Bank's DataBank": ({ values, annual }) => [
    `Series Name,Country Name,${annual.map((year) => `${year} [YR${year}]`)}\n${['Output,North', 'Output,South', 'Prices,North'].map((row) => `${row},..,${annual.slice(1).map(() => 1)}`).join('\n')}\nPrices,South,${values}\n,,\nData from database: made up\nLast Updated: 05/02/2020`,
    'prices_south',
    /"Output North", "Output South"/,
    true,
  ],
  "Eurostat's TSV": ({ months }) => [
    `freq,unit,geo\\TIME_PERIOD\t${months
      .map((m) => `${m.year}M${m.mm} `)
      .reverse()
      .join('\t')}\nM,PC,AA\t${months.map((_, t) => (t ? '1 ' : ': c')).join('\t')}\nM,PC,BB\t${months
      .map((m, t) => `${m.x} ${t % 5 ? '' : 'bp'}`)
      .reverse()
      .join('\t')}`,
    'BB',
    /flags/,
  ],
  "Eurostat's sheets": ({ values, annual }) => [
    `Dataset:,Made up\nLast updated:,02/05/2020 23:00\n\nTIME,${annual.map((year) => `${year},`)}\nGEO (Labels)\nNorthland,${values.map((x, t) => `${x},${t % 2 ? 'p' : ''}`)}\nSouthland,${values.map(() => '1,')}\n\nSpecial value\n:,not available`,
    'Northland',
    /times run across line 4/,
    true,
  ],
  'labels after the years': ({ values, annual }) => [
    `${annual},shop\n${values},North\n${annual.map(() => 1)},South`,
    'North',
    /times run across/,
    true,
  ],
  'years above their months': ({ months }) => [
    `Line,,${months.map((m) => (m.month === 1 ? m.year : ''))}\n,,${months.map((m) => m.name)}\n1,Income,${months.map((m) => m.x)}\n2,Outlays,${months.map(() => 1)}`,
    'Income',
    /times run across/,
  ],
  "the OECD's": ({ each }) => [
    `"LOCATION","FREQUENCY","TIME","Value","Flag Codes"\n${each((m) => `"AUS","M","${m.time}",${m.x},`)}`,
    'Value',
  ],
  "CDC WONDER's": ({ each }) => [
    `"Notes"\t"Month"\tDeaths\n${each((m) => `\t"${m.year}/${m.mm}"\t${m.x}`)}\n"Total"\t\t5000\n"---"\n"Dataset: Made up, 1999-2020"\n"---"\n"1. The figures are made up."`,
    'Deaths',
  ],
};

async function read(source, name, options) {
  const { time, column, notes } = frameOf(tableFor(await parseTable(source, options), name));
  return { time, values: [...column(name)], notes };
}

describe.each(Object.keys(SOURCES))('the layout of %s', (source) => {
  async function check(values, start, lineEnd = '\n') {
    const series = seriesOf(values, start);
    const [text, name, note, isYearly] = SOURCES[source](series);
    const found = await read(text.replaceAll('\n', lineEnd), name);
    expect(found.values).toEqual(values);
    expect(found.time).toEqual(isYearly ? series.annual : series.months.map(({ time }) => time));
    if (note) expect(found.notes).toContainEqual(expect.stringMatching(note));
  }

  it('gives the series of the clean file, whatever its figures, length and first year', async () => {
    const figure = fc.integer({ min: -800, max: 9000 }).map((x) => x / 100);
    const values = fc.array(figure, { minLength: 26, maxLength: 50 });
    const start = fc.integer({ min: 1871, max: 2020 });
    await fc.assert(fc.asyncProperty(values, start, fc.constantFrom('\n', '\r\n'), check), { seed: 1, numRuns: 6 });
  });
});

const SERIES = seriesOf(
  range(30).map((t) => t + 0.5),
  2015,
);
const fileOf = (source) => SOURCES[source](SERIES)[0];

it('any line cut from a layout, or doubled, leaves a table or an InputError', async () => {
  const check = async (source, at, copies) => {
    const [text, name] = SOURCES[source](SERIES);
    const lines = text.split('\n');
    const i = at % lines.length;
    const outcome = await read(lines.toSpliced(i, 1, ...Array(copies).fill(lines[i])).join('\n'), name).catch((e) => e);
    if (!(outcome instanceof InputError)) expect(outcome.time?.length, outcome.stack).toBeGreaterThan(0);
  };
  const sources = fc.constantFrom(...Object.keys(SOURCES));
  await fc.assert(fc.asyncProperty(sources, fc.nat(100), fc.constantFrom(0, 2), check), { seed: 1, numRuns: 150 });
});

it('with months across, a model has the yearly column that it names, or else the one series', async () => {
  const table = await parseTable(fileOf("NASA's CSV"));
  expect(table.Feb).toEqual([1.5, 13.5, 25.5]);
  for (const name of ['feb', '`J-D`', 'log(Feb)']) expect(model(`${name} ~ level`, table).time).toEqual(SERIES.years);
  expect(model('anomaly ~ level', table).time).toEqual(SERIES.months.map(({ time }) => time));
});

it('a row of a table with times across answers to each label that is its own', async () => {
  expect((await read(fileOf("the World Bank's"), 'NOR')).values).toEqual(SERIES.values);
  await expect(read(fileOf("the World Bank's"), 'Output')).rejects.toThrow(/no column "Output"/);
});

it('the option sheet chooses among the tables of a text, or among its frequencies', async () => {
  expect(await read(fileOf("French's factors"), 'Mom', { sheet: '2' })).toMatchObject({ values: [1.5, 1.5, 1.5] });
  expect(await read(fileOf("the ONS's"), 'y', { sheet: 'years' })).toMatchObject({ time: SERIES.years });
  await expect(parseTable(fileOf("French's factors"), { sheet: '3' })).rejects.toThrow(/from 1 to 2/);
});

it.each([
  ['years as names beside dates', 'date,2020,2021,2022\n2019-01,1,2,3\n2019-02,4,5,6', '2021', [2, 5]],
  ['years as names beside a count of days', 'day,2020,2021,2022\n1,1,2,3\n2,4,5,6', '2021', [2, 5]],
  ['figures that look like years', 'shop,a,b,c\nx,1990,1991,1992\ny,4,5,6', 'b', [1991, 5]],
  ['maturities as names', ',1M,3M\n2019-01,1,2\n2019-02,4,5', '3M', [2, 5]],
  ['files joined end to end', 't,y\n1,5\n2,6\nt,y\n3,7', 'y', [5, 6, 7]],
  ['a title above later times', 'year,y\n2018,5\n2019,6\n\nProvisional\n2020,7', 'y', [5, 6, 7]],
])('reads %s down the columns', async (_, text, name, values) => {
  expect((await read(text, name)).values).toEqual(values);
});

it('leaves the rows of any layout as they come, if time is none', async () => {
  expect((await read('shop,1990,1991,1992\nx,1,2,3\ny,4,5,6', '1991', { time: 'none' })).values).toEqual([2, 5]);
});

it.each([
  ['a comma in a label', 'name,1990,1991,1992\nA,1,2,3\nKorea, Rep.,4,5,6', /Line 3 has 5 cells/],
  ['one year amid months', 'date,y\n2019-01,1\n2019,2\n2019-03,3\n2019-04,3', /row 2: "2019" is not a date/],
  ['a misspelt date after an empty line', 'date,y\nJan 2019,1\n\nFbe 2019,2\nMar 2019,3', /"Fbe 2019" is not a date/],
  ['gzip', Uint8Array.of(0x1f, 0x8b, 8, 0), /gzip. Unpack/],
])('refuses %s with its cause', async (_, source, message) => {
  await expect(read(source, 'y')).rejects.toThrow(message);
});
