// `kalmont/kalman`: the raw output of the recursions, and the properties of a system.

import { exported } from '../../call/exported.ts';

export type { LiveRow } from './feed.ts';
export type { KalmanOptions, KalmanResult, ScoreResult } from './kalman.ts';
export type { LiveFilter } from './live-filter.ts';
export type { MatricesOptions, MatricesResult } from './matrices.ts';
export type { PropertiesResult } from './properties.ts';
export { type SteerOptions, steer } from './steer.ts';

export const kalman = exported('kalman', () => import('./kalman.ts'));
export const score = exported('score', () => import('./kalman.ts'));
export const liveFilter = exported('liveFilter', () => import('./live.ts'));
export const matrices = exported('matrices', () => import('./matrices.ts'));
export const properties = exported('properties', () => import('./properties.ts'));
