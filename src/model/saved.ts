// The saved form of a fit: the model as it was written, and its estimates. It holds no data.

import * as z from 'zod/mini';
import { checked } from './file/schema.ts';

export const SAVED_FORMAT = 'kalmont-fit';

const names = z.optional(z.union([z.string(), z.array(z.string())]));

/** What is needed to load a fit. The other keys are a record for the reader. */
const savedSchema = z.object({
  format: z.literal(SAVED_FORMAT),
  version: z.literal(1),
  model: z.union([z.string(), z.record(z.string(), z.unknown())]),
  family: names,
  trials: names,
  params: z.record(z.string(), z.number()),
  fixed: z.optional(z.array(z.string())),
});

export type SavedFit = z.output<typeof savedSchema> & Readonly<Record<string, unknown>>;

/** The saved fit that `value` is, if it claims to be one. */
export function savedIn(value: unknown): SavedFit | undefined {
  const claims = typeof value === 'object' && value !== null && 'format' in value;
  return claims ? checked(savedSchema, value, 'the saved fit') : undefined;
}
