// Programs go by the ending of a file's name, so an output is refused under a name that promises another format.
// An ending that names no format, as in `draws.txt`, `run.2` or `nile.smooth`, promises nothing.

import { extname } from 'node:path';
import { InputError } from '../../errors.ts';

/** Each flag that writes a file, with its format. */
const WRITTEN = { out: 'CSV', report: 'HTML', save: 'JSON' } as const;

/** The endings of each kind of file, and how to come by one. */
const FORMATS: readonly (readonly [name: string, endings: string, advice?: string])[] = [
  ['CSV', 'csv', 'For CSV, use --out.'],
  ['HTML', 'html htm xhtml', 'For a page with plots, use --report.'],
  ['JSON', 'json', 'For JSON, use --json and send standard output to the file.'],
  ['workbook', 'xls xlsx xlsm xlsb ods fods numbers', 'A spreadsheet opens the CSV that --out writes.'],
  ['picture', 'pdf ps eps svg png jpg jpeg gif tif tiff bmp webp emf', 'A browser prints the page of --report.'],
  ['archive', 'gz tgz bz2 xz zst lz4 br zip 7z rar tar', 'Compress the file afterwards.'],
  ['document', 'tex latex ltx typ md markdown rmd qmd rst org adoc rtf doc docx odt ppt pptx odp ipynb'],
  ['text', 'tsv tab psv prn jsonl ndjson geojson xml yaml yml toml sql arff js ts py r jl m do'],
  ['statistics', 'rds rda rdata dta sav zsav por sas7bdat xpt mat wf1 gdt in7 jld jld2 pkl pickle npy npz'],
  ['database', 'parquet pq feather arrow ipc orc avro fst h5 hdf hdf5 nc zarr db sqlite sqlite3 duckdb dbf mdb accdb'],
];

/** The operations whose estimates `--out` writes as a table for a document, if the name has one of these endings. */
const TABULATED = ['fit', 'compare', 'posterior', 'bootstrap', 'fitEach'];
const DOCUMENTS = new Map<string, 'markdown' | 'latex'>([
  ['.md', 'markdown'],
  ['.markdown', 'markdown'],
  ['.tex', 'latex'],
]);

export const isTabulated = (operation: string): boolean => TABULATED.includes(operation);

export const documentFormat = (operation: string, path = ''): 'markdown' | 'latex' | undefined =>
  isTabulated(operation) ? DOCUMENTS.get(extname(path).toLowerCase()) : undefined;

/** Refuses, before any work, an output whose name would be taken for a format that it does not have. */
export function checkEndings(flags: Partial<Record<keyof typeof WRITTEN, string>>): void {
  for (const [flag, written] of Object.entries(WRITTEN)) {
    const path = flags[flag as keyof typeof WRITTEN] ?? '';
    const ending = extname(path).slice(1).toLowerCase();
    const promised = FORMATS.find(([, endings]) => endings.split(' ').includes(ending));
    if (!promised || promised[0] === written) continue;
    const advice =
      promised[2] ??
      (DOCUMENTS.has(`.${ending}`)
        ? 'Only a table of estimates, as from fit or compare, is written so.'
        : `Kalmont writes no .${ending} files, so convert it afterwards.`);
    throw new InputError(
      `--${flag} writes ${written}, which "${path}" would not be taken for. End the name in .${written.toLowerCase()}. ${advice}`,
    );
  }
}
