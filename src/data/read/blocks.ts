// Divides a grid into the tables that stand one below another. A header that is repeated on each page divides nothing.

import { InputError } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { shown } from '../table.ts';
import { isGapWord } from './gaps.ts';
import { count, type Grid, HEAD, isComment, isData, isEmpty, isFigure, isText, type Row, widthOf } from './grid.ts';
import { frequencyOf } from './periods.ts';

/** A table's lines, counted from 0. */
export interface Block {
  /** The first line after the table above, where its title and header may begin. */
  readonly top: number;
  /** The first line of data, and the line after the last. */
  readonly first: number;
  end: number;
  /** Titles and repeated headers among the data. */
  readonly skipped: Set<number>;
}

/** A table with fewer rows is taken for a summary or for metadata, if a longer one follows. */
const SHORTEST = 8;

/** The first line of data. A date of export may stand above the header, and looks like data until the header follows. */
function firstLine({ rows, separator }: Grid, figures: readonly number[]): number | undefined {
  const lines = range(Math.min(rows.length, HEAD)).filter((i) => widthOf(rows[i]) > 0);
  const isHeader = (row: Row = []): boolean => widthOf(row) > 1 && figures.every((j) => isText(row[j]));
  // NOAA's climate indices begin with a line of the first and the last year.
  const isSpan = (row: Row): boolean =>
    separator === ' ' && row.length === 2 && figures.length > 12 && row.every((cell) => frequencyOf(cell) === 'years');
  // Years may be the names of columns.
  const namesYears = ([corner, ...years]: Row): boolean =>
    isText(corner) &&
    years.length > 1 &&
    years.every((year, j) => frequencyOf(year) === 'years' && Number(year) === Number(years[0]) + j);
  // So may the numbers from 0 or 1, after a corner that is empty above the times.
  const numbersColumns = ([corner, ...numbers]: Row, below: Row = []): boolean =>
    isEmpty(corner) &&
    frequencyOf(below[0]) !== undefined &&
    [0, 1].some((start) => numbers.every((cell, j) => String(cell) === String(start + j)));
  return lines.find(
    (i, k) =>
      isData(rows[i], figures) &&
      !isSpan(rows[i]) &&
      !numbersColumns(rows[i], rows[lines[k + 1]]) &&
      (!namesYears(rows[i]) || isHeader(rows[lines[k - 1]])) &&
      (count(rows[i], isFigure) > 1 || !isHeader(rows[lines[k + 1]])),
  );
}

/** Whether a line that `isData` accepts is a note below the data all the same: a lone figure, or a numbered sentence. */
function isFootnote({ rows, separator }: Grid, i: number, figures: readonly number[], follows: boolean): boolean {
  const row = rows[i];
  if (figures.length < 2) return false;
  if (widthOf(row) === 1) return !follows || (separator === ' ' && /^-9/.test(String(row[0])));
  if (separator !== ' ' || follows) return false;
  const others = figures.slice(1).map((j) => row[j]);
  return 2 * count(others, (cell) => isText(cell) && !isGapWord(cell)) > count(others, (cell) => cell !== undefined);
}

/** Runs of data, each after the lines of text that part it from the run above. */
function runsOf(grid: Grid, figures: readonly number[], first: number): Block[] {
  const { rows } = grid;
  const [key, ...others] = figures;
  const runs: Block[] = [{ top: 0, first, end: first + 1, skipped: new Set() }];
  const isSingle = figures.length === 1 && widthOf(rows[first]) === 1;
  const hasNames = (row: Row): boolean =>
    new Set(figures.map((j) => row[j]).filter((cell) => isText(cell) && !isGapWord(cell))).size > 1;
  const hasFigures = (row: Row): boolean => others.some((j) => isFigure(row[j])) && !others.some((j) => isText(row[j]));
  const hasDigit = (row: Row): boolean => /\d/.test(String(row[key]));
  let run = runs[0];
  let isParted = false;
  for (let i = first + 1; i < rows.length; i++) {
    const row = rows[i];
    const follows = i === run.end;
    // For speed, a line amid the data is judged by its key alone.
    const isAmid = follows && hasDigit(row) && hasDigit(rows[i + 1] ?? []) && row.length === rows[i + 1].length;
    if (isAmid || (isData(row, figures) && !isFootnote(grid, i, figures, follows))) {
      if (isParted) {
        // The run may begin with times that have no figures.
        let start = i;
        while (start > run.end && widthOf(rows[start - 1]) === 1 && isFigure(rows[start - 1][0])) start--;
        run = { top: run.end, first: start, end: i, skipped: new Set() };
        runs.push(run);
      }
      run.end = i + 1;
      isParted = false;
    } else if (!isSingle && row.some(isText) && !isComment(row)) {
      // Any other text stays among the data, where it is reported as a slip.
      isParted ||= hasNames(row) || (widthOf(rows[i - 1]) === 0 && !hasFigures(row));
    }
  }
  return runs;
}

