// The rows that a model uses, and arithmetic on the columns in them.

import { compile } from '../compiler/emit/javascript.ts';
import { type Expr, variable, variablesOf } from '../compiler/graph.ts';
import { toExpr } from '../compiler/parse.ts';
import { type Call, childrenOf, isCall, namesIn, type Syntax } from '../compiler/syntax.ts';
import { type Label, rowAt } from '../data/calendar.ts';
import type { Frame } from '../data/frame.ts';
import { columnNamed, type Value } from '../data/table.ts';
import { checkLimit, InputError, wholeNumber } from '../errors.ts';
import { limits } from '../limits.ts';
import { type Dense, dense } from '../math/dense.ts';
import { range, tabulate } from '../math/vector.ts';

/** A column's name, or else the text of an expression. */
export const nameOf = (syntax: Syntax): string => (syntax.kind === 'name' ? syntax.name : syntax.text);

const usesReturns = (syntax: Syntax): boolean => isCall(syntax, 'returns') || childrenOf(syntax).some(usesReturns);

export function lagOf({ args: [, lag], text }: Call): number {
  return lag ? wholeNumber(`The lag in ${text}`, lag.kind === 'number' ? lag.value : lag.text, 1, 1e6) : 1;
}

/** The number of first rows in which an expression has no value. */
function rowsLost(syntax: Syntax): number {
  return Math.max(0, ...childrenOf(syntax).map(rowsLost)) + (isCall(syntax, 'diff', 'lag') ? lagOf(syntax) : 0);
}

/** 100 × the log ratio of each price to the one before it. */
function returnsOf(prices: Float64Array, call: Call, frame: Frame): Float64Array {
  let previous = Number.NaN;
  return prices.map((price, t) => {
    if (price <= 0) {
      throw new InputError(
        `${call.text}, ${frame.place(t)}: ${price} is not a price. If the column holds returns, drop returns( ).`,
      );
    }
    const change = 100 * Math.log(price / previous);
    if (price > 0) previous = price;
    return change;
  });
}

function acrossRows(call: Call, frame: Frame): Float64Array {
  if (call.args.length === 0 || call.args.length > (call.name === 'returns' ? 1 : 2) || call.named.size > 0) {
    throw new InputError(`Cannot read ${call.text}. Write returns(x), diff(x), diff(x, 12) or lag(x, 2).`);
  }
  const x = valuesOf(call.args[0], frame);
  if (call.name === 'returns') return returnsOf(x, call, frame);
  const lag = lagOf(call);
  return x.map((now, t) => (t < lag ? Number.NaN : call.name === 'lag' ? x[t - lag] : now - x[t - lag]));
}

/** A bare `pi` is the column of that name in an expression with no other column, and otherwise the number. */
const meansColumnPi = (syntax: Syntax, frame: Frame): boolean =>
  namesIn(syntax).every((name) => name === 'pi') && columnNamed(frame.names, 'pi') !== undefined;

/** Whether an expression takes `pi` for the number where a column may have been meant: not as part of an angle. */
function hidesColumnPi(syntax: Syntax, frame: Frame): boolean {
  const hasPi = (part: Syntax): boolean =>
    part.text === 'pi' || (!isCall(part, 'sin', 'cos', 'returns', 'diff', 'lag') && childrenOf(part).some(hasPi));
  return hasPi(syntax) && frame.names.includes('pi') && !meansColumnPi(syntax, frame);
}

/** An expression in every row of the frame. It has a gap where any column in it has one. */
function valuesOf(syntax: Syntax, frame: Frame): Float64Array {
  const inputs = new Map<string, Float64Array>();
  const input = (name: string, values: Float64Array): Expr => {
    inputs.set(name, values);
    return variable(name);
  };
  const expr = toExpr(syntax, {
    name: (name) => input(name, frame.column(name)),
    pi: () => (meansColumnPi(syntax, frame) ? input('pi', frame.column('pi')) : undefined),
    call: (call) => (isCall(call, 'returns', 'diff', 'lag') ? input(call.text, acrossRows(call, frame)) : undefined),
  });
  const names = variablesOf([expr]);
  const columns = names.map((name) => inputs.get(name) as Float64Array);
  if (expr.op === 'variable') return columns[0];
  const run = compile([expr], [names]);
  const row = new Float64Array(names.length);
  const out = new Float64Array(1);
  return tabulate(frame.time.length, (t) => {
    for (let j = 0; j < row.length; j++) row[j] = columns[j][t];
    if (row.some(Number.isNaN)) return Number.NaN;
    if (Number.isFinite(run(out, row)[0])) return out[0];
    const at = names.map((name, j) => `${name} = ${row[j]}`).join(', ');
    throw new InputError(
      `${syntax.text} has no finite value in ${frame.place(t)}, where ${at}. Correct the cell, or leave it empty.`,
    );
  });
}

