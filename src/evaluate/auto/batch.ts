// Fits one sum of terms to many series at once. Each series is brought to mean 0 and shocks of size 1, and shorter ones
// are filled up with gaps, so that all share one compiled filter and the same starts.

import { startingState } from '../../../kernels/refit/bfgs.ts';
import { recent } from '../../compiler/cache.ts';
import { Coordinates } from '../../estimate/coordinates.ts';
import { SeriesLikelihood } from '../../estimate/refit/likelihood.ts';
import { OUTCOME } from '../../estimate/refit/refits.ts';
import { Refitter } from '../../estimate/refit/refitter.ts';
import { centred } from '../../inference/kalman/compiled/centre.ts';
import { dense, fromRows } from '../../math/dense.ts';
import { range, tabulate } from '../../math/vector.ts';
import { model } from '../../model/model.ts';
import type { Parameter } from '../../model/parameters.ts';
import type { Model } from '../../model/structure.ts';
import { guessFrom } from '../../model/terms/term.ts';
import { Context } from '../../runtime/context.ts';
import { quickStarts } from './quick.ts';

/** With fewer rows than this in all, the fits are over before a filter could be compiled. */
const COMPILED_FROM = 3000;

const templates = recent<Model>(256);
const likelihoods = recent<SeriesLikelihood>(64);

/** The rows of a batch: the next power of 2, or one and a half times the one before. */
function roundedRows(rows: number): number {
  const power = 2 ** Math.ceil(Math.log2(Math.max(rows, 8)));
  return rows <= 0.75 * power ? 0.75 * power : power;
}

/** The model of these terms for so many zeros, whose parameters start at the sizes that suit a standardised series. */
const templateOf = (terms: string, rows: number): Model =>
  templates(`${rows} ${terms}`, () => model(`y ~ ${terms}`, { y: new Float64Array(rows) }));

/** The model of y for terms that read no column, without the cost of building and compiling one. */
export const modelFor = (terms: string, y: Float64Array): Model => ({
  ...templateOf(terms, roundedRows(y.length)),
  y: { rows: y.length, cols: 1, data: y },
});

/** From the first observation to the last. */
export function trimmed(y: Float64Array): Float64Array {
  const isSeen = (value: number): boolean => !Number.isNaN(value);
  return y.subarray(y.findIndex(isSeen), y.findLastIndex(isSeen) + 1);
}

/** The seconds that one core takes for a search, roughly, and that a driver takes to compile its shader. */
export const searchSeconds = (states: number, rows: number): number => 1.5e-7 * (states + 3) ** 2 * rows;
export const compileSeconds = (states: number): number => 0.5 + 0.02 * states ** 2;

const hasUnits = ({ name, range: { squared } }: Parameter): boolean => squared || name === 'drift';

function likelihoodOf(terms: string, rows: number, hasGaps: boolean, compiles: boolean): SeriesLikelihood {
  return likelihoods(`${rows} ${hasGaps} ${compiles} ${terms}`, () => {
    const template = templateOf(terms, rows);
    const starts = Float64Array.from(template.structure.parameters, ({ start }) => start);
    return new SeriesLikelihood(template, new Coordinates(template.structure), starts, hasGaps || 'trailing', compiles);
  });
}

/** The estimates for series that share a likelihood. */
async function fitAlike(
  likelihood: SeriesLikelihood,
  series: readonly Float64Array[],
  context: Context,
): Promise<(Float64Array | undefined)[]> {
  const { coordinates, centre, model: template } = likelihood;
  const refitter = new Refitter(likelihood, context);
  const points = quickStarts(coordinates);
  const reach = tabulate(coordinates.size, () => 1);
  const guesses = series.map(guessFrom);
  const searches = series.flatMap((y, i) => {
    const { mean, shock } = guesses[i];
    const standard = dense(template.y.rows, 1, (t) => (y[t] - mean) / shock);
    const given = centred(centre, standard);
    const H = dense(reach.length, reach.length, (j, k) => (j === k ? 2 / y.length : 0));
    return points.map((u) => ({ given, state: startingState(u, H, reach) }));
  });
  const refits = await refitter.run({
    source: { given: fromRows(searches.map(({ given }) => given)) },
    starts: fromRows(searches.map(({ state }) => state)),
    count: searches.length,
    stage: 'searches',
    checks: 16,
  });
  const { loglik, outcomes } = refits;
  return guesses.map(({ shock }, i) => {
    const [best] = points
      .map((_, k) => i * points.length + k)
      .filter((search) => outcomes[search] !== OUTCOME.failed)
      .sort((a, b) => loglik[b] - loglik[a]);
    if (best === undefined) return undefined;
    return refits.theta(best).map((value, j) => (hasUnits(template.structure.parameters[j]) ? shock * value : value));
  });
}

/** The series that can share a filter: by the rows to which they are filled up, and by whether they have gaps. */
function classesOf(series: readonly Float64Array[]): { rows: number; hasGaps: boolean; members: number[] }[] {
  const longestFirst = range(series.length).sort((a, b) => series[b].length - series[a].length);
  const classes: ReturnType<typeof classesOf> = [];
  for (const i of longestFirst) {
    const { length } = series[i];
    const hasGaps = series[i].some(Number.isNaN);
    const fitting = classes.find((one) => one.hasGaps === hasGaps && one.rows <= 4 * length);
    if (fitting) fitting.members.push(i);
    else classes.push({ rows: roundedRows(length), hasGaps, members: [i] });
  }
  return classes;
}

/**
 * The estimates for series that begin and end with an observation. There are none where no search converged, or
 * where a gap falls in the diffuse start. The terms must hold a constant, and read no column.
 */
export async function fitBatch(
  terms: string,
  series: readonly Float64Array[],
  context: Context,
): Promise<(Float64Array | undefined)[]> {
  const { device = 'auto', signal } = context.options;
  const isDemanded = (device !== 'auto' && device !== 'cpu') || context.queue !== undefined;
  const estimates: (Float64Array | undefined)[] = series.map(() => undefined);
  for (const { rows, hasGaps, members } of classesOf(series)) {
    const compiles = isDemanded || members.length * rows >= COMPILED_FROM;
    const likelihood = likelihoodOf(terms, rows, hasGaps, compiles);
    const alike = members.filter((i) => !series[i].subarray(0, likelihood.head).some(Number.isNaN));
    if (alike.length === 0) continue;
    const found = await fitAlike(
      likelihood,
      alike.map((i) => series[i]),
      compiles ? context : new Context({ device: 'cpu', signal }),
    );
    for (const [k, i] of alike.entries()) estimates[i] = found[k];
  }
  return estimates;
}
