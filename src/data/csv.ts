// Rows as CSV.

import Papa from 'papaparse';

export type Cell = string | number | boolean | null | undefined;

/** Rows of cells, the header first. */
export type Rows = Iterable<readonly Cell[]>;

const BATCH = 10_000;

/** The text, piece by piece. A text that a spreadsheet would run as a formula gets an apostrophe before it. */
export function* csvOf(rows: Rows): Generator<string> {
  let batch: Cell[][] = [];
  const text = (): string => `${Papa.unparse(batch, { newline: '\n', escapeFormulae: /^[-=+@\t\r]/ })}\n`;
  for (const row of rows) {
    if (batch.length === BATCH) {
      yield text();
      batch = [];
    }
    batch.push(row.map((cell) => (Number.isNaN(cell) ? null : cell)));
  }
  yield text();
}
