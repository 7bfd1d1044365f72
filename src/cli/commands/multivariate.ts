// Methods for several series.

import type { Command } from '../command.ts';
import { johansen, vecm } from './cointegration.ts';
import { covariances } from './covariances.ts';
import { extract } from './extract.ts';
import { interpolate } from './interpolate.ts';

export const multivariate: readonly Command[] = [covariances, interpolate, extract, johansen, vecm];
