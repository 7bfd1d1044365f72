// The public surface of `kalmont/trend-cycle`.

export { type BeveridgeNelsonResult, beveridgeNelson } from './decompose.ts';
