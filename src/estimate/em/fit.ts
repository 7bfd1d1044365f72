// Maximum likelihood by EM, with a quasi-Newton finish that reaches boundaries and gives standard errors.

import { type Dense, dense, invertPositive } from '../../math/dense.ts';
import { curvature, driveWithPauses, type Search } from '../../math/optimise.ts';
import type { Model } from '../../model/structure.ts';
import type { Context } from '../../runtime/context.ts';
import type { Coordinates } from '../coordinates.ts';
import { checkDegenerate } from '../degenerate.ts';
import { highest, surfaceOf } from '../gaussian.ts';
import { ascend, type Estimate, estimateFrom, type Optimum, offEdges, ranked } from '../maximise.ts';
import { verified } from '../verify.ts';
import { type EmMap, type EmRun, runEm } from './loop.ts';
import { freeChart } from './step.ts';

/** EM slows down near a peak, and crawls towards a boundary. It hands over after these steps, or at this gain. */
const HANDOVER = { steps: 40, tolerance: 1e-3 };

/** The inverse of the information, with its diagonal raised until it has one (Levenberg and Marquardt). */
function dampedInverse({ rows: n, data }: Dense): Dense | undefined {
  for (let damping = 1e-8; damping < 1e3; damping *= 10) {
    const raised = (a: number): number => Math.abs(a) * (1 + damping) + damping;
    const inverse = invertPositive(dense(n, n, (i, j) => (i === j ? raised(data[i * n + j]) : data[i * n + j])));
    if (inverse) return inverse;
  }
  return undefined;
}

function* finish(coordinates: Coordinates, from: Float64Array): Search<Optimum | undefined> {
  const x = offEdges(coordinates, from);
  const here = yield x;
  if (!here) return undefined;
  return yield* ascend(coordinates, x, { inverseHessian: dampedInverse(yield* curvature({ ...here, x })) });
}

/** Runs `step` from each start. The history is that of the start which ends highest; the finish is its last step. */
export async function fitByEm(
  model: Model,
  coordinates: Coordinates,
  step: EmMap<Float64Array>['step'],
  starts: readonly Float64Array[],
  context: Context,
): Promise<Estimate & { history: number[] }> {
  checkDegenerate(model, coordinates, starts[0]);
  const surface = surfaceOf(model, coordinates, context);
  const { objective } = surface;
  const runs = new Map<Optimum, EmRun<Float64Array>>();
  // If the model has no likelihood at the first start, the E-step there says why.
  for (const start of starts.filter((u, k) => k === 0 || objective(u))) {
    const run = await runEm({ step, chart: freeChart }, start, context, HANDOVER);
    const optimum = await driveWithPauses(finish(coordinates, run.point), objective, context.pause);
    if (optimum) runs.set(optimum, run);
  }
  const first = highest(ranked([...runs.keys()]), context);
  const { history, loglik } = runs.get(first) as EmRun<Float64Array>;
  const best = await verified(surface, first);
  const estimate = estimateFrom(coordinates, best, best.information);
  return { ...estimate, history: best.value > loglik ? [...history, best.value] : history };
}
