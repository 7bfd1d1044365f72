// Finds the table in a grid of cells: under any title, above any notes, and with or without a header.

import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { isDate } from '../dates.ts';
import { isTimeName } from '../labels.ts';
import { isMissing, shown, type Value } from '../table.ts';
import { isNumber } from './numbers.ts';

type Row = readonly Value[];

/** A file's cells, line by line. Texts are trimmed. */
export interface Grid {
  readonly rows: readonly Row[];
  /** What stood between the cells, in a text file. */
  readonly separator?: string;
  /** Whether the first row is known to be the header, and all others to be data. */
  readonly exact?: boolean;
  /** Whether a header that lacks one name may be R's, which has none for the row names. */
  readonly rowNames?: boolean;
  readonly notes?: readonly string[];
}

export interface Layout {
  readonly columns: [string, Value[]][];
  /** The one column of figures, if there is no header to name it. */
  readonly nameless?: string;
}

/** The lines in which a table must begin, and from which its columns are judged. */
const HEAD = 500;

const isEmpty = (cell: Value): boolean => cell === undefined || cell === null || cell === '';
const isFigure = (cell: Value): boolean =>
  typeof cell === 'number' || (!!cell && (isNumber(cell) || isDate(cell) || /^(true|false)$/i.test(cell)));
