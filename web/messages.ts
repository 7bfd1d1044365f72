// What the page and its workers say to each other.

import type { Figure, Report } from '../src/apps/report/figure.ts';
import type { Progress } from '../src/runtime/context.ts';
import type { Device } from '../src/runtime/gpu.ts';

/** Texts of the form, named as the library's options are. */
export type Fields = Readonly<Record<string, string>>;

/** A copy of a file as it was when it was chosen. Each copy has its own `id`. */
export interface Source {
  readonly id: number;
  readonly name: string;
  readonly content: Blob;
}

/** A formula, or the JSON of a model file. */
export type Description = { readonly formula: string } | { readonly json: string };

/** A call of one operation. It has no empty field. */
export interface Order {
  readonly operation: string;
  readonly fields: Fields;
  readonly source?: Source;
  readonly descriptions: readonly Description[];
  /** The files of the options that are tables. */
  readonly tables: Readonly<Record<string, Source>>;
}

export interface Column {
  readonly name: string;
  /** Why it cannot be a series. */
  readonly fault?: string;
  /** Its first value, and the size of a usual change. */
  readonly first?: number;
  readonly change?: number;
}

export interface Outline {
  /** All but those of the times and the groups. */
  readonly columns: readonly Column[];
  readonly summary: string;
  /** What the reader assumed. */
  readonly notes: readonly string[];
  /** One of the times, to show how they are written. */
  readonly time: string;
  /** The rows in a season, as far as the data tell. */
  readonly season: number;
  /** The series of a long table: the columns that tell them apart, and the `where` that chooses each. */
  readonly groups?: {
    readonly columns: string;
    readonly choices: readonly (readonly [where: string, label: string])[];
  };
  /** The columns to group by, if the chosen rows are still several series. */
  readonly by?: string;
}

export interface Preview {
  readonly outline: Outline;
  /** The data; for a model file, among its simulations. */
  readonly figures: readonly Figure[];
  /** The names of the model's parameters, or else what is wrong with it. */
  readonly parameters?: readonly string[];
  readonly fault?: string;
}

export interface Outcome {
  readonly report: Report;
  /** What can be downloaded beside the report. */
  readonly files: readonly { readonly label: string; readonly name: string; readonly content: Blob }[];
}

export interface Tasks {
  adapter(input: null): Promise<Device | undefined>;
  preview(input: { source: Source; fields: Fields; description?: Description }): Promise<Preview>;
  run(input: Order): Promise<Outcome>;
}

/** Word from a task that goes on. `early` is the outcome without its figures. */
export type News = { readonly progress: Progress } | { readonly early: Outcome };

export type Reply = { readonly news: News } | { readonly value: unknown } | { readonly error: string };
