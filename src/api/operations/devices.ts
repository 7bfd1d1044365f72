// The adapters, and their speed.

import type { BenchResult } from '../../methods/bench/index.ts';
import { operation } from '../operation.ts';
import { device, seed, toggle } from '../options.ts';
import { counted, table } from '../text.ts';

export const devices = operation({
  name: 'devices',
  takes: 'nothing',
  summary: 'the WebGPU adapters that can be used',
  example: 'devices',
  options: {},
  load: async () => (await import('../verbs.ts')).devices,
  print: (result) => [
    table([
      ['name', 'backend', 'software', '--device'],
      ...result.devices.map(({ name, backend, software, option }) => [name, backend, software ? 'yes' : 'no', option]),
    ]),
  ],
});

const rounded = (value?: number): string | undefined => value?.toLocaleString('en', { maximumSignificantDigits: 3 });

/** One job's rates: a row for each size, and a column for each device. */
function ratesOf({ devices, measurements, n, states }: BenchResult, job: string): string {
  const own = measurements.filter((one) => one.job === job);
  const rows = ['M', 'n', 'states'].flatMap((axis) => {
    const along = own.filter((one) => one.axis === axis);
    return [...new Set(along.map(({ size }) => size))].map((size) => [
      `${axis} = ${counted(size)}`,
      ...devices.map(({ name }) => rounded(along.find((one) => one.size === size && one.device === name)?.perSecond)),
    ]);
  });
  const heading = `${job} a second (n = ${n} and states = ${states}, unless the row says otherwise)`;
  return `${heading}\n${table([['', ...devices.map(({ name }) => name)], ...rows])}`;
}

function summaryOf({ timings, crossovers, measurements }: BenchResult): string {
  const rows = timings.map(({ device, job, count, compile, compute, transfer, timestamps }) => {
    const same = (one: { device: string; job: string }): boolean => one.device === device && one.job === job;
    const errors = measurements.filter(same).flatMap(({ error }) => error ?? []);
    const crossover = crossovers.find(same);
    return [
      `${job} on ${device}`,
      crossover && (crossover.from === null ? 'no' : `from M = ${counted(crossover.from)}`),
      counted(count),
      ...[compile, compute, transfer].map((seconds) => (1000 * seconds).toFixed(1)),
      timestamps ? 'device' : 'host',
      errors.length > 0 ? Math.max(...errors).toExponential(1) : undefined,
    ];
  });
  return table([['', 'beats the CPU', 'M', 'compile ms', 'compute ms', 'transfer ms', 'clock', 'off f64'], ...rows]);
}

const COLUMNS = ['device', 'job', 'axis', 'size', 'count', 'perSecond', 'error'] as const;

export const bench = operation({
  name: 'bench',
  takes: 'nothing',
  summary: 'the speed of each adapter and of the CPU, in about a minute',
  example: 'bench --quick --device cpu',
  options: {
    quick: toggle('few and short runs, to see that the devices work'),
    device: { ...device, help: 'measure only this beside the CPU; see "kalmont devices"' },
    seed,
  },
  load: async () => (await import('../../methods/bench/index.ts')).bench,
  print: (result) => [
    ...[...new Set(result.timings.map(({ job }) => job))].map((job) => ratesOf(result, job)),
    summaryOf(result),
  ],
  rows: ({ measurements }) => [[...COLUMNS], ...measurements.map((one) => COLUMNS.map((key) => one[key]))],
});
