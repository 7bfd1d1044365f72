// Picks the names of a table's columns from the lines above its data: titles, metadata, comments and rows of header.

import { range } from '../../math/vector.ts';
import { isTimeName } from '../labels.ts';
import { shown, type Value } from '../table.ts';
import type { Block } from './blocks.ts';
import { count, type Grid, isComment, isEmpty, isText, isWord, type Row, widthOf } from './grid.ts';
import { frequencyOf, periodNamed } from './periods.ts';

export interface Header {
  readonly line: number;
  readonly names: Row;
  /** For each column, what else it may be called. The fullest name is first. */
  readonly others?: readonly (readonly string[])[];
  /** Whether the names are one line among several of metadata. */
  readonly isMetadata?: boolean;
}

/** The header is among this many lines above the data, metadata aside. */
const NEAREST = 4;

/** What begins a line of metadata at the ONS, the ABS, the Federal Reserve and their like, and names no series. */
const FACT =
  /^(source( .*)?|(pre)?units?( multiplier)?|multiplier|currency|frequency|(release|publication) date|next release|last update.*|(important )?notes?|(series|data) type|series (start|end)|no\. obs|collection( month)?|seasonal adjustment|decimals|einheit|dimension|stand vom) ?:?$/i;

/** How much a row looks like the names of columns, and not like a title, a row of groups or a row of units. */
function scoreOf(row: Row): number {
  const cells = [...new Set(row.filter((cell) => !isEmpty(cell)))];
  const words = cells.filter(isWord);
  return cells.length + words.length + Number(words.some((word) => isTimeName(String(word))));
}

/** The last of the lines with the highest rank. Ranks are compared entry by entry. */
function best(lines: readonly number[], rankOf: (line: number) => (number | boolean)[]): number {
  const ranked = lines.map((line) => [...rankOf(line), line].map(Number));
  ranked.sort((a, b) => b.map((entry, k) => entry - a[k]).find(Boolean) ?? 0);
  return ranked[0].at(-1) as number;
}

