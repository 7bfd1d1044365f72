// What the form does with texts: formulas, messages and the examples.

import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, it } from 'vitest';
import { operations } from '../../src/api/table.ts';
import { trackOf } from '../../web/definition.ts';
import { callOf, EXAMPLES } from '../../web/examples.ts';
import { withoutFlags } from '../../web/fields.ts';
import { formulaOf, partsOf } from '../../web/formula.ts';
import { root } from '../support/command.js';

it('a change of components keeps every other term as it was written', () => {
  const parts = partsOf('log(`Net Sales`) ~ (a + b) + level + step("2020-03") + seasonal(12) + x:`level of z`');
  expect(parts).toMatchObject({ series: 'Net Sales', transform: 'log', components: 'level + seasonal(12)' });
  expect(formulaOf({ ...parts, components: 'auto' })).toBe(
    'log(`Net Sales`) ~ auto + (a + b) + step("2020-03") + x:`level of z`',
  );
  expect(partsOf('y ~ level + (')).toBeUndefined();
});

it.each([
  ['If it marks a gap, give --na -999.', 'If it marks a gap, set “Codes of a gap” to -999.'],
  ['Choose another with --sheet N.', 'Choose another with “Sheet”.'],
  ['Use squareRoot (--square-root).', 'Use squareRoot (“Square root”).'],
  ['Column "a--b" is empty.', 'Column "a--b" is empty.'],
])('a message names a field in place of a flag: %s', (message, onPage) => {
  expect(withoutFlags(message)).toBe(onPage);
});

it("every example's files lie beside the page, and none of its flags is lost", () => {
  for (const line of [...Object.values(EXAMPLES), ...operations.flatMap(({ example }) => example ?? [])]) {
    const { data, model, tables, fields, operation } = callOf(line);
    for (const path of [data, model, ...Object.values(tables)].filter(Boolean))
      expect(existsSync(`${root}dist/web/${basename(path)}`), path).toBe(true);
    const { argument } = operations.find(({ name }) => name === operation);
    const read = Object.keys({ ...fields, ...tables }).filter((name) => name !== argument);
    expect(read, line).toHaveLength(new Set(line.match(/ --(?!model|dry-run)[\w-]+/g)).size);
  }
});

it.each([
  ['positive', 2, 0.2, 20],
  ['real', -3, -9, 3],
  ['probability', 0.3, 0.005, 0.995],
  [[null, 1], 0, 0.9, -9],
])('the slider of a parameter that is %j stays inside its range', (range, centre, ...ends) => {
  const { valueAt, shareOf } = trackOf({ range }, centre);
  expect([valueAt(0), valueAt(1)]).toEqual(ends.map((end) => expect.closeTo(end, 12)));
  expect(valueAt(shareOf(centre))).toBeCloseTo(centre, 12);
});
