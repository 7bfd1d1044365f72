// Figures of a benchmark: each job's rate against each of its sizes, with a line for each device.

import type { Measurement } from '../../methods/bench/bench.ts';
import type { Figure, Layer } from './figure.ts';

const distinct = (names: string[]): string[] => [...new Set(names)];

export function benchFigures({ measurements }: { readonly measurements: readonly Measurement[] }): Figure[] {
  const titleOf = ({ job, axis }: Measurement): string => `${job} a second, by ${axis}`;
  const devices = distinct(measurements.map(({ device }) => device));
  return distinct(measurements.map(titleOf)).map((title) => {
    const own = measurements.filter((one) => titleOf(one) === title);
    const layers = devices.map((name): Layer => {
      const points = own.filter((one) => one.device === name).sort((a, b) => a.size - b.size);
      return { kind: 'line', name, x: points.map(({ size }) => size), y: points.map(({ perSecond }) => perSecond) };
    });
    return { title, layers, xLabel: own[0].axis, log: 'xy', half: true };
  });
}
