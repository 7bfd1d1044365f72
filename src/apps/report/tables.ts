// The text that a command prints, as prose and as tables that fit a width.

/** Rows of equally many cells, the header first. */
export type Grid = readonly (readonly string[])[];

interface Word {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** The first column starts at the margin, or is indented by this much. */
const INDENT = 2;

/** The characters that the gap between two columns is worth. */
const GAP = 1.5;

/** A heading or a row's name breaks, rather than take more than this share of the width. */
const SHARE = { heading: 0.16, name: 0.36 };

const cellsIn = (line: string): Word[] =>
  [...line.matchAll(/\S+(?: \S+)*/g)].map(({ 0: text, index: start }) => ({ text, start, end: start + text.length }));

const beyondFirst = (cells: readonly Word[]): Word[] => cells.filter(({ start }) => start > INDENT);

/** Lines as `table` of api/text.ts aligns them, whose cells end where their column does. Undefined if they are not. */
function gridOf(lines: readonly string[]): Grid | undefined {
  const rows = lines.map(cellsIn);
  const ends = [...new Set(rows.flatMap(beyondFirst).map(({ end }) => end))].sort((a, b) => a - b);
  const straddles = ({ start, end }: Word): boolean => ends.some((other) => start < other && other < end);
  // A list of weights has no header.
  if (rows.length < 2 || /^\d+\.\d+ /.test(lines[0]) || rows.flat().some(straddles)) return undefined;
  return rows.map((cells) => [
    cells[0]?.start <= INDENT ? cells[0].text : '',
    ...ends.map((end) => beyondFirst(cells).find((cell) => cell.end === end)?.text ?? ''),
  ]);
}

/** A block of text, with any table among its lines set apart. */
export function piecesOf(text: string): (string | Grid)[] {
  const lines = text.split('\n');
  const later = lines.map((line) => beyondFirst(cellsIn(line)));
  const first = later.findIndex((cells) => cells.length > 0);
  if (first < 0) return [text];
  const room = later.reduce((least, [cell]) => Math.min(least, cell?.start ?? least), Infinity);
  let end = first;
  while (end < lines.length && (later[end].length > 0 || lines[end].length < room)) end++;
  const grid = gridOf(lines.slice(first, end));
  if (!grid) return [text];
  return [lines.slice(0, first).join('\n'), grid, ...piecesOf(lines.slice(end).join('\n'))].filter(Boolean);
}

/** A table in parts of at most so many characters across, each with the first column. An interval stays in one. */
export function folded(grid: Grid, characters: number): Grid[] {
  const [header, ...body] = grid;
  const widths = header.map((heading, j) => {
    const longest = body.reduce((most, row) => Math.max(most, row[j].length), 0);
    if (j === 0) return Math.min(Math.max(longest, heading.length), SHARE.name * characters);
    const word = Math.max(...heading.split(/[ _]|(?=\()/).map(({ length }) => length));
    return GAP + Math.max(longest, word, Math.min(heading.length, SHARE.heading * characters));
  });
  const parts: number[][] = [[]];
  let used = widths[0];
  for (let j = 1; j < header.length; j++) {
    const needed = widths[j] + (header[j] === 'lower' && header[j + 1] === 'upper' ? widths[j + 1] : 0);
    if (used + needed > characters && used > widths[0]) {
      parts.push([]);
      used = widths[0];
    }
    parts[parts.length - 1].push(j);
    used += widths[j];
  }
  return parts.map((columns) => grid.map((row) => [row[0], ...columns.map((j) => row[j])]));
}
