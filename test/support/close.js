// Comparisons of numbers, and of arrays and records of them, relative to their size.

import { expect } from 'vitest';

const isList = (value) => Array.isArray(value) || ArrayBuffer.isView(value);

/**
 * A list must have just the elements of `wanted`, and a record at least its keys. Neither may be empty. A gap, which is
 * null, matches only a gap.
 */
export function expectClose(found, wanted, tolerance = 1e-8, label = 'value') {
  if (wanted === null) return expect(found, label).toBeNull();
  if (typeof wanted === 'number') {
    expect([typeof found, Number.isFinite(wanted)], `${label}: ${found} for ${wanted}`).toEqual(['number', true]);
    return expect(Math.abs(found - wanted), `${label}: ${found} for ${wanted}`).toBeLessThanOrEqual(
      tolerance * Math.abs(wanted),
    );
  }
  expect([typeof found, typeof wanted, isList(found)], label).toEqual(['object', 'object', isList(wanted)]);
  const keys = isList(wanted) ? Array.from(wanted, (_, i) => i) : Object.keys(wanted);
  expect(keys.length, `the values expected in ${label}`).toBeGreaterThan(0);
  if (isList(wanted)) expect(found.length, `the length of ${label}`).toBe(wanted.length);
  for (const key of keys) expectClose(found[key], wanted[key], tolerance, `${label}.${key}`);
}
