// The series of an error correction model, and how each is observed: as a weighted sum of its latest latent values.

import type { Syntax } from '../../compiler/syntax.ts';
import { type Future, frameOf, type Table } from '../../data/frame.ts';
import { tableFor } from '../../data/table.ts';
import { InputError, wholeNumber } from '../../errors.ts';
import { columnOf, type Dense, dense } from '../../math/dense.ts';
import { range, sum } from '../../math/vector.ts';
import { type Sample, sampleOf } from '../../model/sample.ts';
import { Arguments } from '../../model/terms/term.ts';
import { type SeriesOptions, seriesSyntax } from '../sample.ts';

export interface MixedOptions extends Pick<SeriesOptions, 'rows'> {
  /** Columns or expressions. A flow is written `sum(x, 3)` or `mean(x, 3)`, and any other mixture `weighted(x, [0, 1])`. */
  readonly series: SeriesOptions['series'];
}

export interface Observed {
  readonly sample: Sample;
  /** For each series, the weights of its latent value now, one step back, and so on. */
  readonly weights: readonly (readonly number[])[];
}

const LONGEST_PERIOD = 400;

/** The times at which series i is seen. */
export const timesOf = (y: Dense, i: number): number[] =>
  range(y.rows).filter((t) => !Number.isNaN(y.data[t * y.cols + i]));

const isAggregate = (item: Syntax): item is Syntax & { kind: 'call' } =>
  item.kind === 'call' && ['sum', 'mean', 'weighted'].includes(item.name);

/** A flow's period is by default the shortest time between two of its values. */
function weightsOf(item: Syntax, args: Arguments, times: readonly number[]): number[] {
  if (!isAggregate(item)) return [1];
  if (item.name !== 'weighted') {
    const spacing = times.slice(1).reduce((least, t, k) => Math.min(least, t - times[k]), Infinity);
    const period = args.whole('period', 1, LONGEST_PERIOD, spacing);
    return range(period).map(() => (item.name === 'sum' ? 1 : 1 / period));
  }
  const list = args.required('weights');
  const weights = list.kind === 'list' ? list.items.map((one) => args.constant('weight', one)) : [];
  if (!Number.isFinite(1 / sum(weights)) || !Number.isFinite(sum(weights))) {
    throw new InputError(`${item.text} needs a list of weights whose sum is not 0, as in weighted(x, [0, 1]).`);
  }
  wholeNumber(`The number of weights in ${item.text}`, weights.length, 1, LONGEST_PERIOD);
  return weights;
}

export function observedIn(table: Table, options: MixedOptions, future?: Future): Observed {
  const items = seriesSyntax(table, options);
  if (items.length < 2) {
    throw new InputError(
      `Cointegration needs two series or more, not "${items[0].text}" alone. Write them as "cpi, mean(gdp, 3)".`,
    );
  }
  // Other packages count lags, some in levels and some in differences. Passed over, that option would change the model.
  if ('lags' in options)
    throw new InputError('There is no option "lags" here. Give "order", that of the VAR in levels.');
  const args = items.map((item) => new Arguments(item));
  const inner = items.map((item, i) => (isAggregate(item) ? args[i].required('column') : item));
  const sample = sampleOf(frameOf(tableFor(table, options.series), options.rows, future), inner);
  const weights = items.map((item, i) => weightsOf(item, args[i], timesOf(sample.y, i)));
  for (const [i, item] of items.entries()) if (isAggregate(item)) args[i].finish();
  return { sample, weights };
}

/** Rough latent values in the first `rows` rows: each series' next value, or failing that its last, as a level. */
export function filled({ sample: { y }, weights }: Observed, rows: number): Dense {
  const columns = weights.map((own, i) => {
    const values = columnOf(y, i).slice(0, rows);
    let next = values.findLast((value) => !Number.isNaN(value)) as number;
    for (let t = rows - 1; t >= 0; t--) {
      if (!Number.isNaN(values[t])) next = values[t];
      values[t] = next / sum(own);
    }
    return values;
  });
  return dense(rows, y.cols, (t, i) => columns[i][t]);
}

/** The rows in which every series is seen, on the scale of the latent values. Aggregation keeps cointegration. */
export function lowFrequency({ sample: { y }, weights }: Observed): Dense {
  const seen = weights.map((_, i) => new Set(timesOf(y, i)));
  const times = range(y.rows).filter((t) => seen.every((own) => own.has(t)));
  return dense(times.length, y.cols, (k, i) => y.data[times[k] * y.cols + i] / sum(weights[i]));
}
