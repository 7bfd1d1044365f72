// What a cell stands for: codes of a gap, multipliers, and the formats and formulas of workbooks.

import { CFB, utils, write } from '@e965/xlsx';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { frameOf } from '../../src/data/frame.ts';
import { parseTable } from '../../src/data/read/parse.ts';
import { readings } from '../../src/data/table.ts';

async function read(source, options) {
  const table = await parseTable(source, options);
  return { y: table.y, notes: readings.get(table).notes };
}
const csv = (cells, title = '') => `${title}\nt,y\n${cells.map((cell, t) => `${t + 1},"${cell}"`).join('\n')}`;

describe('codes of a gap', () => {
  it.each([
    [-99.99, [315.7, 317.4, 425.1, 380]],
    [-99.99, [-42.1, -3, 0.5, 1.2, 2, 4.4, 6, 125.4]],
    [-999, [0, 12, 48000, 3100]],
    [9999, [1013, 998, 1021]],
    [999, [0, 359, 180]],
    [99, [0.4, 12, 7.5]],
    [-9.99, [0.1, 1.3, 0.5]],
    [1e20, [280, 290, 285]],
    ['***', [1, 2, 3]],
    ['ND', [1, 2, 3]],
    ['(D)', [1, 2, 3]],
  ])('%s is a gap among %j, with a note', async (code, others) => {
    const { y, notes } = await read(csv([code, ...others, code]));
    expect(y).toEqual([null, ...others, null]);
    expect(notes).toEqual([expect.stringMatching(/was read as a gap, in 2 cells of "y"/)]);
  });

  it.each([
    [[1120, 999, 963, 1210]],
    [[1005, 999, 1010, 1007]],
    [[3, 0, 99, 5]],
    [[-99, 250, -80, 40, 130]],
    [[12.99, 9.99, 99.99, 45]],
    [['ND', 'SD', 'MN']],
  ])('%j has none', async (cells) => {
    expect(await read(csv(cells))).toEqual({ y: cells, notes: [] });
  });

  it('one that is repeated just outside the other values stays, with a note', async () => {
    const cells = [100, 9999, 6000, 9999];
    expect(await read(csv(cells))).toEqual({ y: cells, notes: [expect.stringContaining('give --na 9999')] });
  });

  it('the lines above the table may name them', async () => {
    expect((await read(csv([-80, -99.99, 150, 9], 'Missing data are indicated by -99.99.'))).y).toEqual([
      -80,
      null,
      150,
      9,
    ]);
    expect((await read(csv([4, -1, 0], '# -1 = no data'))).y).toEqual([4, null, 0]);
  });

  it('the option na settles them either way', async () => {
    const text = csv([5, -999, 2, 'lost', 3]);
    expect(await read(text, { na: 'none' })).toEqual({ y: [5, -999, 2, 'lost', 3], notes: [] });
    expect(await read(text, { na: '2.0,lost' })).toEqual({ y: [5, -999, null, null, 3], notes: [] });
    expect(await parseTable(text, { na: [-999, 2] })).toEqual({ t: [1, 2, 3, 4, 5], y: [5, null, null, 'lost', 3] });
    await expect(parseTable(text, { na: {} })).rejects.toThrow(/na must be codes/);
  });

  it('wherever they fall in positive readings, they give the table with empty cells', async () => {
    const reading = fc.option(fc.integer({ min: 1000, max: 40000 }).map((x) => x / 100));
    const code = fc.constantFrom('-99.99', '-999', '-999.0', '-9999', '9999', '99999.9', '****');
    const check = async (some, written) => {
      const cells = [200.5, 210.5, ...some];
      expect((await read(csv(cells.map((cell) => cell ?? written)))).y).toEqual(cells);
    };
    await fc.assert(fc.asyncProperty(fc.array(reading), code, check), { seed: 1, numRuns: 100 });
  });
});