/** The frame in which these series have no future values, so that their lags cannot tell a forecast the outcome. */
function withoutFutureOf(series: readonly Syntax[], frame: Frame): Frame {
  const own = series.flatMap(namesIn).map((name) => columnNamed(frame.names, name));
  const past = frame.time.length - frame.future;
  const isOwn = (name: string): boolean => own.includes(columnNamed(frame.names, name));
  return { ...frame, column: (name) => (isOwn(name) ? frame.column(name).fill(Number.NaN, past) : frame.column(name)) };
}

function checkMagnitude(series: string, values: Float64Array): void {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);
  if (largest === 0 || (largest <= limits.magnitude && largest >= 1 / limits.magnitude)) return;
  throw new InputError(
    `The largest value of "${series}" has the size ${largest}, which is outside 1e-60 to 1e60. Rescale it, or empty the cell if it marks a gap.`,
  );
}

/** The expressions that a model's series and regressors were written as, from which paths find their own lags. */
export interface Written extends Pick<Frame, 'names' | 'timeColumns'> {
  readonly series: readonly Syntax[];
  readonly regressors: readonly Syntax[];
  values(syntax: Syntax): Float64Array;
}

export interface Sample {
  readonly written: readonly Written[];
  readonly time: readonly Label[];
  /** How many of the last rows lie in the future. */
  readonly future: number;
  /** The table's columns. */
  readonly names: readonly string[];
  readonly notes: readonly string[];
  readonly series: readonly string[];
  /** One row for each time and one column for each series, with NaN in the gaps. */
  readonly y: Dense;
  values(syntax: Syntax): Float64Array;
  /** A column's cells as they are. */
  cells(name: string): Value[];
  holdsText(name: string): boolean;
  levelsOf: Frame['levelsOf'];
  /** The row of a date. It is −1 for one among the rows that the table has left behind. */
  rowAt(date: Label): number;
  readonly continues?: boolean;
  /** Adds to the notes. */
  warn(note: string): void;
  place(t: number): string;
}

/**
 * The sample for these series. It leaves out rows with no price, and first rows that a lag in `others` empties.
 * If the model `isUneven`, it has its own intervals between the table's rows, and skipped periods are left out too.
 */
export function sampleOf(
  frame: Frame,
  series: readonly Syntax[],
  others: readonly Syntax[] = [],
  isUneven = false,
): Sample {
  checkLimit(series.length, limits.series, 'series', 'Model fewer at a time');
  checkLimit(series.length * frame.time.length, limits.cells, 'cells of data', 'Use fewer rows or series');
  const notes = frame.notes.filter((note) => !(isUneven && note.startsWith('The dates skip')));
  const warn = (note: string): void => {
    if (!notes.includes(note)) notes.push(note);
  };
  const read = (syntax: Syntax, from: Frame): Float64Array => {
    if (hidesColumnPi(syntax, frame))
      warn(`In ${syntax.text}, pi is 3.14159…. For the column, write \`pi\` in backticks.`);
    return valuesOf(syntax, from);
  };
  const columns = series.map((syntax) => read(syntax, frame));
  const past = frame.time.length - frame.future;
  const lost = Math.max(...[...series, ...others].map(rowsLost));
  const needsPrice = series.every(usesReturns);
  const isPriced = (t: number): boolean => columns.some((column) => !Number.isNaN(column[t]));
  const firstReturn = range(past).findIndex(isPriced);
  // A seasonal needs the days with no price to stay in place, as gaps.
  const stays = (t: number): boolean => !needsPrice || isPriced(t) || (!!frame.seasonal && t > firstReturn);
  const kept = range(frame.time.length).filter(
    (t) => t >= past || (t >= lost && stays(t) && (!isUneven || frame.hasRow(t))),
  );
  columns.forEach((column, i) => {
    checkMagnitude(nameOf(series[i]), column);
    if (kept.some((t) => t < past && !Number.isNaN(column[t]))) return;
    throw new InputError(`The series "${nameOf(series[i])}" has no observations. Give more rows, or another column.`);
  });
  const regressors: Syntax[] = [];
  const values = (syntax: Syntax): Float64Array => {
    const all = read(syntax, rowsLost(syntax) > 0 ? withoutFutureOf(series, frame) : frame);
    return tabulate(kept.length, (t) => all[kept[t]]);
  };
  const time = kept.map((t) => frame.time[t]);
  return {
    time,
    future: frame.future,
    names: frame.names,
    notes,
    warn,
    series: series.map(nameOf),
    y: dense(kept.length, series.length, (t, i) => (kept[t] < past ? columns[i][kept[t]] : Number.NaN)),
    written: [{ series, regressors, values, names: frame.names, timeColumns: frame.timeColumns }],
    values(syntax) {
      regressors.push(syntax);
      return values(syntax);
    },
    cells(name) {
      const all = frame.cells(name);
      return kept.map((t) => all[t]);
    },
    holdsText: frame.holdsText,
    levelsOf: frame.levelsOf,
    continues: frame.continues,
    rowAt(date) {
      try {
        return rowAt(time, date);
      } catch (error) {
        if (frame.continues) return -1;
        throw error;
      }
    },
    place: (t) => frame.place(kept[t]),
  };
}
