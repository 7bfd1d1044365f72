// `kalmont/resampling`: further uses of the bootstrap's many fits at once.

export { type FitEachOptions, type FitEachResult, fitEach } from '../../evaluate/bootstrap/each.ts';
export { type LrTestOptions, type LrTestResult, lrTest } from '../../evaluate/bootstrap/ratio.ts';
