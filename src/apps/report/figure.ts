// A report as plain data: it is made where the work is done, and drawn wherever there is a document.

import type { Label } from '../../data/calendar.ts';

export type Values = readonly (number | null)[];

/** One thing drawn against a figure's horizontal axis. */
export type Layer = { readonly x: readonly Label[]; readonly name?: string } & (
  | {
      /** `data` is quiet, `line` and `dots` stand out, `path` is one of many, and `stems` rise from zero. */
      readonly kind: 'data' | 'line' | 'dots' | 'path' | 'stems' | 'reference';
      readonly y: Values;
    }
  /** `bars` lie between neighbouring values of `x`, which has one more. */
  | { readonly kind: 'bars'; readonly y: Values }
  /** `span` names one of several bands that share an entry of the legend. */
  | { readonly kind: 'band'; readonly span?: string; readonly lower: Values; readonly upper: Values }
);

export interface Figure {
  readonly title: string;
  /** How to read it. */
  readonly caption?: string;
  readonly layers: readonly Layer[];
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** The axes that are logarithmic. */
  readonly log?: 'x' | 'xy';
  /** Places that get a dashed rule. */
  readonly xRules?: readonly Label[];
  readonly yRules?: readonly number[];
  /** Whether it takes half of the page's width. */
  readonly half?: boolean;
}

export interface Report {
  readonly title: string;
  /** What was found, in one plain sentence. */
  readonly finding: string;
  readonly warnings: readonly string[];
  /** The blocks of text that the command prints. */
  readonly text: readonly string[];
  readonly figures: readonly Figure[];
  /** Whether they say more than the text, and so come before all of it. */
  readonly figuresLead: boolean;
  /** What reproduces the result: the command, seed, device and version. */
  readonly provenance: Readonly<Record<string, string>>;
}

export { percent } from '../../api/text.ts';

/** An estimate over its band. */
export function banded(
  x: readonly Label[],
  { mean, lower, upper }: { mean: Values; lower: Values; upper: Values },
  names: { line?: string; band?: string } = {},
): Layer[] {
  return [
    { kind: 'band', x, lower, upper, name: names.band },
    { kind: 'line', x, y: mean, name: names.line },
  ];
}
