// Locally stationary autoregressions: each new block of cases joins the present span, or starts one, by the AIC.

import type { Label } from '../../data/calendar.ts';
import type { Table } from '../../data/frame.ts';
import { wholeNumber } from '../../errors.ts';
import { limits } from '../../limits.ts';
import { required } from '../given.ts';
import { runOn, sampleFor } from '../sample.ts';
import { processOf } from '../varma/process.ts';
import { gridOf, type Spectrum, spectrumOf } from '../varma/spectrum.ts';
import { demandCases, type LagOptions, type Lags, lagsOf, pooled, type Reduced, reduce, widthOf } from './lags.ts';
import { type Selected, select } from './select.ts';
import { type Centred, centredOf } from './stationary.ts';

export interface LocalAutoregressionOptions extends LagOptions {
  /** The number of cases in a block. */
  readonly block: number;
  readonly frequencies?: number;
}

/** Its `aic` counts the covariance's parameters too, as every span has its own. */
export interface Span extends Omit<Selected, 'criteria'> {
  readonly from: Label;
  readonly to: Label;
  readonly spectrum: Spectrum;
}

export interface LocalAutoregressionResult extends Centred {
  readonly spans: Span[];
  /** For each block after the first: the AIC with a model of its own, and pooled with the span before it. */
  readonly decisions: { from: Label; to: Label; switched: number; pooled: number }[];
  /** The sum over the spans. */
  readonly aic: number;
}

interface Stretch {
  readonly first: number;
  readonly last: number;
  readonly reduced: Reduced;
  readonly fit: Omit<Selected, 'criteria'>;
}

function stretchOf(lags: Lags, first: number, last: number, reduced: Reduced): Stretch {
  const { place, y } = lags.sample;
  const { criteria, ...fit } = select(lags, reduced, `${place(first)} to ${place(last)}`);
  const variances = lags.select === 'common' ? (y.cols * (y.cols + 1)) / 2 : y.cols;
  return { first, last, reduced, fit: { ...fit, aic: fit.aic + 2 * variances } };
}

/** A last block with under two cases for each coefficient would win by overfitting, so it joins the one before. */
function blocksOf(lags: Lags, size: number): (readonly number[])[] {
  const { cases } = lags;
  const blocks: (readonly number[])[] = [];
  for (let from = 0; from < cases.length; from += blocks[blocks.length - 1].length) {
    const rest = cases.length - from - size;
    blocks.push(cases.slice(from, rest < Math.min(size, 2 * widthOf(lags)) ? undefined : from + size));
  }
  return blocks;
}

export async function localAutoregression(
  data: Table,
  options: LocalAutoregressionOptions,
): Promise<LocalAutoregressionResult> {
  const given = sampleFor(data, options);
  const block = required('block', options.block, 'the number of cases in each');
  const size = wholeNumber('The block', block, 2, limits.rows);
  const lags = lagsOf(given, options, (all) => Math.min(all, size));
  const { time } = lags.sample;
  const frequency = gridOf(options.frequencies);
  return runOn(lags.sample, options, async (context) => {
    demandCases(lags, lags.cases.length, 'the sample');
    demandCases(lags, size, 'a block', 'lengthen the blocks');
    const stretches: Stretch[] = [];
    const decisions: LocalAutoregressionResult['decisions'] = [];
    for (const cases of blocksOf(lags, size)) {
      const first = cases[0];
      const last = cases[cases.length - 1];
      const next = stretchOf(lags, first, last, await reduce(lags, cases, context));
      const current = stretches.pop();
      if (!current) {
        stretches.push(next);
        continue;
      }
      const joined = stretchOf(lags, current.first, last, pooled(current.reduced, next.reduced));
      const switched = current.fit.aic + next.fit.aic;
      decisions.push({ from: time[first], to: time[last], switched, pooled: joined.fit.aic });
      stretches.push(...(switched < joined.fit.aic ? [current, next] : [joined]));
    }
    const spans = stretches.map(({ first, last, fit }) => ({
      from: time[first],
      to: time[last],
      ...fit,
      spectrum: spectrumOf(processOf(fit), frequency),
    }));
    return { ...centredOf(lags), spans, decisions, aic: spans.reduce((sum, { aic }) => sum + aic, 0) };
  });
}
