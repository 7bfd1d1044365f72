// `kalmont/cointegration`: error correction models, for series of one frequency or several.

import { exported } from '../../call/exported.ts';

export type { JohansenOptions, JohansenResult } from './johansen.ts';
export { type VecmModelOptions, vecmModel } from './model.ts';
export type { VecmOptions, VecmResult } from './vecm.ts';

export const johansen = exported('johansen', () => import('./johansen.ts'));
export const vecm = exported('vecm', () => import('./vecm.ts'));
