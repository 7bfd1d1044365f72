// All that the page knows. The form and the result are drawn from it, and what is sent to a worker follows from it.

import type { Progress } from '../src/runtime/context.ts';
import { tidied } from './definition.ts';
import { DATA_OPTIONS, FORMULA_FIELDS, operationNamed, optionsOf, SHARED_FIELDS } from './fields.ts';
import { partsOf } from './formula.ts';
import type { Description, Fields, Order, Outcome, Preview, Source, Tasks } from './messages.ts';

export interface State {
  /** Where simulations run, once that is known. */
  readonly engine?: { readonly words: string; readonly hasGpu: boolean };
  /** The pixels across the result. */
  readonly width: number;

  readonly source?: Source;
  readonly example: string;
  /** Why the file cannot be read. */
  readonly dataError?: string;
  readonly preview?: Preview;
  readonly showsPreview: boolean;

  readonly kind: 'formula' | 'dynamics';
  readonly formula: string;
  /** The formulas that `compare` sets beside the model, one on a line. */
  readonly rivals: string;
  readonly json: string;
  /** The value in the middle of each parameter's slider, while that is being moved. */
  readonly centres: Readonly<Record<string, number>>;

  readonly operation: string;
  readonly shared: Fields;
  /** The other fields, by operation. */
  readonly own: Readonly<Record<string, Fields>>;
  readonly tables: Readonly<Record<string, Source | undefined>>;

  /** The work that is under way. Its figures are made after its result. */
  readonly work?: { readonly progress?: Progress; readonly isDrawing?: boolean };
  readonly wasCancelled?: boolean;
  readonly error?: string;
  readonly result?: Outcome & { readonly order: Order };
}

/** What no file inherits from the one before it. */
export const BLANK = {
  example: '',
  dataError: undefined,
  preview: undefined,
  showsPreview: true,
  kind: 'formula',
  formula: '',
  rivals: '',
  json: '',
  centres: {},
  shared: {},
  own: {},
  tables: {},
  work: undefined,
  wasCancelled: false,
  error: undefined,
  result: undefined,
} as const satisfies Partial<State>;

let state: State = { ...BLANK, width: 0, operation: 'forecast' };
const listeners: ((state: State) => void)[] = [];

export const current = (): State => state;

export function update(change: Partial<State>): void {
  state = { ...state, ...change };
  for (const listener of listeners) listener(state);
}

export const onUpdate = (listener: (state: State) => void): void => void listeners.push(listener);

/** Text that is the same for the same request. A file counts by its `id`. */
export const keyOf = (request: unknown): string => JSON.stringify(request ?? null);

export function fieldOf(state: State, name: string, operation = state.operation): string {
  const text = (SHARED_FIELDS.includes(name) ? state.shared : state.own[operation])?.[name];
  const isArgument = name === 'series' && operationNamed(operation).argument === name;
  return text ?? (isArgument ? partsOf(state.formula)?.left : undefined) ?? '';
}

export function setField(name: string, text: string): void {
  const { shared, own, operation } = state;
  if (name in DATA_OPTIONS) update({ shared: { ...shared, [name]: text }, showsPreview: true });
  else if (SHARED_FIELDS.includes(name)) update({ shared: { ...shared, [name]: text } });
  else update({ own: { ...own, [operation]: { ...own[operation], [name]: text } } });
}

/** Those of these fields that are filled in. A field of several lines is a list. */
function filled(state: State, names: readonly string[], operation?: string): Fields {
  const applies = (name: string): boolean => state.kind === 'formula' || !FORMULA_FIELDS.includes(name);
  const textOf = (name: string): string =>
    fieldOf(state, name, operation)
      .trim()
      .replace(/\s*\n\s*/g, ',');
  return Object.fromEntries(names.filter((name) => applies(name) && textOf(name)).map((name) => [name, textOf(name)]));
}

const descriptionOf = ({ kind, formula, json }: State): Description =>
  kind === 'formula' ? { formula } : { json: tidied(json) };

export function previewRequest(state: State): Parameters<Tasks['preview']>[0] | undefined {
  const { source, formula } = state;
  const { takes, argument, state: use } = operationNamed(state.operation);
  const fields = filled(state, [...Object.keys(DATA_OPTIONS), ...FORMULA_FIELDS]);
  if (!source || !(formula || state.json)) return source && { source, fields };
  if (use !== 'moves' && takes !== 'table' && takes !== 'formula and table')
    return { source, fields, description: descriptionOf(state) };
  // The other operations have no one model to check, so a series is all that is shown.
  const first = state.preview?.outline.columns.find(({ fault }) => !fault);
  const series = (argument === 'series' && fieldOf(state, argument)) || (first && `\`${first.name}\``);
  return { source, fields, description: series ? { formula: `[${series}] ~ level` } : undefined };
}

export function orderOf(state: State, name = state.operation): Order {
  const operation = operationNamed(name);
  const { takes } = operation;
  const options = optionsOf(operation);
  const names = options.map(([key]) => key);
  if (takes === 'nothing') return { operation: name, fields: filled(state, names, name), descriptions: [], tables: {} };
  const reading = Object.keys(DATA_OPTIONS).filter((key) => key !== 'by');
  const by = names.includes('by') && state.preview?.outline.by;
  const lines = takes === 'models' ? state.rivals.split('\n').map((line) => line.trim()) : [];
  const rivals = lines.filter(Boolean).map((formula) => ({ formula }));
  const tables = options.flatMap(([key, { kind }]) => (kind === 'table' && state.tables[key] ? [key] : []));
  return {
    operation: name,
    source: state.source,
    fields: { ...(by && { by }), ...filled(state, [...new Set([...names, ...reading])], name) },
    descriptions: takes === 'table' ? [] : [descriptionOf(state), ...rivals],
    tables: Object.fromEntries(tables.map((key) => [key, state.tables[key] as Source])),
  };
}

/** Whether the form would now give another result than the one that is shown. */
export const isOutdated = (state: State): boolean =>
  state.result !== undefined && keyOf(state.result.order) !== keyOf(orderOf(state, state.result.order.operation));
