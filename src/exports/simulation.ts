// Simulation.

export {
  type PathStatistic,
  type Simulated,
  type SimulatedBatch,
  type SimulateOptions,
  type SimulateResult,
  simulate,
  simulateInBatches,
} from '../verbs/simulate.ts';
