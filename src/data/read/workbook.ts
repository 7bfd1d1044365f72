// A sheet of an Excel or OpenDocument workbook.

import { type CellObject, read, SSF, type WorkBook } from '@e965/xlsx';
import { InputError, oneOf, quoted } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { fromSerial, writeDate } from '../dates.ts';
import type { Value } from '../table.ts';
import { uncalculatedIn } from './formulas.ts';
import { type Grid, RECALCULATE, UNCALCULATED } from './grid.ts';

/** Days from the start of 1900 to that of 1904, where old Macintosh workbooks begin to count. */
const MACINTOSH = 1462;

/** The size of a zip archive's files when unpacked, as its directory states it; 0 for any other file. */
function unpackedSize(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const has = (at: number, signature: number): boolean => view.getUint32(at, true) === signature;
  let end = bytes.length - 22;
  while (end >= 0 && !has(end, 0x06054b50)) end--;
  let size = 0;
  for (let at = end < 0 ? bytes.length : view.getUint32(end + 16, true); at + 46 <= end && has(at, 0x02014b50); ) {
    size += view.getUint32(at + 24, true);
    at += [28, 30, 32].reduce((length, field) => length + view.getUint16(at + field, true), 46);
  }
  return size;
}

function open(bytes: Uint8Array): WorkBook {
  if (unpackedSize(bytes) > limits.fileBytes) {
    throw new InputError(`The workbook unpacks to over ${limits.fileBytes / 2 ** 20} MB. Save the sheet as CSV.`);
  }
  try {
    return read(bytes, {
      dense: true,
      cellNF: true,
      cellText: false,
      cellFormula: false,
      bookFiles: true,
      cellHTML: false,
    });
  } catch (error) {
    if (/Unsupported ZIP file/.test((error as Error).message)) {
      throw new InputError(
        'This is a zip archive, and no workbook. Unpack it, and give the file that holds the table.',
      );
    }
    throw new InputError(`This is no workbook that can be read (${(error as Error).message}). Save it as xlsx or CSV.`);
  }
}

/** What a number format makes of a number, by its codes alone: without its texts, padding, colours and locale. */
function kindOf(cell: CellObject): 'date' | 'duration' | 'percent' | 'number' {
  const sections = String(cell.z ?? '')
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, '')
    .split(';');
  const format = (Number(cell.v) < 0 && sections[1]) || sections[0];
  if (/\[[hms]+\]/i.test(format)) return 'duration';
  if (SSF.is_date(format)) return /[dy]|mmm/i.test(format) || !/[hs]/i.test(format) ? 'date' : 'duration';
  return format.includes('%') ? 'percent' : 'number';
}

/** A cell as the sheet shows it: a date as a date, and 5% as 5, as in the CSV that the sheet would save. */
function cellOf(cell: CellObject | undefined, epoch: number): Value {
  if (!cell || cell.t === 'e' || cell.v === undefined) return null;
  if (typeof cell.v !== 'number') return cell.t === 'b' ? Number(cell.v) : String(cell.v).trim();
  const kind = kindOf(cell);
  // A whole date may be shown by its time of day alone.
  const isDate =
    kind === 'date' ? cell.v >= 1 : kind === 'duration' && cell.v > 20_000 && !/\[[hms]/i.test(String(cell.z));
  if (isDate && cell.v < 3e6) return writeDate(fromSerial(cell.v + epoch));
  return kind === 'percent' ? Number((100 * cell.v).toPrecision(15)) : cell.v;
}

/** The sheet of this name, or else the first visible one with numbers in it. */
export function workbookGrid(bytes: Uint8Array, sheet?: string): Grid {
  const book = open(bytes);
  const { Sheets, SheetNames, Workbook } = book;
  const cellsOf = (name: string): CellObject[][] => Sheets[name]?.['!data'] ?? [];
  const hasNumbers = (row: CellObject[]): boolean => row?.some((cell) => cell?.t === 'n');
  const isFilled = (name: string): boolean => cellsOf(name).filter(hasNumbers).length > 1;
  const visible = SheetNames.filter((_, k) => !Workbook?.Sheets?.[k]?.Hidden);
  const filled = visible.filter(isFilled);
  // A visible sheet may hold its numbers as text.
  const usual =
    filled[0] ?? visible.find((name) => cellsOf(name).length > 2) ?? SheetNames.find(isFilled) ?? SheetNames[0];
  const name = sheet === undefined ? usual : oneOf('sheet', sheet, SheetNames);
  const cells = cellsOf(name);
  const epoch = Workbook?.WBProps?.date1904 ? MACINTOSH : 0;
  const rows = Array.from(cells, (row) => Array.from(row ?? [], (cell) => cellOf(cell, epoch)));
  const uncalculated = uncalculatedIn(book, name);
  for (const { r, c } of uncalculated.cells) {
    while (rows.length <= r) rows.push([]);
    while (rows[r].length < c) rows[r].push(null);
    rows[r][c] = UNCALCULATED;
  }
  // A table may start anywhere on its sheet.
  const margin = rows.reduce((least, row) => {
    const first = row.findIndex((cell) => cell !== null);
    return first < 0 ? least : Math.min(least, first);
  }, Number.POSITIVE_INFINITY);

  const notes: string[] = [];
  const hidden = SheetNames.filter((other) => !visible.includes(other) && isFilled(other));
  if (sheet === undefined && filled.length > 1) {
    notes.push(`Of the sheets ${quoted(filled)}, the first was read. Choose another with --sheet.`);
  }
  if (sheet === undefined && hidden.length > 0) {
    notes.push(
      `The sheet "${name}" was read. Hidden sheets with numbers, which --sheet can choose: ${quoted(hidden)}.`,
    );
  }
  const isDuration = (cell: CellObject): boolean =>
    cell?.t === 'n' && /\[[hms]/i.test(String(cell.z)) && kindOf(cell) === 'duration';
  if (cells.some((row) => row?.some(isDuration))) notes.push('Durations were read in days, so 36:00 is 1.5.');
  if (uncalculated.cells.length > 0 || uncalculated.areZeros) {
    notes.push(`Formulas in the sheet "${name}" seem not to have been calculated. ${RECALCULATE}`);
  }
  return { rows: rows.map((row) => row.slice(margin)), notes };
}
