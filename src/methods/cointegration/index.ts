// `kalmont/cointegration`: error correction models, for series of one frequency or several.

import { exported } from '../../call/exported.ts';
import { selecting } from '../../call/selection.ts';
import { vecmModel as modelOf } from './model.ts';

export type { JohansenOptions, JohansenResult } from './johansen.ts';
export type { VecmModelOptions } from './model.ts';
export type { VecmOptions, VecmResult } from './vecm.ts';

export const vecmModel = selecting(modelOf);
export const johansen = exported('johansen', () => import('./johansen.ts'));
export const vecm = exported('vecm', () => import('./vecm.ts'));
