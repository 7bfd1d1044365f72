// Draws antithetic pairs through many windows of a series, and returns their log-weights and some of their states.
//
// The windows lie end to end in one recursion, whose registers are a pair's two log-weights and its first member's state.
// An item is a pair. It goes through the windows in turn, and starts each afresh, so no item ever waits for another.

import { ScanBuilder } from '../../src/compiler/builder.ts';
import { recent } from '../../src/compiler/cache.ts';
import { add, less, mul, not, sub } from '../../src/compiler/graph.ts';
import { inline } from '../../src/compiler/program.ts';
import type { Scan } from '../../src/compiler/scan.ts';
import { type Dense, rowOf, zeros } from '../../src/math/dense.ts';
import { range } from '../../src/math/vector.ts';
import { BATCH_WORDS, type Job, type Task, type Work } from '../../src/runtime/batches.ts';
import { runOnCpu } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import { type Floats, type Kernel, strideOf } from '../../src/runtime/machine.ts';
import { costOf, type Recursion } from '../draws/recursion.ts';
import { shapeKey } from '../draws/scan.ts';

export interface WindowsPlan {
  /** Its `start` is not used. */
  readonly recursion: Recursion;
  /** For each window: its steps, its rows of `roots`, and the steps `from` and `to` between which its state is returned. */
  readonly windows: Dense;
  /** A window's first state is the sum of its rows, each times a standard normal. */
  readonly roots: Dense;
}

/** Both tables are laid out [row][item]. */
export interface WindowDraws {
  readonly stride: number;
  /** Two rows for each window. */
  readonly logWeights: Floats;
  /** A row for each element of each state that is returned. */
  readonly states: Floats;
}

/** The streams of these draws are parted from those of whole paths by this purpose. */
const PURPOSE = 2 ** 30;

/** A row of the layout: a window's own four numbers, and then its first row in the inputs, the roots and the states. */
const LAYOUT_WIDTH = 7;

function build(recursion: Recursion): Scan {
  const m = recursion.registers - 2;
  const scan = new ScanBuilder('windows', 2);
  const [first, count] = scan.arguments;
  const layout = scan.table({ kind: 'shared', width: LAYOUT_WIDTH });
  const roots = scan.table({ kind: 'shared', width: m });
  const inputs = scan.table({ kind: 'shared', width: recursion.width });
  const constants = scan.table({ kind: 'shared', width: recursion.constants.length, rows: 1 })(0);
  const logWeights = scan.table({ kind: 'scratch', width: 2 });
  const states = scan.table({ kind: 'scratch', width: m });

  scan.loop(count, (k) => {
    const window = add(first, k);
    const [steps, normals, from, to, firstInput, firstRoot, firstState] = scan.values(layout(window));
    const registers = scan.reals(range(2 + m).map(() => 0));
    const state = registers.slice(2);
    scan.loop(normals, (j) => {
      const z = scan.draw('normal');
      const column = roots(add(firstRoot, j));
      scan.assign(
        state,
        state.map((value, i) => add(value, mul(z, column[i]))),
      );
    });
    scan.loop(steps, (t) => {
      scan.when(mul(not(less(t, from)), less(t, to)), () => scan.assign(states(add(firstState, sub(t, from))), state));
      const shocks = range(recursion.stepNormals).map(() => scan.draw('normal'));
      scan.assign(registers, inline(recursion.step, [registers, shocks, inputs(add(firstInput, t)), constants]));
    });
    scan.assign(logWeights(window), registers.slice(0, 2));
  });
  return scan.build();
}

const scans = recent<Scan>(16);

/** The windows' rows of the layout, and a last one that holds the totals. */
function layoutOf({ windows }: WindowsPlan): Dense {
  const layout = zeros(windows.rows + 1, LAYOUT_WIDTH);
  for (let k = 0; k < windows.rows; k++) {
    const own = rowOf(layout, k);
    own.set(rowOf(windows, k));
    const [steps, normals, from, to, firstInput, firstRoot, firstState] = own;
    rowOf(layout, k + 1).set([firstInput + steps, firstRoot + normals, firstState + to - from], 4);
  }
  return layout;
}

const statesIn = (layout: Dense): number => layout.data[layout.data.length - 1];

function kernelOf({ plan, seed, first, count }: Job<WindowsPlan>): Kernel {
  const { recursion, windows, roots } = plan;
  const { steps, width, inputs, constants } = recursion;
  const scan = scans(shapeKey(recursion), () => build(recursion));
  const layout = layoutOf(plan);
  const longest = Math.max(...range(windows.rows).map((k) => rowOf(windows, k)[0] + rowOf(windows, k)[1]));
  return {
    scans: [scan],
    items: { seed, first, count, purpose: PURPOSE },
    run(machine) {
      // A device has no buffer of no bytes.
      const results = [machine.own(2 * windows.rows), machine.own(Math.max(statesIn(layout) * roots.cols, 1))];
      const shared = [
        layout,
        roots,
        { rows: steps, cols: width, data: inputs },
        { rows: 1, cols: constants.length, data: constants },
      ];
      const tables = [...shared.map((table) => machine.shared(table)), ...results];
      const most = Math.min(machine.repeats(longest + 4, (costOf(recursion) * longest) / steps), windows.rows);
      for (let k = 0; k < windows.rows; k += most) machine.launch(scan, tables, [k, Math.min(most, windows.rows - k)]);
      return results;
    },
  };
}

/** The work of so many pairs. */
export function windowsWork(plan: WindowsPlan, count: number): Work<WindowsPlan> {
  const words = 2 * plan.windows.rows + statesIn(layoutOf(plan)) * plan.roots.cols;
  return {
    plan,
    count,
    stage: 'filtering',
    quiet: true,
    cost: costOf(plan.recursion),
    grain: 256,
    most: BATCH_WORDS / words,
  };
}

const drawsOf = ({ count }: Job<WindowsPlan>, [logWeights, states]: readonly Floats[]): WindowDraws => ({
  stride: strideOf(count),
  logWeights,
  states,
});

export const windowsTask: Task<WindowsPlan, WindowDraws> = {
  name: 'windows',
  portable: true,
  cpu: (job) => drawsOf(job, runOnCpu(kernelOf(job))),
  gpu: async (gpu, job) => drawsOf(job, await runOnGpu(gpu, kernelOf(job))),
};
