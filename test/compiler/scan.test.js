// Scans on every back end, against the same algorithms in plain JavaScript.

import { describe, expect, it } from 'vitest';
import { ScanBuilder } from '../../src/compiler/builder.ts';
import { add, call, div, exp, less, mul, select, sub } from '../../src/compiler/graph.ts';
import { statementsIn } from '../../src/compiler/scan.ts';
import { dense } from '../../src/math/dense.ts';
import { Stream } from '../../src/math/random.ts';
import { range } from '../../src/math/vector.ts';
import { expectClose } from '../support/close.js';
import { backEnds, runScan } from '../support/scans.js';

const COUNT = 12;
const streamOf = (item) => new Stream(7, 100 + item);

/** A table laid out [column][item], from each item's row. */
const byColumn = (rows) => range(rows[0].length).flatMap((j) => rows.map((row) => row[j]));

describe.each(backEnds)('%s', (backEnd) => {
  it('lets each item loop and draw for as long as it needs, within the bound', async () => {
    const scan = new ScanBuilder('rejection');
    const [tries, last] = scan.reals([0, 1]);
    scan.loopWhile(less(0.2, last), 6, () => {
      scan.assign([tries, last], [add(tries, 1), scan.draw('uniform')]);
      scan.when(less(0.8, last), () => scan.assign([tries], [add(tries, add(100, scan.drawBelow(5)))]));
    });
    scan.assign(scan.table({ kind: 'output', width: 3 })(0), [tries, last, scan.draw('normal')]);
    const [found] = await runScan(backEnd, scan.build(), COUNT, (machine) => [machine.own(3)]);

    const wanted = range(COUNT).map((item) => {
      const stream = streamOf(item);
      let tries = 0;
      let last = 1;
      for (let turn = 0; turn < 6 && last > 0.2; turn++) {
        last = stream.uniform();
        tries += 1 + (last > 0.8 ? 100 + (stream.word() % 5) : 0);
      }
      return [tries, last, stream.normal()];
    });
    expect(new Set(wanted.map(([tries]) => tries)).size).toBeGreaterThan(5);
    expectClose([...found], byColumn(wanted), 1e-5);
  });

  it('keeps integers exact beyond 2²⁴, in variables and in a table, and goes on in a second launch', async () => {
    const scan = new ScanBuilder('population', 2);
    const [steps, start] = scan.arguments;
    const [saved] = scan.table({ kind: 'scratch', width: 1, integer: true })(0);
    const [alive] = scan.integers([add(saved, start)]);
    scan.loop(steps, () => scan.assign([alive], [sub(alive, scan.drawBelow(4))]));
    scan.assign([saved, ...scan.table({ kind: 'output', width: 1 })(0)], [alive, sub(2e9 + 1, alive)]);
    const launches = [
      [5, 2e9 + 1],
      [3, 0],
    ];
    const [deaths] = await runScan(backEnd, scan.build(), COUNT, (on) => [on.own(1), on.own(1)], launches);
    const streams = range(COUNT).map(streamOf);
    expect([...deaths]).toEqual(streams.map((stream) => range(8).reduce((sum) => sum + (stream.word() % 4), 0)));
  });

  it('reads back in reverse what it stored on the way forward', async () => {
    const scan = new ScanBuilder('two passes');
    const inputs = scan.table({ kind: 'shared', width: 5, rows: 4 });
    const scratch = scan.table({ kind: 'scratch', width: 1 });
    const [x] = scan.reals([scan.item]);
    scan.loop(4, (t) => scan.assign([x, ...scratch(t)], [add(x, inputs(t)[4]), x]));
    scan.loop(4, (back) => {
      const [cell] = scratch(sub(3, back));
      scan.assign([x, cell], [div(x, 2), mul(cell, x)]);
    });
    const table = dense(4, 5, (t, j) => t + j);
    const [found] = await runScan(backEnd, scan.build(), COUNT, (on) => [on.shared(table), on.own(4)]);
    const wanted = range(COUNT).map((i) => [0, 4, 9, 15].map((sum, t) => ((i + sum) * (i + 22)) / 2 ** (3 - t)));
    expect([...found]).toEqual(byColumn(wanted));
  });

  it("gathers and scatters rows of each item's own choice, and an idle item writes nothing", async () => {
    const scan = new ScanBuilder('gather');
    const squares = scan.table({ kind: 'shared', width: 2 });
    const out = scan.table({ kind: 'scratch', width: 1 });
    const [row] = scan.values([scan.drawBelow(3)]);
    scan.when(row, () =>
      scan.assign(out(select(less(1, row), 1, 0), sub(COUNT - 1, scan.item)), [squares(add(row, scan.item))[1]]),
    );
    const table = dense(COUNT + 2, 2, (i, j) => i * i * j);
    const [found] = await runScan(backEnd, scan.build(), COUNT, (on) => [on.shared(table), on.own(2)]);
    const wanted = range(2 * COUNT).fill(0);
    for (const item of range(COUNT)) {
      const row = streamOf(item).word() % 3;
      if (row > 0) wanted[(row - 1) * COUNT + COUNT - 1 - item] = (row + item) ** 2;
    }
    expect([...found]).toEqual(wanted);
  });
});

it('works out before a loop what no step of it changes', () => {
  const scan = new ScanBuilder('hoisting');
  const [rate, x] = scan.reals([2, 1]);
  scan.loop(9, (t) => scan.assign([x], [add(mul(exp(rate), x), call('sin', t))]));
  const { body } = scan.build();
  const operatorsIn = (statements) =>
    statementsIn(statements).flatMap(({ program }) => program?.code.map(([op]) => op) ?? []);
  expect(operatorsIn(body.slice(0, -1))).toContain('exp');
  expect(operatorsIn(body.slice(-1)).filter((op) => op !== 'input')).toEqual(['mul', 'sin', 'add']);
});