const isText = (cell: Value): boolean => !isMissing(cell) && !isFigure(cell);
const widthOf = (row: Row): number => row.findLastIndex((cell) => !isEmpty(cell)) + 1;
const isComment = (row: Row): boolean => /^(#|```)/.test(String(row[0])) && isText(row[0]);
const count = <Item>(items: readonly Item[], test: (item: Item) => boolean): number => items.filter(test).length;

/** The columns that hold figures, with the dates first if there are any. */
function figureColumns(rows: readonly Row[]): number[] {
  const head = rows.slice(0, HEAD).filter((row) => row.some(isFigure) && !isComment(row));
  const width = head.reduce((most, row) => Math.max(most, row.length), 0);
  const figures = range(width).filter((j) => count(head, (row) => isFigure(row[j])) > count(head, (r) => isText(r[j])));
  const dates = figures.filter((j) => 2 * count(head, (row) => isDate(String(row[j]))) > head.length);
  return [...new Set([...dates, ...figures])];
}

/** Whether a row belongs to the data. One with a slip in it does, so that the slip is reported and not dropped. */
function isData(row: Row, [key, ...others]: readonly number[]): boolean {
  if (isComment(row) || /^(grand )?(totals?|sum|mean|average)\b/i.test(String(row[0]))) return false;
  const rest = others.map((j) => row[j]);
  if (isText(row[key])) return /^-?\d\S*$/.test(String(row[key])) && !rest.some(isText);
  return isFigure(row[key]) || (widthOf(row) > 0 && !row.some(isText)) || rest.some(isFigure);
}

/** How much a row looks like the names of columns, and not like a title, a row of groups or a row of units. */
function headerScore(row: Row): number {
  const cells = [...new Set(row.filter((cell) => !isEmpty(cell)))];
  const words = cells.filter((cell) => isText(cell) && /^[\p{L}_#]/u.test(String(cell)));
  return cells.length + words.length + Number(words.some((word) => isTimeName(String(word))));
}

/** The first line of data, the line after its last, and the header's line or -1. */
function boundsOf(rows: readonly Row[], figures: readonly number[]): { header: number; first: number; end: number } {
  const lines = range(Math.min(rows.length, HEAD)).filter((i) => widthOf(rows[i]) > 0);
  // A date of export may stand above the header, and looks like data until the header follows it.
  const isHeader = (row: Row = []): boolean => widthOf(row) > 1 && figures.every((j) => isText(row[j]));
  const begins = (i: number, k: number): boolean =>
    isData(rows[i], figures) && (count(rows[i], isFigure) > 1 || !isHeader(rows[lines[k + 1]]));
  const first = lines.find(begins) ?? rows.length;
  const above = lines.filter((i) => i < first && !/^```/.test(String(rows[i][0])));
  const plain = above.filter((i) => !isComment(rows[i]));
  const header = (plain.length > 0 ? plain : above.slice(-1))
    .slice(-4)
    .reduce((best, i) => (best < 0 || headerScore(rows[i]) >= headerScore(rows[best]) ? i : best), -1);
  // Likewise a date on a line of its own among the notes.
  const ends = (row: Row, i: number): boolean =>
    isData(row, figures) && (figures.length < 2 || widthOf(row) > 1 || isData(rows[i - 1] ?? [], figures));
  return { header, first, end: rows.findLastIndex(ends) + 1 };
}

/** Names for all columns, each different. */
function namesOf(header: Row, width: number, notes: string[]): string[] {
  const taken = new Set<string>();
  return range(width).map((j) => {
    const wanted = String(header[j] ?? '').replace(/\s+/g, ' ') || `column${j + 1}`;
    let name = wanted;
    for (let k = 2; taken.has(name); k++) name = `${wanted}_${k}`;
    if (name !== wanted) notes.push(`Two columns are named ${shown(wanted)}. Column ${j + 1} is now ${shown(name)}.`);
    taken.add(name);
    return name;
  });
}

function columnsOf(header: Row, body: readonly Row[], notes: string[]): Layout['columns'] {
  const width = body.reduce((most, row) => Math.max(most, widthOf(row)), widthOf(header));
  return namesOf(header, width, notes).map((name, j) => [name, body.map((row) => row[j])]);
}

/** A line with a cell too many, or among spaces one too few, would put figures under the wrong names. */
function checkWidths({ rows, separator }: Grid, lines: readonly number[], width: number): void {
  const odd = lines.find((i) => widthOf(rows[i]) > width || (separator === ' ' && rows[i].length < width));
  if (odd === undefined || separator === undefined) return;
  const cure = separator === ' ' ? 'Write NA in each gap, and quote' : 'Quote';
  throw new InputError(
    `Line ${odd + 1} has ${widthOf(rows[odd])} cells where the table has ${width} columns: ${shown(rows[odd].join(separator))}. ${cure} any cell with ${JSON.stringify(separator)} in it.`,
  );
}

/** The header and the data, cell for cell. */
function aligned(grid: Grid, names: Row, lines: readonly number[]): [Row, Row[]] {
  const body = lines.map((i) => grid.rows[i]);
  const lacksOne = body.every((row) => row.length === names.length + 1) && body.some((row) => !isEmpty(row.at(-1)));
  if (names.length === 0 || !grid.rowNames || !lacksOne) {
    checkWidths(grid, lines, names.length || Math.max(body[0].length, 1));
    return [names, body];
  }
  // Between spaces, a date such as Jan 1970 falls into two cells under one name.
  const isSplit = grid.separator === ' ' && isDate(body[0].slice(0, 2).join(' '));
  return isSplit ? [names, body.map(([a, b, ...rest]) => [`${a} ${b}`, ...rest])] : [['', ...names], body];
}

function withoutHeader(body: readonly Row[], notes: string[]): Layout {
  const columns = columnsOf([], body, notes);
  const [[, cells]] = columns;
  if (columns.length === 1 || (columns.length === 2 && isDate(String(cells[0])))) {
    columns[columns.length - 1][0] = 'y';
    return { columns, nameless: 'y' };
  }
  notes.push(`The file has no header, so its columns are column1 to column${columns.length}.`);
  return { columns };
}

export function layoutOf(grid: Grid, notes: string[]): Layout {
  const { rows } = grid;
  if (grid.exact) return { columns: columnsOf(rows[0], rows.slice(1), notes) };
  const figures = figureColumns(rows);
  const { header, first, end } = boundsOf(rows, figures);
  if (figures.length === 0 || first >= end) throw new InputError('There are no rows of numbers. Check the file.');

  const names = header < 0 ? [] : rows[header].map((cell, j) => (j ? cell : String(cell ?? '').replace(/^# */, '')));
  const single = Math.max(widthOf(names), widthOf(rows[first]), ...figures.map((j) => j + 1)) === 1;
  // In a single column an empty line is a gap. Among several it is nothing: their gaps leave separators behind.
  const isBlank = (row: Row): boolean => !single && row.length <= 1 && isEmpty(row[0]);
  const start = single && header >= 0 ? rows.findLastIndex((row, i) => i < first && widthOf(row) > 0) + 1 : first;
  const lines = range(end).filter((i) => i >= start && !isBlank(rows[i]) && !isComment(rows[i]));
  const [named, body] = aligned(grid, names, lines);

  // A line that might have been meant as data is worth a note: one with figures, or text that touches a single column.
  const mayBeData = (row: Row, i: number): boolean =>
    single ? isText(row[0]) && i <= end : widthOf(row) > 1 && row.some(isFigure);
  const isLeftOut = (row: Row, i: number): boolean =>
    i > header && (i < first || i >= end) && !isComment(row) && mayBeData(row, i);
  const left = rows.findIndex(isLeftOut);
  if (left >= 0) {
    notes.push(`Line ${left + 1} was left out, as no part of the data: ${shown(rows[left].join(grid.separator))}.`);
  }
  return header < 0 ? withoutHeader(body, notes) : { columns: columnsOf(named, body, notes) };
}
