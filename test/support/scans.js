// Runs a scan on any back end.

import { Context } from '../../src/runtime/context.ts';
import { runOnCpu } from '../../src/runtime/cpu-machine.ts';
import { runOnGpu } from '../../src/runtime/gpu-machine.ts';
import { adapters } from './devices.js';

export const backEnds = ['javascript', 'webassembly', ...adapters];

export async function runKernel(backEnd, kernel) {
  if (!adapters.includes(backEnd)) return runOnCpu(kernel, backEnd === 'webassembly');
  return runOnGpu(await new Context({ device: backEnd }).demanded(), kernel);
}

/** Launches a scan once for each list of arguments, and resolves to those of its tables that are not shared. */
export const runScan = (backEnd, scan, count, tablesOn, launches = [[]]) =>
  runKernel(backEnd, {
    scans: [scan],
    items: { seed: 7, first: 100, count },
    run(machine) {
      const tables = tablesOn(machine);
      for (const args of launches) machine.launch(scan, tables, args);
      return tables.filter((_, i) => scan.tables[i].kind !== 'shared' && !scan.tables[i].integer);
    },
  });
