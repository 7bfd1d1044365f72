// Tests that take too long for `npm test`. CI runs them, by KALMONT_TEST_LONG=1.

import { it } from 'vitest';

export const isLong = Boolean(process.env.KALMONT_TEST_LONG);

/** `it`, for a slow test. It exists only in a long run. */
export const itLong = (...test) => isLong && it(...test);
