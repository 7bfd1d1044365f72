// `kalmont/bench`: the speed of each device.

export { type BenchOptions, type BenchResult, bench } from './bench.ts';
