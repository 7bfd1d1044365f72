// A scan as one WebAssembly function, which runs two items in the f64 lanes of its vectors. Where the two part ways,
// both lanes run each branch, and a mask keeps the idle lane from changing anything that outlasts it.

import { range } from '../../../math/vector.ts';
import { type Assignment, hasDraws, lengthOf, rowsOf, type Scan, type Statement } from '../../scan.ts';
import { Assembler, access, below, type Code, get, integer, integerIn, plus, set, times, vector } from './assembler.ts';
import { VectorMath } from './operators.ts';

/**
 * The function's parameters: the first item's number, the room in a row of an item's own table, and the addresses of the
 * items' streams, of the numbers 0 and 1 plus the item's, and of the arguments after those. The tables' addresses follow.
 */
const [FIRST, STRIDE, STREAMS, NUMBERS, TABLES] = range(5);

/** Engines refuse a function of 50,000 variables, and are slow to compile one long before that. */
const LONGEST = 20_000;

/** The bytes of a mask of two 64-bit lanes that make one of two 32-bit lanes. */
const NARROWING = range(16).map((byte) => (byte & 4 ? 8 : 0));

export const fitsWasm = ({ body }: Scan): boolean => lengthOf(body) < LONGEST;

/** The address of a row's first column: one if the lanes' numbers lie side by side or are the same, and else two. */
interface Row {
  readonly starts: readonly Code[];
  readonly shared: boolean;
}

export function emitWasm(scan: Scan): Assembler {
  const assembler = new Assembler(TABLES + scan.tables.length);
  const math = new VectorMath(assembler);
  const numbers = range(1 + scan.arguments).map((i) =>
    access(i === 0 ? 'load' : 'loadSplat', i && 8 + 8 * i, get(NUMBERS)),
  );
  /** The variable of each of the scan's locals. */
  const variables = numbers.map((value) => assembler.local(value));
  const read = (local: number): Code => get(variables[local]);
  const columnBytes = assembler.keep(times(get(STRIDE), integer(8)), 'integer');
  const streamAt = (word: number): Code => plus(get(STREAMS), times(get(STRIDE), integer(4 * word)));
  const stream = range(hasDraws(scan) ? 4 : 0).map((word) => assembler.local(access('loadSplat', 0, streamAt(word))));

  /** The lanes that are at work, if not both. Only variables from before the mask need its protection. */
  let mask: Code | undefined;
  const declaredUnder = new Map<number, Code | undefined>();
  const masked = (variable: number, value: Code, lanes = mask): void =>
    assembler.emit(set(variable, lanes ? math.op('choose', value, get(variable), lanes) : value));

  function write(local: number, value: Code): void {
    if (variables[local] === undefined) {
      variables[local] = assembler.local(value);
      declaredUnder.set(local, mask);
    } else if (declaredUnder.get(local) === mask) assembler.emit(set(variables[local], value));
    else masked(variables[local], value);
  }

  function rowOf(group: number): Row {
    const { table, row, item } = scan.addresses[group - 1];
    const { kind, width } = scan.tables[table];
    const shared = kind === 'shared';
    const apart = scan.locals[row].varying || (!shared && item !== 0);
    // An idle lane may hold any row and item, so it is sent to the first.
    const index = (lane: number, local: number): Code =>
      integerIn(lane, apart && mask ? math.op('and', read(local), mask) : read(local));
    const starts = range(apart ? 2 : 1).map((lane) => {
      const rows = times(times(index(lane, row), integer(width)), shared ? integer(8) : columnBytes);
      const offset = shared ? rows : plus(rows, times(apart ? index(lane, item) : get(FIRST), integer(8)));
      return assembler.keep(plus(get(TABLES + table), offset), 'integer');
    });
    return { starts, shared };
  }

  function load({ starts, shared }: Row, column: number): Code {
    const [first, second] = starts.map((start) => (shared ? start : plus(start, times(columnBytes, integer(column)))));
    const offset = shared ? 8 * column : 0;
    if (!second) return access(shared ? 'loadSplat' : 'load', offset, first);
    return [...access('loadLane', offset, second, access('loadSplat', offset, first)), 1];
  }

  function store(row: Row, column: number, value: Code): void {
    const cells = row.starts.map((start) => plus(start, times(columnBytes, integer(column))));
    if (cells.length === 1) {
      assembler.emit(access('store', 0, cells[0], mask ? math.op('choose', value, load(row, column), mask) : value));
      return;
    }
    cells.forEach((cell, lane) => {
      const isWorking = mask ? [...vector('lane32', mask), 2 * lane] : integer(1);
      assembler.when(isWorking, () => assembler.emit([...access('storeLane', 0, cell, value), lane]));
    });
  }

  function assign(statement: Assignment): void {
    const rows = new Map(rowsOf(statement).map((group) => [group, rowOf(group)]));
    const values = math.program(statement.program, (group, index) =>
      group === 0 ? read(index) : load(rows.get(group) as Row, index),
    );
    statement.targets.forEach(([group, index], i) => {
      if (group === 0) write(index, values[i]);
      else store(rows.get(group) as Row, index, values[i]);
    });
  }

  /** The lanes that are at work, and in which a local is not 0. */
  function lanesWhere(condition: number): Code {
    const holds = math.op('unequal', read(condition), 0);
    return mask ? math.op('and', holds, mask) : holds;
  }

  function block(body: readonly Statement[], condition?: number): void {
    const outer = mask;
    if (condition !== undefined && scan.locals[condition].varying) mask = assembler.keep(lanesWhere(condition));
    body.forEach(emit);
    mask = outer;
  }

  function emit(statement: Statement): void {
    if (statement.kind === 'assign') assign(statement);
    else if (statement.kind === 'draw') {
      // A stream's words have 32 bits, so the mask is narrowed to match.
      const lanes = mask && assembler.keep([...vector('shuffle', mask, mask), ...NARROWING]);
      const word = math.word(stream, (variable, value) => masked(variable, value, lanes));
      const { target, law } = statement;
      write(target, law === 'below' ? math.remainder(word, read(statement.bound)) : math[law](word));
    } else if (statement.kind === 'if') {
      assembler.when(vector('any', lanesWhere(statement.condition)), () => block(statement.body, statement.condition));
    } else {
      const { counter, condition, body } = statement;
      const count = assembler.keep(integerIn(0, read(statement.count)), 'integer');
      const step = assembler.local(integer(0), 'integer');
      const isWithin = below(get(step), count);
      write(counter, assembler.number(0));
      assembler.loop(condition === undefined ? isWithin : times(isWithin, vector('any', lanesWhere(condition))), () => {
        block(body, condition);
        write(counter, math.op('add', read(counter), 1));
        assembler.emit(set(step, plus(get(step), integer(1))));
      });
    }
  }

  block(scan.body);
  for (const [word, variable] of stream.entries())
    assembler.emit([...access('storeLane', 0, streamAt(word), get(variable)), 0]);
  return assembler;
}
