// Unrolled loops in printed code.

import { range } from '../../math/vector.ts';

export const lines = (count: number, line: (i: number) => string): string => range(count).map(line).join('\n');
