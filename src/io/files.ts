// Tables from the file system.

import { readFile } from 'node:fs/promises';
import Papa from 'papaparse';
import { InputError } from '../errors.ts';
import type { Table, Value } from '../model/frame.ts';

export async function readText(path: string): Promise<string> {
  try {
    return await readFile(path, 'utf8');
  } catch (error) {
    throw new InputError(`Cannot read "${path}" (${(error as NodeJS.ErrnoException).code}). Check the path.`);
  }
}

const cellOf = (text = ''): Value => (text.trim() === '' ? null : Number.isNaN(Number(text)) ? text : Number(text));

/** The columns of a CSV file, by name. */
export async function readTable(path: string, _options: object = {}): Promise<Table> {
  const [names = [], ...rows] = Papa.parse<string[]>((await readText(path)).trimEnd(), { delimiter: ',' }).data;
  return Object.fromEntries(names.map((name, j) => [name, rows.map((row) => cellOf(row[j]))]));
}
