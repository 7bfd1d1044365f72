// The page's files and texts, as the library takes them.

import { READING } from '../../src/api/options.ts';
import { parseTable } from '../../src/data/read/parse.ts';
import type { Table } from '../../src/data/table.ts';
import { InputError } from '../../src/errors.ts';
import type { Definition } from '../../src/model/file/schema.ts';
import type { Description, Fields, Source } from '../messages.ts';

let last: { readonly key: string; readonly table: Table } | undefined;

/** The table in a file. That of the last call is kept. */
export async function tableOf({ id, content }: Source, fields: Fields): Promise<Table> {
  const reading = Object.fromEntries(Object.entries(fields).filter(([name]) => name in READING));
  const key = JSON.stringify([id, reading]);
  if (last?.key !== key) last = { key, table: await parseTable(await content.arrayBuffer(), reading) };
  return last.table;
}

/** The library of holidays is large and has a licence of its own, so it lies beside the page and is fetched on first use. */
async function loadHolidays(): Promise<void> {
  await import(new URL('holidays.js', location.href).href).catch(() => {
    throw new InputError(
      'holidays( ) needs holidays.js beside this page. It is dist/umd.min.js of the package date-holidays.',
    );
  });
}

export async function described(description: Description): Promise<string | Definition> {
  if (/\bholidays\s*\(/.test(JSON.stringify(description))) await loadHolidays();
  if ('formula' in description) return description.formula;
  try {
    return JSON.parse(description.json.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`The model file is not JSON (${(error as Error).message}). Correct it.`);
  }
}
