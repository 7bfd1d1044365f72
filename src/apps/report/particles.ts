// Figures of a model with dynamics in statements: its simulations, and the health of its particle filter.

import type { Label } from '../../data/calendar.ts';
import type { Likelihood, Survival } from '../../inference/results.ts';
import type { Model } from '../../model/structure.ts';
import type { Figure, Layer, Values } from './figure.ts';
import { dataLayer } from './series.ts';

export function simulationsFigure(model: Model, i: number, paths: readonly Values[]): Figure {
  const simulated = paths.map((y, k): Layer => ({ kind: 'path', x: model.time, y, name: k ? undefined : 'simulated' }));
  return {
    title: `Simulations of ${model.series[i]}`,
    caption: `${paths.length} paths from the model alone. If it is right, the data look like one of them.`,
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
