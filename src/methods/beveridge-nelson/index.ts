// `kalmont/beveridge-nelson`: the Beveridge-Nelson trend and cycle.

import { exported } from '../../call/exported.ts';

export type { BeveridgeNelsonResult } from './decompose.ts';

export const beveridgeNelson = exported('beveridgeNelson', () => import('./decompose.ts'));
