// Figures of the special methods that their rows do not give.

import type { AutoregressionResult } from '../../methods/autoregression/index.ts';
import type { CommonTrendsResult } from '../../methods/factors/index.ts';
import type { StabilityResult } from '../../methods/stability/index.ts';
import type { VarmaProperties } from '../../methods/varma/properties.ts';
import type { Spectrum } from '../../methods/varma/spectrum.ts';
import { banded, type Figure } from './figure.ts';

/** With more series, their responses to one another would crowd out the rest. */
const MOST_RESPONDING = 5;

export function stabilityFigures({ time: x, coefficients, residuals, cusum }: StabilityResult): Figure[] {
  return [
    {
      title: 'CUSUM',
      caption: 'With constant coefficients the sum stays between the lines.',
      layers: [
        { kind: 'line', x, y: cusum.sum },
        { kind: 'reference', x, y: cusum.bound },
        { kind: 'reference', x, y: cusum.bound.map((value) => value && -value) },
      ],
    },
    ...Object.entries(coefficients).map(([title, band]) => ({ title, layers: banded(x, band) })),
    { title: 'Recursive residuals', layers: [{ kind: 'line', x, y: residuals }], yRules: [0] },
  ];
}

export function orderFigures({ criteria }: AutoregressionResult): Figure[] {
  if (criteria.length < 2) return [];
  const x = criteria.map(({ order }) => order);
  const y = criteria.map(({ aic }) => aic);
  return [{ title: 'AIC', xLabel: 'order', half: true, layers: [{ kind: 'line', x, y }] }];
}

export const spectrumFigures = (series: readonly string[], { frequency: x, power }: Spectrum, span = ''): Figure[] =>
  series.map((name, i) => ({
    title: `Spectrum of ${name}${span}`,
    xLabel: 'cycles a step',
    yLabel: 'log₁₀ power',
    half: true,
    layers: [{ kind: 'line', x, y: power[i].map((value) => (value ? Math.log10(value) : null)) }],
  }));

export function partSpectraFigures({ spectra }: CommonTrendsResult): Figure[] {
  const parts = Object.entries({ trend: spectra.trend, cycle: spectra.cycle, 'residual cycle': spectra.residualCycle });
  const layers = parts.flatMap(([part, curves]) =>
    curves.map((y, k) => ({ kind: 'line' as const, x: spectra.frequency, y, name: `${part} ${k + 1}` })),
  );
  return [
    {
      title: 'Spectra of the changes in the common trends and cycles',
      xLabel: 'cycles a step',
      yLabel: 'power',
      layers,
    },
  ];
}

/** The response of each series to one standard deviation of each orthogonal shock, and the spectra. */
export function processFigures(series: readonly string[], properties: VarmaProperties): Figure[] {
  const { orthogonalResponses: responses, shockVariances, spectrum } = properties;
  const shown = series.slice(0, MOST_RESPONDING);
  const x = responses.map((_, step) => step);
  const response = (i: number, j: number): Figure => ({
    title: `Response of ${series[i]} to a shock in ${series[j]}`,
    caption: `The shock is one sd${series.length > 1 ? ', and orthogonal to those of the series listed before it' : ''}.`,
    xLabel: 'step',
    half: true,
    layers: [{ kind: 'line', x, y: responses.map((one) => one[i][j] * Math.sqrt(shockVariances[j])) }],
    yRules: [0],
  });
  return [...shown.flatMap((_, i) => shown.map((_, j) => response(i, j))), ...spectrumFigures(series, spectrum)];
}
