// Figures of a posterior: each parameter against its prior, and the pairs.

import { stateCoefficients, withCoefficientsMoved } from '../../estimate/posterior/coefficients.ts';
import { cdfAt, type Prior, priorsOf } from '../../estimate/posterior/priors.ts';
import { dot, mean, quantile, range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { PosteriorResult, PosteriorSummary } from '../../verbs/posterior.ts';
import { type Figure, type Layer, percent } from './figure.ts';

const BINS = 40;

/** The share of the draws that is left out at either end of a histogram. */
const TAIL = 0.002;

/** The most histograms, pairs, and draws in a pair's figure. */
const MOST = { parameters: 24, pairs: 10, dots: 500 } as const;

function priorLayer({ law, squared, mass, lower, upper }: Prior, edges: readonly number[]): Layer[] {
  if (!law) return [];
  const cdf = edges.map((x) => cdfAt(law, squared, Math.max(Math.min(x, upper), lower)));
  const x = range(BINS).map((k) => (edges[k] + edges[k + 1]) / 2);
  const y = range(BINS).map((k) => (cdf[k + 1] - cdf[k]) / mass / (edges[k + 1] - edges[k]));
  return [{ kind: 'reference', name: 'prior', x, y }];
}

function histogramOf(draws: readonly number[]): { edges: number[]; densities: number[] } {
  const sorted = Float64Array.from(draws).sort();
  const from = quantile(sorted, TAIL);
  const width = (quantile(sorted, 1 - TAIL) - from) / BINS;
  const densities = range(BINS).fill(0);
  for (const value of sorted) {
    const k = Math.floor((value - from) / width);
    if (k >= 0 && k < BINS) densities[k] += 1 / (draws.length * width);
  }
  return { edges: range(BINS + 1).map((k) => from + k * width), densities };
}

function marginalFigures(
  model: Model,
  result: PosteriorResult,
  samples: Record<string, number[]>,
  level: number,
): Figure[] {
  const held = stateCoefficients(model.structure);
  const priors = priorsOf(withCoefficientsMoved(model, held), result.prior, result.fixed, held);
  const isJoint = (name: string): boolean =>
    model.structure.constraints.some(({ names, always }) => !always && names.length > 1 && names.includes(name));
  const figureOf = ([title, { lower, upper }]: [string, PosteriorSummary]): Figure => {
    const { edges, densities } = histogramOf(samples[title]);
    const prior = priors.find(({ name }) => name === title);
    const uncut = isJoint(title) ? ', here before it is cut to the joint constraint' : '';
    return {
      title,
      caption: `${prior ? `The prior is ${prior.text}${prior.squared ? ', on the square' : ''}${uncut}. ` : ''}The dashes mark the ${percent(level)} interval.`,
      layers: [{ kind: 'bars', name: 'posterior', x: edges, y: densities }, ...(prior ? priorLayer(prior, edges) : [])],
      xRules: [lower, upper],
      yLabel: 'density',
      half: true,
    };
  };
  return Object.entries(result.posterior)
    .filter(([, { lower, upper }]) => lower < upper)
    .slice(0, MOST.parameters)
    .map(figureOf);
}

function correlation(x: readonly number[], y: readonly number[]): number {
  const [a, b] = [x, y].map((values) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
  return dot(a, b) / Math.sqrt(dot(a, a)) / Math.sqrt(dot(b, b));
}

/** The most correlated pairs of the parameters. */
function pairFigures(result: PosteriorResult, samples: Record<string, number[]>): Figure[] {
  const names = Object.keys(result.prior).map((key) => key.replace(/\^2$/, ''));
  return names
    .flatMap((y, i) => names.slice(0, i).map((x) => ({ x, y, r: correlation(samples[x], samples[y]) })))
    .sort((a, b) => Math.abs(b.r) - Math.abs(a.r))
    .slice(0, MOST.pairs)
    .map(({ x, y, r }) => ({
      title: `${y} against ${x}`,
      caption: `Draws from the posterior. Their correlation is ${r.toFixed(2)}.`,
      layers: [{ kind: 'dots', x: samples[x].slice(0, MOST.dots), y: samples[y].slice(0, MOST.dots) }],
      xLabel: x,
      yLabel: y,
      half: true,
    }));
}

export function posteriorFigures(model: Model, result: PosteriorResult, level: number): Figure[] {
  const samples = result.kept ?? result.samples;
  return samples ? [...marginalFigures(model, result, samples, level), ...pairFigures(result, samples)] : [];
}
