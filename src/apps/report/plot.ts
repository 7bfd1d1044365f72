// Draws a figure with Observable Plot. Colours are the style sheet's, so one drawing serves light and dark.

import * as Plot from '@observablehq/plot';
import { instantOf, type Label } from '../../data/calendar.ts';
import { isDate } from '../../data/dates.ts';
import { range } from '../../math/vector.ts';
import type { Figure, Layer, Values } from './figure.ts';
import { tipMarks } from './tips.ts';

/** The pixels of the type, and those that one of its digits may take. */
const FONT = 12;
const DIGIT = 7.7;

/** A longer series is drawn by the extremes of so many stretches, which look the same and weigh far less. */
const STRETCHES = 1500;

const PALETTE = 6;

/** The rows that draw a series: all of them, or the least and the greatest of each stretch. */
function thinned(...series: Values[]): number[] {
  const [{ length }] = series;
  if (length <= 4 * STRETCHES) return range(length);
  const rows = new Set([0, length - 1]);
  for (const y of series) {
    for (let k = 0; k < STRETCHES; k++) {
      const [from, to] = [k, k + 1].map((edge) => Math.floor((edge * length) / STRETCHES));
      let low = from;
      let high = from;
      for (let t = from; t < to; t++) {
        if (!Number.isFinite(y[t])) continue;
        if (!((y[low] ?? Number.NaN) <= (y[t] as number))) low = t;
        if (!((y[high] ?? Number.NaN) >= (y[t] as number))) high = t;
      }
      rows.add(low).add(high);
    }
  }
  return [...rows].sort((a, b) => a - b);
}

/** The colour of each layer: lines take those of the palette in turn. */
export function coloursOf(layers: readonly Layer[]): string[] {
  let lines = 0;
  return layers.map(({ kind }) => {
    if (kind === 'data') return 'var(--data)';
    if (kind === 'reference') return 'var(--colour-1)';
    return `var(--colour-${kind === 'line' ? lines++ % PALETTE : 0})`;
  });
}

const rowsOf = (layer: Layer): number[] =>
  layer.kind === 'band' ? thinned(layer.lower, layer.upper) : thinned(layer.y);

function marksOf(layer: Layer, colour: string, position: (label: Label) => number | Date): Plot.Markish[] {
  const x = (t: number): number | Date => position(layer.x[t]);
  const of = (values: Values) => (t: number) => values[t] ?? Number.NaN;
  const rows = rowsOf(layer);
  if (layer.kind === 'band') {
    const y1 = of(layer.lower);
    const y2 = of(layer.upper);
    if (rows.length === 1) return [Plot.ruleX(rows, { x, y1, y2, stroke: colour, strokeWidth: 8, strokeOpacity: 0.2 })];
    return [Plot.areaY(rows, { x, y1, y2, fill: colour, fillOpacity: 0.2 })];
  }
  const y = of(layer.y);
  const line = (style: Plot.LineOptions): Plot.Markish => Plot.line(rows, { x, y, stroke: colour, ...style });
  const dots = (r: number): Plot.Markish => Plot.dot(rows, { x, y, r, fill: colour });
  switch (layer.kind) {
    case 'data':
      return rows.length > 300 ? [line({ strokeWidth: 0.6 })] : [line({ strokeWidth: 0.8 }), dots(1.6)];
    case 'line':
      return [line({ strokeWidth: rows.length > 1000 ? 1 : 1.7 }), rows.length <= 12 ? dots(2.5) : null];
    case 'path':
      return [line({ strokeWidth: 0.8, strokeOpacity: 0.4 })];
    case 'reference':
      return [line({ strokeWidth: 1.5 })];
    case 'dots':
      return [dots(1.8)];
    case 'stems':
      return [Plot.ruleX(rows, { x, y1: 0, y2: y, stroke: colour, strokeWidth: rows.length > 60 ? 1 : 3 })];
    case 'bars':
      return [Plot.rectY(rows, { x1: x, x2: (t) => x(t + 1), y1: 0, y2: y, fill: colour, fillOpacity: 0.55 })];
  }
}

