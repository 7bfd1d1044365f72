// The terms of signal extraction.

import type { Term } from './term.ts';

export const extraction: Readonly<Record<string, Term>> = {};
