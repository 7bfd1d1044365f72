import { expect, it } from 'vitest';
import { expectClose } from './close.js';

it.each([
  ['nothing to compare', [], []],
  ['nothing to compare inside', { a: [] }, { a: [] }],
  ['an empty expectation', [1], []],
  ['an extra element', [1, 2], [1]],
  ['a missing element', [1], [1, 2]],
  ['an empty record', { a: 1 }, {}],
  ['a missing key', { a: 1 }, { a: 1, b: 2 }],
  ['no expectation', 1, undefined],
  ['a text', '1', '1'],
  ['a gap for zero', [null], [0]],
  ['NaN', Number.NaN, 1],
  ['an infinite expectation', 1, Infinity],
  ['a number that is off', { a: [1 + 1e-7] }, { a: [1] }],
])('expectClose fails on %s', (_, found, wanted) => {
  expect(() => expectClose(found, wanted)).toThrow();
});

it('expectClose passes on the same shape and numbers and on part of a record', () => {
  expectClose({ a: Float64Array.of(1 + 1e-9, 0), b: [null] }, { b: [null], a: [1, 0] });
  expectClose({ a: 1, b: 2 }, { a: 1 });
});
