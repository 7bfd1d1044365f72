// Just enough of WebAssembly's binary format for one function of 128-bit vectors, with a memory and imported functions.

import { type Operator, operators } from '../../operators.ts';

/** The vector instructions, by their numbers after the prefix 0xfd. Unmarked ones act on two f64 lanes. */
const VECTOR = {
  load: 0x00,
  loadSplat: 0x0a,
  store: 0x0b,
  shuffle: 0x0d,
  splat: 0x14,
  lane32: 0x1b,
  lane: 0x21,
  withLane: 0x22,
  equal: 0x47,
  unequal: 0x48,
  less: 0x49,
  and: 0x4e,
  or: 0x50,
  xor: 0x51,
  choose: 0x52,
  any: 0x53,
  loadLane: 0x57,
  storeLane: 0x5b,
  floor: 0x75,
  toInteger: 0x7a,
  nearest: 0x94,
  shiftLeft32: 0xab,
  shiftRight32: 0xad,
  add32: 0xae,
  shiftLeft64: 0xcb,
  shiftRight64: 0xcd,
  add64: 0xce,
  sub64: 0xd1,
  abs: 0xec,
  neg: 0xed,
  sqrt: 0xef,
  add: 0xf0,
  sub: 0xf1,
  mul: 0xf2,
  div: 0xf3,
  min: 0xf6,
  max: 0xf7,
  fromWords: 0xfe,
  fromUnsigned: 0xff,
} as const;

export type VectorOp = keyof typeof VECTOR;

/** Bytes that leave one value on the stack, or do something. */
export type Code = readonly number[];

const unsigned = (n: number): Code => (n < 0x80 ? [n] : [(n & 0x7f) | 0x80, ...unsigned(n >>> 7)]);
const signed = (n: number): Code => (n < 0x40 ? [n] : [(n & 0x7f) | 0x80, ...signed(n >>> 7)]);
const sized = (bytes: Code): Code => [...unsigned(bytes.length), ...bytes];
const listed = (items: readonly Code[]): Code => [...unsigned(items.length), ...items.flat()];
const text = (name: string): Code => sized([...new TextEncoder().encode(name)]);

const I32 = 0x7f;
const F64 = 0x7c;
const V128 = 0x7b;

export const integer = (n: number): Code => [0x41, ...signed(n)];
export const get = (local: number): Code => [0x20, ...unsigned(local)];
export const set = (local: number, value: Code): Code => [...value, 0x21, ...unsigned(local)];
export const plus = (a: Code, b: Code): Code => [...a, ...b, 0x6a];
export const times = (a: Code, b: Code): Code => [...a, ...b, 0x6c];
export const below = (a: Code, b: Code): Code => [...a, ...b, 0x48];
export const vector = (op: VectorOp, ...args: Code[]): Code => [...args.flat(), 0xfd, ...unsigned(VECTOR[op])];

/** One f64 lane of a vector, as an i32. */
export const integerIn = (lane: number, value: Code): Code => [...vector('lane', value), lane, 0xfc, 0x02];

/** A load from, or a store to, `offset` bytes beyond an address. */
export const access = (op: VectorOp, offset: number, ...args: Code[]): Code => [
  ...vector(op, ...args),
  0,
  ...unsigned(offset),
];

/** The operators that are left to JavaScript, one lane at a time. */
const IMPORTED = [
  'pow',
  'sin',
  'cos',
  'tanh',
  'pnorm',
  'logPnorm',
  'lgamma',
  'polygamma',
  'logGammaCdf',
  'logGammaTail',
  'logBetaCdf',
] as const satisfies Operator[];

export type Imported = (typeof IMPORTED)[number];

export const imports = Object.fromEntries(IMPORTED.map((op) => [op, operators[op]]));

/** A function of `parameters` integers, under construction. */
export class Assembler {
  /** Numbers that the function reads from the start of the memory, each twice in a row. */
  readonly literals: bigint[] = [];
  private readonly body: Code[] = [];
  /** The type of each variable after the parameters. */
  private readonly types: number[] = [];

  constructor(private readonly parameters: number) {}

  emit(code: Code): void {
    this.body.push(code);
  }

  /** A new variable with this value. */
  local(value: Code, type: 'vector' | 'integer' = 'vector'): number {
    const local = this.parameters + this.types.push(type === 'vector' ? V128 : I32) - 1;
    this.emit(set(local, value));
    return local;
  }

  /** Works a value out once, for use as often as needed. */
  keep(value: Code, type?: 'integer'): Code {
    return get(this.local(value, type));
  }

  /** A constant from memory is one instruction, where one in the code is four. */
  bits(pattern: bigint): Code {
    if (!this.literals.includes(pattern)) this.literals.push(pattern);
    return access('load', 16 * this.literals.indexOf(pattern), integer(0));
  }

  number(value: number): Code {
    return this.bits(new BigUint64Array(Float64Array.of(value).buffer)[0]);
  }

  call(op: Imported, [x, y = x, z = x]: readonly Code[]): Code {
    const onLane = (lane: number): Code => [
      ...[x, y, z].flatMap((arg) => [...vector('lane', arg), lane]),
      0x10,
      IMPORTED.indexOf(op),
    ];
    return [...vector('withLane', vector('splat', onLane(0)), onLane(1)), 1];
  }

  when(condition: Code, then: () => void): void {
    this.emit([...condition, 0x04, 0x40]);
    then();
    this.emit([0x0b]);
  }

  /** Runs `body` for as long as the i32 `condition` is not 0. */
  loop(condition: Code, body: () => void): void {
    this.when(condition, () => {
      this.emit([0x03, 0x40]);
      body();
      this.emit([...condition, 0x0d, 0, 0x0b]);
    });
  }

  /** A module that exports the function as `run`. */
  module(): Uint8Array<ArrayBuffer> {
    const section = (id: number, items: readonly Code[]): Code => [id, ...sized(listed(items))];
    const signature = (takes: Code, gives: Code): Code => [0x60, ...sized(takes), ...sized(gives)];
    const locals = listed(this.types.map((type) => [1, type]));
    return Uint8Array.from([
      ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      ...section(1, [signature([F64, F64, F64], [F64]), signature(new Array(this.parameters).fill(I32), [])]),
      ...section(2, [
        ...IMPORTED.map((op) => [...text('host'), ...text(op), 0, 0]),
        [...text('host'), ...text('memory'), 2, 0, 1],
      ]),
      ...section(3, [[1]]),
      ...section(7, [[...text('run'), 0, IMPORTED.length]]),
      ...section(10, [sized([...locals, ...this.body.flat(), 0x0b])]),
    ]);
  }
}
