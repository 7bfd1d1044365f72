// Applied models that are terms.

import type { Term } from './term.ts';

export const applied: Readonly<Record<string, Term>> = {};
