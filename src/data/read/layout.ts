// The third stage of reading: finds the table in a grid of cells, under any title and above any notes.

import { range } from '../../math/vector.ts';
import { isDate } from '../dates.ts';
import { isTimeName } from '../labels.ts';
import { type Column, isMissing, shown } from '../table.ts';
import { acrossLayout } from './across.ts';
import { type Block, blocksOf, chosenBlock } from './blocks.ts';
import { isGapWord } from './gaps.ts';
import {
  checkWidths,
  figureColumns,
  type Grid,
  HEAD,
  isComment,
  isEmpty,
  isFigure,
  isText,
  isWord,
  type Layout,
  type Row,
  widthOf,
} from './grid.ts';
import { distinctNames, type Header, headerOf } from './header.ts';
import { frequencyOf, leadingDates, periodNamed, withOneFrequency } from './periods.ts';

function columnsOf(header: Omit<Header, 'line'>, body: readonly Row[], notes: string[]): Column[] {
  const width = body.reduce((most, row) => Math.max(most, widthOf(row)), widthOf(header.names));
  return distinctNames(header, width, notes).map((name, j) => [name, body.map((row) => row[j])]);
}

/** Between spaces, words after a line's last figure are a remark, such as "Provisional", and no further cells. */
function withoutRemarks(grid: Grid, { length }: Row, lines: readonly number[], notes: string[]): Grid {
  if (grid.separator !== ' ' || grid.rows[lines[0]].length !== length) return grid;
  const hasRemark = (row: Row): boolean =>
    row.length > length &&
    row.slice(0, length).every((cell) => isFigure(cell) || isMissing(cell) || isGapWord(cell)) &&
    isWord(row[length]);
  const first = lines.find((i) => hasRemark(grid.rows[i]));
  if (first === undefined) return grid;
  notes.push(
    `Remarks after the last column were left out, first in line ${first + 1}: ${shown(grid.rows[first].slice(length).join(' '))}.`,
  );
  return { ...grid, rows: grid.rows.map((row) => (hasRemark(row) ? row.slice(0, length) : row)) };
}

/** The header and the data, cell for cell. */
function aligned(grid: Grid, names: Row, lines: readonly number[]): [Row, Row[]] {
  const body = lines.map((i) => grid.rows[i]);
  // With a year to a line, the last line ends at the latest month.
  const hasMonths = names.some((name) => periodNamed(name) === '-12') && body.length > 1;
  const isCut = hasMonths && body[body.length - 1].length < body[0].length;
  const whole = isCut ? body.slice(0, -1) : body;
  const lacksOne = whole.every((row) => row.length === names.length + 1) && body.some((row) => !isEmpty(row.at(-1)));
  if (names.length === 0 || !grid.rowNames || !lacksOne) {
    checkWidths(grid, lines.slice(0, whole.length), names.length || Math.max(body[0].length, 1));
    return [names, body];
  }
  // Between spaces, a date such as Jan 1970 falls into two cells under one name.
  const isSplit = grid.separator === ' ' && isDate(body[0].slice(0, 2).join(' '));
  return isSplit ? [names, body.map(([a, b, ...rest]) => [`${a} ${b}`, ...rest])] : [['', ...names], body];
}

function withoutHeader(columns: readonly Column[], isTimed: boolean, notes: string[]): Layout {
  const [[, first]] = columns;
  if (columns.length === 1 || (columns.length === 2 && first.slice(0, HEAD).some((cell) => isDate(String(cell))))) {
    return { columns: [...columns.slice(0, -1), ['y', columns[columns.length - 1][1]]], nameless: 'y' };
  }
  notes.push(`The file has no header, so its columns are column1 to column${columns.length}.`);
  const found = isTimed ? leadingDates(columns) : undefined;
  if (!found) return { columns };
  notes.push(`The first ${found.parts.length} columns date the rows, as ${found.parts.join(', ')}.`);
  return { columns: [...columns, ['date', found.dates]] };
}

