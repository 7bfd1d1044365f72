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

/** A row's name breaks, rather than take more than this share of the width. */
const NAME_SHARE = 0.36;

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
  // One table may stand right under another.
  for (; end > first; end--) {
    const grid = gridOf(lines.slice(first, end));
    if (grid) return [lines.slice(0, first).join('\n'), grid, ...piecesOf(lines.slice(end).join('\n'))].filter(Boolean);
  }
  return [text];
}

/** The ems that a text takes in a wide face, such as DejaVu Sans. */
const emsOf = (text: string): number => 0.64 * text.length - 0.29 * (text.match(/[ .,()fijlrt-]/g)?.length ?? 0);

/** The columns that stay beside the one before them. */
const FOLLOWERS = ['upper', 'p', '±'];

/** A table in parts that each fit so many pixels, and each have the first column. The sizes are the style sheet's. */
export function folded(grid: Grid, pixels: number): Grid[] {
  const font = pixels < 500 ? 12 : 14;
  const gap = Math.min(Math.max(0.018 * pixels, 10), 24);
  const [header, ...body] = grid;
  const widths = header.map((heading, j) => {
    const words = heading.split(/ |(?<=_)|(?=[([])/);
    const cells = [...words, ...body.map((row) => row[j])];
    const widest = font * cells.reduce((most, text) => Math.max(most, emsOf(text)), 0);
    return j === 0 ? Math.min(widest, NAME_SHARE * pixels) : gap + widest;
  });
  const parts: number[][] = [];
  let used = Infinity;
  for (let j = 1; j < header.length; j++) {
    const needed = widths[j] + (FOLLOWERS.includes(header[j + 1]) ? widths[j + 1] : 0);
    if (used + needed > pixels && !(j > 1 && FOLLOWERS.includes(header[j]))) {
      parts.push([]);
      used = widths[0];
    }
    parts[parts.length - 1].push(j);
    used += widths[j];
  }
  return parts.map((columns) => {
    const belongs = (row: readonly string[]): boolean => columns.some((j) => row[j]) || !row.slice(1).some(Boolean);
    return [header, ...body.filter(belongs)].map((row) => [row[0], ...columns.map((j) => row[j])]);
  });
}
