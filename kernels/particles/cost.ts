// What a particle costs, roughly: the seconds of one core, and the turns of loops, which llvmpipe rations.

import type { FilterProgram, Primitive, Stage } from './plan.ts';

const DRAWS: Readonly<Record<Primitive, { seconds: number; turns: number }>> = {
  normal: { seconds: 6e-9, turns: 0 },
  uniform: { seconds: 2e-9, turns: 0 },
  fine: { seconds: 4e-9, turns: 0 },
  gamma: { seconds: 25e-9, turns: 6 },
  poisson: { seconds: 30e-9, turns: 30 },
  binomial: { seconds: 35e-9, turns: 30 },
};

/** An operator that needs a series costs as much as many plain ones. */
const PLAIN = new Set(['constant', 'input', 'add', 'sub', 'mul', 'div', 'neg', 'abs', 'less', 'equal', 'select']);

/** Weighing and resampling, and the copying of each state. */
const ROW = { seconds: 45e-9, state: 2e-9 };

const secondsOf = ({ program, draws }: Stage): number =>
  program.code.reduce((sum, [op]) => sum + (PLAIN.has(op) ? 1e-10 : 5e-9), 0) +
  draws.reduce((sum, draw) => sum + DRAWS[draw].seconds, 0);

export const secondsPerStep = ({ step }: FilterProgram): number => secondsOf(step);

export const secondsPerRow = ({ enter, step, observe, substeps, states }: FilterProgram): number =>
  ROW.seconds + ROW.state * states + secondsOf(enter) + substeps * secondsOf(step) + secondsOf(observe);

export const turnsOf = ({ step }: FilterProgram): number =>
  step.draws.reduce((sum, draw) => sum + DRAWS[draw].turns, 2);