/** Notes the lines that were left out and might have been meant as data. */
function noteLeftOut(
  grid: Grid,
  block: Block,
  span: readonly [number, number],
  isSingle: boolean,
  notes: string[],
): void {
  const { first, end, skipped } = block;
  const { rows, separator } = grid;
  // Such a line has figures, or is text that touches a single column.
  const mayBeData = (row: Row, i: number): boolean =>
    isSingle ? isText(row[0]) && i <= end : widthOf(row) > 1 && row.some(isFigure);
  const isLeftOut = (row: Row, i: number): boolean =>
    i >= span[0] && i < span[1] && (i < first || i >= end) && !isComment(row) && mayBeData(row, i);
  const left = rows.findIndex(isLeftOut);
  if (left >= 0) {
    notes.push(`Line ${left + 1} was left out, as no part of the data: ${shown(rows[left].join(separator))}.`);
  }
  const titles = [...skipped].filter((i) => widthOf(rows[i]) > 0);
  if (titles.length > 0) {
    const example = shown(rows[titles[0]].join(separator));
    notes.push(`Titles and headers among the data were left out, first in line ${titles[0] + 1}: ${example}.`);
  }
}

/** A table with its times down a column, or with none. */
function downLayout(grid: Grid, sheet: string | undefined, isTimed: boolean, notes: string[]): Layout {
  const { rows } = grid;
  const overall = figureColumns(rows);
  const blocks = blocksOf(grid, overall);
  const block = chosenBlock(grid, blocks, sheet, notes);
  const { top, first, end, skipped } = block;
  const own = blocks.length > 1 ? figureColumns(rows.slice(first, end)) : [];
  const figures = own.length > 0 ? own : overall;
  const header = headerOf(grid, block, figures);
  const names = header?.names ?? [];

  const isSingle = widthOf(names) <= 1 && widthOf(rows[first]) <= 1 && figures.every((j) => j === 0);
  // In a single column an empty line is a gap. Among several it is nothing: their gaps leave separators behind.
  const isBlank = (row: Row): boolean => !isSingle && row.length <= 1 && isEmpty(row[0]);
  const start = isSingle && header ? rows.findLastIndex((row, i) => i < first && widthOf(row) > 0) + 1 : first;
  const lines = range(end).filter((i) => i >= start && !isBlank(rows[i]) && !isComment(rows[i]) && !skipped.has(i));
  const [named, body] = aligned(withoutRemarks(grid, names, lines, notes), names, lines);
  const others = named === names ? header?.others : undefined;

  const from = header?.isMetadata ? first : header ? header.line + 1 : top;
  noteLeftOut(grid, block, [from, block === blocks.at(-1) ? rows.length : end], isSingle, notes);
  const columns = columnsOf({ names: named, others }, body, notes);
  const remarks = [...rows.slice(0, blocks[0].first), ...rows.slice(end, end + HEAD)];
  if (!header) return { ...withoutHeader(columns, isTimed, notes), remarks };
  if (others || header.isMetadata)
    notes.push(`Of the lines above the data, line ${header.line + 1} names the columns.`);
  const isAmongFacts = first - header.line > 2 && !isTimeName(String(names[0])) && frequencyOf(rows[first][0]);
  // A user may not take a comment or metadata for a header, so the one series under them answers to any name.
  const isAlone = isSingle ? isComment(rows[header.line]) : columns.length === 2 && (header.isMetadata || isAmongFacts);
  return { columns, others, nameless: isAlone ? columns[columns.length - 1][0] : undefined, remarks };
}

/** `sheet` chooses among the tables or the frequencies of a text file. With `time` as `none`, every row stays a row. */
export function layoutOf(grid: Grid, { sheet, time }: { sheet?: string; time?: string }, notes: string[]): Layout {
  const isTimed = time !== 'none';
  const canChoose = grid.separator !== undefined;
  const wanted = canChoose && sheet !== undefined ? String(sheet) : undefined;
  const isFrequency = /^(months|quarters|halves|years)$/.test(wanted ?? '');
  const layout = grid.exact
    ? { columns: columnsOf({ names: grid.rows[0] }, grid.rows.slice(1), notes) }
    : (isTimed && acrossLayout(grid, notes)) || downLayout(grid, isFrequency ? undefined : wanted, isTimed, notes);
  if (!isTimed) return layout;
  return {
    ...layout,
    columns: withOneFrequency(layout.columns, { wanted: isFrequency ? wanted : undefined, canChoose }, notes),
  };
}
