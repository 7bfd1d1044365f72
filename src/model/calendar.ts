// The time labels of a table: years, quarters, months, days, or plain numbers.

import { InputError } from '../errors.ts';

export type Label = string | number;

/** One way to write a time, and to count in it. */
interface Notation {
  /** The position of a label on a line of whole units; undefined if it is not written this way. */
  read(label: Label): number | undefined;
  write(position: number): Label;
}

const DAY = 86_400_000;

function partsOfYear(pattern: RegExp, parts: number, write: (year: number, part: number) => string): Notation {
  return {
    read(label) {
      const match = pattern.exec(String(label));
      return match ? Number(match[1]) * parts + Number(match[2]) - 1 : undefined;
    },
    write: (position) => write(Math.floor(position / parts), (position % parts) + 1),
  };
}

const NOTATIONS: readonly Notation[] = [
  partsOfYear(/^(\d{4})-?Q([1-4])$/, 4, (year, quarter) => `${year}Q${quarter}`),
  partsOfYear(/^(\d{4})-(0[1-9]|1[0-2])$/, 12, (year, month) => `${year}-${String(month).padStart(2, '0')}`),
  {
    read: (label) => (/^\d{4}-\d\d-\d\d$/.test(String(label)) ? Date.parse(String(label)) / DAY : undefined),
    write: (position) => new Date(position * DAY).toISOString().slice(0, 10),
  },
  { read: (label) => (label === '' ? undefined : Number(label)), write: (position) => position },
];

const notationOf = (labels: readonly Label[]): Notation | undefined =>
  NOTATIONS.find((notation) => labels.every((label) => Number.isFinite(notation.read(label))));

/** Whether these are all dates or all numbers. */
export const isTime = (labels: readonly Label[]): boolean => notationOf(labels) !== undefined;

/** The labels of the `steps` times that follow. */
export function futureLabels(labels: readonly Label[], steps: number): Label[] {
  const notation = notationOf(labels) as Notation;
  const [before, last] = [labels.at(-2), labels.at(-1)].map((label) => notation.read(label ?? ''));
  const spacing = before === undefined ? 1 : (last as number) - before;
  return Array.from({ length: steps }, (_, h) => notation.write((last as number) + (h + 1) * spacing));
}

/** The row that has this label. */
export function rowAt(labels: readonly Label[], label: Label): number {
  const notation = notationOf(labels) as Notation;
  const position = notation.read(label);
  const row = labels.findIndex((other) => notation.read(other) === position);
  if (row >= 0) return row;
  throw new InputError(`No row has the time "${label}". Give one from "${labels[0]}" to "${labels.at(-1)}".`);
}
