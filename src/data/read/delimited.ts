// Text with commas, semicolons, tabs, bars or spaces between its cells.

import Papa from 'papaparse';
import { InputError } from '../../errors.ts';
import { isMissing } from '../table.ts';
import type { Grid } from './grid.ts';
import { isNumber, type Mark } from './numbers.ts';

/** In order of trust: a comma may be part of a number, and a space part of anything. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];

/** Stands for the separator of a single column. */
const NONE = '\x1f';

/** The characters from which the separator is judged. */
const HEAD = 200_000;

function split(text: string, separator: string): Pick<Papa.ParseResult<string[]>, 'data' | 'errors'> {
  if (separator !== ' ') return Papa.parse<string[]>(text, { delimiter: separator, newline: '\n' });
  // In fixed-width text, a code such as -999.9 fills its field and touches the number before it.
  const lines = text.replace(/(?<=\d)(?=-99+\.9)/g, ' ').split('\n');
  return { data: lines.map((line) => line.match(/"[^"]*"|[^ \t]+/g) ?? []), errors: [] };
}

function separatorOf(text: string, decimal?: Mark): string {
  const all = text.slice(0, HEAD).split('\n', 500);
  const filled = all.filter((line) => line.trim() !== '' && !/^(#|% |%$)/.test(line));
  const numbered = filled.filter((line) => /\d/.test(line));
  const isCell = (line: string): boolean => isNumber(line.trim()) || isMissing(line);
  const start = filled.findIndex(isCell);
  // Lines such as 12,5 are one column if the header has one name, or if some of them have no comma.
  if (start >= 0 && 2 * numbered.filter(isCell).length > numbered.length) {
    const inner = [',', ' '].find((mark) => numbered.some((line) => isCell(line) && line.trim().includes(mark)));
    const has = (line: string): boolean => inner !== undefined && line.trim().includes(inner);
    const several = filled.slice(Math.max(start - 1, 0)).every((line) => has(line) || !isCell(line));
    if (!inner || !several || (start > 0 ? !has(filled[start - 1]) : decimal === 'comma')) return NONE;
  }
  // A long preamble must not outvote a short table, so lines that are mostly letters count only if there are no others.
  const figures = numbered.filter((line) => line.replace(/\P{L}/gu, '').length <= 3 * line.replace(/\D/g, '').length);
  const voters = figures.length > 2 ? figures : numbered;
  const parts = (line: string, separator: string): boolean =>
    line.endsWith(separator) ||
    (separator === ' ' || line.includes('"')
      ? split(line.trim(), separator).data[0]?.length > 1
      : line.trim().includes(separator));
  const splits = (separator: string): boolean =>
    2 * voters.filter((line) => parts(line, separator)).length > voters.length;
  return SEPARATORS.find(splits) ?? NONE;
}

/** A cell with no space around it, and none of the quotes that a space before them leaves in place. */
function tidy(cell: string): string {
  const text = cell.trim();
  return text.length > 1 && text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).trim() : text;
}

export function delimitedGrid(source: string, decimal?: Mark): Grid {
  const unix = source.replace(/\r\r?\n|\r/g, '\n');
  // Excel takes the separator from a first line such as sep=; and so do we. The line stays, empty, to keep the count.
  const declared = /^"?sep=(.)"?$/im.exec(unix.slice(0, 8).split('\n')[0]);
  const text = declared ? unix.slice(declared[0].length) : unix;
  const separator = declared?.[1] ?? separatorOf(text, decimal);
  const { data, errors } = split(text, separator);
  // After a cell such as "big" storm, Papa Parse reads on to the next quote, and would swallow the lines between.
  const open = errors.find(({ code, row = 0 }) => code === 'MissingQuotes' || data[row].join().includes('\n'));
  if (open) {
    const line = text.slice(0, open.index).split('\n').length;
    throw new InputError(`Line ${line} opens a quote that does not end with its cell. Close or remove it.`);
  }
  for (const row of data) for (let j = 0; j < row.length; j++) row[j] = tidy(row[j]);
  return {
    rows: data,
    separator: separator === NONE ? undefined : separator,
    rowNames: separator !== ',' || /\n"/.test(text.slice(0, HEAD)),
  };
}
