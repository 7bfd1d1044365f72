// The saved state of a filter. Its bulk is held as text, so that no program that passes it on can round it.

import * as z from 'zod/mini';
import type { Label } from '../../data/calendar.ts';
import { InputError } from '../../errors.ts';
import type { Inference, Query } from '../../inference/inference.ts';
import type { FilterState, Likelihood } from '../../inference/results.ts';
import { crc32 } from '../../math/crc.ts';
import { checked } from '../../model/file/schema.ts';
import { observedRows } from '../../model/horizon.ts';
import { byName } from '../../model/parameters.ts';
import { modelDuring } from '../../model/rows.ts';
import { savedModel } from '../../model/saved.ts';
import type { Model, Source } from '../../model/structure.ts';
import { type Recent, recentOf, stateNames, warnOfEmptyRows } from './recent.ts';

const FORMAT = 'kalmont-state';

const stateSchema = z.object({
  format: z.literal(FORMAT),
  ...savedModel,
  last: z.union([z.string(), z.number()]),
  contents: z.string(),
  checksum: z.number(),
});

/** Plain data for `JSON.stringify`. `last` is the time of the last row that the filter has taken in. */
export type SavedState = z.output<typeof stateSchema>;

export interface Contents {
  readonly filter: FilterState;
  readonly states: readonly string[];
  readonly recent: Recent;
}

const checksumOf = (text: string): number => crc32(new TextEncoder().encode(text));

/** JSON has no typed arrays, and no numbers that are not finite. */
function encoded({ filter, ...rest }: Contents): string {
  const exact = (value: number): number | string => (Number.isFinite(value) ? value : String(value));
  const arrays = Object.entries(filter.arrays).map(([name, values]) => [name, Array.from(values, exact)]);
  const own = {
    rows: filter.rows,
    loglik: exact(filter.loglik),
    mcse: exact(filter.mcse),
    arrays: Object.fromEntries(arrays),
  };
  return JSON.stringify({ filter: own, ...rest });
}

function decoded(text: string): Contents {
  const { filter, ...rest } = JSON.parse(text);
  const arrays = Object.entries<number[]>(filter.arrays).map(([name, values]) => [
    name,
    Float64Array.from(values, Number),
  ]);
  const own = {
    rows: filter.rows,
    loglik: Number(filter.loglik),
    mcse: Number(filter.mcse),
    arrays: Object.fromEntries(arrays),
  };
  return { filter: own, ...rest };
}

export function savedState({ rows, ...source }: Source, params: SavedState['params'], contents: Contents): SavedState {
  const text = encoded(contents);
  const last = contents.recent.times.at(-1) as Label;
  return JSON.parse(
    JSON.stringify({ format: FORMAT, version: 1, ...source, params, last, contents: text, checksum: checksumOf(text) }),
  );
}

export function opened(value: unknown): Contents & { readonly source: Source; readonly params: SavedState['params'] } {
  if ((value as Partial<SavedState>)?.format !== FORMAT) {
    throw new InputError(
      'update needs the saved state of a filter. Make one with filter --save FILE.json, or its option keep.',
    );
  }
  const { model, family, trials, params, contents, checksum } = checked(stateSchema, value, 'the saved state');
  if (checksum !== checksumOf(contents)) {
    throw new InputError('The saved state is damaged. Use an earlier copy, or make a new one with filter.');
  }
  return { ...decoded(contents), source: { model, family, trials } as Source, params };
}

export function resumerOf({ resume }: Inference, { title }: Model): NonNullable<Inference['resume']> {
  if (resume) return resume;
  throw new InputError(
    `A filter of "${title}" that averages over the posterior has no state. Leave posterior out, or give params.`,
  );
}

/** The state after a model's last observation. A likelihood that is known already is more exact than a filter's own. */
export function stateAfter(inference: Inference, query: Query, known: Partial<Likelihood>): SavedState {
  const { model, theta } = query;
  const { source, frame, structure } = model;
  if (!source || !frame) throw new InputError('Only a model made by model( ) has a state to save. Use liveFilter.');
  const resume = resumerOf(inference, model);
  const recent = recentOf(model, source);
  warnOfEmptyRows(model, recent, query.context);
  const options = { ...query.options, derive: undefined };
  const { state } = resume({ ...query, options, model: modelDuring(model, 0, observedRows(model)) }, []);
  const { loglik = state.loglik, mcse = state.mcse } = known;
  return savedState(source, byName(structure, theta), {
    filter: { ...state, loglik, mcse },
    states: stateNames(model),
    recent,
  });
}
