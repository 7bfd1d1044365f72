// What a live filter offers, whichever kind of model it has.

import type { LiveRow } from './feed.ts';

/** By name. They are null for what is still diffuse. A simulated mean has its Monte Carlo error. */
export type Normals = Record<
  string,
  { readonly mean: number | null; readonly sd: number | null; readonly mcse?: number | null }
>;

export interface Update {
  /** Of each series, before the row was seen. The sd includes the noise. */
  readonly predicted: Normals;
  /** Each series' standardised prediction error; null in a gap. */
  readonly residuals: Record<string, number | null>;
  /** Given the row. */
  readonly components: Normals;
  readonly state: Normals;
  /** Of all rows so far; null until they determine the diffuse states. */
  readonly loglik: number | null;
  /** Its Monte Carlo error, if it is simulated. */
  readonly mcse?: number;
}

export interface LiveFilter {
  readonly params: Record<string, number>;
  /** The next row's series, given its regressors. Nothing changes. */
  predict(row?: LiveRow): Normals;
  /** Takes in the next row. */
  push(row: LiveRow): Update;
}
