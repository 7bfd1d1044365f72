// A scan as a WGSL compute shader, in f32. The operators are in shaders/math.wgsl, and the frame in shaders/scan.wgsl.

import math from '../../../shaders/math.wgsl';
import random from '../../../shaders/random.wgsl';
import frame from '../../../shaders/scan.wgsl';
import { InputError, single } from '../../errors.ts';
import { range } from '../../math/vector.ts';
import { CPU_OPERATORS } from '../operators.ts';
import {
  type Assignment,
  hasDraws,
  isGathered,
  type Kind,
  kindAt,
  kindsOf,
  type Place,
  placesOf,
  type Scan,
  type Statement,
  type TableLayout,
} from '../scan.ts';
import { ARITHMETIC, type Spellings } from './javascript.ts';

/** A thread runs `vectors` vectors of `lanes` items, which share its uniform work. More than one must be in lockstep. */
export interface ShaderShape {
  readonly lanes: 1 | 4;
  readonly vectors: number;
  /** Whether long tables are in tiles. */
  readonly tiles: boolean;
  /** The size of the adapter's largest uniform buffer. */
  readonly uniformBytes: number;
}

const TYPES = {
  1: 'alias Real = f32; alias Int = i32; alias Word = u32; const LANES = 1u; const LANE = 0u;',
  4: 'alias Real = vec4f; alias Int = vec4i; alias Word = vec4u; const LANES = 4u; const LANE = vec4u(0, 1, 2, 3);',
} as const;

const INLINE: Spellings = {
  ...ARITHMETIC,
  log: (x) => `log(${x})`,
  sqrt: (x) => `sqrt(${x})`,
  abs: (x) => `abs(${x})`,
  floor: (x) => `floor(${x})`,
  toInteger: (x) => `Int(${x})`,
  toReal: (x) => x,
  less: (x, y) => `Real(${x} < ${y})`,
  equal: (x, y) => `Real(${x} == ${y})`,
  select: (condition, yes, no) => `select(${no}, ${yes}, ${condition} != Real(0))`,
};

/** A row of a shared table is padded to so many vec4f, each of which is one load. */
export const quadsOf = (width: number): number => Math.max(1, Math.ceil(width / 4));

/** The size of the uniform buffer that holds a shared table; 0 if it needs a storage buffer. */
export function uniformSize({ width, rows = Infinity }: TableLayout, { uniformBytes }: ShaderShape): number {
  const bytes = 16 * quadsOf(width) * rows;
  return bytes <= uniformBytes ? bytes : 0;
}

function binding(scan: Scan, i: number, shape: ShaderShape): string {
  const table = scan.tables[i];
  const [integer, real] = isGathered(scan, i) ? ['i32', 'f32'] : ['Int', 'Real'];
  const bytes = uniformSize(table, shape);
  const type = table.kind === 'shared' ? 'vec4f' : table.integer ? integer : real;
  const space = bytes ? 'uniform' : `storage, ${['shared', 'input'].includes(table.kind) ? 'read' : 'read_write'}`;
  return `@group(0) @binding(${i + 3}) var<${space}> t${i}: array<${type}${bytes ? `, ${bytes / 16}` : ''}>;`;
}

const literal = (value: number, integer: boolean): string =>
  integer ? `Int(${value})` : `Real(${single(value).toExponential(8)}f)`;

