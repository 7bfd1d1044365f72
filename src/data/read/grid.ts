// A file's cells, line by line, and the kinds of cell and line by which the layout is judged.

import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { isDate } from '../dates.ts';
import { type Column, isMissing, shown, type Value } from '../table.ts';
import { isGapWord } from './gaps.ts';
import { isNumber } from './numbers.ts';

export type Row = readonly Value[];

/** Texts are trimmed. */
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

/** The table that was found in a grid. Its cells are still as they were written. */
export interface Layout {
  readonly columns: readonly Column[];
  /** For each column, the other names that the file gives it. */
  readonly others?: readonly (readonly string[])[];
  /** If the times ran across, the headings of the rows' labels. Those are the `others` of each series. */
  readonly headings?: readonly string[];
  /** The one column of figures, if there is no header to name it. */
  readonly nameless?: string;
  /** The lines around the data, which may say how a gap is marked. */
  readonly remarks?: readonly Row[];
}

/** The lines in which a table must begin, and from which its columns are judged. */
export const HEAD = 500;

/** Stands for a workbook's formula with no stored value. It counts as a figure, so that its row is data. */
export const UNCALCULATED = Number.NaN;

export const RECALCULATE = 'Open the workbook in a spreadsheet program, recalculate it and save it.';

export const count = <Item>(items: readonly Item[], test: (item: Item) => boolean): number => items.filter(test).length;

export const isEmpty = (cell: Value): boolean => cell === undefined || cell === null || cell === '';

/** A number, a date or a truth value. */
export const isFigure = (cell: Value): boolean =>
  typeof cell === 'number' || (!!cell && (isNumber(cell) || isDate(cell) || /^(true|false)$/i.test(cell)));

export const isText = (cell: Value): boolean => !isMissing(cell) && !isFigure(cell);

/** A text that might name a column. A unit in brackets does not. */
export const isWord = (cell: Value): boolean => isText(cell) && /^[\p{L}_#]/u.test(String(cell));

export const widthOf = (row: Row): number => row.findLastIndex((cell) => !isEmpty(cell)) + 1;

export const isComment = (row: Row): boolean =>
  typeof row[0] === 'string' && /^(#|```|%$)/.test(row[0]) && isText(row[0]);

/** The columns that hold figures, with the dates first if there are any. The first of them is called the key. */
export function figureColumns(rows: readonly Row[]): number[] {
  const head = rows.slice(0, HEAD).filter((row) => row.some(isFigure) && !isComment(row));
  const width = head.reduce((most, row) => Math.max(most, row.length), 0);
  const share = (j: number, test: (cell: Value) => boolean): number => count(head, (row) => test(row[j])) / head.length;
  // Lines of prose with a number or two in them must not outvote a short table.
  const isProse = (row: Row): boolean => count(row, isText) > 3 * count(row, isFigure);
  const plain = head.filter((row) => !isProse(row));
  if (plain.length < head.length && 4 * plain.length > head.length && plain.length > 2) return figureColumns(plain);
  const figures = range(width).filter((j) => share(j, isFigure) > share(j, (cell) => isText(cell) && !isGapWord(cell)));
  const dates = figures.filter((j) => share(j, (cell) => isDate(String(cell))) > 0.5);
  return [...new Set([...dates, ...figures])];
}

/** Whether a row belongs to the data. One with a slip in it does, so that the slip is reported and not dropped. */
export function isData(row: Row, [key, ...others]: readonly number[]): boolean {
  if (isComment(row) || /^(grand )?(totals?|sum|mean|average)\b/i.test(String(row[0]))) return false;
  const rest = others.map((j) => row[j]);
  if (isText(row[key])) return /^-?\d\S*$/.test(String(row[key])) && !rest.some(isText);
  return isFigure(row[key]) || (widthOf(row) > 0 && !row.some(isText)) || rest.some(isFigure);
}

/** A line with a cell too many, or among spaces one too few, would put figures under the wrong names. */
export function checkWidths({ rows, separator }: Grid, lines: readonly number[], width: number): void {
  const odd = lines.find((i) => widthOf(rows[i]) > width || (separator === ' ' && rows[i].length < width));
  if (odd === undefined || separator === undefined) return;
  const cure = separator === ' ' ? 'Write NA in each gap, and quote' : 'Quote';
  throw new InputError(
    `Line ${odd + 1} has ${widthOf(rows[odd])} cells where the table has ${width} columns: ${shown(rows[odd].join(separator))}. ${cure} any cell with ${JSON.stringify(separator)} in it.`,
  );
}
