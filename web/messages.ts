// What the page and its worker say to each other.

import type { Report } from '../src/apps/report/figure.ts';
import type { Progress } from '../src/runtime/context.ts';
import type { Device } from '../src/runtime/gpu.ts';

/** The fields of the form, named as the command's flags are. Empty ones are left out. */
export type Fields = Readonly<Record<string, string>>;

/** A call of one of the command's verbs. */
export interface Order {
  readonly verb: string;
  readonly fields: Fields;
  readonly file?: File;
  readonly formula?: string;
}

export interface Outline {
  /** The columns of numbers, but for the time. */
  readonly columns: readonly string[];
  readonly summary: string;
  /** The observations in a year, as far as the dates tell. */
  readonly season: number;
}

export interface Outcome {
  readonly report: Report;
  readonly json: Blob;
  readonly csv?: Blob;
}

export interface Tasks {
  adapter(input: null): Promise<Device | undefined>;
  outline(input: { file: File; fields: Fields }): Promise<Outline>;
  run(input: Order): Promise<Outcome>;
}

export type Reply = { readonly progress: Progress } | { readonly value: unknown } | { readonly error: string };