describe('multipliers', () => {
  it('are exact, with either decimal mark', async () => {
    const { y, notes } = await read(csv(['1.96M', '891.89K', '8.2M', '-', '$1.5B', '(2.5 bn)', '3M', '12']));
    expect(y).toEqual([1_960_000, 891_890, 8_200_000, null, 1.5e9, -2.5e9, 3e6, 12]);
    expect(notes).toEqual([expect.stringContaining('"1.96M" was read as 1960000')]);
    expect((await read(csv(['1,96M', '891,89K']))).y).toEqual([1_960_000, 891_890]);
  });

  it.each([[['1M', '3M', '6M']], [['3M', 'IBM', 'GE']], [['5m', '7m']]])('%j are labels', async (cells) => {
    expect(await read(csv(cells))).toEqual({ y: cells, notes: [] });
  });
});

describe('a workbook', () => {
  function workbook(sheets, Workbook, bookType = 'xlsx') {
    const book = utils.book_new();
    for (const [name, rows] of Object.entries(sheets)) utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
    return new Uint8Array(write({ ...book, Workbook }, { type: 'array', bookType }));
  }

  it.each([
    ['0.0_%_)', 40.5, 40.5],
    ['0.0*%', 40.5, 40.5],
    ['0.0"%"', 40.5, 40.5],
    ['[Red]0.0%_)', 0.405, 40.5],
    ['#,##0_D_M', 40.5, 40.5],
    ['[h]:mm', 1.5, 1.5],
    ['[mm]:ss', 2.25, 2.25],
    ['h:mm:ss', 1.5, 1.5],
    ['[$-409]mmm-yy', 43831, '2020-01-01'],
  ])('reads the format %s of %d as %j', async (z, v, value) => {
    const cell = { t: 'n', v, z };
    expect((await read(workbook({ A: [['y'], [cell], [cell]] }))).y).toEqual([value, value]);
  });

  it.each(['xlsx', 'xls'])('in %s gives its first visible sheet, and a hidden one by name', async (type) => {
    const sheets = { Old: [['y'], [1], [2]], New: [['y'], [3], [4]] };
    const book = workbook(sheets, { Sheets: [{ Hidden: 1 }, { Hidden: 0 }] }, type);
    expect(await read(book)).toEqual({ y: [3, 4], notes: [expect.stringMatching(/Hidden.*"Old"/)] });
    expect((await read(book, { sheet: 'Old' })).y).toEqual([1, 2]);
  });

  /** A workbook whose last cell, B4, is this XML. */
  function withCell(xml) {
    const zip = CFB.read(workbook({ A: [['x', 'y'], ...[1, 2, 3].map((x) => [x, 2 * x])] }), { type: 'buffer' });
    const sheet = CFB.find(zip, '/xl/worksheets/sheet1.xml');
    sheet.content = Buffer.from(String(Buffer.from(sheet.content)).replace(/<c r="B4".*?<\/c>/, xml));
    return new Uint8Array(CFB.write(zip, { fileType: 'zip', type: 'buffer' }));
  }

  it.each([
    '<c r="B4"><f>2*A4</f></c>',
    '<c r="B4"><f>2*A4</f><v></v></c>',
    '<c r="B4" t="n"><f t="shared" si="0"/><v /></c>',
  ])('with %s asks to be recalculated, and its other columns can be used', async (xml) => {
    const { column, notes } = frameOf(await parseTable(withCell(xml)));
    expect(() => column('y')).toThrow(/"y", row 3: the formula has no stored value.*recalculate it and save/);
    expect([...column('x')]).toEqual([1, 2, 3]);
    expect(notes).toEqual([expect.stringContaining('recalculate')]);
  });

  it('takes the stored value of a formula, and an empty text as a gap', async () => {
    expect(await read(withCell('<c r="B4"><f>2*A4</f><v>6</v></c>'))).toEqual({ y: [2, 4, 6], notes: [] });
    expect(await read(withCell('<c r="B4" t="str"><f>""</f><v></v></c>'))).toEqual({ y: [2, 4, null], notes: [] });
  });

  it('that is a zip archive of other files asks to be unpacked', async () => {
    const zip = CFB.utils.cfb_new();
    CFB.utils.cfb_add(zip, 'factors.csv', Buffer.from('y\n1\n2\n'));
    await expect(parseTable(CFB.write(zip, { fileType: 'zip', type: 'buffer' }))).rejects.toThrow(/Unpack it/);
  });
});
