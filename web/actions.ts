// What takes time: opening files, previewing the data, and running an operation.

import { deviceName } from '../src/api/text.ts';
import { checkSize } from '../src/data/read/bytes.ts';
import { columnNamed } from '../src/data/table.ts';
import { callOf } from './examples.ts';
import { DATA_OPTIONS, operationNamed, SHARED_FIELDS } from './fields.ts';
import { componentsFor, formulaOf, partsOf, quoted } from './formula.ts';
import { Helper } from './helper.ts';
import type { Fields, Outline, Source } from './messages.ts';
import { BLANK, current, keyOf, orderOf, previewRequest, type State, update } from './state.ts';

/** Milliseconds: the pause in typing after which a preview starts, and the time that an unwanted one may go on. */
const PATIENCE = { typing: 150, preview: 2000 };

const reader = new Helper();
const runner = new Helper();

let copies = 0;
let openings = 0;
let runs = 0;

/** A browser's `File` stops being readable once it changes on disk, so the page keeps a copy. */
export async function copyOf(file: File): Promise<Source> {
  checkSize(file.size);
  return { id: ++copies, name: file.name, content: new Blob([await file.arrayBuffer()]) };
}

async function fetched(path: string): Promise<Source> {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const response = await fetch(name).catch(() => undefined);
  if (!response?.ok) throw new Error(`The example ${name} could not be loaded. Is the server running?`);
  return copyOf(new File([await response.blob()], name));
}

const only = (fields: Fields, isKept: (name: string) => boolean): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([name]) => isKept(name)));

/** Starts afresh with what `load` gives, unless something else has been opened meanwhile. */
async function open(load: () => Promise<Partial<State>>): Promise<void> {
  const opening = ++openings;
  const change = await load().catch((error: Error) => ({ source: undefined, dataError: error.message }));
  if (opening !== openings) return;
  cancel();
  const machine = only(current().shared, (name) => name === 'device');
  update({ ...BLANK, ...change, shared: { ...machine, ...(change as Partial<State>).shared } });
}

/** A file of the same name is taken for a correction, and keeps its model. No file keeps the options of reading. */
export const openFile = (file: File): Promise<void> =>
  open(async () => {
    const source = await copyOf(file);
    const { source: before, kind, formula, rivals, json, shared, own, tables, operation } = current();
    const next = { source, operation: operationNamed(operation).takes === 'nothing' ? 'forecast' : operation };
    if (before?.name !== file.name) return { ...next, operation: current().example ? 'forecast' : next.operation };
    return {
      ...next,
      kind,
      formula,
      rivals,
      json,
      own,
      tables,
      shared: only(shared, (name) => !(name in DATA_OPTIONS)),
    };
  });

export const openExample = (example: string, line: string): Promise<void> =>
  open(async () => {
    const { operation, data, model, formulas, fields, tables } = callOf(line);
    const [formula = '', ...rivals] = formulas;
    const files = Object.entries(tables).map(async ([name, path]) => [name, await fetched(path)]);
    return {
      example,
      operation,
      source: data ? await fetched(data) : undefined,
      formula,
      rivals: rivals.join('\n'),
      ...(model && { kind: 'dynamics', json: await (await fetched(model)).content.text() }),
      shared: only(fields, (name) => SHARED_FIELDS.includes(name)),
      own: { [operation]: fields },
      tables: Object.fromEntries(await Promise.all(files)),
    };
  });

/** The formula as it stands, unless it has no series that these data have. */
function formulaFor(formula: string, { columns }: Outline): string {
  const names = columns.map(({ name }) => name);
  const first = columns.find(({ fault }) => !fault) ?? columns[0];
  if (!first) return formula;
  const [[automatic]] = componentsFor(1, names);
  if (!formula) return `${quoted(first.name)} ~ ${automatic}`;
  const parts = partsOf(formula);
  const series = parts?.series;
  const isGone = series && series !== 'each' && !names.some((name) => columnNamed([name], series));
  return parts && isGone ? formulaOf({ ...parts, left: quoted(first.name) }) : formula;
}

let previewed = keyOf(undefined);
let outlined = '';
let previewing: Promise<void> | undefined;

const wantedKey = (): string => keyOf(previewRequest(current()));

async function previewOnce(): Promise<void> {
  const request = previewRequest(current());
  const key = keyOf(request);
  // Ending a worker is dear, so a preview that is no longer wanted may finish if it is quick.
  const watch = setInterval(() => wantedKey() !== key && reader.cancel(), PATIENCE.preview);
  const answer = request && (await reader.ask('preview', request).catch((error: Error) => error));
  clearInterval(watch);
  previewed = request && !answer ? '' : key;
  if (!answer || request.source !== current().source) return;
  if (answer instanceof Error) return update({ dataError: answer.message, preview: undefined });
  // Only a change of the columns may touch the formula, and never one that is being typed.
  const columns = keyOf([request.source, answer.outline.columns.map(({ name }) => name)]);
  const { formula } = current();
  const kept = columns === outlined ? formula : formulaFor(formula, answer.outline);
  outlined = columns;
  update({ dataError: undefined, preview: answer, formula: kept });
}

/** Brings the preview up to date with the form, one request at a time. */
export function refreshPreview(): Promise<void> | undefined {
  if (previewing || wantedKey() === previewed) return previewing;
  previewing = (async () => {
    const { kind, preview } = current();
    await new Promise((resolve) => setTimeout(resolve, preview && kind === 'formula' ? PATIENCE.typing : 0));
    while (wantedKey() !== previewed) await previewOnce();
    previewing = undefined;
  })();
  return previewing;
}

const engine = runner
  .ask('adapter', null)
  .catch(() => undefined)
  .then((adapter) => {
    const words = adapter
      ? `Simulations can run on ${deviceName(adapter)}.`
      : 'This browser offers no WebGPU, so simulations run on the CPU.';
    update({ engine: { words, hasGpu: adapter !== undefined } });
  });

export function cancel(): void {
  if (!current().work) return;
  runs++;
  if (current().engine) runner.cancel();
  update({ work: undefined, wasCancelled: true });
}

export async function run(): Promise<void> {
  const own = ++runs;
  update({ work: {}, wasCancelled: false, error: undefined });
  await Promise.all([engine, refreshPreview()]);
  if (own !== runs) return;
  const state = current();
  const order = orderOf(state);
  try {
    if (!order.source && operationNamed(order.operation).takes !== 'nothing')
      throw new Error('Choose a file or an example first.');
    const outcome = await runner.ask('run', order, (news) => {
      if (own !== runs) return;
      if ('progress' in news) update({ work: news });
      else update({ work: { isDrawing: true }, result: { ...news.early, order }, showsPreview: false });
    });
    if (outcome && own === runs) update({ work: undefined, result: { ...outcome, order } });
  } catch (error) {
    if (own === runs) update({ work: undefined, error: (error as Error).message });
  }
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
