// kalmont/benchmark

export { type BenchmarkOptions, type BenchmarkResult, benchmark } from './benchmark.ts';
