// `kalmont/varma`: what the coefficients of a VARMA process imply.

import { exported } from '../../call/exported.ts';

export type { VarmaOptions, VarmaResult } from './forecast.ts';
export type { VarmaCoefficients } from './process.ts';
export { type VarmaProperties, varmaProperties } from './properties.ts';
export { fromRoots, type Root, roots } from './roots.ts';

export const varma = exported('varma', () => import('./forecast.ts'));