export function emitWgsl(scan: Scan, shape: ShaderShape): string {
  const { locals, tables, addresses } = scan;
  const declared = new Set<number>();
  let assignments = 0;
  /** A varying value has a line, and a name, for each of the thread's vectors. A uniform one has just one. */
  const each = ({ varying }: Pick<Kind, 'varying'>, line: (v: number) => string): string =>
    range(varying ? shape.vectors : 1)
      .map(line)
      .join('\n');
  const nameOf = (name: string, { varying }: Kind, v: number): string => `${name}_${varying ? v : 0}`;
  const local = (i: number, v = 0): string => nameOf(`l${i}`, locals[i], v);
  const scalar = (i: number): string => `u32(${local(i)}${shape.lanes > 1 ? '.x' : ''})`;

  function cell([group, column]: Place, v: number): string {
    const { table, row, item } = addresses[group - 1];
    const place = `(${scalar(row)} * ${tables[table].width}u + ${column}u)`;
    const own = item === 0 ? `slot${v}` : `u32(${local(item, v)})`;
    if (shape.tiles && tables[table].long) return `t${table}[in_tile(${table}u, ${place}, ${own})]`;
    const start = `${place} * launch.slots`;
    if (item === 0 || shape.lanes === 1) return `t${table}[${start} + ${own}]`;
    const lanes = [...'xyzw'].map((lane) => `t${table}[${start} * LANES + u32(${local(item, v)}.${lane})]`);
    return `${tables[table].integer ? 'Int' : 'Real'}(${lanes.join(', ')})`;
  }

  function assignment(statement: Assignment): string {
    const { program, targets } = statement;
    const prefix = `s${assignments++}_`;
    const kinds = kindsOf(scan, program);
    const operand = (position: number, integer: boolean, v: number): string => {
      const [op, value] = program.code[position];
      if (op === 'constant') return literal(value, integer);
      const name = nameOf(prefix + position, kinds[position], v);
      return kinds[position].integer === integer ? name : `${integer ? 'Int' : 'Real'}(${name})`;
    };
    const isShared = ([group]: Place): boolean => group > 0 && tables[addresses[group - 1].table].kind === 'shared';
    const quad = ([group, column]: Place): string => `${prefix}q${group}_${column >> 2}`;
    const loads = placesOf(statement)
      .filter(isShared)
      .map((place) => {
        const { table, row } = addresses[place[0] - 1];
        return `let ${quad(place)} = t${table}[${scalar(row)} * ${quadsOf(tables[table].width)}u + ${place[1] >> 2}u];`;
      });
    const source = (place: Place, v: number): string => {
      if (isShared(place)) return `Real(${quad(place)}.${'xyzw'[place[1] & 3]})`;
      return place[0] === 0 ? local(place[1], v) : cell(place, v);
    };
    const valuesOf = (v: number): string[] =>
      program.code.flatMap(([op, ...rest], position) => {
        if (op === 'constant' || (v > 0 && !kinds[position].varying)) return [];
        const declaration = `let ${nameOf(prefix + position, kinds[position], v)}`;
        if (op === 'input') return `${declaration} = ${source([rest[0], rest[1] as number], v)};`;
        if (CPU_OPERATORS.includes(op)) throw new InputError(`No shader has the function ${op}. Use device "cpu".`);
        const keepsIntegers = op === 'less' || op === 'equal' || op === 'toInteger';
        const integer = keepsIntegers ? rest.every((i) => kinds[i].integer) : kinds[position].integer;
        const args = rest.map((i, k) => operand(i, integer && !(op === 'select' && k === 0), v));
        return `${declaration} = ${INLINE[op]?.(args[0], args[1], args[2]) ?? `op_${op}(${args.join(', ')})`};`;
      });
    const storesOf = (v: number): string[] =>
      targets.flatMap((place, i) => {
        const [group, index] = place;
        const { integer, varying } = kindAt(scan, place);
        const keyword = group > 0 || declared.has(index) ? '' : locals[index].mutable ? 'var ' : 'let ';
        return v > 0 && !varying ? [] : `${keyword}${source(place, v)} = ${operand(program.outputs[i], integer, v)};`;
      });
    const vectors = range(shape.vectors);
    const lines = [...new Set(loads), ...vectors.flatMap(valuesOf), ...vectors.flatMap(storesOf)];
    for (const [group, index] of targets) if (group === 0) declared.add(index);
    return lines.join('\n');
  }

  function emit(statement: Statement): string {
    if (statement.kind === 'assign') return assignment(statement);
    if (statement.kind === 'draw') {
      const drawn = (v: number): string =>
        statement.law === 'below'
          ? `Int(next_word(&stream${v}) % Word(${local(statement.bound, v)}))`
          : `next_${statement.law}(&stream${v})`;
      return each({ varying: true }, (v) => `let ${local(statement.target, v)} = ${drawn(v)};`);
    }
    const holds = statement.condition === undefined ? 'true' : `any(Real(${local(statement.condition)}) != Real(0))`;
    const body = statement.body.map(emit).join('\n');
    if (statement.kind === 'if') return `if (${holds}) {\n${body}\n}`;
    const counter = `n${statement.counter}`;
    const goesOn = `${counter} < ${scalar(statement.count)} && ${holds}`;
    const turn = `let ${local(statement.counter)} = Int(i32(${counter}));\n${body}`;
    // llvmpipe leaves a loop only at the end of its body. A test at the top costs it an idle turn, and one at the bottom
    // a little in every turn. So the bottom is for loops that may end early.
    const loop =
      statement.condition === undefined
        ? `for (; ${goesOn}; ${counter}++) {\n${turn}\n}`
        : `if (${goesOn}) { loop {\n${turn}\ncontinuing { ${counter}++; break if !(${goesOn}); } } }`;
    return `var ${counter} = 0u;
      ${loop}
      stopped_early = stopped_early || (${goesOn});`;
  }

  const eachStream = (line: (v: number) => string): string => (hasDraws(scan) ? each({ varying: true }, line) : '');
  return `${TYPES[shape.lanes]} const VECTORS = ${shape.vectors}u;
    ${math}${random}${frame}
    ${tables.map((_, i) => binding(scan, i, shape)).join('\n')}
    fn run_items(thread: u32) -> bool {
      ${tables.map((_, i) => `_ = &t${i};`).join(' ')}
      var stopped_early = false;
      ${each(locals[0], (v) => `let slot${v} = slot_of(thread, ${v}u); let l0_${v} = Int(LANES * slot${v} + LANE);`)}
      ${range(scan.arguments)
        .map((i) => `let l${i + 1}_0 = Int(launch.arguments[${i >> 2}][${i & 3}]);`)
        .join('\n')}
      ${eachStream((v) => `var stream${v} = load_stream(slot${v});`)}
      ${scan.body.map(emit).join('\n')}
      ${eachStream((v) => `store_stream(slot${v}, stream${v});`)}
      return !stopped_early;
    }`;
}
