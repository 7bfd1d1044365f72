// `kalmont/covariances`: each term's covariance across the series.

import { exported } from '../../call/exported.ts';

export type { CovariancesResult } from './report.ts';

export const covariances = exported('covariances', () => import('./report.ts'));
