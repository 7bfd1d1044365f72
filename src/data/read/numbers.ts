// Numbers as spreadsheets write them: 1,234.5 and 1.234,5, with a currency or a percent sign, or in brackets.
// A multiplier may follow, as in 1.96M, or a flag, as in 4.1(P).

import { InputError } from '../../errors.ts';
import { isTimeName } from '../labels.ts';
import { type Column, DECIMAL, isMissing, shown, type Value } from '../table.ts';

export type Mark = 'point' | 'comma';

const FORMS: Record<Mark, RegExp> = {
  point: /^(\d+|[1-9]\d{0,2}(([, '’])\d{3})+|[1-9]\d?(,\d\d)+,\d{3}|(?=\.\d))(\.\d*)?(e[-+]?\d+)?$/i,
  comma: /^(\d+|[1-9]\d{0,2}(([. '’])\d{3})+|(?=,\d))(,\d+)?(e[-+]?\d+)?$/i,
};

const LONGEST = 400;

/** Thousands, millions, billions and trillions, as powers of ten. A small m or b may be a unit, and is not read. */
const POWERS: Record<string, number> = { k: 3, K: 3, M: 6, mn: 6, B: 9, bn: 9, T: 12 };
const MULTIPLIER = /(?<=\d) ?([kKMBT]|[mb]n)(?=\)?$)/;

/** Provisional, revised, estimated, corrected or forecast, or the mark of a footnote. */
const FLAG = /(?<=\d)( ?[([][precf][)\]]| [pre]|[*#])$/i;

/** A text's digits, free of its sign and unit, and whether it is negative. */
function stripped(text: string): { digits: string; sign: number } {
  const bare = text
    .normalize('NFKC')
    .replace(/[−–]/g, '-')
    .replace(/^([-+(]?) ?\p{Sc} ?/u, '$1')
    .replace(/ ?[\p{Sc}%](\)?)$/u, '$1');
  const negative = /^-(.*)$|^(.*)-$|^\((.*)\)$/.exec(bare);
  return negative ? { digits: negative.slice(1).join(''), sign: -1 } : { digits: bare.replace(/^\+/, ''), sign: 1 };
}

/** The number that a text spells with this decimal mark; NaN if it spells none. */
function readNumber(text: string, mark: Mark): number {
  if (text.length > LONGEST) return Number.NaN;
  if (mark === 'point' && DECIMAL.test(text)) return Number(text);
  const multiplier = MULTIPLIER.exec(text)?.[1];
  const { digits, sign } = stripped(text.replace(multiplier ? MULTIPLIER : FLAG, ''));
  if (!FORMS[mark].test(digits)) return Number.NaN;
  const plain = digits.replace(mark === 'point' ? /[, '’]/g : /[. '’]/g, '').replace(',', '.');
  // As an exponent the multiplier is exact, where 8.2 * 1e6 is not.
  return sign * Number(multiplier ? `${plain}e${POWERS[multiplier]}` : plain);
}

/** Whether a text is a number wherever it stands. 3M is not: it may be a maturity or a firm. */
export const isNumber = (text: string): boolean =>
  !/^\d\d?[KMBT]$/.test(text) && !(Number.isNaN(readNumber(text, 'point')) && Number.isNaN(readNumber(text, 'comma')));

/** What a column's own cells say of its decimal mark. `doubt` is a cell, such as 1,234, that reads both ways. */
interface Evidence {
  readonly mark?: Mark;
  readonly doubt?: string;
}

function evidenceOf(cells: readonly Value[]): Evidence {
  const votes = { point: 0, comma: 0 };
  const doubts: string[] = [];
  let whole = false;
  for (const cell of cells) {
    if (typeof cell !== 'string') continue;
    if (votes.point + votes.comma > 200) break;
    if (!/[.,]/.test(cell)) {
      whole ||= /^-?\d{3}$/.test(cell);
      continue;
    }
    const [point, comma] = (['point', 'comma'] as const).map((mark) => !Number.isNaN(readNumber(cell, mark)));
    if (point && comma) doubts.push(cell);
    else if (point || comma) votes[point ? 'point' : 'comma']++;
  }
  if (votes.point + votes.comma > 0) return { mark: votes.comma > votes.point ? 'comma' : 'point' };
  // A format that writes 963 with no decimals would not keep the last zero of 1,120, if that were a fraction.
  const padded = whole && doubts.find((cell) => cell.endsWith('0'));
  return padded ? { mark: padded.includes(',') ? 'point' : 'comma', doubt: padded } : { doubt: doubts[0] };
}

/** The decimal mark of a column whose every fraction reads both ways, from the custom of files with this separator. */
function customary(name: string, doubt: string, separator: string | undefined, notes: string[]): Mark {
  const own = doubt.includes(',') ? 'comma' : 'point';
  if (separator === ',' || (own === 'point' && separator !== ';')) return 'point';
  const value = readNumber(doubt, own);
  const other = readNumber(doubt, own === 'comma' ? 'point' : 'comma');
  if (own === 'comma' && separator === ';') {
    notes.push(`In column "${name}", "${doubt}" was read as ${value}. If it is ${other}, give --decimal point.`);
    return own;
  }
  throw new InputError(
    `Column "${name}": "${doubt}" may be ${value} or ${other}, and no other number settles it. Give --decimal point or --decimal comma.`,
  );
}

function cellValue(cell: Value, mark: Mark): Value {
  if (typeof cell !== 'string') return cell ?? null;
  const value = readNumber(cell, mark);
  if (Number.isFinite(value)) return value;
  if (/^(true|false)$/i.test(cell)) return Number(/^t/i.test(cell));
  // Among decimal commas, 12.5 is a slip. The quotes keep it from passing as a number later on.
  return isMissing(cell) ? null : mark === 'comma' && DECIMAL.test(cell) ? `'${cell}'` : cell;
}

/** Among words, such as `TV` and `Radio`, `None` is a label like the others. Among numbers it is a gap. */
function withNoneAsLabel(cells: readonly Value[], values: Value[]): Value[] {
  if (values.some((value) => typeof value === 'number') || values.every((value) => value === null)) return values;
  return values.map((value, t) => (/^none$/i.test(String(cells[t])) ? cells[t] : value));
}

/** A column's numbers. Where such texts as 3M stand among labels, or are all that it holds, they stay labels. */
function valuesOf([name, cells]: Column, mark: Mark, notes: string[]): Value[] {
  const values = withNoneAsLabel(
    cells,
    cells.map((cell) => cellValue(cell, mark)),
  );
  const isLettered = (cell: Value, t: number): cell is string =>
    typeof cell === 'string' && typeof values[t] === 'number' && (MULTIPLIER.test(cell) || FLAG.test(cell));
  const first = cells.findIndex(isLettered);
  if (first < 0) return values;
  const numbers = cells.filter((cell) => typeof cell === 'number' || isNumber(cell ?? '')).length;
  if (isTimeName(name) || numbers <= values.filter((value) => typeof value === 'string').length) {
    return values.map((value, t) => (isLettered(cells[t], t) ? cells[t] : value));
  }
  notes.push(`In column "${name}", ${shown(cells[first])} was read as ${values[first]}, and others likewise.`);
  return values;
}

/** Columns with numbers for the texts that spell them, and null in the gaps. Any other text stays as it is. */
export function withNumbers(
  columns: readonly Column[],
  { decimal, separator }: { decimal?: Mark; separator?: string },
  notes: string[],
): Column[] {
  const evidence = columns.map(([, cells]): Evidence => (decimal ? { mark: decimal } : evidenceOf(cells)));
  const marks = new Set(evidence.flatMap(({ mark, doubt }) => (mark && !doubt ? [mark] : [])));
  const shared = marks.size === 1 ? [...marks][0] : undefined;
  return columns.map(([name, cells], j) => {
    const { mark: own, doubt } = evidence[j];
    const likely = doubt ? (shared ?? (separator === ',' ? 'point' : own)) : own;
    const mark = likely ?? (doubt ? customary(name, doubt, separator, notes) : 'point');
    return [name, valuesOf([name, cells], mark, notes)];
  });
}
