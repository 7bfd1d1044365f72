// kalmont/bench

export { type BenchOptions, type BenchResult, bench } from './bench.ts';
