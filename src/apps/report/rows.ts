// Figures for any command, from the rows that it writes as CSV.

import type { Label } from '../../data/calendar.ts';
import type { Cell, Rows } from '../../data/csv.ts';
import { range } from '../../math/vector.ts';
import { banded, type Figure, type Layer, type Values } from './figure.ts';

type Row = readonly Cell[];

const CENTRES = ['', 'mean', 'Median'];

/** Rows that are read, and paths that are drawn in one figure. */
const MOST_ROWS = 2_000_000;
const MOST_PATHS = 20;

/** A column that is empty for most of the time, as a forecast is, is drawn from its first value on. */
function reachOf(rows: readonly Row[], j: number): readonly Row[] {
  const first = rows.findIndex((row) => Number.isFinite(row[j]));
  return first > rows.length / 2 ? rows.slice(first) : rows;
}

function groupsOf(rows: readonly Row[], columns: readonly number[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = columns.map((j) => row[j]).join(', ');
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}

/** The columns of each band's ends, by that of its centre: `lower` goes with `mean`, and `cycleLower` with `cycle`. */
function bandsOf(names: readonly string[]): Map<number, number[]> {
  const bands = new Map<number, number[]>();
  names.forEach((name, lower) => {
    if (!/[lL]ower$/.test(name)) return;
    const stem = name.slice(0, -'lower'.length);
    const upper = names.findIndex((other) => other === `${stem}upper` || other === `${stem}Upper`);
    const centre = CENTRES.map((word) => names.indexOf(stem + word)).find((j) => j >= 0);
    if (upper >= 0 && centre !== undefined) bands.set(centre, [lower, upper]);
  });
  return bands;
}

/**
 * Takes tidy or wide rows with a column `time`. Each combination of the columns of text is a group. In it,
 * `lower` and `upper` are a band around `mean`, and each other column of numbers has a figure of its own.
 */
export function rowFigures(source: Rows): Figure[] {
  const all: Row[] = [];
  for (const row of source) if (all.push(row) > MOST_ROWS) break;
  const [header = [], ...rows] = all;
  const names = header.map(String);
  const axis = names.indexOf('time');
  const path = names.indexOf('draw');
  if (axis < 0) return [];
  const others = range(names.length).filter((j) => j !== axis && j !== path);
  const labels = others.filter((j) => rows.some((row) => typeof row[j] === 'string'));
  const bands = bandsOf(names);
  const ends = [...bands.values()].flat();
  const isSpread = (j: number): boolean =>
    /^(sd|variance|spread|mcse|q[\d.e-]+)$/.test(names[j]) && others.length > labels.length + 1;
  const drawn = others.filter((j) => !labels.includes(j) && !ends.includes(j) && !isSpread(j));
  const valuesOf = (group: readonly Row[], j: number): Values =>
    group.map((row) => (Number.isFinite(row[j]) ? (row[j] as number) : null));
  const xOf = (group: readonly Row[]): Label[] => group.map((row) => row[axis] as Label);

  function layersOf(group: readonly Row[], j: number): Layer[] {
    const paths = [...groupsOf(group, path < 0 ? [] : [path]).values()].slice(0, MOST_PATHS);
    if (paths.length > 1) return paths.map((one) => ({ kind: 'path', x: xOf(one), y: valuesOf(one, j) }));
    const x = xOf(group);
    const mean = valuesOf(group, j);
    const [lower, upper] = bands.get(j)?.map((end) => valuesOf(group, end)) ?? [];
    return lower ? banded(x, { mean, lower, upper }) : [{ kind: 'line', x, y: mean }];
  }

  return [...groupsOf(rows, labels)].flatMap(([key, group]) =>
    drawn
      .filter((j) => group.length > 1 && group.some((row) => Number.isFinite(row[j])))
      .map((j) => ({
        title: [key, key && drawn.length === 1 ? '' : names[j]].filter(Boolean).join(': '),
        layers: layersOf(reachOf(group, j), j),
      })),
  );
}
