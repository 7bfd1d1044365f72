// `kalmont/kalman`: the raw output of the recursions, and the properties of a system.

export type { LiveRow } from './feed.ts';
export { type KalmanOptions, type KalmanResult, kalman, type ScoreResult, score } from './kalman.ts';
export { type LiveFilter, liveFilter } from './live.ts';
export { type MatricesOptions, type MatricesResult, matrices } from './matrices.ts';
export { type PropertiesResult, properties } from './properties.ts';
export { type SteerOptions, steer } from './steer.ts';