/** A comment is the header if it has one name for each column. A sentence may have as many words by chance. */
function fromComments({ rows, separator }: Grid, lines: readonly number[], data: Row): Header | undefined {
  const namesAt = (i: number): string[] => {
    const cells = rows[i].map((cell, j) => String(cell ?? '').replace(j === 0 ? /^[#%]+ */ : /^$/, ''));
    return separator === ' ' ? cells.map((cell) => cell.replace(/^\(|,$/g, '')).filter(Boolean) : cells;
  };
  const fits = (names: readonly string[]): boolean => {
    if (names.length < widthOf(data) || widthOf(names) > data.length || !names.some(isWord)) return false;
    if (separator !== ' ') return !names[0].includes(': ');
    if (names.some((name) => /^(of|the|and|in|from|for|by|is|are)$|[:=]$/.test(name))) return false;
    return frequencyOf(data[0]) === undefined || isTimeName(names[0]) || /^\w\w?$|date|time|y{4}/i.test(names[0]);
  };
  const fitting = lines.slice(-NEAREST).filter((i) => fits(namesAt(i)));
  if (fitting.length === 0) return undefined;
  // A line of units, such as m/s, may follow the names.
  const line = best(fitting, (i) => [count([...new Set(namesAt(i))], (name) => isWord(name) && !name.includes('/'))]);
  const names = namesAt(line);
  return { line, names, others: separator === ' ' ? names.map((_, j) => [`column${j + 1}`]) : undefined };
}

/** Whether a row cannot name the columns of dated data, and so is a title above a table with no header. */
function isTitle(row: Row, data: Row, { separator, rowNames }: Grid): boolean {
  if (frequencyOf(data[0]) === undefined || isTimeName(String(row[0])) || periodNamed(row[0])) return false;
  const lacking = data.length - row.length;
  if (separator === ' ') return lacking < 0 || lacking > 1;
  return widthOf(row) === 1 && widthOf(data) > 1 && / /.test(String(row[0])) && !(rowNames && lacking === 1);
}

/** The header's row, with any rows that touch it and name columns too. Those fill its blanks, and give further names. */
function withOtherRows({ rows }: Grid, line: number, lines: readonly number[], figures: readonly number[]): Header {
  const isPart = (i: number): boolean => lines.includes(i) && figures.some((j) => j > 0 && isWord(rows[i][j]));
  let top = line;
  let bottom = line;
  while (isPart(top - 1)) top--;
  while (isPart(bottom + 1)) bottom++;
  if (top === bottom) return { line, names: rows[line] };
  const parts = rows.slice(top, bottom + 1);
  const width = Math.max(...parts.map(widthOf));
  const wordsAt = (j: number): string[] => parts.flatMap((row) => (isWord(row[j]) ? [String(row[j])] : []));
  // A merged cell in the top row is stored in its first column, and stands over the empty ones to its right.
  let group: Value;
  const others = range(width).map((j) => {
    const words = wordsAt(j);
    if (j > 0 && isWord(parts[0][j])) group = parts[0][j];
    const spanned = group && isEmpty(parts[0][j]) && words.length > 0 ? [[group, ...words].join(' ')] : [];
    return [words.join(' '), ...(parts.length === 2 ? spanned : []), ...words].filter(Boolean);
  });
  const names = range(width).map((j) => (isEmpty(rows[line][j]) && j > 0 ? wordsAt(j).at(-1) : rows[line][j]));
  return { line, names, others };
}

/** The header of a block; undefined if it has none. */
export function headerOf(grid: Grid, { top, first }: Block, figures: readonly number[]): Header | undefined {
  const { rows, separator } = grid;
  const data = rows[first];
  const [key, ...values] = figures;
  const above = range(first - top)
    .map((i) => top + i)
    .filter((i) => widthOf(rows[i]) > 0 && !/^```/.test(String(rows[i][0])));
  const comments = above.filter((i) => isComment(rows[i]));
  const plain = above.filter((i) => !isComment(rows[i]));
  if (plain.length === 0) return fromComments(grid, comments, data);

  const namesAll = (i: number): boolean => values.length > 0 && values.every((j) => isWord(rows[i][j]));
  const isFact = (i: number): boolean => key === 0 && separator !== ' ' && FACT.test(String(rows[i][0]));
  const hasMetadata = count(plain, isFact) > 1 && plain.some((i) => !isFact(i) && namesAll(i));
  const lines = hasMetadata ? plain.filter((i) => !isFact(i)) : plain;
  const lastBlank = rows.slice(0, plain.at(-1)).findLastIndex((row) => widthOf(row) === 0);
  const line = best(lines.slice(-NEAREST), (i) => {
    const row = rows[i];
    const fits = separator !== ' ' || [0, 1].includes(data.length - row.length);
    const names = new Set(values.map((j) => row[j]).filter(i === plain.at(-1) ? (cell) => !isEmpty(cell) : isText));
    const namesTime = isTimeName(String(row[key])) && 2 * names.size > values.length;
    return [namesTime && fits, i > lastBlank && namesAll(i), namesTime || fits, scoreOf(row)];
  });
  // In a block of metadata the first cell says what the line holds, and does not name the first column.
  const isMetadata = hasMetadata && isFact(plain.at(-1) as number) && !isTimeName(String(rows[line][0]));
  if (isMetadata && plain.length - plain.indexOf(line) > 2) {
    const { names, others } = withOtherRows(grid, line, lines, figures);
    return { line, names: ['date', ...names.slice(1)], others, isMetadata };
  }
  if (isTitle(rows[line], data, grid)) return fromComments(grid, comments, data);
  return separator === ' ' ? { line, names: rows[line] } : withOtherRows(grid, line, lines, figures);
}

/** Names for all columns, each different. */
export function distinctNames({ names, others }: Omit<Header, 'line'>, width: number, notes: string[]): string[] {
  const taken = new Set<string>();
  const uses = new Map<string, number>();
  return range(width).map((j) => {
    const wanted = String(names[j] ?? '').replace(/\s+/g, ' ') || `column${j + 1}`;
    let name = wanted;
    let k = uses.get(wanted) ?? 1;
    while (taken.has(name)) name = `${wanted}_${++k}`;
    uses.set(wanted, k);
    taken.add(name);
    if (name === wanted) return name;
    const full = others?.[j]?.[0] ?? wanted;
    const also = full === wanted ? '' : `, or ${shown(full)}`;
    notes.push(`Two columns are named ${shown(wanted)}. Column ${j + 1} is now ${shown(name)}${also}.`);
    return name;
  });
}
