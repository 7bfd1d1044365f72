// What a filter reads from the window at each origin: the quantities in the row before it or in its own, and the series.

import { variablesOf } from '../../../compiler/graph.ts';
import { range } from '../../../math/vector.ts';
import type { Scored } from '../../results.ts';
import { unknownScored, unknownSimulated } from '../../scores.ts';
import { combination, type Quantities } from '../quantities.ts';
import { marginalWriter, type Simulated } from './marginals.ts';
import { type Doubts, pass } from './pass.ts';
import { Predictor } from './predictive.ts';
import type { Drawing, Request, Sample } from './sample.ts';
import { type SlidingWindow, USUAL_DRAWS } from './sliding.ts';

export interface Filtering {
  readonly quantities: Quantities;
  readonly probabilities: readonly number[];
  /** Whether each time's quantities are given only the data before it. */
  readonly past: boolean;
}

/** A quantity of several combinations is a plain mean over the draws, which then must be more. */
export function usualDraws({ W, expressions }: Quantities): number {
  const names = range(W.rows).map(combination);
  const isJoint = expressions.some((expr) => variablesOf([expr]).filter((name) => names.includes(name)).length > 1);
  return (isJoint ? 8 : 1) * USUAL_DRAWS;
}

interface Course {
  /** The first origin. */
  readonly from: number;
  readonly draws: number;
  /** The rows that came before the target's first, which number the streams. */
  readonly before?: number;
  /** Looks at each job's samples. */
  readonly also?: (samples: readonly Sample[]) => Drawing<void>;
}

/** Both results are NaN while the data leave a diffuse state open. A series whose density has no law has only NaN. */
export function* filtering(
  sliding: SlidingWindow,
  { quantities, probabilities, past }: Filtering,
  { from, draws, before, also }: Course,
  doubts: Doubts,
): Drawing<{ marginals: Simulated[]; oneStep: Scored[] }> {
  const { whole } = sliding;
  const { n, model, factors } = whole;
  const marginals = quantities.expressions.map(() => unknownSimulated(n, probabilities));
  const oneStep = factors.map(() => unknownScored(n, probabilities, true) as Required<Scored>);
  const write = marginalWriter(model, quantities, probabilities, marginals);
  const predictors = factors.map(({ form }, i) => form.density.law && new Predictor(whole, i, { probabilities }));

  function* requests(): Generator<Request> {
    for (let seen = from; seen <= n; seen++) {
      const window = sliding.moveTo(seen);
      if (window) yield { window, from: Math.max(seen - 1, window.stretch.start.row), to: Math.min(seen + 1, n) };
    }
  }

  yield* pass(requests(), { draws, total: n, before }, doubts, (samples) => {
    for (const sample of samples) {
      const { seen } = sample.window;
      const t = past ? seen : seen - 1;
      if (t >= 0 && t < n) write(sample, t, t);
      if (seen < n) for (const [i, predictor] of predictors.entries()) predictor?.write(sample, seen, oneStep[i], seen);
    }
    return also?.(samples);
  });
  return { marginals, oneStep };
}
