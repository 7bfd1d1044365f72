// The values of a figure under the pointer.

import * as Plot from '@observablehq/plot';
import { figure as written } from '../../api/text.ts';
import type { Label } from '../../data/calendar.ts';
import type { Figure, Layer } from './figure.ts';

interface Tip {
  readonly x: Label;
  y: number;
  readonly lines: string[];
}

/** What a layer says of its row t, and the height at which it says it. */
function readingOf(layer: Layer, t: number): { y: number | null; text: string } {
  if (layer.kind !== 'band') return { y: layer.y[t], text: `${layer.name ?? 'value'}: ${written(layer.y[t])}` };
  const y = layer.upper[t];
  return { y, text: `${layer.span ?? layer.name ?? 'band'}: ${written(layer.lower[t])} to ${written(y)}` };
}

/** `rowsOf` gives the rows of a layer that are drawn. */
export function tipMarks(
  { layers, xLabel }: Figure,
  rowsOf: (layer: Layer) => number[],
  position: (label: Label) => number | Date,
): Plot.Markish[] {
  const isScatter = layers.some(({ kind }) => kind === 'dots') && xLabel !== undefined;
  const hasBars = layers.some(({ kind }) => kind === 'bars');
  const told = layers.filter(({ kind }) => (isScatter ? kind === 'dots' : hasBars ? kind === 'bars' : kind !== 'path'));
  const tips = new Map<Label, Tip>();
  for (const layer of told) {
    for (const t of rowsOf(layer)) {
      const { y, text } = readingOf(layer, t);
      if (y === null || !Number.isFinite(y)) continue;
      const x = layer.kind === 'bars' ? (Number(layer.x[t]) + Number(layer.x[t + 1])) / 2 : layer.x[t];
      const key = isScatter ? t : x;
      const tip = tips.get(key) ?? {
        x,
        y,
        lines: [xLabel ? `${xLabel}: ${written(x)}` : hasBars ? written(x) : `${x}`],
      };
      if (layer.kind === 'band') tip.lines.push(text);
      else {
        tip.lines.splice(1, 0, text);
        tip.y = y;
      }
      tips.set(key, tip);
    }
  }
  const all = [...tips.values()];
  const x = (tip: Tip): number | Date => position(tip.x);
  // These marks are drawn anew at each move, with labels that are no use to a screen reader.
  const common = { x, ariaHidden: 'true' };
  const options = {
    ...common,
    y: (tip: Tip) => tip.y,
    title: (tip: Tip) => tip.lines.join('\n'),
    className: 'tip',
    lineHeight: 1.25,
  };
  if (isScatter) return [Plot.tip(all, Plot.pointer(options))];
  return [
    Plot.ruleX(all, Plot.pointerX({ ...common, stroke: 'var(--quiet)' })),
    Plot.tip(all, Plot.pointerX({ ...options, lineWidth: 28 })),
  ];
}
