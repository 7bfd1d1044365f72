// Commands that are given more than one model.

import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { perform } from '../../src/api/perform.ts';
import { operations } from '../../src/api/table.ts';
import { inputOf } from '../../src/apps/cli/input.ts';
import { root } from '../support/command.js';
import { scratch } from '../support/scratch.js';

const named = (name) => operations.find((one) => one.name === name);

it('lr-test gives the formula of against the family of the first', async () => {
  const table = { y: [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8], x: [0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0, 1] };
  const statisticOf = async (hypothesis) => {
    const options = { family: 'poisson', replicates: 2, device: 'cpu', ...hypothesis };
    return (await perform(named('lrTest'), { description: 'y ~ coef(1) + coef(x)', table, options })).result.statistic;
  };
  // Twice the log ratio of two Poisson means, 37 / 6 and 15 / 6, to their common one.
  const exact = 2 * (37 * Math.log(37 / 26) + 15 * Math.log(15 / 26));
  expect(await statisticOf({ against: 'y ~ coef(1)' })).toBeCloseTo(exact, 3);
});

it('compare tells model files with no title apart by their names', async () => {
  const path = scratch();
  const file = { series: 'flow', parameters: { h: { range: 'sd' } }, states: ['a'], transition: 1, loadings: 1 };
  writeFileSync(path('still.json'), JSON.stringify({ ...file, observationCovariance: 'h^2' }));
  writeFileSync(path('walk.json'), JSON.stringify({ ...file, title: 'a walk', stateCovariance: 'h^2' }));
  const input = await inputOf(named('compare'), [`${root}data/nile.csv`, path('still.json'), path('walk.json')], {});
  const { result } = await perform(input.operation, input);
  expect(result.models.map(({ model }) => model)).toEqual([path('still.json'), 'a walk']);
});
