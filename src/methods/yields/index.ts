// `kalmont/yields`: affine models of the yield curve.

import { exported } from '../../call/exported.ts';
import { selecting } from '../../call/selection.ts';
import { vasicekModel as modelOf } from './model.ts';

export type { YieldsOptions, YieldsResult } from './affine.ts';
export type { VasicekModelOptions } from './model.ts';

export const vasicekModel = selecting(modelOf);
export const yields = exported('yields', () => import('./affine.ts'));
