// Writes a scan from expressions. An expression is worked out by each statement that uses it, from the variables and
// the tables as they are then. `values` fixes some as they are now.

import { range } from '../math/vector.ts';
import { type Expr, lift, type Operand, variable, variablesOf, ZERO } from './graph.ts';
import { hoist } from './hoist.ts';
import { linearise } from './program.ts';
import {
  type Address,
  type Kind,
  kindsOf,
  type Local,
  type Place,
  type Scan,
  type Statement,
  statementsIn,
  type TableLayout,
} from './scan.ts';

/** An assignment whose values are still expressions. */
interface Draft {
  readonly kind: 'assign';
  readonly targets: readonly Place[];
  readonly values: readonly Expr[];
}

/** Gives the cells of a row, by default the item's own. Both must be whole numbers. They can be read, and assigned to. */
export type Table = (row: Operand, item?: Expr) => Expr[];

const nameOf = (place: Place): string => place.join(' ');

const placeNamed = (name: string): Place => name.split(' ').map(Number) as [number, number];

function placeOf(target: Expr): Place {
  if (target.op !== 'variable') throw new Error('Only a variable or a cell can be assigned to.');
  return placeNamed(target.name);
}

const UNIFORM_INTEGER: Kind = { integer: true, varying: false };

export class ScanBuilder {
  /** The item's number in its batch, and the integers of a launch. */
  readonly item: Expr;
  readonly arguments: readonly Expr[];
  private readonly tables: TableLayout[] = [];
  private readonly addresses: Address[] = [];
  /** A local with no kind yet takes that of its value. */
  private readonly locals: (Local | undefined)[] = [];
  private body: Statement<Draft>[] = [];

  constructor(
    private readonly name: string,
    argumentCount = 0,
  ) {
    this.item = this.local({ integer: true, varying: true });
    this.arguments = range(argumentCount).map(() => this.local(UNIFORM_INTEGER));
  }

  private local(kind?: Kind, mutable = false): Expr {
    return variable(nameOf([0, this.locals.push(kind && { ...kind, mutable }) - 1]));
  }

  private declare(values: readonly Operand[], kind?: Kind): Expr[] {
    const locals = values.map(() => this.local(kind, kind !== undefined));
    this.assign(locals, values);
    return locals;
  }

  /** The number of a local that holds this value as it is now. */
  private held(value: Operand): number {
    const [group, index] = typeof value !== 'number' && value.op === 'variable' ? placeOf(value) : [];
    const isFixed = group === 0 && index !== undefined && !this.locals[index]?.mutable;
    return isFixed ? index : placeOf(this.values([value])[0])[1];
  }

  /** A launch is given its tables in the order of these calls. */
  table(layout: TableLayout): Table {
    const table = this.tables.push(layout) - 1;
    return (row, item = this.item) => {
      const group = this.addresses.push({ table, row: this.held(row), item: this.held(item) });
      return range(layout.width).map((column) => variable(nameOf([group, column])));
    };
  }

  values(values: readonly Operand[]): Expr[] {
    return this.declare(values);
  }

  /** Variables with these first values. */
  reals(firsts: readonly Operand[]): Expr[] {
    return this.declare(firsts, { integer: false, varying: true });
  }

  integers(firsts: readonly Operand[]): Expr[] {
    return this.declare(firsts, { integer: true, varying: true });
  }

  /** Sets variables and cells, all at once. */
  assign(targets: readonly Expr[], values: readonly Operand[]): void {
    if (targets.length !== values.length) throw new Error(`${values.length} values for ${targets.length} places.`);
    if (targets.length > 0) this.body.push({ kind: 'assign', targets: targets.map(placeOf), values: values.map(lift) });
  }

  /** The next draw of the item's stream: a standard normal, or a uniform on (0, 1). */
  draw(law: 'normal' | 'uniform'): Expr {
    const drawn = this.local({ integer: false, varying: true });
    this.body.push({ kind: 'draw', law, target: placeOf(drawn)[1] });
    return drawn;
  }

