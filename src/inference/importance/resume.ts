// The filter, going on from an earlier window. A state holds the latest rows, and the law of the state in the first of them.

import { range } from '../../math/vector.ts';
import type { Model } from '../../model/structure.ts';
import type { Query } from '../inference.ts';
import type { FilterState, Marginal, Resumed } from '../results.ts';
import { approximate } from './approximation.ts';
import { checkSampling } from './options.ts';
import { namedQuantities } from './quantities.ts';
import { targetOf } from './target.ts';
import { filtering, usualDraws } from './windows/filtering.ts';
import { Doubts } from './windows/pass.ts';
import { type Drawing, drawnAtOnce, type Request, type Sample, sampled } from './windows/sample.ts';
import { SlidingWindow, type Window } from './windows/sliding.ts';
import { type Start, stretchOf } from './windows/stretch.ts';

type Arrays = FilterState['arrays'];

/** The model with a state's rows in place of its own first one. That row's columns may be known only now. */
function withSavedRows(model: Model, arrays: Arrays): Model {
  const { structure, y, place } = model;
  const saved = arrays.y.length / y.cols;
  const columns = [...structure.columns].map(([name, values]): [string, Float64Array] => {
    const all = Float64Array.from([...arrays[name], ...values.subarray(1)]);
    if (!Number.isNaN(values[0])) all[saved - 1] = values[0];
    return [name, all];
  });
  const data = Float64Array.from([...arrays.y, ...y.data.subarray(y.cols)]);
  return {
    ...model,
    structure: { ...structure, columns: new Map(columns) },
    y: { rows: saved + y.rows - 1, cols: y.cols, data },
    place: (t) => (t >= saved - 1 ? place(t - saved + 1) : 'a row of the saved state'),
  };
}

function startIn({ mean, directions, window: [proper] }: Arrays): Start {
  return {
    row: 0,
    a1: mean,
    S: { rows: mean.length, cols: directions.length / mean.length, data: directions },
    proper,
  };
}

/** `window` holds the proper directions, the rows that the last proper window was given, and the log-likelihood of those. */
function arraysOf({ whole: { model }, seen, lost }: Window, start: Start, loglik: number): Arrays {
  const { y, structure } = model;
  return {
    mean: start.a1,
    directions: start.S.data,
    window: Float64Array.of(start.proper, seen - start.row, loglik),
    lost,
    y: y.data.slice(start.row * y.cols),
    ...Object.fromEntries([...structure.columns].map(([name, values]) => [name, values.slice(start.row)])),
  };
}

/** The log-likelihood as a sum of differences in the evidence of windows. Two that are compared have the same start. */
class Evidence {
  private last?: Sample;
  private opening?: Sample;

  constructor(
    private total: number,
    private variance: number,
    private readonly draws: number,
    private readonly before: number,
  ) {}

  *add(samples: readonly Sample[]): Drawing<void> {
    const earlier = [this.last ?? samples[0], ...samples].map(({ window }) => window.stretch.start);
    const moves = range(samples.length).filter((k) => earlier[k] !== earlier[k + 1]);
    const requests = moves.map((k): Request => {
      const { window } = samples[k];
      const stretch = stretchOf(window.whole, earlier[k], window.seen, window.seen);
      return {
        window: { ...window, stretch, approximation: approximate(stretch) },
        from: window.seen,
        to: window.seen,
      };
    });
    const closings = yield* sampled(requests, this.draws, this.before + samples[0].window.seen + 2);
    this.opening ??= samples[0];
    for (const [j, closing] of closings.entries()) {
      ({ loglik: this.total, variance: this.variance } = this.upTo(closing));
      this.opening = samples[moves[j]];
    }
    this.last = samples[samples.length - 1];
  }

  private upTo(sample: Sample): { loglik: number; variance: number } {
    const { logEvidence, mcse } = this.opening as Sample;
    const added = sample === this.opening ? 0 : sample.mcse ** 2 + mcse ** 2;
    return { loglik: this.total + sample.logEvidence - logEvidence, variance: this.variance + added };
  }

  result(): { window: Window; loglik: number; mcse: number } {
    const last = this.last as Sample;
    const { loglik, variance } = this.upTo(last);
    return { window: last.window, loglik, mcse: Math.sqrt(variance) };
  }
}

export function resume(query: Query, probabilities: readonly number[], state?: FilterState): Resumed {
  const { theta, options, context } = query;
  checkSampling(options);
  const { arrays } = state ?? {};
  const model = arrays ? withSavedRows(query.model, arrays) : query.model;
  const saved = arrays ? arrays.y.length / model.y.cols : 0;
  const before = (state?.rows ?? 0) - saved;
  const target = targetOf(model, theta);
  const { names, ...quantities } = namedQuantities(target, options.derive);
  const draws = options.draws ?? usualDraws(quantities);
  const start = arrays && startIn(arrays);
  const sliding = new SlidingWindow(target, { ahead: 1, draws, watched: quantities.W, start, lost: arrays?.lost });
  const [, from, lastProper] = arrays?.window ?? [0, 0, 0];
  const evidence = new Evidence(
    state && from === saved ? state.loglik : lastProper,
    (state?.mcse ?? 0) ** 2,
    draws,
    before,
  );
  const course = { from, draws, before, also: (samples: readonly Sample[]) => evidence.add(samples) };
  const doubts = new Doubts();
  const found = drawnAtOnce(
    filtering(sliding, { quantities, probabilities, past: false }, course, doubts),
    context.seed,
  );
  doubts.warn(context);
  const { window, loglik, mcse } = evidence.result();
  const newRows = ({ mean, sd, quantiles, errors }: Marginal): Marginal => ({
    mean: mean.subarray(saved),
    sd: sd.subarray(saved),
    quantiles: quantiles.map((values) => values.subarray(saved)),
    errors: errors && newRows(errors),
  });
  return {
    names,
    marginals: found.marginals.map(newRows),
    predictive: found.oneStep.map(newRows),
    state: {
      rows: before + target.n,
      loglik: sliding.improper ? Number.NaN : loglik,
      mcse,
      arrays: arraysOf(window, sliding.remembered(), loglik),
    },
  };
}
