// Refits one model to many given series.

import { centred } from '../../inference/kalman/compiled/centre.ts';
import { type Dense, dense, fromRows } from '../../math/dense.ts';
import type { Params } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import { Coordinates } from '../coordinates.ts';
import { SeriesLikelihood } from './likelihood.ts';
import { OUTCOME, warnOfFailures } from './refits.ts';
import { Refitter } from './refitter.ts';

export interface ManyRefits {
  /** One row for each series, in the model's order. */
  readonly theta: Dense;
  readonly loglik: Float64Array;
  readonly converged: boolean[];
  readonly failed: number;
}

export const hasGaps = ({ data }: Dense): boolean => data.some(Number.isNaN);

/** Whether a compiled filter can take y: during the diffuse start, its gaps must be the model's. */
export function startsAlike({ model, head }: SeriesLikelihood, y: Dense): boolean {
  return y.data.subarray(0, head * y.cols).every((value, i) => Number.isNaN(value) === Number.isNaN(model.y.data[i]));
}

/** Each series has the shape of the model's own, and its gaps during the diffuse start. Every search starts at θ. */
export async function refitMany(
  model: Model,
  theta: Float64Array,
  series: readonly Dense[],
  context: Context,
  fix?: Params,
): Promise<ManyRefits> {
  const likelihood = new SeriesLikelihood(
    model,
    new Coordinates(model.structure, fix),
    theta,
    [model.y, ...series].some(hasGaps),
  );
  if (!series.every((y) => startsAlike(likelihood, y)))
    throw new Error("A series lacks the model's gaps in the diffuse start.");
  const refitter = new Refitter(likelihood, context);
  const given = fromRows(series.map((y) => centred(likelihood.centre, y)));
  const refits = await refitter.run({
    source: { given },
    starts: refitter.start(),
    count: series.length,
    stage: 'refits',
  });
  const { failed } = refits.account;
  warnOfFailures(context, failed, series.length);
  return {
    theta: dense(series.length, theta.length, (i, j) => refits.theta(i)[j]),
    loglik: refits.loglik,
    converged: Array.from(refits.outcomes, (outcome) => outcome !== OUTCOME.failed),
    failed,
  };
}
