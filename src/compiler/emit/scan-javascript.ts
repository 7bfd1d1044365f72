// A scan as f64 JavaScript: the reference for the other back ends, and what runs where they cannot.

import type { Stream } from '../../math/random.ts';
import { type Assignment, type Place, rowsOf, type Scan, type Statement } from '../scan.ts';
import { declarations, instantiate } from './javascript.ts';

/** Runs the first `items` items. A table of their own has room for `stride` of them. */
export type ScanFunction = (
  tables: readonly Float64Array[],
  args: readonly number[],
  streams: readonly Stream[],
  items: number,
  stride: number,
) => void;

export function emitJavaScript(scan: Scan): ScanFunction {
  const declared = new Set<number>();
  let assignments = 0;

  function assignment(statement: Assignment): string {
    const prefix = `s${assignments++}_`;
    const starts = rowsOf(statement).map((group) => {
      const { table, row, item } = scan.addresses[group - 1];
      const { kind, width } = scan.tables[table];
      return `const ${prefix}at${group} = l${row} * ${width}${kind === 'shared' ? '' : ` * stride + l${item}`};`;
    });
    const source = (...[group, index]: Place): string => {
      if (group === 0) return `l${index}`;
      const { table } = scan.addresses[group - 1];
      return `t${table}[${prefix}at${group} + ${index}${scan.tables[table].kind === 'shared' ? '' : ' * stride'}]`;
    };
    const stores = statement.targets.map(([group, index], i) => {
      const isNew = group === 0 && !declared.has(index) && declared.add(index);
      return `${isNew ? 'let ' : ''}${source(group, index)} = ${prefix}${statement.program.outputs[i]};`;
    });
    return [...starts, declarations(statement.program, prefix, source), ...stores].join('\n');
  }

  function emit(statement: Statement): string {
    if (statement.kind === 'assign') return assignment(statement);
    if (statement.kind === 'draw') {
      const drawn = statement.law === 'below' ? `word() % l${statement.bound}` : `${statement.law}()`;
      return `const l${statement.target} = stream.${drawn};`;
    }
    const holds = statement.condition === undefined ? 'true' : `l${statement.condition} !== 0`;
    const body = `{\n${statement.body.map(emit).join('\n')}\n}`;
    if (statement.kind === 'if') return `if (${holds}) ${body}`;
    const counter = `l${statement.counter}`;
    return `for (let ${counter} = 0; ${counter} < l${statement.count} && ${holds}; ${counter}++) ${body}`;
  }

  return instantiate(`function (tables, args, streams, items, stride) {
    ${scan.tables.map((_, i) => `const t${i} = tables[${i}];`).join('\n')}
    ${Array.from({ length: scan.arguments }, (_, i) => `const l${i + 1} = args[${i}];`).join('\n')}
    for (let l0 = 0; l0 < items; l0++) {
      const stream = streams[l0];
      ${scan.body.map(emit).join('\n')}
    }
  }`);
}
