// The first stage of reading: a file's bytes as text, within the limits on its size.

import { InputError } from '../../errors.ts';
import { limits } from '../../limits.ts';

export function checkSize(bytes: number): void {
  if (bytes <= limits.fileBytes) return;
  throw new InputError(
    `The file is over the limit of ${limits.fileBytes / 2 ** 20} MB. Keep the columns that you need.`,
  );
}

/** Refuses too many lines before any memory is spent on them. */
export function checkLines(text: string): void {
  let lines = 0;
  const end = text.includes('\n') ? '\n' : '\r';
  for (let at = text.indexOf(end); at >= 0; at = text.indexOf(end, at + 1)) lines++;
  if (lines <= limits.rows + 1) return;
  throw new InputError(`The file has over ${limits.rows.toLocaleString('en')} lines. Keep the rows that you need.`);
}

const startsWith = (bytes: Uint8Array, ...first: number[]): boolean => first.every((byte, i) => bytes[i] === byte);

/** Whether the bytes begin as a zip archive (xlsx, ods) or a compound file (xls) does. */
export const isWorkbook = (bytes: Uint8Array): boolean =>
  startsWith(bytes, 0x50, 0x4b, 3, 4) || startsWith(bytes, 0xd0, 0xcf, 0x11);

/** Text in UTF-8 or UTF-16, with or without a byte-order mark, or else in Windows-1252. */
export function decode(bytes: Uint8Array): string {
  if (startsWith(bytes, 0x1f, 0x8b)) throw new InputError('The file is compressed with gzip. Unpack it first.');
  if (startsWith(bytes, 0xff, 0xfe) || (bytes[0] && bytes[1] === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if (startsWith(bytes, 0xfe, 0xff) || (bytes[1] && bytes[0] === 0)) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Unless it streams, Node 20 decodes this as Latin-1, which has no € and no dashes.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
