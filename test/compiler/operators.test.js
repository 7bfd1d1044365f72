// Every operator on every back end, at ordinary and at extreme arguments.

import { describe, expect, it } from 'vitest';
import { ScanBuilder } from '../../src/compiler/builder.ts';
import { call } from '../../src/compiler/graph.ts';
import { CPU_OPERATORS, operators } from '../../src/compiler/operators.ts';
import { backEnds, runScan } from '../support/scans.js';

const SINGLE = [
  0, 1e-30, 1e-18, 1e-9, 1e-5, 9e-4, 2e-3, 0.09, 0.11, 0.3, 0.5, 0.99, 1, 1.1, 2, 3, 20, 59, 100, 1e4, 1e18,
];
const DOUBLE = [...SINGLE, 5e-324, 1e-310, 1e-300, 700, 709.7, 720, 744, 800, 1e300, Infinity, Number.NaN];
const SECOND = [-2, 0, 0.3, 3];

const argumentsOf = (op, x, y) =>
  ({ polygamma: [0, x], select: [x, y, 7], logBetaCdf: [x, y, 7] })[op] ?? [x, y].slice(0, operators[op].length);

function everyOperator(names) {
  const scan = new ScanBuilder('operators');
  const [x, y] = scan.table({ kind: 'input', width: 2 })(0);
  const values = names.map((op) => call(op, ...argumentsOf(op, x, y)));
  scan.assign(scan.table({ kind: 'output', width: names.length })(0), values);
  return scan.build();
}

/** WGSL has no infinity and no NaN, so a shader owes nothing where a function has no finite value. */
function isOwedInSingle(op, x, wanted) {
  if (op === 'sin' || op === 'cos') return Math.abs(x) <= 20;
  if (op === 'toInteger') return Math.abs(x) < 2 ** 31;
  if (op === 'lgamma' || op === 'polygamma') return x > 0;
  return Number.isFinite(wanted) || (/^exp|Rest$/.test(op) && op !== 'logRest');
}

/** These pass through zero away from the origin, where only an absolute error can be asked for. */
const CROSSES_ZERO = ['log', 'lgamma', 'polygamma', 'sin', 'cos'];

function agreesInSingle(op, found, wanted) {
  // `exp` is capped at e⁶⁰, so beyond that, and below its inverse, a value need only be as extreme.
  if (Math.abs(wanted) > 5e25) return found / Math.sign(wanted) > 5e25;
  return Math.abs(found - wanted) <= 2e-5 * Math.abs(wanted) + (CROSSES_ZERO.includes(op) ? 2e-6 : 1e-26);
}

const agreesInDouble = (_, found, wanted) =>
  Object.is(found, wanted) ||
  (Number.isFinite(wanted) && Math.abs(found - wanted) <= 2e-12 * Math.abs(wanted) + 1e-308);

describe.each(backEnds)('%s', (backEnd) => {
  const single = !['javascript', 'webassembly'].includes(backEnd);
  const names = Object.keys(operators).filter((op) => !(single && CPU_OPERATORS.includes(op)));
  const firsts = (single ? SINGLE.map(Math.fround) : DOUBLE).flatMap((x) => [x, -x]);
  const cases = firsts.flatMap((x) => SECOND.map((y) => [x, single ? Math.fround(y) : y]));

  it('gives every operator its value', async () => {
    const given = Float64Array.from([0, 1].flatMap((k) => cases.map((one) => one[k])));
    const [results] = await runScan(backEnd, everyOperator(names), cases.length, (machine) => [
      machine.own(given),
      machine.own(names.length),
    ]).then((tables) => tables.slice(1));
    const faults = names.flatMap((op, k) =>
      cases.flatMap(([x, y], i) => {
        const found = results[k * cases.length + i];
        const wanted = operators[op](...argumentsOf(op, x, y));
        const isRight = single
          ? !isOwedInSingle(op, x, wanted) || agreesInSingle(op, found, wanted)
          : agreesInDouble(op, found, wanted);
        return isRight ? [] : `${op}(${argumentsOf(op, x, y)}) is ${found}, not ${wanted}`;
      }),
    );
    expect([...new Set(faults)]).toEqual([]);
  });
});
