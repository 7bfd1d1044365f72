// A scan: what one item of a job does, as plain data. It has variables, bounded loops, a random stream and tables of
// numbers. `ScanBuilder` writes one, and emit/ turns it into JavaScript, WebAssembly SIMD or WGSL.
//
// Items never see each other, so a back end may run several in the lanes of a vector. For that it must know which values
// are *uniform*, or the same for all items, and which are *varying* (the terms of ISPC: Pharr and Mark, 2012).

import type { Program } from './program.ts';

export interface TableLayout {
  /**
   * All items read a `shared` table, which is laid out [row][column]. In the others each item has rows of its own, laid
   * out [row][column][item]. It reads an `input`, writes all of an `output`, and does both with `scratch`.
   */
  readonly kind: 'shared' | 'input' | 'output' | 'scratch';
  readonly width: number;
  /** The most rows of a shared table. A GPU keeps a small one in a uniform buffer, which is faster. */
  readonly rows?: number;
  /** Whether an item's own table holds integers. */
  readonly integer?: boolean;
  /**
   * Whether it is long, and the host does not read it. A processor would miss its cache at every row of such a table, so a
   * shader may keep it in tiles: [four items][row][column][item].
   */
  readonly long?: boolean;
}

/** A row of a table, by the locals that hold its number and its item. */
export interface Address {
  readonly table: number;
  readonly row: number;
  readonly item: number;
}

export interface Kind {
  /** Integers have 32 bits and a sign on a GPU, where a real holds whole numbers only up to 2²⁴. */
  readonly integer: boolean;
  readonly varying: boolean;
}

/** A value that outlasts a statement. Its first assignment declares it, for the rest of that block. */
export interface Local extends Kind {
  readonly mutable: boolean;
}

/** The local that holds the item's number in its batch. The scan's arguments follow it. */
const ITEM = 0;

/** What a program reads or writes: in group 0 a local, and in group g a column of the row at `addresses[g − 1]`. */
export type Place = readonly [group: number, index: number];

export interface Assignment {
  readonly kind: 'assign';
  readonly program: Program;
  /** Where its outputs go, once all of them are worked out. */
  readonly targets: readonly Place[];
}

/** A standard normal, a uniform on (0, 1), or an integer from 0 up to the local `bound`. */
export type Draw =
  | { readonly kind: 'draw'; readonly law: 'normal' | 'uniform'; readonly target: number }
  | { readonly kind: 'draw'; readonly law: 'below'; readonly target: number; readonly bound: number };

/** Numbers name locals. A loop runs `count` times, which must be uniform, or until its `condition` is 0. */
export type Statement<Assign = Assignment> =
  | Assign
  | Draw
  | { readonly kind: 'if'; readonly condition: number; readonly body: readonly Statement<Assign>[] }
  | {
      readonly kind: 'loop';
      readonly counter: number;
      readonly count: number;
      readonly condition?: number;
      readonly body: readonly Statement<Assign>[];
    };

export interface Scan {
  readonly name: string;
  /** The number of integers that each launch is given. */
  readonly arguments: number;
  readonly tables: readonly TableLayout[];
  readonly addresses: readonly Address[];
  readonly locals: readonly Local[];
  readonly body: readonly Statement[];
  /** Whether an item is itself many paths, so that several in a thread would gain little and be slow to compile. */
  readonly wide?: boolean;
}

/** The statements of a block, and of all the blocks in it. */
export function statementsIn<Assign extends { kind: 'assign' }>(
  body: readonly Statement<Assign>[],
): Statement<Assign>[] {
  return body.flatMap((statement) => ('body' in statement ? [statement, ...statementsIn(statement.body)] : statement));
}

/** The instructions of a block. A draw is worth about 15. */
export const lengthOf = (body: readonly Statement[]): number =>
  statementsIn(body).reduce((sum, one) => sum + (one.kind === 'assign' ? one.program.code.length : 15), 0);

export const hasDraws = ({ body }: Scan): boolean => statementsIn(body).some(({ kind }) => kind === 'draw');

/** The places that an assignment reads or writes. */
export const placesOf = ({ program, targets }: Assignment): Place[] => [
  ...program.code.flatMap(([op, group, index]) => (op === 'input' ? [[group, index as number] as const] : [])),
  ...targets,
];

/** The groups of an assignment that are rows of tables. */
export const rowsOf = (assignment: Assignment): number[] =>
  [...new Set(placesOf(assignment).map(([group]) => group))].filter((group) => group > 0);

type Declarations = Pick<Scan, 'tables' | 'addresses' | 'locals'>;

export function kindAt({ tables, addresses, locals }: Declarations, [group, index]: Place): Kind {
  if (group === 0) return locals[index];
  const { table, row } = addresses[group - 1];
  return { integer: tables[table].integer ?? false, varying: tables[table].kind !== 'shared' || locals[row].varying };
}

/** These give an integer when they are given integers. */
const EXACT = new Set(['add', 'sub', 'mul', 'neg', 'abs', 'select']);

/** The kind of each value of a program. */
export function kindsOf(scan: Declarations, { code }: Program): Kind[] {
  const kinds: Kind[] = [];
  for (const [op, ...rest] of code) {
    if (op === 'constant') kinds.push({ integer: rest[0] === (rest[0] | 0), varying: false });
    else if (op === 'input') kinds.push(kindAt(scan, [rest[0], rest[1] as number]));
    else {
      const operands = op === 'select' ? rest.slice(1) : rest;
      const exact = operands.every((i) => kinds[i].integer) && operands.some((i) => code[i][0] !== 'constant');
      kinds.push({
        integer: op === 'toInteger' || (EXACT.has(op) && exact),
        varying: rest.some((i) => kinds[i].varying),
      });
    }
  }
  return kinds;
}

/** Whether a table is an input that is read at other items alone. */
export const isGathered = ({ tables, addresses }: Declarations, table: number): boolean =>
  tables[table].kind === 'input' && addresses.every((one) => one.table !== table || one.item !== ITEM);

/** Whether all items take the same branches and visit the same rows. They may gather from other items. */
export function isInLockstep(scan: Scan): boolean {
  const { body, addresses, locals } = scan;
  const branches = statementsIn(body).flatMap((statement) => ('body' in statement ? (statement.condition ?? []) : []));
  const steering = [...branches, ...addresses.map(({ row }) => row)];
  return (
    steering.every((local) => !locals[local].varying) &&
    addresses.every(({ table, item }) => item === ITEM || isGathered(scan, table))
  );
}
