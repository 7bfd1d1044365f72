// Order statistics by selection, against a full sort.

import { expect, it } from 'vitest';
import { Stream } from '../../src/math/random.ts';
import { Ranked } from '../../src/math/ranks.ts';
import { quantile, tabulate } from '../../src/math/vector.ts';

const SIZE = 20_001;
const stream = new Stream(3);

it.each([
  ['random values', () => stream.normal()],
  ['few distinct values', () => stream.word() % 3],
  ['one value', () => 7],
  ['rising values', (i) => i],
  ['values that rise and then fall', (i) => Math.min(i, SIZE - i)],
  ['infinities', (i) => [-Infinity, i, Infinity][i % 3]],
])('gives the ranks of %s, in whatever order they are asked for', (_, value) => {
  const values = tabulate(SIZE, value);
  const given = values.slice();
  const sorted = values.toSorted();
  const ranked = new Ranked(values);
  const ranks = [SIZE >> 1, 0, SIZE - 1, 255, 256, ...Array.from({ length: 50 }, () => stream.word() % SIZE)];
  expect(ranks.map((rank) => ranked.at(rank))).toEqual(ranks.map((rank) => sorted[rank]));
  expect([0.4, 0.5, 0.61].map(ranked.quantile)).toEqual([0.4, 0.5, 0.61].map((p) => quantile(sorted, p)));
  expect(new Ranked(values).least(1000).toSorted()).toEqual(sorted.subarray(0, 1000));
  expect(values).toEqual(given);
});

it('has no rank where a value is NaN, or beyond the values', () => {
  expect(new Ranked(Float64Array.of(1, Number.NaN, 2)).at(0)).toBeNaN();
  expect([-1, 2, Number.NaN].map((rank) => new Ranked(Float64Array.of(1, 2)).at(rank))).toEqual(
    Array(3).fill(Number.NaN),
  );
});
