// Any operation's result as text and as tidy rows, with or without groups.

import type { Grouped } from '../call/selection.ts';
import type { Cell, Rows } from '../data/csv.ts';
import type { Choice } from '../model/outline.ts';
import type { Operation } from './operation.ts';
import { shellWord } from './text.ts';

export const hasGroups = (result: object): result is Grouped<object> => 'groups' in result;

/** The result of each group that has one, under its label; or else the result itself. */
export const partsOf = (result: object): [label: string, result: object][] =>
  hasGroups(result) ? Object.entries(result.groups).filter(([, one]) => !('error' in one)) : [['', result]];

/** What `auto` chose, in the words that would repeat it. */
function choiceBlocks({ chosen, weights = [], family }: Partial<Choice>): string[] {
  if (!Array.isArray(chosen) || weights.length === 0) return [];
  if (chosen.length === 1) return [`auto chose ${shellWord(chosen[0])}${family ? ` --family ${family}` : ''}`];
  return [
    ['auto averaged, by weight:', ...chosen.map((one, i) => `${weights[i].toFixed(2)}  ${shellWord(one)}`)].join('\n'),
  ];
}

/** The blocks that `print` gives, with each group's under its heading. */
export function blocksOf(result: object, print: (result: object) => string[] = () => []): string[] {
  if (!hasGroups(result)) return [...choiceBlocks(result), ...print(result)];
  return Object.entries(result.groups).flatMap(([label, one]) => [
    `${result.by} = ${label}`,
    ...('error' in one ? [`No result. ${one.error}`] : blocksOf(one, print)),
  ]);
}

/** With groups, the first column has their labels. The others are those that any group has. */
export function* tidyRows({ rows = () => [] }: Operation, result: object): Rows {
  if (!hasGroups(result)) return yield* rows(result);
  const headings: Cell[] = [];
  const parts = partsOf(result).map(([label, one]) => {
    const [header] = rows(one);
    const places: number[] = [];
    for (const heading of header) {
      const place = headings.findIndex((other, j) => other === heading && !places.includes(j));
      places.push(place < 0 ? headings.push(heading) - 1 : place);
    }
    return { label, one, sources: new Map(places.map((place, j) => [place, j])) };
  });
  yield [headings.includes(result.by) ? 'group' : result.by, ...headings];
  for (const { label, one, sources } of parts) {
    let count = 0;
    for (const row of rows(one)) if (count++ > 0) yield [label, ...headings.map((_, j) => row[sources.get(j) ?? -1])];
  }
}
