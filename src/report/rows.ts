// Figures for any command, from the rows that it writes as CSV.

import type { Cell, Rows } from '../io/csv.ts';
import { range } from '../math/vector.ts';
import type { Label } from '../model/calendar.ts';
import { banded, type Figure, type Layer, type Values } from './figure.ts';

type Row = readonly Cell[];

const AXIS = /^(time|step|horizon|lag|order|frequency|iteration|factors?|x)$/;
const PATH = /^(draw|path|replicate)$/;
const CENTRE = /^(mean|estimate|value|response|median)$/;

/** Rows that are read, and paths that are drawn in one figure. */
const [MOST_ROWS, MOST_PATHS] = [2_000_000, 20];

function groupsOf(rows: readonly Row[], columns: readonly number[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = columns.map((j) => row[j]).join(', ');
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}

/**
 * Takes tidy or wide rows with an axis such as `time`. Each combination of the columns of text is a group. In it,
 * `lower` and `upper` are a band around `mean`, and each other column of numbers has a figure of its own.
 */
export function rowFigures(source: Rows): Figure[] {
  const all: Row[] = [];
  for (const row of source) if (all.push(row) > MOST_ROWS) break;
  const [header = [], ...rows] = all;
  const names = header.map(String);
  const [axis, path, centre] = [AXIS, PATH, CENTRE].map((pattern) => names.findIndex((name) => pattern.test(name)));
  const [lower, upper] = [names.indexOf('lower'), names.indexOf('upper')];
  if (axis < 0) return [];
  const others = range(names.length).filter((j) => j !== axis && j !== path);
  const labels = others.filter((j) => rows.some((row) => typeof row[j] === 'string'));
  const hasBand = Math.min(centre, lower, upper) >= 0;
  const drawn = others.filter((j) => !labels.includes(j) && !(hasBand && /^(lower|upper|sd|se)$/.test(names[j])));
  const valuesOf = (group: readonly Row[], j: number): Values =>
    group.map((row) => (Number.isFinite(row[j]) ? (row[j] as number) : null));
  const xOf = (group: readonly Row[]): Label[] => group.map((row) => row[axis] as Label);

  function layersOf(group: readonly Row[], j: number): Layer[] {
    const paths = [...groupsOf(group, path < 0 ? [] : [path]).values()].slice(0, MOST_PATHS);
    if (paths.length > 1) return paths.map((one) => ({ kind: 'path', x: xOf(one), y: valuesOf(one, j) }));
    const [x, mean] = [xOf(group), valuesOf(group, j)];
    if (!hasBand || j !== centre) return [{ kind: 'line', x, y: mean }];
    return banded(x, { mean, lower: valuesOf(group, lower), upper: valuesOf(group, upper) });
  }

  return [...groupsOf(rows, labels)].flatMap(([key, group]) =>
    drawn
      .filter((j) => group.length > 1 && group.some((row) => Number.isFinite(row[j])))
      .map((j) => ({
        title: [key, key && drawn.length === 1 ? '' : names[j]].filter(Boolean).join(': '),
        layers: layersOf(group, j),
        xLabel: names[axis] === 'time' ? undefined : names[axis],
        half: names[axis] !== 'time',
      })),
  );
}
