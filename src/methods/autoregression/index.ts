// `kalmont/autoregression`: AR and VAR models by least squares, with their orders chosen by minimum AIC.

import { exported } from '../../call/exported.ts';

export type { LocalAutoregressionOptions, LocalAutoregressionResult } from './local.ts';
export type { PeriodicAutoregressionOptions, PeriodicAutoregressionResult } from './periodic.ts';
export type { AutoregressionOptions, AutoregressionResult } from './stationary.ts';
export type { VaryingAutoregressionOptions, VaryingAutoregressionResult } from './varying.ts';

export const localAutoregression = exported('localAutoregression', () => import('./local.ts'));
export const periodicAutoregression = exported('periodicAutoregression', () => import('./periodic.ts'));
export const autoregression = exported('autoregression', () => import('./stationary.ts'));
export const varyingAutoregression = exported('varyingAutoregression', () => import('./varying.ts'));