/** A tick's text: years with no comma, and an exponent only far from everyday sizes. */
function tick(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(10));
  return size !== 0 && (size < 1e-4 || size >= 1e6) ? rounded.toExponential().replace('e+', 'e') : String(rounded);
}

/** The only value of a flat figure would be its only tick, with too many digits for the margin. */
function flatDomain({ layers, yRules = [] }: Figure): Plot.ScaleOptions {
  const all = [yRules, ...layers.flatMap((layer) => (layer.kind === 'band' ? [layer.lower, layer.upper] : [layer.y]))];
  const value = all.flatMap((values) => values.find(Number.isFinite) ?? [])[0];
  const near = (other: number | null): boolean => other === null || Math.abs(other - value) <= 1e-12 * Math.abs(value);
  const isFlat =
    layers.every(({ kind }) => kind !== 'bars' && kind !== 'stems') && all.every((values) => values.every(near));
  return value && isFlat ? { domain: [value - Math.abs(value) / 10, value + Math.abs(value) / 10] } : {};
}

/** A label with its middle left out, if it is longer than so many pixels. */
function shortened(label: string | undefined, pixels: number): string | null {
  const most = Math.floor(pixels / DIGIT);
  if (!label || label.length <= most) return label ?? null;
  return `${label.slice(0, most / 2 - 1)}…${label.slice(-most / 2)}`;
}

export function plotOf(figure: Figure, document: Document, { width = 880, tips = false } = {}): Element {
  const { layers, xRules = [], yRules = [], half, log = '' } = figure;
  const dated = layers.some(({ x }) => typeof x[0] === 'string' && isDate(x[0]));
  const position = (label: Label): number | Date => (dated ? new Date(instantOf(label)) : Number(label));
  const colours = coloursOf(layers);
  const rule = { stroke: 'var(--quiet)', strokeDasharray: '4 3' };

  // The ticks are known only once they are drawn. Room is left for five characters, and longer ones are drawn again.
  const usual = { x: 5, y: 5 };
  const longest = { ...usual };
  const axis = (name: 'x' | 'y'): Plot.ScaleOptions => {
    if (log.includes(name)) return { type: 'log' };
    const tickFormat = (value: number): string => {
      longest[name] = Math.max(longest[name], tick(value).length);
      return tick(value);
    };
    return { tickFormat };
  };
  const draw = (): Element =>
    Plot.plot({
      document,
      className: 'plot',
      ariaLabel: figure.title,
      ariaDescription: figure.caption,
      width,
      height: half ? 250 : Math.min(Math.max(width / 3.6, 220), 280),
      marginLeft: 12 + DIGIT * longest.y,
      marginRight: (DIGIT * longest.x) / 2,
      marginTop: figure.yLabel ? 28 : 12,
      marginBottom: figure.xLabel ? 42 : 36,
      style: { fontSize: `${FONT}px` },
      x: {
        ...(dated ? { type: 'utc' } : axis('x')),
        label: shortened(figure.xLabel, width),
        labelArrow: 'none',
        labelOffset: 36,
        inset: 6,
        tickSpacing: Math.max(70, 1.8 * DIGIT * longest.x),
      },
      y: {
        ...axis('y'),
        ...flatDomain(figure),
        label: shortened(figure.yLabel, width),
        labelArrow: 'none',
        grid: true,
        nice: !log.includes('y'),
      },
      marks: [
        layers.map((layer, i) => marksOf(layer, colours[i], position)),
        Plot.ruleX(xRules.map(position), rule),
        Plot.ruleY(yRules, rule),
        tips ? tipMarks(figure, rowsOf, position) : null,
      ],
    });
  const first = draw();
  const chart = longest.x > usual.x || longest.y > usual.y ? draw() : first;
  // To a screen reader a chart is one image. Plot's names for its marks would be labels on things with no role.
  chart.setAttribute('role', 'img');
  for (const mark of chart.querySelectorAll('g[aria-label]')) mark.removeAttribute('aria-label');
  return chart;
}