/** The tables of a grid. A run goes on with the table above if it has no header of its own and its times are new. */
export function blocksOf(grid: Grid, figures: readonly number[]): Block[] {
  const { rows } = grid;
  const [key, ...others] = figures;
  const first = figures.length > 0 ? firstLine(grid, figures) : undefined;
  if (first === undefined) throw new InputError('There are no rows of numbers. Check the file.');
  const runs = runsOf(grid, figures, first);
  if (runs.length === 1) return runs;

  const blocks: Block[] = [];
  const textOf = (row: Row): string => row.slice(0, widthOf(row)).join();
  const labelOf = (row: Row): string => [row[key], ...row.filter(isText)].join();
  let heading = new Set<string>();
  let times = new Set<string>();
  function continues(block: Block, run: Block, fresh: readonly Row[]): boolean {
    const frequency = frequencyOf(rows[block.first][key]);
    if (fresh.some((row) => others.some((j) => isText(row[j])))) return false;
    if (frequency === undefined) return fresh.length === 0;
    if (frequency !== frequencyOf(rows[run.first][key])) return false;
    if (fresh.length > 0) return !times.has(String(rows[run.first][key]));
    return labelOf(rows[run.first]) !== labelOf(rows[block.first]);
  }
  for (const run of runs) {
    const block = blocks.at(-1);
    const above = rows.slice(run.top, run.first).filter((row) => widthOf(row) > 0 && !isComment(row));
    const fresh = above.filter((row) => !heading.has(textOf(row)));
    if (block && continues(block, run, fresh)) {
      for (let i = run.top; i < run.first; i++) block.skipped.add(i);
      block.end = run.end;
    } else {
      blocks.push(run);
      heading = new Set(above.map(textOf));
      times = new Set();
    }
    for (let i = run.first; i < run.end; i++) times.add(String(rows[i][key]));
  }
  return blocks;
}

/** The table that `wanted` numbers from 1, or else the first of some length. */
export function chosenBlock(grid: Grid, blocks: readonly Block[], wanted: string | undefined, notes: string[]): Block {
  if (blocks.length === 1) return blocks[0];
  const longest = blocks.reduce((most, { first, end }) => Math.max(most, end - first), 0);
  const usual = blocks.findIndex(({ first, end }) => end - first >= Math.min(longest, SHORTEST));
  const k = wanted === undefined ? usual : Number(wanted) - 1;
  if (!blocks[k]) {
    throw new InputError(`The file holds ${blocks.length} tables. Give --sheet a number from 1 to ${blocks.length}.`);
  }
  const { first, end } = blocks[k];
  const other = blocks[k + 1] ?? blocks[k - 1];
  const title = grid.rows.slice(other.top, other.first).find((row) => widthOf(row) > 0) ?? grid.rows[other.first];
  const way = grid.separator === undefined ? 'Give another a sheet of its own' : 'Choose another with --sheet N';
  notes.push(
    `The file holds ${blocks.length} tables. Table ${k + 1} was read, from lines ${first + 1} to ${end}, and the rest left out, such as ${shown(title.slice(0, widthOf(title)).join(grid.separator))}. ${way}.`,
  );
  return blocks[k];
}
