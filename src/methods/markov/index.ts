// `kalmont/markov`: hidden Markov models.

import { exported } from '../../call/exported.ts';

export type { MarkovOptions, MarkovResult } from './markov.ts';

export const markov = exported('markov', () => import('./markov.ts'));
