// Forecasts from many origins, in one pass of the window along the series.

import { range } from '../../math/vector.ts';
import type { Origins, Query } from '../inference.ts';
import type { Scored } from '../results.ts';
import { unknownScored } from '../scores.ts';
import { checkSampling } from './options.ts';
import { targetOf } from './target.ts';
import { Doubts, type Judged, judgeSurprises, pass, SECONDS_PER_DRAW } from './windows/pass.ts';
import { Predictor, type Wanted } from './windows/predictive.ts';
import { type Drawing, drawn, type Request, type Sample } from './windows/sample.ts';
import { SlidingWindow, USUAL_DRAWS } from './windows/sliding.ts';

export async function rollingOf(
  { model, theta, options, context }: Query,
  wanted: Wanted,
  { from, to, steps, thetas }: Origins,
): Promise<Scored[][]> {
  checkSampling(options);
  // Risks lie in the tails, which take more draws.
  const draws = options.draws ?? (wanted.tail === undefined ? 2 : 4) * USUAL_DRAWS;
  const first = targetOf(model, thetas?.[0] ?? theta);
  const predictors = first.factors.map((_, series) => new Predictor(first, series, wanted));
  const laws = predictors.map(() =>
    range(steps).map(() => unknownScored(to - from, wanted.probabilities, true) as Required<Scored>),
  );

  const sliding = new SlidingWindow(first, { ahead: steps, draws });

  function* requests(): Generator<Request> {
    for (let origin = from; origin < Math.min(to, first.n); origin++) {
      const k = origin - from;
      if (thetas && k > 0 && thetas[k] !== thetas[k - 1]) sliding.retarget(targetOf(model, thetas[k]));
      const window = sliding.moveTo(origin);
      if (window) yield { window, from: origin, to: Math.min(origin + steps, first.n) };
    }
  }

  function read(samples: readonly Sample[]): Drawing<void> {
    const judged = samples.flatMap((sample) =>
      range(sample.to - sample.from).flatMap((h) =>
        laws.map(
          (own, series): Judged => ({ sample, row: sample.from + h, series, found: own[h], k: sample.from - from }),
        ),
      ),
    );
    for (const { sample, row, series, found, k } of judged) predictors[series].write(sample, row, found, k);
    return judgeSurprises(judged, draws);
  }

  await context.gpu(SECONDS_PER_DRAW * draws * (to - from));
  const doubts = new Doubts();
  await drawn(pass(requests(), { draws, total: to - 1 }, doubts, read), context);
  doubts.warn(context);
  if (sliding.improper && laws.every(([{ mean }]) => mean.every(Number.isNaN))) throw sliding.improper;
  return laws;
}
