// The data that tests read: the package's own, and reference material that is kept beside the repository.

import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { it } from 'vitest';
import { readTable } from '../../src/data/node/files.ts';
import { isLong } from './long.js';

const at = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const hasShared = existsSync(at('../shared/data'));

/** `it`, for a test that needs the reference material. Without it the test is skipped, and says why. */
export const itWithShared = (title, body) =>
  it(title, (context) => {
    // scripts/tally.js allows no other skip.
    context.task.meta.lacksShared = !hasShared;
    return hasShared ? body(context) : context.skip('it needs the folder ../shared');
  });

/** The same, in a long run only. */
export const itLongWithShared = (...test) => isLong && itWithShared(...test);

export const dataPath = (file) => (existsSync(at(`data/${file}`)) ? at(`data/${file}`) : at(`../shared/data/${file}`));

export const table = (file) => readTable(dataPath(file));

/** An entry of `cases` or `maxima` among the likelihoods that were worked out by quadrature. */
export const exact = (list, name) =>
  JSON.parse(readFileSync(at('../shared/reference/exact.json'), 'utf8'))[list].find((one) => one.name === name);