  /** One of the integers from 0 up to `bound`. */
  drawBelow(bound: Operand): Expr {
    const drawn = this.local({ integer: true, varying: true });
    this.body.push({ kind: 'draw', law: 'below', bound: this.held(bound), target: placeOf(drawn)[1] });
    return drawn;
  }

  private block(write: () => void): Statement<Draft>[] {
    const outer = this.body;
    const inner: Statement<Draft>[] = [];
    this.body = inner;
    write();
    this.body = outer;
    return inner;
  }

  when(condition: Operand, body: () => void): void {
    this.body.push({ kind: 'if', condition: this.held(condition), body: this.block(body) });
  }

  /** Runs `body` for each index from 0 up to `count`. What no step changes is worked out once, before the first. */
  loop(count: Operand, body: (index: Expr) => void): void {
    if (count === 1) {
      body(ZERO);
      return;
    }
    const counter = this.local(UNIFORM_INTEGER);
    const loop = { kind: 'loop', counter: placeOf(counter)[1], count: this.held(count) } as const;
    const steps = this.block(() => body(counter));
    const changes = this.changedBy([{ ...loop, body: steps }]);
    const standIn = (invariant: Expr): Expr =>
      invariant.op === 'variable' && placeOf(invariant)[0] === 0 ? invariant : this.local();
    const hoisted = steps.map((step) => {
      if (step.kind !== 'assign') return step;
      const { roots, invariants, standIns } = hoist(step.values, changes, standIn);
      const isNew = (_: Expr, i: number): boolean => standIns[i] !== invariants[i];
      this.assign(standIns.filter(isNew), invariants.filter(isNew));
      return { ...step, values: roots };
    });
    this.body.push({ ...loop, body: hoisted });
  }

  /** Runs `body` for as long as `condition` holds, and `most` times at most. */
  loopWhile(condition: Operand, most: Operand, body: (index: Expr) => void): void {
    const counter = this.local(UNIFORM_INTEGER);
    const [holds] = this.reals([condition]);
    const count = this.held(most);
    const steps = this.block(() => {
      body(counter);
      this.assign([holds], [condition]);
    });
    this.body.push({ kind: 'loop', counter: placeOf(counter)[1], count, condition: placeOf(holds)[1], body: steps });
  }

  /** Tells whether these statements may change what a name stands for. */
  private changedBy(body: readonly Statement<Draft>[]): (name: string) => boolean {
    const written = statementsIn(body).flatMap((statement): readonly Place[] => {
      if (statement.kind === 'assign') return statement.targets;
      return statement.kind === 'if' ? [] : [[0, statement.kind === 'draw' ? statement.target : statement.counter]];
    });
    const locals = new Set(written.map(([group, index]) => (group === 0 ? index : -1)));
    const tables = new Set(written.map(([group]) => this.addresses[group - 1]?.table));
    return (name) => {
      const [group, index] = placeNamed(name);
      if (group === 0) return locals.has(index);
      const { table, row, item } = this.addresses[group - 1];
      return tables.has(table) || locals.has(row) || locals.has(item);
    };
  }

  build(): Scan {
    const { name, tables, addresses } = this;
    const locals = this.locals as Local[];
    const compiled = (statement: Statement<Draft>): Statement => {
      if ('body' in statement) return { ...statement, body: statement.body.map(compiled) };
      if (statement.kind === 'draw') return statement;
      const { targets, values } = statement;
      const groups: string[][] = [];
      for (const name of variablesOf(values)) {
        const [group, index] = placeNamed(name);
        groups[group] ??= [];
        groups[group][index] = name;
      }
      const program = linearise(values, groups);
      const kinds = kindsOf({ tables, addresses, locals }, program);
      targets.forEach(([group, index], i) => {
        if (group === 0) locals[index] ??= { ...kinds[program.outputs[i]], mutable: false };
      });
      return { kind: 'assign', program, targets };
    };
    return { name, arguments: this.arguments.length, tables, addresses, locals, body: this.body.map(compiled) };
  }
}
