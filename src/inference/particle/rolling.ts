// Rolling forecasts in one pass of the filters. From each origin a copy of the particles runs on without the data.

import { cdfBelow, cdfOf } from '../../compiler/distributions/law.ts';
import { distributions } from '../../compiler/distributions/vocabulary.ts';
import { variable } from '../../compiler/graph.ts';
import { logMeanExp, mean, range, sum } from '../../math/vector.ts';
import type { Floats } from '../../runtime/machine.ts';
import type { Origins, Query } from '../inference.ts';
import type { Score, Scored } from '../results.ts';
import { SCORES, tailOf, unknownScored } from '../scores.ts';
import { filtersFor, predictorOf } from './filter.ts';
import { cloudsOf, columnsOf, type Filters, faultIn, runFilters } from './filters.ts';
import { dynamicsOf } from './inputs.ts';
import { logDensityOf, observed } from './lower.ts';
import { enter, ratioError } from './marginals.ts';
import { checkFeedback } from './paths.ts';
import { evaluatorOf, type Row, RowReader, snapshotsAt } from './records.ts';
import { Tally } from './tally.ts';

const USUAL_DRAWS = 2 ** 14;

/** A distribution function is slow, so each filter averages it over about this many of its particles. */
const CDF_PARTICLES = 128;

/** The risks and the CRPS of weighted draws. The CRPS is 2 Σ w (x − y)(1{y < x} − F(x)), with F at the middle of its jump. */
function drawnScores(values: Float64Array, weights: Float64Array, y: number, tail: number) {
  const total = sum(weights);
  const scores = { valueAtRisk: Number.NaN, expectedShortfall: 0, crps: 0 };
  let below = 0;
  for (const i of range(values.length).sort((a, b) => values[a] - values[b])) {
    const w = weights[i] / total;
    if (w === 0) continue;
    if (below < tail) {
      scores.valueAtRisk = -values[i];
      scores.expectedShortfall -= (Math.min(w, tail - below) * values[i]) / tail;
    }
    scores.crps += 2 * w * (values[i] - y) * (Number(y < values[i]) - below - w / 2);
    below += w;
  }
  return scores;
}

/** Gives the function that enters the law of series i in a row, as element k of some scored laws. */
function scorerOf(query: Query, i: number, probabilities: readonly number[]) {
  const { model } = query;
  const { law } = dynamicsOf(model).observe[i];
  const hasAtoms = distributions[law.name].support.whole || distributions[law.name].below;
  const predict = predictorOf(query, i, probabilities);
  const logDensities = evaluatorOf(query, [logDensityOf(law, variable(observed('value', i)), -Infinity)]);
  const tail = tailOf(query.options);
  return (now: Row, into: Required<Scored>, k: number): void => {
    const { snapshots, row } = now;
    const { summary, weights, laws, exists } = predict(now);
    if (!exists) return;
    enter(into, k, summary);
    const y = model.y.data[row * model.y.cols + i];
    const alive = range(snapshots.length).filter((f) => weights[f].some(Boolean));
    const found = alive.map((f): Record<Score, number> => {
      const w = weights[f];
      const every = Math.ceil(w.length / CDF_PARTICLES);
      const some = range(w.length)
        .filter((p) => w[p] > 0)
        .filter((_, p) => p % every === 0);
      const cdf = (of: typeof cdfOf): number =>
        sum(some.map((p) => w[p] * of({ name: law.name, args: laws[f].args.map((arg) => arg[p]) }, y))) /
        sum(some.map((p) => w[p]));
      const drawn = drawnScores(snapshots[f][columnsOf(model).emitted + i], w, y, tail);
      if (Number.isNaN(y)) return { ...drawn, logDensity: y, below: y, atOrBelow: y };
      const [logs] = logDensities(snapshots[f], row);
      const logDensity = logMeanExp(Array.from(logs, (own, p) => (w[p] > 0 ? own + Math.log(w[p]) : -Infinity)));
      const atOrBelow = cdf(cdfOf);
      return {
        ...drawn,
        logDensity: logDensity - Math.log(mean(w)),
        atOrBelow,
        below: hasAtoms ? cdf(cdfBelow) : atOrBelow,
      };
    });
    const shares = alive.map((f) => sum(weights[f]));
    const top = Math.max(...found.map(({ logDensity }) => logDensity));
    for (const name of SCORES) {
      const parts = found.map(
        ({ [name]: score }, f) => shares[f] * (name === 'logDensity' ? Math.exp(score - top) : score),
      );
      const score = sum(parts) / sum(shares);
      const error = ratioError(parts, shares);
      into[name][k] = name !== 'logDensity' ? score : top === -Infinity ? top : top + Math.log(score);
      into.scoreErrors[name][k] = name === 'logDensity' ? error / score : error;
    }
  };
}

export async function rollingOf(query: Query, probabilities: readonly number[], origins: Origins): Promise<Scored[][]> {
  const { model, context } = query;
  const { from, to, steps } = origins;
  if (steps > 1) checkFeedback(model, steps);
  const filters = { ...(await filtersFor(query, USUAL_DRAWS)), emits: true };
  const ahead: Filters = { ...filters, use: 'forward', ignores: true };
  const { particles } = filters;
  const found = model.series.map(() =>
    range(steps).map(() => unknownScored(to - from, probabilities, true) as Required<Scored>),
  );
  const scorers = model.series.map((_, i) => scorerOf(query, i, probabilities));
  const score = (now: Row, origin: number): void => {
    for (const [i, own] of scorers.entries()) own(now, found[i][now.row - origin], origin - from);
  };
  const reader = new RowReader(particles);
  const tally = new Tally(model);
  let clouds: Floats[] | undefined;
  for await (const passed of runFilters(filters, { from: 0, to: from, keeps: 'last' }, context)) {
    tally.add(filters, passed);
    reader.pass(passed);
    clouds = cloudsOf(passed.found);
  }
  for await (const passed of runFilters(filters, { from, to, clouds, keeps: 'all' }, context)) {
    tally.add(filters, passed);
    tally.checkAlive();
    for (const now of reader.rowsIn(passed)) {
      const origin = now.row;
      await context.pause();
      score(now, origin);
      const length = columnsOf(model).weight * particles;
      const unweighed = passed.found.map(({ records }) => records[origin - passed.from].slice(0, length));
      const stretch = { from: origin + 1, to: Math.min(origin + steps, model.y.rows), clouds: unweighed };
      for await (const later of runFilters(ahead, { ...stretch, keeps: 'all' }, context)) {
        const fault = faultIn(ahead, later);
        if (fault) throw fault;
        for (const k of range(later.to - later.from))
          score({ ...now, row: later.from + k, snapshots: snapshotsAt(later, particles, k) }, origin);
      }
    }
  }
  tally.likelihood(context);
  return found;
}
