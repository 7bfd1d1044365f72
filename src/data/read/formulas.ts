// Finds the formulas of an xlsx sheet that were never calculated, as when a script wrote the file.
// SheetJS gives such a cell as empty or as 0, so the sheet's own XML is searched.

import { utils, type WorkBook } from '@e965/xlsx';

/** What SheetJS adds to a workbook under its option `bookFiles`. */
interface Parts {
  readonly files?: Readonly<Record<string, { readonly content?: Uint8Array | number[] }>>;
  readonly Workbook?: { readonly Sheets?: readonly { readonly id?: string }[] };
}

/** A cell with a formula: its attributes, and its stored value if it has the element for one. */
const FORMULA =
  /<(?:\w+:)?c ([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*>(?:[^<]*<\/(?:\w+:)?f>)?\s*(<(?:\w+:)?v\b[^<>]*>([^<]*)|<(?:\w+:)?is\b)?/g;

function xmlOf(book: WorkBook, sheet: string): string {
  const { files = {}, Workbook } = book as Parts;
  const textOf = (path: string): string => {
    const content = files[path]?.content;
    return content ? new TextDecoder().decode(content instanceof Uint8Array ? content : Uint8Array.from(content)) : '';
  };
  const id = Workbook?.Sheets?.[book.SheetNames.indexOf(sheet)]?.id;
  const links: string[] = textOf('xl/_rels/workbook.xml.rels').match(/<[^<>]*>/g) ?? [];
  const target = /Target="(?:\/xl\/)?([^"]*)"/.exec(links.find((link) => link.includes(`Id="${id}"`)) ?? '')?.[1];
  return textOf(`xl/${target}`);
}

/** The cells whose formulas have no stored value, and whether all others store 0, as some libraries write them. */
export function uncalculatedIn(
  book: WorkBook,
  sheet: string,
): { cells: { r: number; c: number }[]; areZeros: boolean } {
  const cells = [];
  let formulas = 0;
  let zeros = 0;
  for (const [, attributes, element, value] of xmlOf(book, sheet).matchAll(FORMULA)) {
    const address = /\br="([A-Z]{1,3}\d{1,7})"/.exec(attributes)?.[1];
    // A formula may rightly give an empty text.
    const isStored = value || (element && /\bt="(str|inlineStr)"/.test(attributes));
    if (address && !isStored) cells.push(utils.decode_cell(address));
    formulas++;
    if (value === '0') zeros++;
  }
  return { cells, areZeros: formulas > 1 && zeros === formulas };
}
