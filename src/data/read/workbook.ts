// A sheet of an Excel or OpenDocument workbook.

import { type CellObject, read, SSF, type WorkBook } from '@e965/xlsx';
import { InputError, oneOf, quoted } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { fromSerial, writeDate } from '../dates.ts';
import type { Value } from '../table.ts';
import type { Grid } from './layout.ts';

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
    return read(bytes, { dense: true, cellNF: true, cellText: false, cellFormula: false, cellHTML: false });
  } catch (error) {
    throw new InputError(`This is no workbook that can be read (${(error as Error).message}). Save it as xlsx or CSV.`);
  }
}

/** A cell as the sheet shows it: a date as a date, and 5% as 5, as in the CSV that the sheet would save. */
function cellOf(cell: CellObject | undefined, epoch: number): Value {
  if (!cell || cell.t === 'e' || cell.v === undefined) return null;
  if (typeof cell.v !== 'number') return cell.t === 'b' ? Number(cell.v) : String(cell.v).trim();
  const format = String(cell.z ?? '');
  if (format && SSF.is_date(format) && cell.v >= 1 && cell.v < 3e6) return writeDate(fromSerial(cell.v + epoch));
  return format.replace(/"[^"]*"|\\./g, '').includes('%') ? Number((100 * cell.v).toPrecision(15)) : cell.v;
}

/** The sheet of this name, or else the first with numbers in it. */
export function workbookGrid(bytes: Uint8Array, sheet?: string): Grid {
  const { Sheets, SheetNames, Workbook } = open(bytes);
  const cellsOf = (name: string): CellObject[][] => Sheets[name]?.['!data'] ?? [];
  const hasNumbers = (row: CellObject[]): boolean => row?.some((cell) => cell?.t === 'n');
  const filled = SheetNames.filter((name) => cellsOf(name).filter(hasNumbers).length > 1);
  const name = sheet === undefined ? (filled[0] ?? SheetNames[0]) : oneOf('sheet', sheet, SheetNames);
  const epoch = Workbook?.WBProps?.date1904 ? MACINTOSH : 0;
  const rows = Array.from(cellsOf(name), (row) => Array.from(row ?? [], (cell) => cellOf(cell, epoch)));
  // A table may start anywhere on its sheet.
  const margin = rows.reduce((least, row) => {
    const first = row.findIndex((cell) => cell !== null);
    return first < 0 ? least : Math.min(least, first);
  }, Number.POSITIVE_INFINITY);
  const several = sheet === undefined && filled.length > 1;
  return {
    rows: rows.map((row) => row.slice(margin)),
    notes: several ? [`Of the sheets ${quoted(filled)}, the first was read. Choose another with --sheet.`] : [],
  };
}
