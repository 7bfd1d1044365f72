// Comparisons of numbers, and of arrays and records of them, relative to their size.

import { expect } from 'vitest';

export function expectClose(found, wanted, tolerance = 1e-8, label = 'value') {
  if (typeof wanted !== 'number') {
    for (const [key, value] of Object.entries(wanted)) expectClose(found[key], value, tolerance, `${label}.${key}`);
    return;
  }
  expect(typeof found, label).toBe('number');
  expect(Math.abs(found - wanted), `${label}: ${found} for ${wanted}`).toBeLessThanOrEqual(
    tolerance * Math.abs(wanted),
  );
}
