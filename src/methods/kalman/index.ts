// `kalmont/kalman`: the raw output of the recursions, and the properties of a system.

export { type KalmanOptions, type KalmanResult, kalman, type ScoreResult, score } from './kalman.ts';
export { type MatricesResult, matrices, type StepOptions } from './matrices.ts';
