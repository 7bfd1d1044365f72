// Further trends and effects.

import type { Term } from './term.ts';

export const further: Readonly<Record<string, Term>> = {};
