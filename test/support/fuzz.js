// Seeded random inputs, each of which must give a result or an error that names its cause.

import fc from 'fast-check';
import { expect } from 'vitest';

export const words = (text) => fc.constantFrom(...text.split(' '));

/** Values of every type that JSON has, and numbers at the edges. */
export const oddValue = fc.constantFrom(null, true, 0, -1, 2.5, 1e300, '', 'x', [], [1], ['x'], [[]], {}, { x: 1 });

/** The places in some plain data. Of an array, its first element stands for all. */
function pathsIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  const keys = Object.keys(value).slice(0, Array.isArray(value) ? 1 : undefined);
  return keys.flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])]);
}

function replaced(whole, [key, ...rest], value) {
  const own = rest.length > 0 ? replaced(whole[key], rest, value) : value;
  return Object.assign(Array.isArray(whole) ? [...whole] : { ...whole }, { [key]: own });
}

/** Plain data with one place changed or taken out. */
export const damaged = (whole) =>
  fc
    .tuple(fc.constantFrom(...pathsIn(whole)), fc.option(oddValue, { nil: undefined }))
    .map(([path, value]) => JSON.parse(JSON.stringify(replaced(whole, path, value))));

/** `attempt` says whether its result is sound. Both outcomes must be common, or the inputs would test little. */
export async function expectOwnOutcomes(inputs, numRuns, attempt, isOwn = (error) => error.name === 'InputError') {
  let accepted = 0;
  const property = fc.asyncProperty(inputs, async (input) => {
    let isSound;
    try {
      isSound = await attempt(input);
    } catch (error) {
      if (!isOwn(error)) throw error;
      return void expect(error.message).toMatch(/^\S.{10,}[.?]$/s);
    }
    expect(isSound).toBe(true);
    accepted++;
  });
  await fc.assert(property, { seed: 3, numRuns });
  expect(accepted).toBeGreaterThan(numRuns / 50);
  expect(accepted).toBeLessThan(numRuns);
}
