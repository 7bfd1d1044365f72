// The answer to a request: an operation's result, or a further view of a result that the client sends back.

import { type Input, perform } from '../../api/perform.ts';
import { blocksOf, hasGroups, tidyRows } from '../../api/results.ts';
import { footer } from '../../api/text.ts';
import type { Cell } from '../../data/csv.ts';
import { columnNamed } from '../../data/table.ts';
import { oneOf, unknownName } from '../../errors.ts';
import { isRecord } from '../../options.ts';
import type { RunOptions } from '../../runtime/context.ts';
import type { Report } from '../report/figure.ts';
import { type Method, methods } from './catalogue.ts';
import { type Dating, datingOf, packTimes } from './dating.ts';
import { inputOf, type Params } from './input.ts';
import { CODES, ProtocolError } from './messages.ts';
import { isPacked, pack, packNumbers, packTexts, unpack } from './packing.ts';

/** An operation with its input, as it was sent and as it was read. */
interface Call {
  readonly method: Method;
  readonly params: Params;
  readonly input: Input;
}

async function callOf(name: unknown, params: Params, control: RunOptions): Promise<Call> {
  const method = methods.get(name as string);
  if (!method) throw new ProtocolError(CODES.method, unknownName('method', String(name), [...methods.keys()]).message);
  const input = await inputOf(method, params);
  return { method, params, input: { ...input, options: { ...input.options, ...control } } };
}

/** Dates that came as text go back as text. */
function packResult(result: unknown, dating?: Dating, group = ''): unknown {
  return pack(result, (key, value) => {
    if (key === 'time') return (dating && packTimes(value, dating, () => group)) ?? packNumbers(value, true);
    if (key !== 'groups' || value !== (result as { groups?: object }).groups) return undefined;
    return Object.fromEntries(
      Object.entries(value ?? {}).map(([label, one]) => [label, packResult(one, dating, label)]),
    );
  });
}

async function run({ method: { operation }, params, input }: Call): Promise<object> {
  const { result, model } = await perform(operation, input);
  return {
    result: params.packed ? packResult(result, datingOf(params.data, input)) : result,
    text: [...blocksOf(result, operation.print), ...footer(result)].join('\n\n'),
    saved: operation.state
      ? (result as { state?: object }).state
      : model && !hasGroups(result)
        ? await operation.save?.(model, result)
        : undefined,
  };
}

/** The columns that label a row by an integer, beside the first. */
const COUNTERS = ['time', 'step', 'draw', 'replicate', 'dataset'];

/** The rows of `--out`, column by column. */
function frameOf({ method, params, input }: Call, result: object): { names: string[]; columns: unknown[] } {
  let names: string[] | undefined;
  let columns: Cell[][] = [];
  for (const row of tidyRows(method.operation, result)) {
    for (let j = 0; j < columns.length; j++) columns[j].push(row[j]);
    if (!names) columns = row.map(() => []);
    names ??= row.map(String);
  }
  if (!names || !params.packed) return { names: names ?? [], columns };
  const dating = datingOf(params.data, input);
  const groupAt = hasGroups(result) ? (row: number): Cell => columns[0][row] : undefined;

  /** The labels of the groups, as the column that they come from has them. */
  function labelsOf(cells: Cell[], by: string): unknown {
    const sent = (params.data as Record<string, unknown>)[columnNamed(Object.keys(input.table ?? {}), by) ?? ''];
    if (isPacked(sent) && sent.$type === 'numbers') return packNumbers(cells.map(Number), true);
    return packTexts(cells, isPacked(sent) && sent.$type === 'texts' ? sent : undefined);
  }
  const packed = names.map((name, j) => {
    const cells = columns[j];
    if (j === 0 && hasGroups(result)) return labelsOf(cells, result.by);
    if (cells.some((cell) => typeof cell === 'boolean')) return cells;
    const times = name === 'time' && dating ? packTimes(cells, dating, groupAt) : undefined;
    return times ?? packNumbers(cells, j === 0 || COUNTERS.includes(name)) ?? packTexts(cells);
  });
  return { names, columns: packed };
}

async function reportOf({ method: { operation }, input }: Call, result: object): Promise<Report> {
  const { description, table, options } = input as Required<Input>;
  const library = await import('../../api/verbs.ts');
  const model = operation.takes === 'model' ? library.model(description as string, table, options) : undefined;
  return (await import('../cli/report.ts')).reportOf({ command: operation, options, model, result });
}

async function figuresOf(call: Call, result: object): Promise<unknown> {
  const { figures } = await reportOf(call, result);
  const special = (key: string, value: unknown): unknown =>
    key === 'x' || key === 'xRules' ? packTimes(value) : undefined;
  return call.params.packed ? pack(figures, special) : figures;
}

async function pageOf(call: Call, result: object): Promise<string> {
  const [{ htmlOf }, { parseHTML }] = await Promise.all([import('../report/page.ts'), import('linkedom')]);
  return htmlOf(await reportOf(call, result), parseHTML('<html></html>').document);
}

const VIEWS = { frame: frameOf, figures: figuresOf, html: pageOf };

/** The server keeps no result, so one outlives it, and can be stored and opened in another process. */
async function view(request: Readonly<Record<string, unknown>>, control: RunOptions): Promise<unknown> {
  const { method, params, result } = request;
  if (!isRecord(params) || !isRecord(result)) {
    throw new ProtocolError(CODES.params, 'rpc.view takes a view, and the method, params and result of a call.');
  }
  const kind = oneOf('view', request.view, Object.keys(VIEWS) as (keyof typeof VIEWS)[]);
  const call = await callOf(method, params as Params, control);
  try {
    return await VIEWS[kind](call, unpack(result) as object);
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    const cause = `The result does not have the form that ${method} gives (${error.message}). Send it back unchanged.`;
    throw new ProtocolError(CODES.params, cause);
  }
}

export async function answer(
  method: string,
  params: Readonly<Record<string, unknown>>,
  control: RunOptions,
): Promise<unknown> {
  return method === 'rpc.view' ? view(params, control) : run(await callOf(method, params, control));
}
