// Codes that stand for a gap in a column of numbers: words such as ND, stars, and numbers such as -99.99.

import { InputError, quoted } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { isTimeName } from '../labels.ts';
import { type Column, isMissing, numberOf, shown, type Value } from '../table.ts';

/** The codes of a gap, as a list or with commas between them. `none` takes every number as it stands. */
export type GapCodes = string | number | readonly (string | number)[];

/** What statistical offices write for a figure that they lack or withhold. Among labels these are labels. */
const WORDS = /^(ND|NC|X|M|MM|[Nn]\.[DdCc]\.?|\((NA|[DSX])\)|\[[cuwxz]\]|\*+|-{3,})$/;
const PHRASES = /^(no data|not (available|applicable|reported)|suppressed)$/i;

export const isGapWord = (cell: Value): boolean => typeof cell === 'string' && (WORDS.test(cell) || PHRASES.test(cell));

/** Rows of nines, their like in eights and sevens, and the fill values of 16-bit integers and of climate models. */
const CONVENTIONAL = new Set([
  ...range(9).flatMap((digits) =>
    ['', '.9', '.99', '.999', '.9999'].flatMap((fraction) => {
      const nines = Number('9'.repeat(digits + 1) + fraction);
      return digits > 0 ? [-nines, nines] : [-nines];
    }),
  ),
  ...[-777, -7777, -888, -8888, -32767, -32768, 1e20, 1e30, -1e30, 9.96921e36, -9.96921e36],
]);

/** The numbers that a line about missing values names, as in "Missing data are indicated by -99.99 or -999". */
function declaredIn(remarks: readonly (readonly Value[])[]): Set<number> {
  const lines = remarks.map((row) => row.join(' '));
  const isAbout = (line = ''): boolean => /missing|no (data|reading|value)|unavailable|fill.?value/i.test(line);
  const numbersIn = (line: string): number[] => (line.match(/(?<![\w.])-?\d+(\.\d+)?/g) ?? []).map(Number);
  // The sentence may run on into the next line.
  return new Set(
    lines.flatMap((line, i) =>
      numbersIn(line).filter(
        (x) => (isAbout(line) && x < 0) || ((isAbout(line) || isAbout(lines[i - 1])) && CONVENTIONAL.has(x)),
      ),
    ),
  );
}

/**
 * Whether a conventional code is a gap, by its distance from the column's other values, which are sorted.
 * The shorter the code, the likelier it is to be a true value, and the more it takes.
 */
function isFar(code: number, uses: number, others: Float64Array): boolean {
  const least = others[0];
  const most = others[others.length - 1];
  const distance = Math.max(least - code, code - most);
  if (!(distance > 0)) return false;
  const spread = most - least;
  if (Math.abs(code) < (code > 0 ? 999 : 99)) {
    return uses > 1 && spread > 0 && distance > 3 * spread && distance > Math.abs(code) / 2;
  }
  if (code > 0) return spread > 0 && distance > spread && distance > code / 3;
  // Returns have long tails, so the range of their middle half is the yardstick.
  const interquartile = others[Math.floor(0.75 * others.length)] - others[Math.floor(0.25 * others.length)];
  return least >= 0 || (distance > 3 * interquartile && distance > -code / 10);
}

/** The codes in one column: those that are gaps, and those that lie outside its other values but may be true. */
function codesIn(cells: readonly Value[], declared: ReadonlySet<number>): { gaps: number[]; outside: number[] } {
  const uses = new Map<number, number>();
  for (const x of cells) {
    if (typeof x === 'number' && (declared.has(x) || CONVENTIONAL.has(x))) uses.set(x, (uses.get(x) ?? 0) + 1);
  }
  if (uses.size === 0) return { gaps: [], outside: [] };
  const others = Float64Array.from(cells.filter((x): x is number => typeof x === 'number' && !uses.has(x))).sort();
  const isOutside = (code: number): boolean => !(code >= others[0] && code <= others[others.length - 1]);
  const isGap = (code: number): boolean => {
    if (declared.has(code)) return code <= -99 || isOutside(code);
    return others.length === 0 ? code <= -99 : isFar(code, uses.get(code) as number, others);
  };
  const codes = [...uses.keys()];
  const isDoubtful = (code: number): boolean => (code <= -99 || code >= 999) && isOutside(code);
  return { gaps: codes.filter(isGap), outside: codes.filter((code) => !isGap(code) && isDoubtful(code)) };
}

/** The codes that the option names; undefined if it is not given. */
export function codesOf(na: GapCodes | undefined): string[] | undefined {
  if (na === undefined) return undefined;
  const items = [na].flat();
  if (!items.every((item) => typeof item === 'string' || Number.isFinite(item))) {
    throw new InputError('The option na must be codes, such as "-999,M" or [-999, "M"], or "none".');
  }
  const codes = items.flatMap((item) => String(item).split(',')).map((code) => code.trim());
  return codes.length === 1 && codes[0] === 'none' ? [] : codes;
}

/**
 * The columns with null for each code of a gap. `written` are the same columns before their numbers were read.
 * Codes that the user names are the only numbers that are taken for gaps, and need no note.
 */
export function withGaps(
  columns: readonly Column[],
  written: readonly Column[],
  { codes, remarks = [] }: { codes?: readonly string[]; remarks?: readonly (readonly Value[])[] },
  notes: string[],
): Column[] {
  const declared = declaredIn(remarks);
  const named = new Set<Value>(codes?.flatMap((code) => [code, numberOf(code)]));
  const found = new Map<Value, { cells: number; names: Set<string> }>();
  const verdicts = columns.map(([name, cells]) => codesIn(codes || isTimeName(name) ? [] : cells, declared));
  // A negative code that is plain in one column settles the doubt in another.
  const settled = new Set(verdicts.flatMap(({ gaps }) => gaps.filter((code) => code <= -99)));
  const result = columns.map(([name, cells], j): Column => {
    if (isTimeName(name)) return [name, cells];
    const { gaps: plain, outside } = verdicts[j];
    const gaps = [...plain, ...outside.filter((code) => settled.has(code))];
    for (const code of outside.filter((one) => !settled.has(one) && cells.indexOf(one) < cells.lastIndexOf(one))) {
      notes.push(`In column "${name}", ${code} was read as a number. If it marks a gap, give --na ${code}.`);
    }
    const isNumeric =
      cells.some((cell) => typeof cell === 'number') &&
      cells.every((cell) => typeof cell !== 'string' || named.has(cell) || isGapWord(cell));
    const values = cells.map((cell, t) => {
      const text = written[j][1][t];
      if (codes && (named.has(cell) || named.has(text))) return null;
      const isCode = typeof cell === 'number' ? gaps.includes(cell) : (isNumeric || isMissing(cell)) && isGapWord(text);
      if (!isCode) return cell;
      const code = typeof cell === 'number' ? cell : text;
      const tally = found.get(code) ?? { cells: 0, names: new Set() };
      found.set(code, { cells: tally.cells + 1, names: tally.names.add(name) });
      return null;
    });
    return [name, values];
  });
  for (const [code, { cells, names }] of found) {
    const place = `${cells} ${cells === 1 ? 'cell' : 'cells'} of ${quoted([...names])}`;
    const way = typeof code === 'number' ? ' If it is a true value, give --na none.' : '';
    notes.push(`${typeof code === 'number' ? code : shown(code)} was read as a gap, in ${place}.${way}`);
  }
  return result;
}
