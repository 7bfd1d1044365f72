// Figures of a model with dynamics in statements: its simulations, and the health of its particle filter.

import type { Label } from '../../data/calendar.ts';
import type { Likelihood, Survival } from '../../inference/results.ts';
import { columnOf } from '../../math/dense.ts';
import { present } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Figure, Layer, Values } from './figure.ts';
import { dataLayer } from './series.ts';

/** A path is shown up to so many times the data's range beyond it, or one that explodes would flatten the rest. */
const REACH = 3;

export function simulationsFigure(model: Model, i: number, paths: readonly Values[]): Figure {
  const seen = present(columnOf(model.y, i)).sort();
  const reach = REACH * ((seen.at(-1) as number) - seen[0]) || Infinity;
  const isShown = (value: number | null): boolean =>
    value === null || (value > seen[0] - reach && value < (seen.at(-1) as number) + reach);
  const simulated = paths.map((path, k): Layer => {
    const y = path.map((value) => (isShown(value) ? value : null));
    return { kind: 'path', x: model.time, y, name: k ? undefined : 'simulated' };
  });
  const strays = paths.filter((path) => !path.every(isShown)).length;
  const cut = strays > 0 ? ` ${strays} of them leave the figure.` : '';
  return {
    title: `Simulations of ${model.series[i]}`,
    caption: `${paths.length} paths from the model alone. If it is right, the data look like one of them.${cut}`,
    layers: [...simulated, { ...dataLayer(model, i), kind: 'reference' } as Layer],
  };
}

export function survivalFigures(time: readonly Label[], result: Survival & Pick<Likelihood, 'draws'>): Figure[] {
  const { essByTime, pathsByTime, draws = 0 } = result;
  if (!essByTime) return [];
  const layers: Layer[] = [{ kind: 'line', name: 'filter', x: time, y: essByTime }];
  if (pathsByTime) layers.push({ kind: 'line', name: "smoother's paths", x: time, y: pathsByTime });
  const caption = `Of ${draws.toLocaleString('en')} particles. A deep dip is an observation that the model did not expect.`;
  return [{ title: 'Effective sample size', caption, layers, yRules: [0] }];
}
