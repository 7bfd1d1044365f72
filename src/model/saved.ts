// The saved forms of a fit and of a posterior: the model as it was written, and its estimates or draws. They hold no data.

import * as z from 'zod/mini';
import { InputError } from '../errors.ts';
import { checked } from './file/schema.ts';

export const SAVED_FORMAT = 'kalmont-fit';
export const POSTERIOR_FORMAT = 'kalmont-posterior';

const names = z.optional(z.union([z.string(), z.array(z.string())]));
const values = z.record(z.string(), z.number());

/** The keys that every saved form has. */
export const savedModel = {
  version: z.literal(1),
  model: z.union([z.string(), z.record(z.string(), z.unknown())]),
  family: names,
  trials: names,
  params: values,
};

/** What is needed to load a fit. The other keys are a record for the reader. */
const savedSchema = z.object({
  format: z.literal(SAVED_FORMAT),
  ...savedModel,
  fixed: z.optional(z.array(z.string())),
  observations: z.optional(z.unknown()),
});

/** The same for a posterior, whose `params` are its means. */
const posteriorSchema = z.object({
  format: z.literal(POSTERIOR_FORMAT),
  ...savedModel,
  fixed: values,
  observations: z.optional(z.unknown()),
  prior: z.record(z.string(), z.string()),
  ess: z.number().check(z.positive()),
  samples: z.record(z.string(), z.array(z.number())),
});

type Saved<Schema> = z.output<Schema> & Readonly<Record<string, unknown>>;

export type SavedFit = Saved<typeof savedSchema>;
export type SavedPosterior = Saved<typeof posteriorSchema>;
export type SavedDraws = Pick<SavedPosterior, 'fixed' | 'prior' | 'ess' | 'samples'>;

/** The saved fit or posterior that `value` is, if it claims to be one. */
export function savedIn(value: unknown): SavedFit | SavedPosterior | undefined {
  if (typeof value !== 'object' || value === null || !('format' in value)) return undefined;
  if (value.format === 'kalmont-state')
    throw new InputError('This is the state of a filter, and no model. Give it to update.');
  if (value.format === POSTERIOR_FORMAT) return checked(posteriorSchema, value, 'the saved posterior');
  return checked(savedSchema, value, 'the saved fit');
}
