// `kalmont/yields`: affine models of the yield curve.

import { exported } from '../../call/exported.ts';

export type { YieldsOptions, YieldsResult } from './affine.ts';
export { type VasicekModelOptions, vasicekModel } from './model.ts';

export const yields = exported('yields', () => import('./affine.ts'));
