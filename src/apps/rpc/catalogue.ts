// The operations as the server offers them. The functions of the Python and R packages are generated from this.

import type { Operation } from '../../api/operation.ts';
import { READING, type Schema } from '../../api/options.ts';
import { operations } from '../../api/table.ts';

/** What a request gives before its options. */
const INPUTS: Record<Operation['takes'], readonly ('model' | 'data')[]> = {
  model: ['model', 'data'],
  models: ['model', 'data'],
  'formula and table': ['model', 'data'],
  table: ['data'],
  nothing: [],
};

/** Their results are objects with methods, which no message can hold. */
const LOCAL = ['liveFilter'];

export interface Method {
  readonly operation: Operation;
  readonly inputs: readonly ('model' | 'data')[];
  /** The operation's own but for functions, and those that say how its data are read. */
  readonly options: Schema;
}

function methodOf(operation: Operation): Method {
  const inputs = INPUTS[operation.takes];
  const own = Object.entries(operation.options).filter(([, { kind }]) => kind !== 'function');
  return { operation, inputs, options: { ...Object.fromEntries(own), ...(inputs.includes('data') && READING) } };
}

export const methods: ReadonlyMap<string, Method> = new Map(
  operations.filter(({ name }) => !LOCAL.includes(name)).map((operation) => [operation.name, methodOf(operation)]),
);
